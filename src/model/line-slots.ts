import { grown } from "../base/arena.js";

const PAGE_BITS = 7;
export const PAGE_LINES: number = 1 << PAGE_BITS;

/**
 * Gives each line of each source a small number, its slot, so that facts about lines can live in flat
 * arrays. Slots are handed out a page at a time: `#line 50000000` costs one page, and neighbouring
 * lines stay neighbours in memory.
 */
export class LineSlots {
  /** Every slot is below this. Slot 0 is never used. */
  size: number = PAGE_LINES;
  private readonly directories: Int32Array[] = [];

  addSource(): number {
    return this.directories.push(new Int32Array(8)) - 1;
  }

  of(source: number, line: number): number {
    const directory = this.directories[source];
    const page = line >> PAGE_BITS;
    const first = page < directory.length ? directory[page] : 0;
    return (first === 0 ? this.addPage(source, page) : first) + (line & (PAGE_LINES - 1));
  }

  /** The first slot of each of the source's pages, or 0 for a page that is not in use. */
  pages(source: number): Int32Array {
    return this.directories[source];
  }

  private addPage(source: number, page: number): number {
    if (page >= this.directories[source].length) this.directories[source] = grown(this.directories[source], page + 1);
    const first = this.size;
    this.directories[source][page] = first;
    this.size += PAGE_LINES;
    return first;
  }
}
