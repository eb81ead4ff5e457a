import fs from "node:fs";
import { mustRun, PROJECT } from "./run.js";

export const C_UNITS = ["shapes.c", "main.c", "unused.c"];
export const CPP_UNITS = ["box.cpp", "boxes.cpp"];

export function gcc(major) {
  const flags = [...(major >= 14 ? ["-fcondition-coverage"] : []), ...(major >= 15 ? ["-fpath-coverage"] : [])];
  return { name: `gcc-${major}`, cc: `gcc-${major}`, cxx: `g++-${major}`, gcov: `gcov-${major}`, flags };
}

export function clang(major) {
  return { name: `clang-${major}`, cc: `clang-${major}`, cxx: `clang++-${major}`, llvmCov: `llvm-cov-${major}` };
}

export const BIG_ENDIAN = {
  name: "powerpc",
  cc: "powerpc-linux-gnu-gcc",
  gcov: "powerpc-linux-gnu-gcov",
  linkFlags: ["-static"],
  emulator: "qemu-ppc",
};

export function toolsOf({ cc, cxx, gcov, llvmCov, emulator }) {
  return [cc, cxx, gcov, llvmCov, emulator].filter(Boolean);
}

export function unitsOf({ cxx }) {
  return cxx ? [...C_UNITS, ...CPP_UNITS] : C_UNITS;
}

/** Compiles the units, links all but `unused.c`, and runs the program. */
export function buildAndRun(folder, toolchain, units, flags) {
  const { cc, cxx, linkFlags = [], emulator } = toolchain;
  const options = { cwd: folder, env: { ...process.env, PWD: folder }, timeout: 60_000 };
  const compiler = units[0].endsWith(".c") ? cc : cxx;
  const objects = units.filter((unit) => unit !== "unused.c").map((unit) => unit.replace(/\.\w+$/, ".o"));
  mustRun([compiler, "--coverage", ...flags, "-c", ...units], options);
  mustRun([compiler, "--coverage", ...linkFlags, ...objects, "-o", "program"], options);
  mustRun([...(emulator ? [emulator] : []), "./program"], options);
}

export function buildOwnPrograms(folder, toolchain, level) {
  fs.cpSync(`${PROJECT}test/programs`, folder, { recursive: true });
  const flags = [level, ...(toolchain.flags ?? [])];
  buildAndRun(folder, toolchain, C_UNITS, flags);
  if (toolchain.cxx) buildAndRun(folder, toolchain, CPP_UNITS, flags);
}

/** Between them, these use every option. -i and --human-readable mean the same to every gcov that has them. */
export function gcovCommandLines(toolchain) {
  const units = unitsOf(toolchain);
  const last = units.at(-1);
  return [
    ["shapes.c"],
    ["-abcfuw", ...units],
    ["-bi", ...units],
    ["-it", "main.o"],
    ["-abkqt", "shapes.c", last],
    ["-lpb", "./main.c"],
    ["-xr", "-s", "shapes", "main.c"],
    ["-mbf", last],
    ["--human-readable", "--branch-prob", "-c", "shapes.gcda"],
    ["unused.c", "-dn", "unused.c"],
    ["-o", ".", "elsewhere/main.c", "-ip"],
    ["--object-file=shapes.o", "-ix", "anything.c"],
    ...(toolchain.flags?.length
      ? [
          ["-gt", ...units],
          ["--conditions", "-abf", "shapes.c"],
          ["-gbj", ...units],
        ]
      : []),
  ];
}
