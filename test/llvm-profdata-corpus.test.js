// Public profiles from releases that cannot be installed here. They lie outside the project.
import fs from "node:fs";
import { expect } from "vitest";
import { CORPUS, corpusRows } from "./support/corpus.js";
import { toolDifferences } from "./support/drop-in-judge.js";
import { needs, needsFolder } from "./support/needs.js";
import { arcwise } from "./support/run.js";
import { scratch } from "./support/scratch.js";

const withCorpus = needsFolder(CORPUS);
const show = (file) => arcwise(["llvm-profdata", "show", "--all-functions", "--counts", file], CORPUS);
const isTooOld = ({ format_version }) => /^profraw \S+ v[123] /.test(format_version);

withCorpus("every profile opens, or is refused by its version", () => {
  for (const row of corpusRows("instrprof")) {
    const { status, stdout, stderr } = show(row.path);
    if (isTooOld(row)) expect([status, stderr]).toEqual([1, expect.stringContaining("version 1,")]);
    else expect([status, stderr, stdout], row.path).toEqual([0, "", expect.stringContaining("Total functions")]);
  }
});

withCorpus("the answers in the index come out", () => {
  const rows = corpusRows("instrprof").filter((row) => !isTooOld(row) && /^\d+ functions/.test(row.known_answer));
  expect(rows.length).toBeGreaterThan(4);
  for (const { path, known_answer: answer } of rows) {
    const { stdout } = show(path);
    const most = /max function count (\d+), max internal block count (\d+)/.exec(answer);
    expect(stdout).toContain(`Total functions: ${Number.parseInt(answer, 10)}\n`);
    if (most) expect(stdout).toContain(`function count: ${most[1]}\nMaximum internal block count: ${most[2]}\n`);
    for (const [, name, counts] of answer.matchAll(/(\w+)(?:=| hash \d+ counts )\[([\d,]+)\]/g)) {
      const [first, ...rest] = counts.split(",");
      expect(stdout).toMatch(new RegExp(`  ${name}:\\n.*\\n.*\\n.*count: ${first}\\n.*\\[${rest.join(", ")}\\]`));
    }
  }
});

withCorpus("weights give the index's answer", () => {
  const [bar, foo] = corpusRows("instrprof").filter(({ path }) => path.includes("weight-instr"));
  const output = `${scratch()}/out`;
  arcwise(
    ["llvm-profdata", "merge", `--weighted-input=3,${bar.path}`, `--weighted-input=5,${foo.path}`, "-o", output],
    CORPUS,
  );
  expect(
    show(output)
      .stdout.match(/(?<=Maximum.*: )\d+/g)
      .join(", "),
  ).toBe(bar.known_answer.split(": ").at(-1));
});

(fs.existsSync(CORPUS) ? needs("llvm-profdata-19") : withCorpus)(
  "those that llvm-profdata 19 reads have its bytes",
  () => {
    const files = corpusRows("instrprof").filter((row) => row.llvm_profdata_show.includes("19"));
    const lines = files.flatMap(({ path }) => [
      [
        "show",
        "--all-functions",
        "--counts",
        "--ic-targets",
        "--memop-sizes",
        "--detailed-summary",
        `${CORPUS}/${path}`,
      ],
      ["merge", "--text", `${CORPUS}/${path}`, `${CORPUS}/${path}`],
    ]);
    expect(toolDifferences(scratch(), "llvm-profdata-19", lines)).toEqual([]);
  },
);
