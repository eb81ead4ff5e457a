import type { AddressRange } from "../base/range-map.js";

/** A process that has ended may still have samples on their way, so this many are remembered. */
const ENDED_PROCESSES_KEPT = 4096;

/** A program, a library or the kernel. */
export interface Module {
  path: string;
  /** In lower-case hexadecimal. */
  buildId: string | undefined;
  /** The kernel is no mapped file: its offsets count from this symbol. */
  anchor: string | undefined;
}

export interface Mapping extends AddressRange {
  /** Of its start, in the module's file. */
  offset: number;
  module: Module;
}

/** What one process has mapped. */
export class AddressSpace {
  private recent: Mapping | undefined = undefined;

  constructor(
    private readonly kernel: AddressSpace | undefined,
    /** In order. The list is replaced, never changed, so a child can share its parent's. */
    private mappings: readonly Mapping[] = [],
  ) {}

  get isEmpty(): boolean {
    return this.mappings.length === 0;
  }

  forked(): AddressSpace {
    return new AddressSpace(this.kernel, this.mappings);
  }

  /** It replaces whatever was at its addresses. */
  map(added: Mapping): void {
    const { start, end } = added;
    const below = this.mappings
      .filter((old) => old.start < start)
      .map((old) => (old.end > start ? { ...old, end: start } : old));
    const above = this.mappings
      .filter((old) => old.end > end)
      .map((old) => (old.start < end ? { ...old, start: end, offset: old.offset + (end - old.start) } : old));
    this.mappings = [...below, added, ...above];
    this.recent = undefined;
  }

  find(address: number): Mapping | undefined {
    const { recent, mappings } = this;
    if (recent !== undefined && address >= recent.start && address < recent.end) return recent;
    for (let low = 0, high = mappings.length; low < high; ) {
      const middle = (low + high) >>> 1;
      const mapping = mappings[middle];
      if (address < mapping.start) high = middle;
      else if (address >= mapping.end) low = middle + 1;
      else {
        this.recent = mapping;
        return mapping;
      }
    }
    return this.kernel?.find(address);
  }
}

/** The processes of a recording, at the moment that it has been read up to. */
export class Processes {
  readonly kernel: AddressSpace = new AddressSpace(undefined);
  private readonly spaces = new Map<number, AddressSpace>();
  private readonly ended = new Set<number>();

  known(pid: number): AddressSpace | undefined {
    return this.spaces.get(pid);
  }

  spaceOf(pid: number): AddressSpace {
    let space = this.spaces.get(pid);
    if (!space) {
      space = new AddressSpace(this.kernel);
      this.spaces.set(pid, space);
    }
    return space;
  }

  fork(parent: number, child: number): void {
    this.spaces.set(child, this.spaceOf(parent).forked());
    this.ended.delete(child);
  }

  end(pid: number): void {
    if (this.ended.add(pid).size <= ENDED_PROCESSES_KEPT) return;
    const [oldest] = this.ended;
    this.ended.delete(oldest);
    this.spaces.delete(oldest);
  }
}
