import { posix } from "node:path";
import { addTo } from "../../base/maps.js";
import type { RangeMap } from "../../base/range-map.js";
import { FLOW } from "../../binary/instructions.js";
import type { NamedRange, Program } from "../../binary/program.js";
import type { Module } from "../../model/address-spaces.js";
import { isColdPart } from "../../model/call-graph.js";
import { CallProfile, type Frame, UNKNOWN_FUNCTION } from "../../model/call-profile.js";
import { Locator } from "../sampling/locator.js";
import type { Site, StackCollector } from "./stack-collector.js";

/** What is known of a module's code. */
export interface ModuleSymbols {
  /** Of the byte at an offset in the module. */
  addressOf(offset: number): number;
  functions(): RangeMap<NamedRange>;
  /** A kernel may be known only by a list of its symbols. */
  program: Program | undefined;
}

/** What the task lends to the symbolizer. */
export interface Surroundings {
  symbolsOf(module: Module): ModuleSymbols | undefined;
  /** The path to show for a source that a program names. */
  shownPathOf(file: string): string;
  /** Runs what reads a program. It returns undefined if the program turns out to be damaged. */
  reading<Result>(program: Program | undefined, read: () => Result): Result | undefined;
}

interface Place {
  module: string;
  symbols: Omit<ModuleSymbols, "addressOf"> | undefined;
  address: number;
}

/** Looks up the sites of collected stacks. A function is its symbol, as for perf, and holds what is inlined into it. */
export class StackSymbolizer {
  readonly profile: CallProfile = new CallProfile();
  /** How many samples each module has, and those of them that are in no known function; by its path. */
  readonly samples: Map<string, number> = new Map();
  readonly unknownSamples: Map<string, number> = new Map();
  private readonly frames: (Frame[] | undefined)[] = [];

  constructor(
    private readonly collector: StackCollector,
    private readonly surroundings: Surroundings,
  ) {
    collector.samples.forEach((count, site) => {
      const path = pathOf(collector.sites[site]);
      if (count > 0) addTo(this.samples, path, count);
      if (count > 0 && this.framesOf(site, 0)[0].routine.name === UNKNOWN_FUNCTION)
        addTo(this.unknownSamples, path, count);
    });
    this.profile.hasSymbolNames = true;
    this.addStacks();
    this.addBranches();
    // Sites are numbered as they arrive.
    this.frames.forEach((frames, index) => {
      if (frames) frames[0].routine.firstCall ??= index;
    });
  }

  private addStacks(): void {
    const { profile } = this;
    const { tree, branches } = this.collector;
    const nodes = new Int32Array(tree.length);
    for (let node = 1; node < tree.length; node++) {
      nodes[node] = profile.nodeOf(this.framesOf(tree.second(node), tree.third(node)), nodes[tree.first(node)]);
      profile.add(nodes[node], tree.counts[node]);
    }
    if (branches.length > 0) return;
    const below = tree.counts.slice(0, tree.length);
    for (let node = tree.length - 1; node > 0; node--) {
      const caller = tree.first(node);
      below[caller] += below[node];
      if (caller > 0 && tree.third(caller) === 1 && this.flowAt(tree.second(caller), 1) === FLOW.indirectCall)
        profile.addCall(
          this.framesOf(tree.second(caller), 1),
          this.framesOf(tree.second(node), tree.third(node))[0].routine,
          below[node],
          true,
        );
    }
  }

  private addBranches(): void {
    const { profile } = this;
    const { branches, sites } = this.collector;
    profile.hasCallCounts = branches.length > 0;
    for (let entry = 0; entry < branches.length; entry++) {
      const [source, target] = [branches.second(entry), branches.third(entry)];
      const { symbols, address } = this.placeOf(sites[target]);
      if (this.surroundings.reading(symbols?.program, () => symbols?.functions().at(address)?.start) !== address)
        continue;
      const [frames, { routine }] = [this.framesOf(source, 0), this.framesOf(target, 0)[0]];
      const flow = this.flowAt(source, 0);
      const isCall = flow === FLOW.call || flow === FLOW.indirectCall;
      const isIndirect = flow === FLOW.indirectCall || flow === FLOW.indirectJump;
      if (frames[0].routine.name.endsWith("@plt")) continue;
      if (isCall || (frames[0].routine !== routine && !isColdPart(routine.name)))
        profile.addCall(frames, routine, branches.counts[entry], isIndirect);
    }
  }

  /** With `back` 1, of the instruction before the site. */
  private flowAt(site: number, back: number): number | undefined {
    const { symbols, address } = this.placeOf(this.collector.sites[site]);
    return this.surroundings.reading(symbols?.program, () => {
      const code = symbols?.program?.code();
      return code?.holds(address - back) ? code.flowAt(code.before(address - back + 1 - code.origin)) : undefined;
    });
  }

  private framesOf(site: number, back: number): Frame[] {
    const frames = this.frames[2 * site + back] ?? this.lookUp(this.collector.sites[site], back);
    this.frames[2 * site + back] = frames;
    return frames;
  }

  private lookUp(site: Site, back: number): Frame[] {
    const { profile, surroundings } = this;
    const { module, symbols, address } = this.placeOf(site);
    if (site.label)
      return [profile.frameOf(profile.routineOf(site.label.symbol, module), "", -1, site.label.isInlined)];
    const range = surroundings.reading(symbols?.program, () => symbols?.functions().at(address - back));
    const symbol = range?.symbol.name;
    const frames = surroundings.reading(symbols?.program, () => {
      const debugInfo = symbols?.program?.debugInfo();
      return debugInfo?.framesAt(address - back).map(({ definition, file, line }, depth) => {
        const name = (depth === 0 && symbol) || definition?.name || UNKNOWN_FUNCTION;
        const home = definition ? debugInfo.fileOf(definition) : "";
        const routine = profile.routineOf(name, module, home && surroundings.shownPathOf(home), definition?.line);
        // The compiler gives line 0 to code that it cannot place.
        return profile.frameOf(
          routine,
          line > 0 && file ? surroundings.shownPathOf(file) : "",
          line > 0 && file ? line : -1,
          depth > 0,
        );
      });
    });
    const found = frames?.length ? frames : [profile.frameOf(profile.routineOf(symbol || UNKNOWN_FUNCTION, module))];
    if (range) found[0].routine.size = range.end - range.start;
    return found;
  }

  private placeOf(site: Site): Place {
    const { owner, position, label } = site;
    const module = posix.basename(pathOf(site));
    if (owner instanceof Locator)
      return { module, symbols: { program: owner.program, functions: owner.program.functions }, address: position };
    const symbols = owner && !label && position >= 0 ? this.surroundings.symbolsOf(owner) : undefined;
    return { module, symbols, address: symbols?.addressOf(position) ?? 0 };
  }
}

export function pathOf({ owner }: Site): string {
  return (owner instanceof Locator ? owner.program.path : owner?.path) ?? "";
}
