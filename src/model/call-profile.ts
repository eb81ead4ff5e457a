import { entryIn } from "../base/maps.js";
import { TripleTable } from "../base/triple-table.js";

export const UNKNOWN_FUNCTION = "[unknown]";
export const ROOT = 0;

/** A function. What is not known is empty, or 0. */
export interface Routine {
  /** As the linker knows it. */
  name: string;
  /** The file name of its program or library. */
  module: string;
  file: string;
  line: number;
  /** The bytes of its code. */
  size?: number;
  /** How often it was entered, and its highest count, where the profile tells. */
  entries?: number;
  peak?: number;
  /** A number that grows with the time of its first call. */
  firstCall?: number;
}

/** A place in a function. */
export interface Frame {
  id: number;
  routine: Routine;
  /** If it is empty, `line` counts from the function's first, or is -1 if it is not known. */
  file: string;
  line: number;
  /** Into the frame before it. */
  isInlined: boolean;
}

export interface CallSite {
  /** The function that holds the call, and then what is inlined there. */
  frames: Frame[];
  isIndirect: boolean;
  targets: Map<Routine, number>;
}

/** Any profile, as weighted call stacks. Samples, counts and counters all come down to this, for showing. */
export class CallProfile {
  /** What the weights measure. */
  unit = "counts";
  /** The sites have numbers of calls, not the weight that was sampled under them. */
  hasCallCounts = false;
  /** Its functions are the symbols of a linked program, clones and split parts too. */
  hasSymbolNames = false;
  /** Of an instrumented build: the functions whose counters are all zero, with how many each has. */
  idle: Map<string, number> | undefined = undefined;
  readonly frames: Frame[] = [];
  /** Each node has its parent and its frame, and the weight of the stacks that end there. A parent comes first. */
  readonly tree: TripleTable = new TripleTable();
  readonly sites: Map<string, CallSite> = new Map();
  private readonly routines = new Map<string, Routine>();
  private readonly framesByRoutine = new Map<Routine, Map<string, Frame>>();

  constructor() {
    this.tree.entryOf(-1, -1, 0);
  }

  routineOf(name: string, module = "", file = "", line = 0): Routine {
    return entryIn(this.routines, `${name}\0${module}\0${file}`, () => ({ name, module, file, line }));
  }

  frameOf(routine: Routine, file = "", line = -1, isInlined = false): Frame {
    const frames = entryIn(this.framesByRoutine, routine, () => new Map());
    return entryIn(frames, `${line}${isInlined ? "i" : " "}${file}`, () => {
      const frame = { id: this.frames.length, routine, file, line, isInlined };
      this.frames.push(frame);
      return frame;
    });
  }

  /** The node for a stack that goes on from another. */
  nodeOf(frames: Frame[], outer: number = ROOT): number {
    let node = outer;
    for (const { id } of frames) node = this.tree.entryOf(node, id, 0);
    return node;
  }

  add(node: number, weight: number): void {
    this.tree.counts[node] += weight;
  }

  addCall(frames: Frame[], callee: Routine, weight: number, isIndirect: boolean): void {
    const site = entryIn(this.sites, frames.map(({ id }) => id).join(), () => ({
      frames,
      isIndirect,
      targets: new Map(),
    }));
    site.isIndirect ||= isIndirect;
    site.targets.set(callee, (site.targets.get(callee) ?? 0) + weight);
  }

  frameAt(node: number): Frame {
    return this.frames[this.tree.second(node)];
  }

  /** Those that have weight, outermost frame first. */
  *stacks(): Generator<{ frames: Frame[]; weight: number }> {
    const { tree } = this;
    for (let leaf = 1; leaf < tree.length; leaf++) {
      if (tree.counts[leaf] === 0) continue;
      const frames: Frame[] = [];
      for (let node = leaf; node !== ROOT; node = tree.first(node)) frames.push(this.frameAt(node));
      yield { frames: frames.reverse(), weight: tree.counts[leaf] };
    }
  }
}
