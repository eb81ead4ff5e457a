import { FIRST_LENGTH, grown } from "../base/grown.js";

const PAGE_BITS = 6;
/** V8 keeps an array of this size in its own heap, where it is cheap. */
const FIRST_PAGES = 16;
const PAGE_LINES = 1 << PAGE_BITS;

/**
 * Numbers the lines of all sources as they turn up, so that facts about lines can live in flat arrays.
 * A line's number is its slot. Lines are found through pages, so `#line 50000000` costs little.
 */
export class LineSlots {
  /** Every slot is below this. Slot 0 means none. */
  size = 1;
  /** By source and page: where that page starts in `pages`, or 0. */
  private readonly directories: Int32Array[] = [];
  private pages = new Int32Array(FIRST_LENGTH);
  private pagesEnd = PAGE_LINES;

  addSource(): number {
    return this.directories.push(new Int32Array(FIRST_PAGES)) - 1;
  }

  of(source: number, line: number): number {
    const directory = this.directories[source];
    const page = line >> PAGE_BITS;
    const known = page < directory.length ? directory[page] : 0;
    const place = (known === 0 ? this.addPage(source, page) : known) + (line & (PAGE_LINES - 1));
    if (this.pages[place] === 0) this.pages[place] = this.size++;
    return this.pages[place];
  }

  /** Lists a source's lines and their slots, in order, and returns how many there are. */
  list(source: number, lines: Int32Array, slots: Int32Array): number {
    const directory = this.directories[source];
    const { pages } = this;
    let found = 0;
    for (let page = 0; page < directory.length; page++) {
      const start = directory[page];
      for (let offset = 0; offset < PAGE_LINES && start !== 0; offset++) {
        const slot = pages[start + offset];
        if (slot === 0) continue;
        lines[found] = (page << PAGE_BITS) + offset;
        slots[found++] = slot;
      }
    }
    return found;
  }

  private addPage(source: number, page: number): number {
    if (page >= this.directories[source].length) {
      // A directory is scanned from end to end, so it grows gently.
      const longer = new Int32Array(2 * page);
      longer.set(this.directories[source]);
      this.directories[source] = longer;
    }
    const start = this.pagesEnd;
    this.pagesEnd += PAGE_LINES;
    if (this.pagesEnd > this.pages.length) this.pages = grown(this.pages, this.pagesEnd);
    this.directories[source][page] = start;
    return start;
  }
}
