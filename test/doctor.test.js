// Each test makes a fault, checks what doctor calls it, runs the fix that it gives, and sees the coverage come.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { needs } from "./support/needs.js";
import { arcwise, CLI, mustRun, run } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

const MAIN = "int main(void) {\n  return 0;\n}\n";
const MORTAL =
  "#include <signal.h>\nint main(int count, char **words) {\n  if (count > 1) raise(SIGKILL);\n  return !words;\n}\n";
const LLVM = "-fprofile-instr-generate -fcoverage-mapping";
const withClang = needs("clang-19");

/** A project two folders down, so that the search near it meets no other test's files. */
function project(files = { "main.c": MAIN }) {
  const top = scratch({ "bin/arcwise": `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, "tmp/.keep": "" });
  fs.chmodSync(`${top}/bin/arcwise`, 0o755);
  const cwd = `${top}/home/the project's`;
  writeFiles(cwd, files);
  const env = { ...process.env, PATH: `${top}/bin:${process.env.PATH}`, TMPDIR: `${top}/tmp`, PWD: cwd };
  const sh = (script) => mustRun(["sh", "-c", script], { cwd, env });
  const examine = (args = [], more = {}) => {
    const { status, stdout } = arcwise(["doctor", "--format", "json", ...args], cwd, { TMPDIR: env.TMPDIR, ...more });
    const { findings, totals, diagnostics } = JSON.parse(stdout);
    const ids = [...findings, ...diagnostics].map(({ id }) => id);
    return { status, ids, ...findings[0], covered: totals.lines?.covered ?? 0 };
  };
  /** Applies each fix in turn, and returns what was found on the way. */
  const cure = (...args) => {
    const seen = [];
    for (let found = examine(args); found.status !== 0 && seen.length < 4; found = examine(args)) {
      seen.push(...found.ids);
      sh(found.fix);
    }
    expect(examine(args)).toMatchObject({ status: 0, ids: [] });
    expect(examine(args).covered).toBeGreaterThan(0);
    return seen;
  };
  return { top, cwd, env, sh, examine, cure };
}

describe("a build without coverage", () => {
  const CMAKE = "cmake_minimum_required(VERSION 3.13)\nproject(p C)\nadd_executable(app main.c)\n";
  const builds = [
    ["cc", {}, "cc main.c"],
    ["make", { Makefile: "CFLAGS = -O1\napp: main.o\n\t$(CC) main.o -o app\n" }, "make"],
    ["cmake", { "CMakeLists.txt": CMAKE }, "cmake -B build -DCMAKE_C_FLAGS='-DA -O1' && cmake --build build"],
    [
      "meson",
      { "meson.build": "project('p', 'c')\nexecutable('app', 'main.c')\n" },
      "meson setup build && meson compile -C build",
    ],
  ];
  for (const [tool, files, command] of builds) {
    needs(tool)(`is built again by ${tool}, and then run`, () => {
      const { sh, cure } = project({ "main.c": MAIN, ...files });
      sh(command);
      expect(cure()).toEqual(["not-instrumented", "never-run"]);
    });
  }

  needs("cargo")("is built again by cargo", () => {
    const { cure } = project({
      "Cargo.toml": '[package]\nname = "p"\nversion = "0.1.0"\nedition = "2021"\n',
      "src/lib.rs": "#[test]\nfn adds() {\n    assert_eq!(1 + 1, 2);\n}\n",
    });
    expect(cure()).toEqual(["not-instrumented"]);
  });

  test("is told from the notes that an earlier one left", () => {
    const { sh, examine } = project();
    sh("cc --coverage -c main.c && cc -c main.c && cc main.o && ./a.out");
    expect(examine()).toMatchObject({ status: 3, ids: ["not-instrumented"], files: ["a.out"] });
  });

  test("may have counters and no notes", () => {
    const { sh, cure } = project();
    sh("cc -fprofile-arcs main.c && ./a.out");
    expect(cure()).toEqual(["no-notes", "stale"]);
  });

  withClang("may have counters and no mapping", () => {
    const { sh, examine } = project();
    sh("clang-19 -fprofile-instr-generate main.c && ./a.out");
    expect(examine()).toMatchObject({
      ids: ["not-instrumented"],
      message: expect.stringContaining("-fcoverage-mapping"),
    });
  });
});

describe.each([
  ["--coverage", test, "cc --coverage", "GCOV_PREFIX", ""],
  ["LLVM's profiles", withClang, `clang-19 ${LLVM}`, "LLVM_PROFILE_FILE", "/%p.profraw"],
])("with %s", (_, it, compile, variable, ending) => {
  const built = (source = MAIN) => {
    const made = project({ "main.c": source });
    made.sh(`${compile} main.c -o app`);
    return made;
  };

  it("a program that never ran is named, whether it or its folder is given", () => {
    const { examine, cure } = built();
    expect(examine(["app"])).toMatchObject({ status: 3, ids: ["never-run"], files: ["app"], fix: "./app" });
    expect(cure()).toEqual(["never-run"]);
  });

  it("another program that no test runs is only a note", () => {
    const { sh, examine } = built();
    sh(`./app && echo 'int main(void) { return 7; }' > tool.c && ${compile} tool.c -o tool`);
    expect(examine()).toMatchObject({ status: 0, ids: ["never-run"], severity: "note", files: ["tool"] });
  });

  it("counts that went elsewhere are found nearby, among temporary files, or by the variable", () => {
    for (const place of ["home/counts", "tmp/counts", "far/away"]) {
      const { top, sh, examine } = built();
      const value = `${top}/${place}${ending}`;
      sh(`${variable}='${value}' ./app`);
      const found = examine([], place === "far/away" ? { [variable]: value } : {});
      expect(found).toMatchObject({
        status: 3,
        ids: ["counts-elsewhere"],
        message: expect.stringContaining(place.slice(-4)),
      });
      expect(sh(found.fix)).toMatch(/Total .* 100(\.0)?%/);
    }
  });

  it("run, recompile, report is stale", () => {
    const { sh, cure } = built();
    sh(
      `./app && echo 'int main(int n, char **w) { if (n > 5) return 1; return !w; }' > main.c && ${compile} main.c -o app`,
    );
    expect(cure()).toEqual(["stale"]);
  });

  it("a run that was killed is told by its signal", () => {
    const { sh, examine, cure } = built(MORTAL);
    sh("arcwise run -- ./app die || true");
    expect(examine().message).toContain("SIGKILL");
    expect(cure()).toEqual(["killed"]);
  });

  it("a program that is still running has not written yet", async () => {
    const { cwd, examine } = built("#include <stdio.h>\nint main(void) {\n  return getchar() != EOF;\n}\n");
    const child = spawn("./app", { cwd });
    onTestFinished(() => child.kill());
    await once(child, "spawn");
    if (fs.existsSync("/proc/self"))
      expect(examine()).toMatchObject({ ids: ["still-running"], fix: `kill ${child.pid}` });
    child.stdin.end();
    await once(child, "exit");
    expect(examine().ids).toEqual([]);
  });

  it("an installed namesake that the tests would start is the wrong binary", () => {
    const { top, sh, examine } = built();
    sh(`cc main.c -o '${top}/bin/app' && app`);
    const found = examine([], { PATH: `${top}/bin` });
    expect(found.ids).toEqual(["wrong-binary", "never-run"]);
    sh(`${found.fix} && app`);
    expect(examine().ids).toEqual([]);
  });

  it("filters that leave nothing are the cause, when code did run", () => {
    const { sh, examine } = built();
    sh("./app");
    const found = examine(["--exclude", "*.c"]);
    expect(found.ids).toEqual(["filtered-out"]);
    expect(sh(found.fix)).toContain("main.c");
  });
});

test("a moved program still writes to where it was built", () => {
  const { sh, examine } = project({ "old/main.c": MAIN });
  sh("cd old && cc --coverage main.c -o app && cd .. && mv old new && new/app");
  expect(examine(["new"])).toMatchObject({ ids: ["counts-elsewhere"], fix: "arcwise report new old" });
});

test("a folder that cannot be made is avoided", () => {
  const { sh, cure } = project({ "old/main.c": MAIN });
  sh("cd old && cc --coverage main.c -o app && cd .. && mv old new && touch old && new/app");
  expect(cure()).toEqual(["unwritable"]);
});

withClang("an empty profile is that of a killed program", () => {
  const { sh, cure } = project({ "main.c": MORTAL });
  sh(`clang-19 ${LLVM} main.c -o app && (./app die || true)`);
  expect(cure()).toEqual(["killed"]);
});

withClang("a profile without a build id is found by what it counts", () => {
  const { sh, examine } = project({ "build/main.c": MAIN });
  sh(`clang-19 ${LLVM} -Wl,--build-id=none build/main.c -o build/app && build/app`);
  expect(examine(["build"])).toMatchObject({ ids: ["counts-elsewhere"], fix: "arcwise report build default.profraw" });
});

withClang("a profile of another binary names that binary", () => {
  const { sh, examine } = project({
    "a/a.c": MAIN,
    "b/b.c": "int f(int x) { return x ? 1 : 0; }\nint main(void) { return f(0) && f(1); }\n",
  });
  sh(`clang-19 ${LLVM} a/a.c -o a/app && clang-19 ${LLVM} b/b.c -o b/app && cd a && ../b/app`);
  expect(examine(["a"])).toMatchObject({ ids: ["wrong-binary"], fix: "arcwise report a b/app" });
});

describe("mixed runtimes", () => {
  const files = { "main.c": "int f(void);\nint main(void) { return f(); }\n", "f.c": "int f(void) { return 0; }\n" };

  needs("gcc-11", "gcc-12")("objects of two GCC releases, or linked by a third", () => {
    for (const second of ["gcc-12", "gcc-11"]) {
      const { sh, examine, cure } = project(files);
      sh(`gcc-11 --coverage -c f.c && ${second} --coverage -c main.c && gcc-12 --coverage f.o main.o && ./a.out`);
      expect(examine()).toMatchObject({
        ids: ["mixed-runtimes"],
        message: expect.stringMatching(/GCC 11.* and GCC 12/),
      });
      sh("rm *.o *.gc*");
      sh("cc --coverage *.c");
      expect(cure()).toEqual(["never-run"]);
    }
  });

  needs("gcc-11")("an older GCC than the system's is no mixture", () => {
    const { sh, examine } = project(files);
    sh("gcc-11 --coverage *.c");
    expect(examine().ids).toEqual(["never-run"]);
  });

  needs("clang-14", "clang-22")("objects of two LLVM releases", () => {
    const { cwd, env, sh, examine } = project(files);
    sh(`clang-14 ${LLVM} -c f.c && clang-22 ${LLVM} main.c f.o -o app`);
    run(["./app"], { cwd, env });
    expect(examine()).toMatchObject({ ids: ["mixed-runtimes"], message: expect.stringMatching(/Clang 14|Clang 22/) });
  });
});

test("the text names the cause, the files and the fix", () => {
  const { cwd, env, sh } = project();
  sh("cc --coverage main.c -o app");
  const doctor = (...args) => arcwise(["doctor", ...args], cwd, { TMPDIR: env.TMPDIR });
  expect(doctor().stdout).toMatch(
    /^problem: .* \[never-run\]\n {4}app\n {2}fix: \.\/app\n\n1 problem: 0 of 2 lines ran\.\n$/,
  );
  sh("./app");
  expect(doctor()).toEqual({ status: 0, stdout: "No problem: 2 of 2 lines ran.\n", stderr: "" });
  expect(doctor("nowhere").status).toBe(1);
});
