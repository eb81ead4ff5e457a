// Real compilers make the data, and their own tools judge. ARCWISE_TEST_GCC names further releases
// to try, as in "14 15", and ARCWISE_TEST_SEEDS says how many random programs each one gets.
import { describe, expect } from "vitest";
import { CSMITH, CSMITH_FLAGS, SEEDS, writeRandomProgram } from "./support/csmith.js";
import {
  countDifferences,
  dropInDifferences,
  intermediateCounts,
  listedBranches,
  reportDifferences,
  reportedCounts,
} from "./support/gcov-judge.js";
import { needs } from "./support/needs.js";
import { arcwise, mustRun } from "./support/run.js";
import { scratch } from "./support/scratch.js";
import {
  BIG_ENDIAN,
  buildAndRun,
  buildOwnPrograms,
  clang,
  gcc,
  gcovCommandLines,
  toolsOf,
  unitsOf,
} from "./support/toolchains.js";

const moreReleases = (process.env.ARCWISE_TEST_GCC ?? "").split(" ").filter(Boolean).map(Number);

function buildRandomProgram(toolchain, level, seed) {
  const folder = scratch();
  writeRandomProgram(folder, seed);
  const conditions = toolchain.flags?.slice(0, 1) ?? [];
  buildAndRun(folder, toolchain, ["random.c"], [level, ...conditions, ...CSMITH_FLAGS]);
  return folder;
}

function gcovDifferences(folder, { gcov }, commandLines) {
  return [...reportDifferences(folder, gcov), ...commandLines.flatMap((args) => dropInDifferences(folder, gcov, args))];
}

function expectSameAsLlvmCov(folder, { llvmCov }, units) {
  expect(
    countDifferences(reportedCounts(folder), intermediateCounts(folder, [llvmCov, "gcov"]), ["lines", "functions"]),
  ).toEqual([]);
  for (const unit of units) {
    const theirs = listedBranches(mustRun([llvmCov, "gcov", "-bct", unit], { cwd: folder }));
    expect(listedBranches(arcwise(["gcov", "-bct", unit], folder).stdout)).toEqual(theirs);
  }
}

describe.each(["-O0", "-O2"])("at %s", (level) => {
  for (const toolchain of [...[11, 12, ...moreReleases].map(gcc), BIG_ENDIAN]) {
    needs(...toolsOf(toolchain))(`${toolchain.name} agrees on the test programs`, () => {
      const folder = scratch();
      buildOwnPrograms(folder, toolchain, level);
      expect(gcovDifferences(folder, toolchain, gcovCommandLines(toolchain))).toEqual([]);
    });

    for (const seed of SEEDS) {
      needs(...CSMITH, ...toolsOf(toolchain))(`${toolchain.name} agrees on random program ${seed}`, () => {
        const conditions = toolchain.flags?.length ? ["-g"] : [];
        const commandLines = ["-abcfuw", "-bi"].map((flags) => [flags, ...conditions, "random.c"]);
        expect(gcovDifferences(buildRandomProgram(toolchain, level, seed), toolchain, commandLines)).toEqual([]);
      });
    }
  }

  for (const toolchain of [14, 19].map(clang)) {
    needs(...toolsOf(toolchain))(`${toolchain.name} agrees on the test programs`, () => {
      const folder = scratch();
      buildOwnPrograms(folder, toolchain, level);
      expectSameAsLlvmCov(folder, toolchain, unitsOf(toolchain));
    });

    for (const seed of SEEDS) {
      needs(...CSMITH, ...toolsOf(toolchain))(`${toolchain.name} agrees on random program ${seed}`, () => {
        expectSameAsLlvmCov(buildRandomProgram(toolchain, level, seed), toolchain, ["random.c"]);
      });
    }
  }
});
