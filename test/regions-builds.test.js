// Builds as people have them, each of which trips the usual tools.
import fs from "node:fs";
import { describe, expect } from "vitest";
import { programs } from "./support/fixtures.js";
import { buildProgram, llvm, llvmDifferences, llvmTools, runProgram } from "./support/llvm-judge.js";
import { needs } from "./support/needs.js";
import { linesOf, report } from "./support/report.js";
import { mustRun } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

const CLANG = llvm(19);
const withClang = needs(CLANG.cc);
const PICK = "int pick(int x) {\n  if (x)\n    return 1;\n  return 2;\n}\n";
const calling = (argument) => `int pick(int);\nint main(void) {\n  return !pick(${argument});\n}\n`;

describe("C++", () => {
  withClang("instantiations that each take one arm cover the function between them", () => {
    const folder = scratch({
      "a.cpp": `template <int N> int pick() {
  if (volatile int n = N)
    return 1;
  return 2;
}
template int pick<7>();
template int pick<8>();
int main() { return pick<0>() + pick<1>() - 3; }
`,
    });
    buildProgram(folder, CLANG, "a", ["a.cpp"]);
    const { json, files } = report(folder);
    expect(linesOf(files["a.cpp"])).toEqual({ 1: 2, 2: 2, 3: 1, 4: 1, 5: 2, 8: 1 });
    for (const { covered, total } of Object.values(json.totals)) expect(covered).toBe(total);
    expect(json.files[0].functions[0]).toMatchObject({ name: "pick<0>()", count: 2, instantiations: 4 });
  });

  withClang("an inline function that one program does not use is no mismatch, in any order", () => {
    const folder = scratch({
      "a.hpp": `inline ${PICK}`,
      "idle.cpp": '#include "a.hpp"\nint main() { return 0; }\n',
      "user.cpp": '#include "a.hpp"\nint main() { return !pick(1); }\n',
    });
    for (const name of ["idle", "user"]) buildProgram(folder, CLANG, name, [`${name}.cpp`]);
    const before = report(folder);
    expect([before.problems, linesOf(before.files["a.hpp"])]).toEqual([[], { 1: 1, 2: 1, 3: 1, 4: 0, 5: 1 }]);
    fs.renameSync(`${folder}/idle`, `${folder}/z-idle`);
    expect(report(folder).lcov).toBe(before.lcov);
  });
});

describe("finding binaries", () => {
  withClang("each program's main gets its own counts, and one that never ran is missed", () => {
    const folder = scratch({ "pick.c": PICK, "a.c": calling(1), "b.c": calling(0), "c.c": calling(0) });
    for (const name of ["a", "b", "c"]) buildProgram(folder, CLANG, name, [`${name}.c`, "pick.c"], null);
    for (const run of ["a1", "a2", "b1"]) runProgram(folder, run[0], `raw/${run}.profraw`);
    const { files, problems } = report(folder);
    expect(problems).toEqual([]);
    expect(["a.c", "b.c", "c.c"].map((name) => files[name].functions.get("main"))).toEqual([2, 1, 0]);
    expect(linesOf(files["pick.c"])).toEqual({ 1: 3, 2: 3, 3: 2, 4: 1, 5: 3 });
  });

  withClang("a shared library counts once, beside its object, its archive and a copy", () => {
    const folder = scratch({ "pick.c": PICK, "a.c": calling(1) });
    buildProgram(folder, CLANG, "pick.o", ["-c", "-fPIC", "pick.c"], null);
    buildProgram(folder, CLANG, "libpick.so", ["-shared", "pick.o"], null);
    buildProgram(folder, CLANG, "a", ["a.c", "./libpick.so"]);
    mustRun(["ar", "rc", "libpick.a", "pick.o"], { cwd: folder });
    fs.cpSync(`${folder}/libpick.so`, `${folder}/installed/libpick.so.1`);
    const { files, problems } = report(folder);
    expect([problems, linesOf(files["pick.c"])]).toEqual([[], { 1: 1, 2: 1, 3: 1, 4: 0, 5: 1 }]);
  });

  withClang("programs without build ids are matched by their functions", () => {
    const folder = scratch({ "pick.c": PICK, "a.c": calling(0) });
    buildProgram(folder, CLANG, "a", ["a.c", "pick.c", "-Wl,--build-id=none"]);
    const { files, problems } = report(folder);
    expect([problems, linesOf(files["pick.c"])]).toEqual([[], { 1: 1, 2: 1, 3: 0, 4: 1, 5: 1 }]);
  });

  withClang("a run from before the last compile is stale, by name", () => {
    const folder = scratch({ "pick.c": PICK, "a.c": calling(1) });
    buildProgram(folder, CLANG, "a", ["a.c", "pick.c"]);
    writeFiles(folder, { "pick.c": PICK.replace("if (x)", "while (x > 1) x--;\n  if (x)") });
    buildProgram(folder, CLANG, "a", ["a.c", "pick.c"], null);
    const { files, problems, stderr, status } = report(folder, "--strict");
    expect([status, problems]).toEqual([1, ["stale-counts a.profraw"]]);
    expect(stderr).toContain("'pick' changed");
    expect([files["a.c"].functions.get("main"), files["pick.c"].functions.get("pick")]).toEqual([1, 0]);
  });
});

