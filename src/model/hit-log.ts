import { FIRST_LENGTH, grown } from "../base/grown.js";

/** By test number: positions in a file's list of items, in order. */
export type HitLists = Map<number, number[]>;

/** Remembers which tests reached each item of a table. Test 0 and entry 0 mean none. */
export class HitLog {
  /** The test whose counts are being added. */
  test = 0;
  private entries = 1;
  private newestOfItem = new Int32Array(FIRST_LENGTH);
  private tests = new Int32Array(FIRST_LENGTH);
  private older = new Int32Array(FIRST_LENGTH);

  note(item: number, test: number): void {
    if (item >= this.newestOfItem.length) this.newestOfItem = grown(this.newestOfItem, item + 1);
    if (this.tests[this.newestOfItem[item]] === test) return;
    if (this.entries === this.tests.length) {
      this.tests = grown(this.tests, 0);
      this.older = grown(this.older, this.tests.length);
    }
    this.tests[this.entries] = test;
    this.older[this.entries] = this.newestOfItem[item];
    this.newestOfItem[item] = this.entries++;
  }

  /** Lists `position` under each test that reached `item`. Positions must come in order. */
  listInto(lists: HitLists, item: number, position: number): void {
    if (item >= this.newestOfItem.length) return;
    for (let entry = this.newestOfItem[item]; entry !== 0; entry = this.older[entry]) {
      const list = lists.get(this.tests[entry]);
      if (!list) lists.set(this.tests[entry], [position]);
      else if (list[list.length - 1] !== position) list.push(position);
    }
  }
}
