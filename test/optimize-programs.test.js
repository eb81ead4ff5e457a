import { describe, expect } from "vitest";
import { CSMITH, CSMITH_FLAGS, SEEDS, writeRandomProgram } from "./support/csmith.js";
import { shell } from "./support/guided.js";
import { needs } from "./support/needs.js";
import { expectUnchanged, linkedFolder, optimized, REWRITTEN } from "./support/rewriting.js";
import { mustRun, run } from "./support/run.js";
import { scratch } from "./support/scratch.js";

const LINKERS = { "-fuse-ld=gold": "ld.gold", "-fuse-ld=lld": "ld.lld-19" };
const FIXED = ["-fno-pie", "-no-pie"];

describe.skipIf(process.arch !== "x64")("a rewritten program does the same", () => {
  for (const [cc, cxx, ...flags] of [
    ["gcc", "g++", "-fcf-protection", "-Wl,-z,pack-relative-relocs"],
    ["gcc", "g++", ...FIXED, "-fuse-ld=gold"],
    ["gcc", "g++", "-static"],
    ["clang-19", "clang++-19", "-fuse-ld=lld"],
    ["clang-19", "clang++-19", "-O0", ...FIXED],
  ])
    for (const [compiler, source] of [
      [cc, "awkward.c"],
      [cxx, "throwing.cpp"],
    ])
      needs(
        compiler,
        "strip",
        ...flags.flatMap((flag) => LINKERS[flag] ?? []),
      )(`${source}, ${compiler} ${flags.join(" ")}`, () => {
        const folder = linkedFolder(compiler, source, ...flags);
        const wanted = expectUnchanged(folder, "app", ["./app"]);
        expect(wanted).toMatchObject({ status: 0, stdout: expect.stringMatching(/4 more frames|terminated/) });
        expect(run(["strip", "app"], { cwd: folder }).stderr).toBe("");
        expect(run(["./app"], { cwd: folder })).toEqual(wanted);
      });

  needs("g++", "gcc")("a library, whose function has one address for all", () => {
    const folder = scratch({
      "main.c": "int exercise(int (*)(int)), _Z7catcheri(int);\nint main(void) { return exercise(_Z7catcheri); }",
    });
    shell(
      folder,
      `g++ -std=c++14 -w -O2 -DLIBRARY -shared -fPIC -Wl,-q ${REWRITTEN}/throwing.cpp -o libt.so && gcc main.c ./libt.so -o app`,
    );
    expect(expectUnchanged(folder, "libt.so", ["./app"]).stdout).toContain("same 1");
  });

  needs("rustc")("Rust, which unwinds a panic", () => {
    const folder = scratch({
      "app.rs":
        'fn main() { let kept = vec![1]; println!("{}", std::panic::catch_unwind(|| kept[std::env::args().count()]).is_err()); }',
    });
    shell(folder, "rustc -O -Clink-arg=-Wl,--emit-relocs app.rs");
    expect(expectUnchanged(folder, "app", ["sh", "-c", "./app 2>/dev/null"]).stdout).toBe("true\n");
  });

  for (const seed of SEEDS)
    needs(
      "gcc",
      "clang-19",
      ...CSMITH,
    )(`csmith's program ${seed}`, () => {
      const folder = scratch();
      writeRandomProgram(folder, seed);
      const compiler = seed % 2 ? ["gcc", "-O2", ...FIXED] : ["clang-19", "-O1"];
      mustRun([...compiler, ...CSMITH_FLAGS, "random.c", "-Wl,-q", "-o", "app"], { cwd: folder });
      expect(expectUnchanged(folder, "app", ["./app"], [seed]).stdout).toContain("checksum");
    });

  needs("g++", "gdb")("gdb finds the callers of moved and split code", () => {
    const folder = linkedFolder("g++", "throwing.cpp", "-g");
    const { diagnostics } = optimized(folder, "app", "--block-order", "random", "-o", "moved");
    expect(diagnostics).toMatchObject([{ id: "dropped-debug-info" }]);
    const trace = shell(folder, "gdb -nx -batch -ex 'break __cxa_throw' -ex run -ex bt ./moved 2>&1");
    const frames = [...trace.matchAll(/^#\d.* in (\w+)/gm)].map(([, name]) => name);
    expect(frames).toEqual(["__cxa_throw", "thrower", "specified", "catcher", "exercise", ...frames.slice(5)]);
    expect(trace).toContain("__libc_start_main");
    expect(trace).not.toMatch(/throwing\.cpp|\.old/);
  });
});
