import { mix } from "../../base/hash.js";
import { COMPILER_MADE, OPENS_DECISION } from "../../model/coverage.js";
import type { LineSlots } from "../../model/line-slots.js";
import type { OutcomeTable } from "../../model/outcome-table.js";
import { WAY_THROW } from "../../model/places.js";
import { UNREACHED } from "./parse-lcov.js";

const LAST_ORDERED_BLOCK = 2 ** 20 - 1;

export interface ListedOutcome {
  line: number;
  block: number;
  /** Its number, or for one that has a name, a negative hash of that. */
  id: number;
  count: number;
  place: number;
}

/**
 * Adds the outcomes that one record lists, in any order. Each block is a group, which merges with
 * another tracefile's if it has the same number and lists the same outcomes.
 */
export function addListedOutcomes(
  table: OutcomeTable,
  slots: LineSlots,
  source: number,
  all: ListedOutcome[],
  everyFlag = 0,
): void {
  all.sort((left, right) => left.line - right.line || left.block - right.block || left.id - right.id);
  const counts = new Float64Array(all.length);
  const flags = new Uint8Array(all.length).fill(everyFlag);
  const places = new Float64Array(all.length);
  for (let first = 0, next = 0; first < all.length; first = next) {
    const { line, block } = all[first];
    let shape = mix(0, block);
    let size = first;
    for (; next < all.length && all[next].line === line && all[next].block === block; next++) {
      const { id, count, place } = all[next];
      const isNew = next === first || id !== all[next - 1].id;
      if (isNew) {
        shape = mix(shape, id + 1);
        if (next === first || (count === UNREACHED) !== (all[next - 1].count === UNREACHED))
          flags[size] |= OPENS_DECISION;
        size++;
      }
      counts[size - 1] += Math.max(count, 0);
      places[size - 1] = Math.max(places[size - 1], place);
      // The way on from a call that may throw is listed just before the exception.
      if (place === WAY_THROW) for (let at = Math.max(first, size - 2); at < size; at++) flags[at] |= COMPILER_MADE;
    }
    const key = Math.min(block, LAST_ORDERED_BLOCK) * 2 ** 32 + (shape >>> 0);
    table.add(slots.of(source, line), key, counts, flags, places, first, size);
  }
}
