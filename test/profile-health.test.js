import fs from "node:fs";
import { expect, test } from "vitest";
import { Remapping } from "../src/analysis/remapping.ts";
import { arcsOf, functionsIn, readCountsFile, writeCountsFile } from "../src/formats/gcov/counts-file.ts";
import { guidedFolder, shell } from "./support/guided.js";
import { needs } from "./support/needs.js";
import { arcwise, run } from "./support/run.js";
import { scratch } from "./support/scratch.js";

const profiled = (folder, ...args) => JSON.parse(arcwise(["profile", ...args, "--json", "-"], folder).stdout);
const findings = (folder, ...args) =>
  JSON.parse(arcwise(["doctor", ...args, "--format", "json"], folder).stdout).findings;

for (const compiler of ["gcc", "clang-14", "clang-19"])
  needs(compiler)(`${compiler}: a function that changed after the training is stale`, () => {
    const folder = guidedFolder();
    const build = `${compiler} -O2 -fprofile-generate=raw *.c -o app`;
    shell(folder, `${build} && ./app`);
    expect([profiled(folder, "raw", "--binary", "app").diagnostics, findings(folder)]).toEqual([[], []]);
    shell(folder, `sed -i 's/case 0: state += at;/case 0: if (at \\& 4) puts("");/' machine.c && ${build}`);
    const message = expect.stringMatching(/^1 function with \d\d\.\d% of the profile \('interpret'\) changed/);
    expect(profiled(folder, "raw", "--binary", "app").diagnostics).toMatchObject([{ id: "stale-function", message }]);
    expect(findings(folder)).toMatchObject([{ id: "stale-profile", message }]);
  });

needs("cc")("samples on lines that have no code are stale", () => {
  const folder = guidedFolder();
  shell(folder, "cc -g *.c -o app");
  fs.writeFileSync(`${folder}/samples`, "scramble:900:1\n 1: 900\ninterpret:100:1\n 40: 100\n");
  expect(findings(folder, "samples", "app")).toMatchObject([
    { id: "stale-profile", message: expect.stringContaining("10.0% of the profile ('interpret')") },
  ]);
});

needs("gcc")("flow that does not add up is found, and GCC takes the repaired counts", () => {
  const folder = guidedFolder();
  shell(folder, "gcc -O2 -fprofile-generate -ftest-coverage -c *.c && gcc *.o -lgcov -o app && ./app");
  const sound = fs.readFileSync(`${folder}/machine.gcda`);
  const compile = () => run(["gcc", "-O2", "-fprofile-use", "-c", "machine.c"], { cwd: folder });
  const largest = (file) =>
    functionsIn(file)
      .map(arcsOf)
      .sort((left, right) => right.length - left.length)[0];
  let refused = 0;
  for (const counter of largest(readCountsFile(sound)).keys()) {
    const raced = readCountsFile(sound);
    largest(raced)[counter] /= 2n;
    fs.writeFileSync(`${folder}/machine.gcda`, writeCountsFile(raced));
    if (compile().status === 0) continue;
    if (refused++ === 0) expect(findings(folder).map(({ id }) => id)).toContain("unbalanced-flow");
    const { diagnostics } = profiled(folder, "machine.gcda", "--repair", "mended");
    expect(diagnostics.find(({ id }) => id === "unbalanced-flow").message).toContain("('interpret')");
    fs.renameSync(`${folder}/mended/machine.gcda`, `${folder}/machine.gcda`);
    expect(compile()).toMatchObject({ status: 0, stderr: "" });
  }
  expect(refused).toBeGreaterThan(0);
});

needs("clang++-19")("renamed functions are noticed, and a remapping file makes the profile fit again", () => {
  const source = (
    space,
    type,
  ) => `namespace ${space} { struct Box { __attribute__((noinline)) Box(${type} n) : n(n % 3 ? n : 1) {} ${type} n; };
    __attribute__((noinline)) ${type} sum(const Box &a, const Box &b) { return a.n > 5 ? a.n + b.n : 0; } }
    int main() { long all = 0; for (int i = 0; i < 77; i++) all += ${space}::sum(i, 2); return all == 1; }`;
  const folder = scratch({
    "a.cpp": source("v1", "int"),
    remap: "# The new release\r\nname 2v1 N3lib2v2E\r\ntype i l\r\n",
  });
  shell(folder, "clang++-19 -O1 -fprofile-generate=raw a.cpp -o app && ./app");
  fs.writeFileSync(`${folder}/a.cpp`, source("lib::v2", "long"));
  shell(folder, "clang++-19 -O1 -g a.cpp -o app");
  expect(findings(folder)).toMatchObject([
    { id: "renamed-functions", message: expect.stringContaining("2 functions") },
  ]);
  const { renamed, diagnostics } = profiled(
    folder,
    "raw",
    "--binary",
    "app",
    "--remap",
    "remap",
    "--format",
    "llvm",
    "-o",
    "new.profdata",
  );
  expect([renamed.map(({ to }) => to).sort(), diagnostics]).toEqual([
    ["_ZN3lib2v23BoxC2El", "_ZN3lib2v23sumERKNS0_3BoxES3_"],
    [],
  ]);
  expect(shell(folder, "clang++-19 -O1 -fprofile-use=new.profdata -S -emit-llvm a.cpp -o -")).toContain(
    '"function_entry_count", i64 154',
  );
  fs.writeFileSync(`${folder}/remap`, "\ntype i ?\n");
  expect(arcwise(["profile", "raw", "--binary", "app", "--remap", "remap"], folder).stderr).toContain(
    "remap: line 2: '?' is not a mangled type",
  );
});

test("fragments match whole, and only where one name fits", async () => {
  const texts = {
    _Z3std: "std",
    _ZSt3__1: "std::__1",
    _Z1fi: "f(int)",
    _Z1fl: "f(long)",
    _Z1fj: "f(unsigned int)",
    _Z1fm: "f(unsigned long)",
    _Z6memcpy: "memcpy",
    _Z7memmove: "memmove",
    old: "g(std::list)",
    new: "g(std::__1::list)",
  };
  const remapping = new Remapping(
    ["name 3std St3__1", "type i l", "encoding 6memcpy 7memmove"],
    (name) => texts[name] ?? name,
  );
  const renamed = remapping.namesFor(
    ["old", "_Z1fi", "_Z1fj", "memcpy"],
    new Set(["new", "_Z1fl", "_Z1fm", "memmove"]),
  );
  expect(Object.fromEntries(renamed)).toEqual({ old: "new", _Z1fi: "_Z1fl", memcpy: "memmove" });
});

needs("gcc")("advice names the small hot callee, the dominant target and the working set", () => {
  const folder = guidedFolder();
  shell(folder, "gcc -O2 -fprofile-generate=raw *.c -o app && ./app");
  const { advice } = profiled(folder, "raw", "--binary", "app");
  const size = Number.parseInt(/ (\w+) t scramble/.exec(shell(folder, "nm -S app"))[1], 16);
  expect(advice.uninlinedCalls[0]).toMatchObject({ caller: "interpret", callee: "scramble", calleeBytes: size });
  expect(advice.dominantTargets).toMatchObject([{ caller: "main", target: "common", share: 0.98 }]);
  expect(advice.workingSet[1]).toMatchObject({ share: 0.9, functions: 2 });
  expect(arcwise(["profile", "raw", "--binary", "app"], folder).stdout).toMatch(
    /not inlined.*dominant target.*Working set/s,
  );
});
