import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { timingOf } from "../src/analysis/paired-timing.ts";
import { functionsOf, guidedFolder, pgo, shell } from "./support/guided.js";
import { needs } from "./support/needs.js";
import { arcwise, CLI, run } from "./support/run.js";
import { scratch } from "./support/scratch.js";

const QUICK = ["--pairs", "2", "--json", "-"];
const withGcc = needs("make", "gcc", "nm");
const make = (compiler, more = "") => ["--build", `make COMPILER=${compiler} ${more}`];
const canSample = run(["sh", "-c", "perf record -N -e cpu-clock:u -o /dev/null true"]).status === 0;

describe("one command", () => {
  // Whether the kernel lets us sample is not for a test to demand.
  for (const [compiler, mode] of [
    ["gcc", "instrument"],
    ["gcc", "sample"],
    ["clang-19", "instrument"],
    ["clang-19", "cs"],
    ["clang-19", "sample"],
    ["clang-14", "instrument"],
  ])
    (mode === "sample" && !canSample ? test.skip : needs("make", compiler, "nm"))(`${compiler}, --mode ${mode}`, () => {
      const folder = guidedFolder();
      const training = ["--train", "./app 50000", "--bench", "./app"];
      const { status, json, stderr } = pgo(folder, ...make(compiler), ...training, "--mode", mode, "--order", ...QUICK);
      expect({ status, stderr }).toMatchObject({ status: 0 });
      expect(json).toMatchObject({
        mode,
        sources: 2,
        timing: { pairs: 2 },
        orders: [{ binary: "app" }],
      });
      expect(json.diagnostics.filter(({ id }) => id !== "few-samples")).toEqual([]);
      expect(json.matched).toBeGreaterThan(0.9);
      expect(shell(folder, "./app")).toBe(shell(folder, "cc *.c -o plain && ./plain"));
      const functions = functionsOf(folder, "app");
      expect(functions.filter((name) => /gcov|llvm_profile/.test(name))).toEqual([]);
      expect(functions.indexOf("interpret")).toBeLessThan(functions.indexOf("never_called"));
      expect(shell(folder, `make COMPILER=${compiler}`)).toContain("up to date");
    });

  needs(
    "cmake",
    "make",
    "g++",
  )("a CMake project that was configured before", () => {
    const folder = scratch({
      "CMakeLists.txt":
        "cmake_minimum_required(VERSION 3.13)\nproject(a CXX)\nadd_library(sum SHARED sum.cpp)\nadd_executable(app main.cpp)\ntarget_link_libraries(app sum)",
      "sum.cpp":
        "static long odd(long n) { return n % 3 ? n : -n; }\nlong sum(long n) { long s = 0; while (n--) s += odd(n); return s; }",
      "main.cpp": "long sum(long);\nint main(int n, char **) { return sum(100000 * n) == 1; }",
    });
    shell(folder, "cmake -B out -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_COMPILER=g++");
    const { json } = pgo(folder, "--build", "cmake --build out", "--train", "out/app", ...QUICK);
    expect(json).toMatchObject({ compiler: "gcc", sources: 2, matched: 1, diagnostics: [] });
  });

  needs("cargo", "nm")("a cargo project with a build script", () => {
    const folder = scratch({
      "Cargo.toml": '[package]\nname = "app"\nversion = "0.1.0"\nedition = "2021"\n',
      "build.rs": "fn main() {}",
      "src/lib.rs": "#[inline(never)] pub fn step(n: u64) -> u64 { if n % 2 == 0 { n / 2 } else { 3 * n + 1 } }",
      "src/main.rs":
        'fn main() { let mut steps = 0; for mut n in 1..3000 { while n != 1 { n = app::step(n); steps += 1 } } println!("{steps}") }',
    });
    const build = ["--build", "cargo build --release --offline", "--train", "target/release/app"];
    expect(pgo(folder, ...build, "--mode", "sample").stderr).toContain("stable rustc only instruments");
    const { json, stderr } = pgo(folder, ...build, "--order", ...QUICK);
    expect({ json, stderr }).toMatchObject({ json: { compiler: "rustc", matched: 1, diagnostics: [] } });
    expect(shell(folder, "target/release/app")).toBe("215015\n");
    expect(functionsOf(folder, "target/release/app").join()).not.toContain("llvm_profile");
  });

  withGcc("a plain command, twice, which report then passes over", () => {
    const folder = guidedFolder();
    for (const build of ["gcc -O2 main.c machine.c -o app", "make COMPILER=gcc"])
      expect(pgo(folder, "--build", build, "--train", "./app", ...QUICK).json.matched).toBe(1);
    expect(arcwise(["report"], folder).stderr).not.toContain(".gcda");
  });

  withGcc("each build is the one that is timed, in turn", () => {
    const folder = guidedFolder();
    pgo(folder, ...make("gcc"), "--train", "./app", "--bench", "cksum <app >>seen", "--pairs", "3");
    const seen = fs.readFileSync(`${folder}/seen`, "utf8").trim().split("\n");
    expect(seen.map((sum) => (sum === seen[0] ? "p" : "o")).join("")).toBe("popooppo");
    expect(shell(folder, "cksum <app").trim()).toBe(seen[1]);
  });
});

