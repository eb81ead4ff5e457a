// Real compilers make source-based coverage, and their own llvm-cov judges.
import fs from "node:fs";
import { describe, expect } from "vitest";
import { CSMITH, CSMITH_FLAGS, SEEDS, writeRandomProgram } from "./support/csmith.js";
import { programs } from "./support/fixtures.js";
import { buildProgram, llvm, llvmDifferences, llvmTools, RELEASES } from "./support/llvm-judge.js";
import { needs } from "./support/needs.js";
import { report } from "./support/report.js";
import { mustRun } from "./support/run.js";
import { scratch } from "./support/scratch.js";

const ALL_BUT_LINES = ["functions", "branches", "regions", "mcdc"];

function differences(folder, toolchain, args, metrics) {
  buildProgram(folder, toolchain, "program", args);
  const data = { binaries: ["program"], profiles: ["program.profraw"], scratch: scratch(), metrics };
  return llvmDifferences(folder, toolchain, data);
}

describe.each(RELEASES.map(llvm))("Clang $major", (toolchain) => {
  const withTools = needs(...llvmTools(toolchain));

  withTools("agrees on macros, constants and decisions", () => {
    expect(differences(programs(), toolchain, ["regions/logic.c"], ALL_BUT_LINES)).toEqual([]);
  });

  withTools("agrees on C in several units, optimised", () => {
    expect(differences(programs(), toolchain, ["-O2", "main.c", "shapes.c"], ALL_BUT_LINES)).toEqual([]);
  });

  withTools("agrees on templates and exceptions", () => {
    expect(differences(programs(), toolchain, ["box.cpp", "boxes.cpp"], ["functions"])).toEqual([]);
  });

  for (const seed of SEEDS) {
    needs(...CSMITH, ...llvmTools(toolchain))(`agrees on random program ${seed}`, () => {
      const folder = scratch();
      writeRandomProgram(folder, seed);
      expect(differences(folder, toolchain, ["random.c", ...CSMITH_FLAGS], ALL_BUT_LINES)).toEqual([]);
    });
  }
});

needs("cargo", ...llvmTools(llvm(22)))("a cargo project needs no arguments, and agrees with llvm-cov", () => {
  const folder = `${programs()}/crate`;
  const env = { ...process.env, RUSTFLAGS: "-C instrument-coverage", CARGO_TARGET_DIR: "target" };
  const cargo = (...args) => mustRun(["cargo", ...args, "--offline", "--quiet"], { cwd: folder, env });
  const built = cargo("test", "--no-run", "--message-format=json")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  cargo("test", "--tests");
  cargo("run");
  const data = {
    binaries: built.map(({ executable }) => executable).filter(Boolean),
    profiles: fs.readdirSync(folder).filter((name) => name.endsWith(".profraw")),
    scratch: scratch(),
    metrics: ["functions"],
  };
  expect(llvmDifferences(folder, llvm(22), data)).toEqual([]);

  const { paths, problems, json } = report(folder);
  expect({ paths, problems }).toEqual({ paths: ["src/lib.rs", "src/main.rs", "tests/outside.rs"], problems: [] });
  expect(json.files[0].functions.map(({ name }) => name)).toContainEqual(expect.stringMatching(/^tally.*::total$/));
});
