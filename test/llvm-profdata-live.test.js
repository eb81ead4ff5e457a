// Real compilers make profiles, and their own llvm-profdata and -fprofile-use judge what we make of them.
import fs from "node:fs";
import { describe, expect } from "vitest";
import { CSMITH, CSMITH_FLAGS, SEEDS, writeRandomProgram } from "./support/csmith.js";
import { toolDifferences } from "./support/drop-in-judge.js";
import { programs } from "./support/fixtures.js";
import { buildProgram, llvm, llvmTools, RELEASES, runProgram } from "./support/llvm-judge.js";
import { needs } from "./support/needs.js";
import { arcwise, mustRun } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

const SOURCE = ["-O2", "profiles/calls.cpp"];
const RUNS = ["1.profraw", "2.profraw", "3.profraw"];
const LIST_ALL = ["--all-functions", "--counts", "--ic-targets", "--memop-sizes", "--detailed-summary"];

function train(folder, toolchain, flags, source = SOURCE) {
  buildProgram(folder, { ...toolchain, flags }, "program", [...source, "-Wl,--build-id"], null);
  // csmith's programs take no arguments but one that makes them talk.
  for (const [index, run] of RUNS.entries())
    runProgram(folder, "program", run, source === SOURCE ? RUNS.slice(0, index) : []);
  return folder;
}

/** Merges with both tools, and expects the real one to see no difference, nor the compiler. */
function expectSameMerge(folder, toolchain, inputs, compile) {
  const { profdata, cxx } = toolchain;
  const options = { cwd: folder };
  mustRun([profdata, "merge", "-j=1", ...inputs, "-o", "theirs.profdata"], options);
  expect(arcwise(["llvm-profdata", "merge", ...inputs, "-o", "ours.profdata"], folder)).toEqual({
    status: 0,
    stdout: "",
    stderr: "",
  });
  const [ours, theirs] = ["ours.profdata", "theirs.profdata"].map((file) => ({
    text: mustRun([profdata, "merge", "--text", file, "-o", "-"], options),
    listing: mustRun([profdata, "show", ...LIST_ALL, file], options)
      .split(/\n(?= {2}\S)/)
      .sort(),
    assembly: compile && mustRun([cxx, "-w", `-fprofile-use=${file}`, "-S", ...compile, "-o", "-"], options),
  }));
  expect(ours).toEqual(theirs);
  return ours;
}

describe.each(RELEASES.map(llvm))("Clang $major", (toolchain) => {
  const withTools = needs(...llvmTools(toolchain));

  withTools("front-end profiles", () => {
    const { assembly } = expectSameMerge(train(programs(), toolchain, toolchain.flags), toolchain, RUNS, SOURCE);
    expect(assembly).toMatch(/\.text\.(hot|unlikely)/);
  });

  withTools("IR profiles, with their values, weighted and sparse", () => {
    const folder = train(programs(), toolchain, ["-fprofile-generate"]);
    expect(expectSameMerge(folder, toolchain, RUNS, SOURCE).text).toMatch(/halvei:\d+/);
    expectSameMerge(folder, toolchain, ["--sparse", RUNS[0], `--weighted-input=7,${RUNS[2]}`], SOURCE);
  });

  withTools("context-sensitive profiles", () => {
    const folder = train(programs(), toolchain, ["-fprofile-generate"]);
    arcwise(["llvm-profdata", "merge", ...RUNS, "-o", "first.profdata"], folder);
    train(folder, toolchain, ["-fprofile-use=first.profdata", "-fcs-profile-generate"]);
    expect(expectSameMerge(folder, toolchain, ["first.profdata", ...RUNS], SOURCE).text).toContain(":csir");
  });

  for (const seed of SEEDS) {
    needs(...CSMITH, ...llvmTools(toolchain))(`random program ${seed}`, () => {
      const folder = scratch();
      writeRandomProgram(folder, seed);
      const source = ["-O1", "-xc", "random.c", ...CSMITH_FLAGS];
      train(folder, toolchain, [seed % 2 ? "-fprofile-instr-generate" : "-fprofile-generate"], source);
      expectSameMerge(folder, toolchain, RUNS, source);
    });
  }
});

describe("the bytes of llvm-profdata 19", () => {
  const toolchain = llvm(19);
  const withTools = needs(...llvmTools(toolchain));
  const showing = (file) =>
    [
      "",
      `${LIST_ALL.join(" ")} --show-vtables --binary-ids --profile-version --temporal-profile-traces`,
      "-all-functions -text",
      "--function=sides --counts --showcs",
      "--topn=4 --value-cutoff=2",
      "--list-below-cutoff --value-cutoff=900",
      "--covered",
      "-detailed-summary -detailed-summary-cutoffs=999990,10,650000 -o out",
    ].map((flags) => `show ${file} ${flags}`.trim());
  const MERGING = [
    `merge -j=1 ${RUNS.join(" ")} -o out`,
    "merge -j=1 --text --sparse 1.profraw --weighted-input=3,2.profraw -o out",
    "merge --text --keep-vtable-symbols --no-function=^_ZL 3.profraw",
    "overlap 1.profraw 3.profraw --function=main",
    "overlap merged.profdata 2.profraw --value-cutoff=500",
  ];

  for (const [name, flags] of Object.entries({
    "MC/DC bitmaps": toolchain.flags,
    "values and vtables": ["-fprofile-generate", "-mllvm", "-enable-vtable-value-profiling"],
    "temporal traces": ["-fprofile-generate", "-mllvm", "-pgo-temporal-instrumentation"],
    "single bytes": ["-fprofile-generate", "-mllvm", "-pgo-block-coverage", "-mllvm", "-pgo-temporal-instrumentation"],
  })) {
    withTools(name, () => {
      const folder = train(programs(), toolchain, flags);
      mustRun([toolchain.profdata, "merge", "--keep-vtable-symbols", ...RUNS, "-o", "merged.profdata"], {
        cwd: folder,
      });
      mustRun([toolchain.profdata, "merge", "--text", "merged.profdata", "-o", "merged.proftext"], { cwd: folder });
      const lines = [...["2.profraw", "merged.profdata"].flatMap(showing), showing("merged.proftext")[1], ...MERGING];
      expect(toolDifferences(folder, toolchain.profdata, lines)).toEqual([]);
    });
  }

  withTools("lists, renaming, several profiles in a file, and bad inputs", () => {
    const folder = train(programs(), toolchain, ["-fprofile-generate"]);
    const [first, second] = RUNS.map((run) => fs.readFileSync(`${folder}/${run}`));
    writeFiles(folder, {
      list: "# runs\n1.profraw\n 5,2.profraw \n",
      names: "main start\n_Z5neveri start\n",
      "both.profraw": Buffer.concat([first, Buffer.alloc(16), second]),
      "cut.profraw": first.subarray(0, 300),
      "empty.profraw": "",
    });
    const lines = [
      "merge -f list --dump-input-file-list",
      "merge -j=1 --text --input-files=list -r names",
      "merge --text both.profraw empty.profraw",
      "show --all-functions both.profraw",
      ...["any", "all", "warn"].flatMap((mode) => [
        `merge --text --failure-mode=${mode} 1.profraw cut.profraw`,
        `merge --text --failure-mode=${mode} cut.profraw`,
      ]),
      ...["merge missing", "merge --weighted-input=0,1.profraw", "show cut.profraw", "show empty.profraw", "nonsense"],
    ];
    expect(toolDifferences(folder, toolchain.profdata, lines)).toEqual([]);
  });
});
