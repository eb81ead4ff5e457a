import { entryIn } from "../../base/maps.js";
import type { Probe, ProbeScope, PseudoProbes } from "../../binary/pseudo-probes.js";
import {
  ATTRIBUTE,
  type Caller,
  type FunctionSamples,
  type Location,
  locationOf,
} from "../../model/function-samples.js";
import type { RunCounts } from "../../model/run-counts.js";
import { Context } from "./context-tree.js";
import { Frames } from "./frames.js";
import { callerOf } from "./nested-profile.js";
import { instructionCounts } from "./profile-source.js";
import { type ContextLimits, shortened } from "./recursion.js";
import type { SourceCode } from "./source-code.js";
import type { TailCalls } from "./tail-calls.js";

interface CallFrames {
  frames: Caller[];
  startsContext: boolean;
}

/** Gathers the counts of each context, by pseudo probe. */
export class ProbeTree {
  readonly root: Context = new Context();
  private readonly frames = new Frames();
  private readonly inlineStacks = new Map<ProbeScope, Caller[]>();
  private readonly callFrames = new Map<number, CallFrames>();

  constructor(
    private readonly source: SourceCode,
    private readonly probes: PseudoProbes,
    private readonly tailCalls: TailCalls | undefined,
    private readonly limits: ContextLimits,
  ) {}

  add({ calls, ranges, branches }: RunCounts): void {
    const { source, probes } = this;
    const { origin } = source.code;
    const contexts = new Map<ProbeScope, Context>();
    const callersByFunction = new Map<ProbeScope, Caller[]>();
    const contextOf = ({ owner, address }: Probe): Context =>
      entryIn(contexts, owner, () => {
        const callers = isCutOff(owner)
          ? []
          : entryIn(callersByFunction, outermostOf(owner), () => this.callersOf(calls, address - origin));
        const context = this.root.descend(
          shortened(callers.concat(this.inlineStackOf(owner)), this.limits),
          owner.function.name,
        );
        context.counted().checksum = owner.function.checksum;
        if (owner.caller) context.counted().attributes |= ATTRIBUTE.wasInlined;
        return context;
      });
    for (const [place, count] of instructionCounts(ranges, source.code))
      for (const probe of probes.at(origin + place))
        if (probe.kind === "Block") addBlock(contextOf(probe), probe, BigInt(count));
    // The compiler must be able to tell a block that never ran from one whose probe was optimised away.
    for (const [scope, context] of contexts)
      for (const { index, discriminator } of scope.probes) context.counted().lineAt(locationOf(index, discriminator));
    for (const { from, to, count } of branches) {
      const probe = probes.callAt(origin + from);
      if (!probe) continue;
      const samples = contextOf(probe).counted();
      addRuns(samples, locationOf(probe.index), BigInt(count));
      const callee = source.calleeAt(to);
      if (callee !== undefined) samples.addCalls(locationOf(probe.index, probe.discriminator), callee, BigInt(count));
    }
  }

  /** A context starts after the last call that has no probe, since the compiler could not find that call. */
  private callersOf(seen: number[], leaf: number): Caller[] {
    let callers: Caller[] = [];
    for (const call of this.tailCalls?.completed(seen, leaf) ?? seen) {
      const { frames, startsContext } = entryIn(this.callFrames, call, () => this.framesOfCall(call));
      if (startsContext) callers = [];
      for (const frame of frames) callers.push(frame);
    }
    return callers;
  }

  private framesOfCall(call: number): CallFrames {
    const probe = this.probes.callAt(this.source.code.origin + call);
    if (!probe) return { frames: [], startsContext: true };
    const { owner, index } = probe;
    const frames = [...this.inlineStackOf(owner), this.frames.of(owner.function.name, locationOf(index))];
    return { frames, startsContext: isCutOff(owner) };
  }

  private inlineStackOf(scope: ProbeScope): Caller[] {
    return entryIn(this.inlineStacks, scope, () => {
      const caller = callerOf(scope);
      return caller
        ? [...this.inlineStackOf(caller), this.frames.of(caller.function.name, locationOf(scope.callIndex))]
        : [];
    });
  }
}

function isCutOff({ caller, callIndex }: ProbeScope): boolean {
  return caller !== undefined && (callIndex === 0 || isCutOff(caller));
}

function outermostOf(scope: ProbeScope): ProbeScope {
  return scope.caller ? outermostOf(scope.caller) : scope;
}

function addBlock(context: Context, { index, discriminator, owner }: Probe, count: bigint): void {
  addRuns(context.counted(), locationOf(index, discriminator), count);
  if (index !== 1) return;
  context.counted().head += count;
  if (!owner.caller || !context.caller || !context.hasCaller) return;
  // The entry of an inlined function stands for its call, which no branch shows.
  const outer = context.caller.counted();
  outer.checksum = owner.caller.function.checksum;
  addRuns(outer, context.location, count);
  outer.addCalls(context.location, context.name, count);
}

function addRuns(samples: FunctionSamples, location: Location, count: bigint): void {
  samples.lineAt(location).count += count;
  samples.total += count;
}