describe("mixing", () => {
  needs(
    "gcc",
    "clang-14",
    "clang-22",
  )("GCC's data and two Clang releases' add up", () => {
    const folder = scratch({ "pick.c": PICK, "a.c": calling(1), "b.c": calling(0) });
    buildProgram(folder, llvm(14), "old", ["a.c", "pick.c"]);
    buildProgram(folder, llvm(22), "new", ["b.c", "pick.c"]);
    buildProgram(folder, { cc: "gcc", flags: ["--coverage"] }, "gnu", ["a.c", "pick.c"]);
    const { files, problems, json } = report(folder);
    expect([problems, linesOf(files["pick.c"])]).toEqual([[], { 1: 3, 2: 3, 3: 2, 4: 1, 5: 2 }]);
    expect(json.totals.functions).toEqual({ covered: 3, total: 3 });
    expect(json.inputs.compilers.map((name) => name.split(".")[0])).toEqual([
      "Clang 14",
      "Clang 22",
      expect.stringMatching(/^GCC/),
    ]);
  });

  needs("clang-14", "clang-22")("a program linked from two LLVM releases has that named as the cause", () => {
    const folder = scratch({ "pick.c": PICK, "a.c": calling(1) });
    buildProgram(folder, llvm(14), "pick.o", ["-c", "pick.c"], null);
    buildProgram(folder, llvm(22), "a", ["a.c", "pick.o"]);
    expect(report(folder).stderr).toMatch(/a\.profraw.*mixes code from Clang (14|22)\S* and Clang (14|22)/);
  });
});

describe("ways of counting", () => {
  const logic = (toolchain, flags, profile) => {
    const folder = programs();
    buildProgram(folder, toolchain, "logic", ["regions/logic.c", ...flags], profile);
    const { files, problems, json } = report(folder);
    return { problems, lines: linesOf(files["regions/logic.c"]), totals: json.totals };
  };

  withClang("continuous mode counts as the usual one does", () => {
    const plain = { ...CLANG, flags: llvm(14).flags };
    expect(logic(plain, ["-mllvm", "-runtime-counter-relocation"], "%c.profraw")).toEqual(logic(plain, []));
  });

  needs(...llvmTools(llvm(22)))("single-byte counters say only what ran", () => {
    const folder = programs();
    const toolchain = { ...llvm(22), flags: llvm(14).flags };
    buildProgram(folder, toolchain, "logic", ["regions/logic.c", "-mllvm", "-enable-single-byte-coverage=true"]);
    const data = { binaries: ["logic"], profiles: ["logic.profraw"], scratch: scratch(), metrics: ["regions"] };
    expect(llvmDifferences(folder, toolchain, data)).toEqual([]);
  });
});

withClang("a call that returns more often than it was made wraps no count, and names its function", () => {
  const folder = scratch({
    "a.c": `#include <setjmp.h>
static jmp_buf again;
static int rounds;
int main(void) {
  if (setjmp(again) < 3)
    longjmp(again, ++rounds);
  return 0;
}
`,
  });
  buildProgram(folder, CLANG, "a", ["a.c"]);
  const { json, files } = report(folder);
  expect(json.diagnostics).toMatchObject([{ id: "impossible-count", message: expect.stringContaining("'main'") }]);
  expect(Math.max(...files["a.c"].lines.values())).toBe(3);
});
