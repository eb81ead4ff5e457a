import { describe, expect, test } from "vitest";
import {
  countDifferences,
  dropInDifferences,
  intermediateCounts,
  listedBranches,
  outcomeOf,
  reportDifferences,
  reportedCounts,
} from "./support/gcov-judge.js";
import { objectFiles } from "./support/gcov-writer.js";
import { needs } from "./support/needs.js";
import { randomFunctions, SOURCE_LINES, SOURCES } from "./support/random-graphs.js";
import { arcwise, mustRun, run } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

const OBJECTS = Array.from({ length: 12 }, (_, index) => `object${index}`);
const sourceText = Array.from({ length: SOURCE_LINES + 2 }, (_, index) => `line ${index + 1}\n`).join("");

/** From a few functions to an object, which rarely share a line, up to many, which form groups. */
function generate(options, folder = scratch()) {
  writeFiles(folder, Object.fromEntries(SOURCES.map((source) => [source, sourceText])));
  for (const [seed, stem] of OBJECTS.entries()) {
    writeFiles(folder, objectFiles(stem, randomFunctions(seed, 2 + seed * seed), { directory: folder, ...options }));
  }
  return folder;
}

function releaseOf(gcov) {
  const [, major, minor] = /\) (\d+)\.(\d+)/.exec(mustRun([gcov, "--version"], { cwd: scratch() }));
  return major * 100 + Number(minor);
}

describe("random flow graphs", () => {
  for (const gcov of ["gcov-11", "gcov-12"]) {
    needs(gcov)(`are counted and listed as by ${gcov}`, () => {
      const folder = generate({ release: releaseOf(gcov) });
      expect(reportDifferences(folder, gcov)).toEqual([]);
      for (const args of [
        ["-bj", ...OBJECTS],
        ["-abcfuw", ...OBJECTS],
        ["-bf", "object1"],
        ["-bkq", "object2"],
      ]) {
        expect(dropInDifferences(folder, gcov, args)).toEqual([]);
      }
    });
  }

  // Debian's AVR compiler is GCC 5, which adds a block's count for each mention of a line.
  needs("avr-gcov")("are counted as by the gcov of GCC 5", () => {
    const folder = generate({ release: releaseOf("avr-gcov") });
    expect(
      countDifferences(reportedCounts(folder), intermediateCounts(folder, ["avr-gcov"]), ["lines", "functions"]),
    ).toEqual([]);
    const listingBy = (execute) => outcomeOf(execute, ["-bc", "object3"], folder)["one.c.gcov"];
    const theirs = listedBranches(listingBy((args) => run(["avr-gcov", ...args], { cwd: folder })));
    expect(listedBranches(listingBy((args) => arcwise(["gcov", ...args], folder))).sort()).toEqual(theirs.sort());
  });

  test.each([408, 603, 804, 903, 1103, 1202, 1602])(
    "read the same in either byte order, and past unknown records, in release %i",
    (release) => {
      const folder = generate({ release });
      const plain = reportedCounts(folder);
      expect([...plain.values()].map(({ lines }) => lines.size)).toEqual([SOURCE_LINES, SOURCE_LINES]);
      expect(reportedCounts(generate({ release, bigEndian: true, unknownRecords: true }, folder))).toEqual(plain);
    },
  );
});
