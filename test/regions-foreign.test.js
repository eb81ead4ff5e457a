// A program's counters do not depend on its target, so a profile from this machine fits every foreign build of it.
import fs from "node:fs";
import { expect } from "vitest";
import { programs } from "./support/fixtures.js";
import { buildProgram, llvm } from "./support/llvm-judge.js";
import { needs } from "./support/needs.js";
import { report } from "./support/report.js";
import { mustRun } from "./support/run.js";

const CLANG = llvm(19);
const AR = "llvm-ar-19";
const [MAC, ARM_MAC, WINDOWS] = ["x86_64-apple-macos11", "arm64-apple-macos11", "x86_64-pc-windows-msvc"];
const macLink = (arch, ...args) => ["ld64.lld-19", "-arch", arch, "-platform_version", "macos", "11", "11", ...args];

/** The targets to compile for, which give 0.o and 1.o, and the commands that make `out` of those. */
const CASES = {
  "a 32-bit ELF object": [["i386-linux-gnu"]],
  "a big-endian ELF object": [["powerpc64-linux-gnu"]],
  "a bare-metal object": [["arm-none-eabi"]],
  "a big-endian 32-bit shared library": [["powerpc-linux-gnu"], ["ld.lld-19", "-shared", "0.o", "-o", "out"]],
  "a Mach-O object": [[ARM_MAC]],
  "a 32-bit Mach-O object": [["armv7-apple-ios9"]],
  "a Mach-O executable": [[MAC], macLink("x86_64", "-alias", "_main", "___llvm_profile_runtime", "0.o", "-o", "out")],
  "a universal binary": [
    [MAC, ARM_MAC],
    ["llvm-lipo-19", "-create", "0.o", "1.o", "-output", "out"],
  ],
  "a COFF object": [[WINDOWS]],
  "a 32-bit COFF object": [["i686-w64-mingw32"]],
  "a PE executable": [
    [WINDOWS],
    ["lld-link-19", "/force:unresolved", "/nodefaultlib", "/entry:main", "0.o", "/out:out"],
  ],
  "a PE library": [
    ["aarch64-pc-windows-msvc"],
    ["lld-link-19", "/force:unresolved", "/nodefaultlib", "/dll", "/noentry", "0.o", "/out:out"],
  ],
  "a GNU archive": [["aarch64-linux-gnu"], [AR, "rc", "--format=gnu", "out", "0.o", "regions/logic.h"]],
  "a thin archive": [["riscv64-linux-gnu"], [AR, "rc", "--thin", "out", "0.o"]],
  "a BSD archive": [[MAC], [AR, "rc", "--format=darwin", "out", "0.o"]],
  "a Windows archive": [[WINDOWS], [AR, "rc", "--format=coff", "out", "0.o"]],
};

for (const [name, [targets, command]] of Object.entries(CASES)) {
  needs(CLANG.cc, ...(command?.slice(0, 1) ?? []))(`${name} gives what the native program gives`, () => {
    const folder = programs();
    buildProgram(folder, CLANG, "native", ["regions/logic.c", "-Wl,--build-id=none"]);
    const native = report(folder);
    fs.rmSync(`${folder}/native`);
    for (const [index, target] of targets.entries())
      buildProgram(
        folder,
        CLANG,
        `${index}.o`,
        [`--target=${target}`, "-c", "regions/logic.c", ...(/linux/.test(target) ? ["-fPIC"] : [])],
        null,
      );
    if (command) mustRun(command, { cwd: folder });
    const { problems, lcov, json } = report(folder, "native.profraw", command ? "out" : "0.o");
    expect({ problems, lcov, totals: json.totals }).toEqual({
      problems: [],
      lcov: native.lcov,
      totals: native.json.totals,
    });
  });
}
