// The real llvm-cov judges the drop-in: release 19 byte for byte, and the others by their totals.
import fs from "node:fs";
import { describe, expect } from "vitest";
import { CSMITH, CSMITH_FLAGS, SEEDS, writeRandomProgram } from "./support/csmith.js";
import { toolDifferences } from "./support/drop-in-judge.js";
import { programs } from "./support/fixtures.js";
import { buildProgram, LLVM_COV_VIEWS, llvm, llvmTools, RELEASES } from "./support/llvm-judge.js";
import { needs } from "./support/needs.js";
import { arcwise, mustRun } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";
import { buildAndRun, buildOwnPrograms, clang, gcc, toolsOf, unitsOf } from "./support/toolchains.js";

const CLANG = llvm(19);
const withTools = needs(...llvmTools(CLANG));
const PROGRAMS = { logic: ["regions/logic.c"], boxes: ["box.cpp", "boxes.cpp"], shapes: ["main.c", "shapes.c"] };

function build(folder, toolchain, sources) {
  for (const [name, args] of Object.entries(sources))
    buildProgram(folder, toolchain, name, [...args, "-Wl,--build-id"]);
  const profiles = Object.keys(sources).map((name) => `${name}.profraw`);
  mustRun([toolchain.profdata, "merge", ...profiles, "-o", "p"], { cwd: folder });
  return folder;
}

const differences = (folder, lines, objects) =>
  toolDifferences(
    folder,
    CLANG.cov,
    lines.map((line) => line.replace(/^\w+/, `$& -instr-profile=p ${objects}`).trim()),
  );

describe("the bytes of llvm-cov 19", () => {
  withTools("in every view of several programs", () => {
    expect(
      differences(build(programs(), CLANG, PROGRAMS), LLVM_COV_VIEWS, "logic -object boxes --object=shapes"),
    ).toEqual([]);
  });

  withTools("with functions and sources chosen", () => {
    const folder = build(programs(), CLANG, PROGRAMS);
    writeFiles(folder, { list: "# names\nallowlist_fun:*Box*\nallowlist_fun:m?in\n[other]\nallowlist_fun:*\n" });
    const lines = [
      "show -name=main -name-regex=[[:alpha:]]{5}ed$ -show-branches=count -show-mcdc",
      "show -name-allowlist=list -show-regions -Xdemangler=cat",
      "show -line-coverage-lt=90 -region-coverage-gt=99",
      "show -line-coverage-gt=50 -region-coverage-lt=10 -name=n -o out",
      "show regions/logic.h",
      "show -sources box.hpp regions -show-instantiations=false",
      "show main.c",
      "report main.c",
      "report regions box.cpp missing.c",
      "report -ignore-filename-regex=\\.h(pp)?$ -use-color",
      "export -ignore-filename-regex=box -summary-only",
      "export -format=lcov -skip-functions -skip-branches box.hpp",
    ];
    expect(differences(folder, lines, "logic -object boxes")).toEqual([]);
  });

  withTools("with sources that moved, have CRLF, or are gone", () => {
    const folder = build(programs(), CLANG, { logic: [...PROGRAMS.logic, "-fcoverage-compilation-dir=."] });
    const text = fs.readFileSync(`${folder}/regions/logic.c`, "latin1");
    writeFiles(folder, { "moved/regions/logic.c": text.replaceAll("\n", "\r\n").slice(0, -40) });
    const lines = [
      "show -use-color -show-expansions",
      "show -compilation-dir=moved -use-color -show-expansions",
      `show -compilation-dir=/was -path-equivalence=/is,/not -path-equivalence=/was,${folder}/moved moved/regions/logic.c`,
      "export -compilation-dir=/a/b/.. -format=lcov",
    ];
    expect(differences(folder, lines, "logic")).toEqual([]);
  });

  withTools("with binaries found by build id, or not at all", () => {
    const folder = build(programs(), CLANG, PROGRAMS);
    const [id] = mustRun([CLANG.profdata, "show", "--binary-ids", "boxes.profraw"], { cwd: folder }).match(/\w{16,}/);
    writeFiles(folder, {
      [`debug/.build-id/${id.slice(0, 2)}/${id.slice(2)}.debug`]: fs.readFileSync(`${folder}/boxes`),
    });
    const lines = [
      "report -debug-file-directory=debug",
      "report -debug-file-directory=debug logic -debuginfod=false",
      "report -debug-file-directory=debug logic -check-binary-ids",
      "report -debug-file-directory=debug logic -object shapes -check-binary-ids",
      ...["report", "report missing", "report main.c", "report logic -show-functions", "report logic -arch=mips"],
    ];
    expect(
      toolDifferences(
        folder,
        CLANG.cov,
        lines.map((line) => `${line} -instr-profile p`),
      ),
    ).toEqual([]);
  });

  withTools("where counters do not add up", () => {
    const folder = build(programs(), CLANG, { logic: PROGRAMS.logic });
    const text = mustRun([CLANG.profdata, "merge", "--text", "p"], { cwd: folder });
    let seed = 1;
    const scramble = (values) =>
      values.replace(/^\d+$/gm, () => String((seed++ * 7919) % 5 ? (seed * seed * 31) % 2000 : 0));
    writeFiles(folder, { text: text.replace(/Counter Values:\n[\d\n]+/g, scramble) });
    mustRun([CLANG.profdata, "merge", "text", "-o", "p"], { cwd: folder });
    expect(differences(folder, LLVM_COV_VIEWS, "logic")).toEqual([]);
  });

  for (const seed of SEEDS) {
    needs(...CSMITH, ...llvmTools(CLANG))(`on random program ${seed}`, () => {
      const folder = scratch();
      writeRandomProgram(folder, seed);
      build(folder, CLANG, { random: ["random.c", ...CSMITH_FLAGS] });
      expect(differences(folder, LLVM_COV_VIEWS, "random")).toEqual([]);
    });
  }
});

