import fc from "fast-check";
import { expect, test } from "vitest";
import { matchLines } from "../../src/analysis/line-match.ts";

const SEEDED = { seed: 7, numRuns: 300 };
const text = fc.int32Array({ min: 0, max: 12, maxLength: 40 });

test("matched lines are equal, and keep their order", () => {
  fc.assert(
    fc.property(text, text, (before, after) => {
      const pairs = [...matchLines(before, after)].map((from, to) => [from, to]).filter(([from]) => from >= 0);
      expect(
        pairs.every(([from, to], index) => before[from] === after[to] && (index === 0 || from > pairs[index - 1][0])),
      ).toBe(true);
    }),
    SEEDED,
  );
});

test("distinct lines are all found again among insertions and deletions", () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom("kept", "added", "removed"), { maxLength: 60 }), (fates) => {
      const without = (fate) => Int32Array.from([...fates.keys()].filter((line) => fates[line] !== fate));
      const [before, after] = [without("added"), without("removed")];
      expect(matchLines(before, after)).toEqual(after.map((line) => before.indexOf(line)));
    }),
    SEEDED,
  );
});
