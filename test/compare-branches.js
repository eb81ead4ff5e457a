// Sets `--branches source` on a GCC build beside the branch regions of a Clang build of the same sources.
import fs from "node:fs";
import path from "node:path";
import { parseLcov } from "./support/lcov.js";
import { CLI, mustRun } from "./support/run.js";

/** The compilers may put one condition on different lines of its statement. */
const NEAR = 3;
/** Clang counts the cases of a `switch (0)` that a macro hides, and GCC folds them away. */
const USES_MACRO = /\b[A-Z][A-Z\d_]{3,}\s*\(/;
const texts = new Map();

/** By the last two names of each path: the lines that have code, and how many branches each has. */
function branchesIn(folder, which) {
  const cwd = path.resolve(process.env.INIT_CWD ?? ".", folder);
  const files = parseLcov(
    mustRun([process.execPath, CLI, "report", "--no-markers", "--branches", which, "--lcov", "-"], { cwd }),
  );
  const counted = ({ lines, branches }) =>
    new Map([...lines.keys(), ...branches.keys()].map((line) => [line, branches.get(line)?.flat().length ?? 0]));
  const keyOf = (file) => file.split("/").slice(-2).join("/");
  for (const file of files.keys()) texts.set(keyOf(file), fs.readFileSync(file, "latin1").split("\n"));
  return new Map([...files].map(([file, items]) => [keyOf(file), counted(items)]));
}

function compare(gcc, clang) {
  const tally = { branches: 0, lines: 0, clangLines: 0, both: 0, plain: 0, equal: 0, nearClang: 0, nearGcc: 0 };
  const isNear = (counts, line) =>
    Array.from({ length: 2 * NEAR + 1 }).some((_, step) => counts.get(line + step - NEAR) > 0);
  for (const [file, ours] of gcc) {
    const theirs = clang.get(file) ?? new Map();
    // One compiler may drop code that the other keeps, and that says nothing about branches.
    for (const line of [...ours.keys()].filter((number) => theirs.has(number))) {
      const [own, other] = [ours.get(line), theirs.get(line)];
      tally.branches += own;
      tally.lines += own > 0;
      tally.clangLines += other > 0;
      tally.both += own > 0 && other > 0;
      const isPlain = own > 0 && other > 0 && !USES_MACRO.test(texts.get(file)[line - 1]);
      tally.plain += isPlain;
      tally.equal += isPlain && own === other;
      tally.nearClang += own > 0 && isNear(theirs, line);
      tally.nearGcc += other > 0 && isNear(ours, line);
    }
  }
  const share = (part, whole) => `${((100 * part) / whole).toFixed(1)}% (${part} of ${whole})`;
  return {
    "GCC's branches": tally.branches,
    "its lines on which Clang has a branch": share(tally.both, tally.lines),
    [`  or within ${NEAR} lines`]: share(tally.nearClang, tally.lines),
    "Clang's lines on which it has a branch": share(tally.both, tally.clangLines),
    [`  or within ${NEAR} lines `]: share(tally.nearGcc, tally.clangLines),
    "as many, on shared lines with no macro": share(tally.equal, tally.plain),
  };
}

const [gccFolder, clangFolder] = process.argv.slice(2);
if (!clangFolder) throw new Error("Usage: npm run compare-branches -- GCC-BUILD CLANG-BUILD");
const clang = branchesIn(clangFolder, "source");
for (const which of ["all", "source"]) {
  console.log(`--branches ${which}`);
  for (const [label, figure] of Object.entries(compare(branchesIn(gccFolder, which), clang)))
    console.log(`  ${label.padEnd(42)}${figure}`);
}
