import { MAX_FRAMES } from "../base/limits.js";
import { entryIn } from "../base/maps.js";
import { AddressSpace, type Mapping, type Module, Processes } from "./address-spaces.js";

export const KERNEL = "[kernel.kallsyms]";
export const UNKNOWN_PROCESS = -1;

/** What `perf script` says of an address. */
export interface Label {
  /** Empty if perf did not know it. */
  symbol: string;
  offset: number | undefined;
  module: Module | undefined;
  /** It repeats the address of the frame that it is inlined into. */
  isInlined: boolean;
}

/** One sample. A reader fills the same one again and again. */
export class Sample {
  event = "";
  pid: number = UNKNOWN_PROCESS;
  command = "";
  space: AddressSpace = new AddressSpace(undefined);
  /** How many samples it stands for. */
  count = 1;
  /** How many events each of them stands for. */
  period = 1;
  /** Where it was taken, then the return addresses, innermost first. */
  readonly frames: Float64Array = new Float64Array(MAX_FRAMES);
  readonly labels: (Label | undefined)[] = [];
  depth = 0;
  hasStack = false;
  /** Some versions of `perf script` print a stack's addresses as offsets in their files. */
  mayHaveOffsets = false;
  /** The source and the target of each taken branch, newest first. */
  readonly branches: Float64Array = new Float64Array(2 * MAX_FRAMES);
  branchCount = 0;

  addFrame(address: number): void {
    if (this.depth < MAX_FRAMES) this.frames[this.depth++] = address;
  }

  /** The slots that the processor has not filled are zero. */
  addBranch(source: number, target: number): void {
    if (this.branchCount === MAX_FRAMES || (source === 0 && target === 0)) return;
    this.branches[2 * this.branchCount] = source;
    this.branches[2 * this.branchCount++ + 1] = target;
  }
}

export interface RecordingListener {
  sample(sample: Sample): void;
  mapping?(pid: number, mapping: Mapping): void;
}

/** What is known of a recording apart from its samples. */
export class Recording {
  readonly processes: Processes = new Processes();
  /** The names of its events, in the order in which they were asked for. */
  readonly events: string[] = [];
  samples = 0;
  mappings = 0;
  /** Those that the kernel dropped because perf could not keep up. */
  lostSamples = 0;
  /** It holds copies of the stack, for `--call-graph dwarf`. */
  hasStackCopies = false;
  private readonly modules = new Map<string, Module>();

  constructor(readonly listener: RecordingListener) {}

  moduleOf(path: string, buildId?: string): Module {
    return entryIn(this.modules, buildId ? `${path}\0${buildId}` : path, () => ({ path, buildId, anchor: undefined }));
  }

  /** Takes the fields of perf's own record. */
  map(pid: number, start: number, length: number, offset: number, path: string, buildId?: string): void {
    const isKernel = path.startsWith(KERNEL);
    const module = this.moduleOf(isKernel ? KERNEL : path.replace(/ \(deleted\)$/, ""), buildId);
    const mapping = { start, end: start + length, offset, module };
    if (isKernel) {
      // Here the offset is the address of the symbol behind the name. An old perf maps all memory to the kernel.
      module.anchor = path.slice(KERNEL.length) || "_text";
      if (offset < 0 && (start >= 0 || length < 0)) Object.assign(mapping, { start: offset, end: 0 });
      mapping.offset = mapping.start - offset;
    }
    this.mappings++;
    if (mapping.end > mapping.start) (pid === -1 ? this.processes.kernel : this.processes.spaceOf(pid)).map(mapping);
    this.listener.mapping?.(pid, mapping);
  }

  deliver(sample: Sample): void {
    this.samples += sample.count;
    this.listener.sample(sample);
  }
}

/** The two kinds of core in a hybrid processor count the same event under different names. */
export function eventNameOf(name: string): string {
  return name.replace(/^cpu_(?:core|atom)\/([^/]*)\/(.*)$/, (_, event, modifiers) =>
    modifiers ? `${event}:${modifiers}` : event,
  );
}

/** An old perf pads a build id with zeros. */
export function isSameBuild(one: string, other: string): boolean {
  return one.slice(0, 40).replace(/0+$/, "") === other.slice(0, 40).replace(/0+$/, "");
}