describe.each(RELEASES.filter((major) => major !== CLANG.major).map(llvm))("Clang $major", (toolchain) => {
  needs(...llvmTools(toolchain))("has its own llvm-cov's totals", () => {
    const folder = build(programs(), toolchain, PROGRAMS);
    const args = ["export", "-summary-only", "-instr-profile=p", "logic", "-object=boxes"];
    const totalsOf = (json) => JSON.parse(json).data[0].totals;
    expect(totalsOf(arcwise(["llvm-cov", ...args], folder).stdout)).toMatchObject(
      totalsOf(mustRun([toolchain.cov, ...args], { cwd: folder })),
    );
  });
});

describe("llvm-cov gcov", () => {
  const commandLines = (units) =>
    [
      units,
      ["-abcfu", ...units],
      ["-bt", ...units],
      ["-ib", "shapes.c"],
      ["-lpx", "./main.c"],
      ["--no-output", "-f", "-o", ".", "elsewhere/main.c"],
      ["-r", "-s", "/usr", "--object-file=shapes.o", "anything.c"],
      ["missing.c"],
    ].map((args) => ["gcov", ...args]);

  for (const [toolchain, level] of [
    [clang(19), "-O0"],
    [clang(19), "-O2"],
    [gcc(11), "-O0"],
  ]) {
    needs(...toolsOf(toolchain), CLANG.cov)(`has llvm-cov's bytes on the data of ${toolchain.name} ${level}`, () => {
      const folder = scratch();
      buildOwnPrograms(folder, toolchain, level);
      // llvm-cov cannot read the counts of GCC's functions that never ran.
      const units = toolchain.gcov ? ["unused.c", "main.c"] : unitsOf(toolchain);
      const lines = commandLines(units).filter(
        (args) => !toolchain.gcov || !args.some((arg) => arg.includes("shapes")),
      );
      expect(toolDifferences(folder, CLANG.cov, lines)).toEqual([]);
    });
  }

  for (const seed of SEEDS) {
    needs(
      ...CSMITH,
      CLANG.cc,
      CLANG.cov,
    )(`has llvm-cov's bytes on random program ${seed}`, () => {
      const folder = scratch();
      writeRandomProgram(folder, seed);
      buildAndRun(folder, clang(19), ["random.c"], CSMITH_FLAGS);
      expect(toolDifferences(folder, CLANG.cov, ["gcov -abcfu random.c", "gcov -bt random.c"])).toEqual([]);
    });
  }
});