describe("what goes wrong", () => {
  for (const [name, before, args, status, words] of [
    ["a build that compiles nothing", "make", ["--train", "./app"], 1, "the plain build compiled nothing"],
    [
      "a failed training run",
      "",
      ["--train", "echo no input; false", "--bench", "./app"],
      1,
      "| no input\nerror: the training exited with 1",
    ],
    ["no profile written", "", ["--train", "true"], 1, "no profile was written"],
    ["a mode that GCC lacks", "", ["--train", "./app", "--mode", "cs"], 2, "--mode cs is Clang's alone"],
    ["neither training nor a profile", "", [], 2, "give either --train"],
    ["a folder of the user's", "", ["--train", "./app", "--dir", "."], 2, "it has other files"],
    [
      "a gain that is not there",
      "",
      ["--train", "./app", "--min-gain", "99", "--pairs", "2"],
      3,
      "--min-gain 99 is not met",
    ],
  ])
    withGcc(name, () => {
      const folder = guidedFolder();
      shell(folder, before);
      const result = pgo(folder, ...make("gcc"), ...args);
      expect([result.status, result.stderr]).toEqual([status, expect.stringContaining(words)]);
      if (fs.existsSync(`${folder}/app`)) expect(functionsOf(folder, "app").join()).not.toContain("gcov");
    });

  withGcc("a build that has profile flags itself, or does not optimise", () => {
    const folder = guidedFolder();
    expect(pgo(folder, ...make("gcc", "MORE=--coverage"), "--train", "./app").stderr).toContain(
      "has --coverage itself",
    );
    expect(pgo(folder, ...make("gcc", "MORE=-O0"), "--train", "./app", ...QUICK).json.diagnostics).toMatchObject([
      { id: "unoptimised-build" },
    ]);
  });

  withGcc("a signal ends the training, and leaves the plain program", async () => {
    const folder = guidedFolder();
    const args = [CLI, "pgo", ...make("gcc"), "--train", "echo $$ >pid; exec sleep 60", "--bench", "./app"];
    const child = spawn(process.execPath, args, { cwd: folder });
    const pid = await vi.waitUntil(
      () => fs.existsSync(`${folder}/pid`) && Number(fs.readFileSync(`${folder}/pid`)),
      30_000,
    );
    child.kill("SIGTERM");
    expect(await once(child, "exit")).toEqual([null, "SIGTERM"]);
    expect(fs.existsSync(`/proc/${pid}`)).toBe(false);
    expect(functionsOf(folder, "app").join()).not.toContain("gcov");
  });
});

