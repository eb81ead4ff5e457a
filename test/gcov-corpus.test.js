// Public files from compilers that cannot be installed here. They lie outside the project.
import fs from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { CORPUS as ALL_CORPUS } from "./support/corpus.js";
import { notesUnder } from "./support/gcov-judge.js";
import { parseLcov } from "./support/lcov.js";
import { needsFolder } from "./support/needs.js";
import { arcwise } from "./support/run.js";

const CORPUS = path.join(ALL_CORPUS, "gcov");
const LLVM_INPUTS = "emscripten-core+emscripten-fastcomp";
const withCorpus = needsFolder(CORPUS);

function read(notes) {
  const { status, stdout, stderr } = arcwise(
    ["report", notes, "--strict", "--all-files", "--branches", "all", "--lcov", "-"],
    CORPUS,
  );
  expect(status, stderr).toBe(0);
  return [...parseLcov(stdout).values()];
}

withCorpus("every file opens, and nothing is lost", () => {
  const all = notesUnder(CORPUS);
  expect(all.length).toBeGreaterThan(10);
  for (const notes of all) expect(read(notes).length, notes).toBeGreaterThan(0);
});

withCorpus("the line counts in the index come out", () => {
  const rows = fs
    .readFileSync(`${CORPUS}/../INDEX.tsv`, "utf8")
    .split("\n")
    .map((row) => row.split("\t"));
  const known = rows.filter(([file, ...rest]) => file.endsWith(".gcno") && /^(line=count|100\.00% of)/.test(rest[5]));
  expect(known.length).toBeGreaterThan(0);
  for (const [file, , , , , , answer] of known) {
    const [{ lines, totals }] = read(`../${file}`);
    const whole = /^100\.00% of (\d+)/.exec(answer);
    if (whole) expect([totals.LH, totals.LF], file).toEqual([Number(whole[1]), Number(whole[1])]);
    else
      expect(
        [...lines].map((pair) => pair.join("=")),
        file,
      ).toEqual(answer.match(/\d+=\d+/g));
  }
});

withCorpus("LLVM's own sample has its summary", () => {
  expect(arcwise(["gcov", "-nb", "test.gcno"], `${CORPUS}/${LLVM_INPUTS}`).stdout).toContain(
    "File 'test.cpp'\nLines executed:84.21% of 38\nBranches executed:100.00% of 15\nTaken at least once:86.67% of 15\nNo calls\nFile 'test.h'\nLines executed:100.00% of 1\n",
  );
});

withCorpus("lines and branches equal those recorded beside the GCC 7 and Clang samples", () => {
  for (const sample of ["branches.gcc7", "loops.gcc7", "loops.clang"]) {
    const recorded = JSON.parse(fs.readFileSync(`${CORPUS}/kennytm+cov/${sample}/x.json`)).files["x.cpp"].lines;
    const [{ lines, branches }] = read(`kennytm+cov/${sample}/x.gcno`);
    const ours = [...lines].map(([line, count]) => [line, count, (branches.get(line) ?? []).flat().sort()]);
    expect(ours).toEqual(
      Object.entries(recorded).map(([line, known]) => [
        Number(line),
        known.count,
        known.branches.map(({ count }) => count).sort(),
      ]),
    );
  }
});

withCorpus("the arcs of GCC 6 to 10 have the counts in the recorded dumps", () => {
  for (const major of [6, 7, 8, 9, 10]) {
    const stem = `mozilla+grcov/reader_gcc-${major}`;
    const [{ functions, branches }] = read(`${stem}.gcno`);
    const dump = fs.readFileSync(`${CORPUS}/${stem}.gcno.1.dump`, "utf8");
    const entries = [...dump.matchAll(/^===== (\S+) .*\nBlock : 0 Counter : (\d+)/gm)].map(([, name, count]) => [
      name,
      Number(count),
    ]);
    expect(functions).toEqual(new Map(entries));
    // An arc to block 1 beside another arc stands for a call.
    const forks = [...dump.matchAll(/Destination Edges : (.*)/g)]
      .map(([, arcs]) =>
        [...arcs.matchAll(/(\d+) \((\d+)\)/g)].filter(([, to]) => to !== "1").map(([, , count]) => Number(count)),
      )
      .filter((counts) => counts.length > 1);
    expect([...branches.values()].flat(2).sort()).toEqual(forks.flat().sort());
  }
});
