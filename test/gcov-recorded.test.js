import { describe, expect, test } from "vitest";
import { expectedOf, FIXTURE_NAMES, fixture } from "./support/fixtures.js";
import { countDifferences, outcomeOf, reportedCounts } from "./support/gcov-judge.js";
import { arcwise } from "./support/run.js";

describe.each(FIXTURE_NAMES)("recorded data of %s", (name) => {
  const isGcc = !name.startsWith("clang");

  test("report has the real tool's counts", () => {
    const folder = fixture(name);
    const metrics = isGcc ? undefined : ["lines", "functions"];
    expect(countDifferences(reportedCounts(folder), expectedOf(name, folder).counts, metrics)).toEqual([]);
  });

  if (isGcc) {
    test("gcov has the real tool's bytes", () => {
      const folder = fixture(name);
      const { runs } = expectedOf(name, folder);
      expect(runs.length).toBeGreaterThan(0);
      for (const { args, outcome } of runs) {
        expect(
          outcomeOf((given) => arcwise(["gcov", ...given], folder), args, folder),
          args.join(" "),
        ).toEqual(outcome);
      }
    });
  }
});