describe("the steps apart", () => {
  for (const compiler of ["gcc", "clang-19"])
    needs("make", compiler)(`${compiler}: train elsewhere, weigh, and use the profile in another object folder`, () => {
      const folder = guidedFolder();
      expect(pgo(folder, "instrument", ...make(compiler)).status).toBe(0);
      for (const [device, turns] of [
        ["one", 10],
        ["two", 100],
      ])
        shell(folder, `GCOV_PREFIX=${device} LLVM_PROFILE_FILE=${device}/a.profraw ./app ${turns}`);
      expect(pgo(folder, "collect", "3,one", "two", "-o", "stored").stdout).toContain("Collected");
      const { hot } = JSON.parse(arcwise(["profile", "stored", "--json", "-"], folder).stdout);
      expect(hot.functions.find(({ name }) => name === "common").self).toBe(3 * 9 + 98);
      const use = (more, ...args) => pgo(folder, ...make(compiler, more), "--use", "stored", "--json", "-", ...args);
      expect(use("OUT=other/objects").json).toMatchObject({ matched: 1, diagnostics: [] });
      expect(use("MORE=-flto").stderr).toContain("profiled without -flto, and is now compiled with -flto");

      shell(folder, "sed -i 's/case 0: state += at;/case 0: if (at \\& 4) printf(\"x\");/' machine.c");
      const stale = use("", "--min-match", "90");
      expect([stale.status, stale.json.diagnostics[0].id]).toEqual([3, "poor-match"]);
      fs.writeFileSync(`${folder}/other.c`, "int main(int count, char **words) { return count > 3 && *words; }");
      const nothing = pgo(folder, "--build", `${compiler} -O2 other.c`, "--use", "stored");
      expect([nothing.status, nothing.stderr]).toEqual([1, expect.stringContaining("matched nothing")]);
    });

  needs("clang-19")("the flags, by hand", () => {
    const folder = guidedFolder();
    const flags = (...args) => pgo(folder, "flags", "--compiler", "clang", ...args).stdout.trim();
    shell(folder, `clang-19 -O2 ${flags()} *.c -o app && ./app`);
    pgo(folder, "collect");
    expect(
      shell(folder, `clang-19 -O2 ${flags("--use", ".arcwise-pgo/profile")} -S -emit-llvm machine.c -o -`),
    ).toContain('"function_entry_count", i64 1000');
    expect(pgo(folder, "flags", "--compiler", "gcc", "--use", ".arcwise-pgo/profile").stderr).toContain("not for GCC");
    expect(pgo(folder, "collect", "-o", ".").stderr).toContain("would be replaced");
  });

  for (const place of ["", "=counts"])
    needs("gcc")(`relocated counts fit static functions too (-fprofile-generate${place})`, () => {
      const folder = guidedFolder();
      shell(folder, `mkdir gen optimised; gcc -O2 -fprofile-generate${place} -c machine.c -o gen/machine.o`);
      shell(folder, "gcc main.c gen/machine.o -lgcov -o app && ./app");
      const use = [
        "gcc",
        "-O2",
        `-fprofile-use${place}`,
        "-Werror=missing-profile",
        "-c",
        "machine.c",
        "-o",
        "optimised/machine.o",
      ];
      expect(run(use, { cwd: folder }).status).toBe(1);
      pgo(folder, "relocate", "--from", "gen", "--to", "optimised", ...(place ? ["--profile", "counts"] : []));
      expect(run(use, { cwd: folder })).toMatchObject({ status: 0, stderr: "" });
    });
});

test("the interval holds the true ratio about 19 times in 20, hiccups and all", () => {
  let state = 7;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const noisy = (seconds) => seconds * (1 + 0.1 * random() * random()) * (random() < 0.05 ? 3 : 1);
  const trials = Array.from({ length: 1000 }, () =>
    timingOf(Array.from({ length: 20 }, () => ({ seconds: noisy(0.9), baseSeconds: noisy(1) }))),
  );
  const held = trials.filter(({ low, high }) => low <= 0.9 && 0.9 <= high).length;
  expect(held).toBeGreaterThan(920);
  expect(held).toBeLessThan(980);
  expect(trials.filter(({ isWithinNoise }) => isWithinNoise).length).toBeLessThan(20);
});
