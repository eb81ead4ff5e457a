import { MAX_FRAMES } from "../../base/limits.js";
import { addTo } from "../../base/maps.js";
import { TripleTable } from "../../base/triple-table.js";
import { type Code, OUTSIDE } from "../../binary/code.js";
import { FLOW } from "../../binary/instructions.js";
import type { Sample } from "../../model/recording.js";
import type { Passage } from "../../model/run-counts.js";
import type { Locator } from "./locator.js";
import { Unwinder } from "./unwinder.js";

export interface CountingOptions {
  /** Tells where a stack cannot be trusted, because a function is setting up its frame. Without it, stacks are left unread. */
  isFrameUnsettled: ((place: number) => boolean) | undefined;
  /** Unwind branch stacks over call stacks, and count by context. */
  keepsContexts: boolean;
  usesBranches: boolean;
}

/** Adds up what the samples of one event say of one program. Its memory follows the code, not the samples. */
export class SampleCounter {
  samples = 0;
  /** The samples that were taken in the program, or whose branches were. */
  attributed = 0;
  /** Addresses within the program's code, and those of them that its instructions rule out. */
  addresses = 0;
  misfits = 0;
  /** The modules that the other samples were taken in, by their paths. */
  readonly elsewhere: Map<string, number> = new Map();
  /** These have the places of two instructions, behind a 0. */
  readonly ranges: TripleTable = new TripleTable();
  readonly branches: TripleTable = new TripleTable();
  /** From plain samples: how many were taken at each place, and under each call in each callee. */
  readonly hits: Map<number, number> = new Map();
  readonly stackCalls: TripleTable = new TripleTable();
  readonly unwinder: Unwinder;
  private readonly places = new Int32Array(2 * MAX_FRAMES);
  private readonly stack = new Int32Array(MAX_FRAMES);

  constructor(
    private readonly locator: Locator,
    private readonly code: Code,
    private readonly options: CountingOptions,
  ) {
    this.unwinder = new Unwinder(code);
  }

  get hasBranches(): boolean {
    return this.branches.length + this.unwinder.branches.length > 0;
  }

  add(sample: Sample): void {
    this.samples += sample.count;
    if (sample.branchCount > 0 && this.options.usesBranches ? this.addBranches(sample) : this.addHit(sample)) {
      this.attributed += sample.count;
      return;
    }
    const address = sample.depth > 0 ? sample.frames[0] : sample.branches[1];
    addTo(this.elsewhere, (sample.space.find(address) ?? sample.labels[0])?.module?.path ?? "", sample.count);
  }

  /** These return whether the sample says anything of the program. */
  private addHit(sample: Sample): boolean {
    const { code, locator } = this;
    const place = sample.depth > 0 ? this.checkedPlaceOf(locator.addressOfFrame(sample, 0)) : OUTSIDE;
    if (place !== OUTSIDE) addTo(this.hits, place, sample.count);
    for (let depth = 1, callee = place; depth < sample.depth; depth++) {
      if (sample.labels[depth - 1]?.isInlined) continue;
      const caller = code.placeOf(locator.addressOfFrame(sample, depth));
      const call = code.callBefore(caller);
      if (callee !== OUTSIDE && code.flowAt(call) === FLOW.indirectCall)
        this.stackCalls.add(0, call, callee, sample.count);
      callee = call;
    }
    return place !== OUTSIDE;
  }

  private addBranches(sample: Sample): boolean {
    const { places, code, locator } = this;
    const { space, branches, count } = sample;
    let end = 0;
    for (let at = 0; at < 2 * sample.branchCount; at += 2) {
      const source = this.checkedPlaceOf(locator.addressIn(space, branches[at]));
      const target = this.checkedPlaceOf(locator.addressIn(space, branches[at + 1]));
      if (source === OUTSIDE && target === OUTSIDE) continue;
      // Only an interrupt leaves from an instruction that is no branch.
      if (source !== OUTSIDE && target !== OUTSIDE && code.flowAt(source) === FLOW.next) this.misfits++;
      places[end++] = source;
      places[end++] = target;
    }
    if (end === 0) return false;
    const { isFrameUnsettled, keepsContexts } = this.options;
    if (sample.hasStack && isFrameUnsettled) {
      const depth = this.readStack(sample);
      if (isFrameUnsettled(this.stack[0])) return true;
      if (keepsContexts) {
        this.unwinder.unwind(this.stack, depth, places, end, count);
        return true;
      }
    }
    for (let at = 0; at < end; at += 2) {
      const target = places[at + 1];
      if (target === OUTSIDE) continue;
      this.branches.add(0, places[at], target, count);
      if (at > 0 && places[at - 2] >= target) this.ranges.add(0, target, places[at - 2], count);
    }
    return true;
  }

  /** Fills `stack` with the sampled place and the calls, one for all the frames of other modules in a row. Returns its depth. */
  private readStack(sample: Sample): number {
    const { stack, code } = this;
    let depth = 0;
    for (let frame = 0; frame < sample.depth; frame++) {
      if (sample.labels[frame]?.isInlined) continue;
      const place = code.placeOf(this.locator.addressOfFrame(sample, frame));
      const call = depth === 0 ? place : code.callBefore(place);
      // A return address that follows no call comes from a function without a frame pointer, and the rest is noise.
      if (call === OUTSIDE && place !== OUTSIDE) break;
      if (call !== OUTSIDE || depth === 0 || stack[depth - 1] !== OUTSIDE) stack[depth++] = call;
    }
    return depth > 1 && stack[depth - 1] === OUTSIDE ? depth - 1 : depth;
  }

  private checkedPlaceOf(address: number): number {
    const { code } = this;
    const place = code.placeOf(address);
    if (place === OUTSIDE) {
      if (!code.holds(address)) return OUTSIDE;
      this.misfits++;
    }
    this.addresses++;
    return place;
  }
}

export function passagesIn(table: TripleTable): Passage[] {
  return Array.from({ length: table.length }, (_, entry) => passageOf(table, entry));
}

export function passageOf(table: TripleTable, entry: number): Passage {
  return { from: table.second(entry), to: table.third(entry), count: table.counts[entry] };
}
