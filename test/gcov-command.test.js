import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { fixture } from "./support/fixtures.js";
import { dropInDifferences } from "./support/gcov-judge.js";
import { ifElse, objectFiles, writeCounts } from "./support/gcov-writer.js";
import { needs } from "./support/needs.js";
import { arcwise, mustRun } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

const gcov = (folder, ...args) => arcwise(["gcov", ...args], folder);

describe("the command line", () => {
  test("takes clusters, abbreviations, options after files, and @-files", () => {
    const folder = fixture("gcc-12");
    const expected = gcov(folder, "-b", "-c", "-t", "-o", ".", "main.c");
    expect(expected.stdout).toContain("branch  0 taken 6");
    writeFiles(folder, { words: "'-b' \"-c\"\n@more", more: "-t -o . m\\ain.c" });
    for (const args of [
      ["main.c", "-bcto."],
      ["--branch-p", "--branch-c", "--std", "--object-dir=.", "--", "main.c"],
      ["@words"],
    ]) {
      expect(gcov(folder, ...args)).toEqual(expected);
    }
  });

  test.each([
    [["-z", "a.c"], "invalid option -- 'z'"],
    [["--nonsense", "a.c"], "unrecognized option '--nonsense'"],
    [["--branch", "a.c"], "ambiguous"],
    [["a.c", "-o"], "requires an argument"],
    [["--stdout=yes", "a.c"], "doesn't allow an argument"],
    [["--prime-paths-lines=both", "a.c"], "'--prime-paths-lines' is not supported"],
    [["--exclude", "x", "a.c"], "'--exclude' is not supported"],
    [[], "Usage:"],
  ])("refuses %j", (args, hint) => {
    expect(gcov(scratch(), ...args)).toEqual({ status: 1, stdout: "", stderr: expect.stringContaining(hint) });
  });

  test("has a help and a version that wrappers can read", () => {
    expect(gcov(scratch(), "--help")).toMatchObject({ status: 0, stdout: expect.stringContaining("--json-format") });
    expect(gcov(scratch(), "-v").stdout).toMatch(/^gcov \(Arcwise [\d.]+\) \d+\.\d+\.\d+\n$/);
  });
});

test("-m and the JSON demangle names", () => {
  const folder = fixture("gcc-14");
  expect(gcov(folder, "-mfn", "box.cpp").stdout).toContain("Function 'Box<short>::larger(short) const'");
  expect(gcov(folder, "-jt", "box.cpp").stdout).toContain('"name": "_Z5riskyi", "demangled_name": "risky(int)"');
});

test("one run reads objects of different versions, each as its own gcov would", () => {
  const [older, newer] = [fixture("gcc-11"), fixture("gcc-14")];
  const documents = gcov(older, "-jt", "main.o", `${newer}/main.o`)
    .stdout.trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(documents.map((json) => `${json.gcc_version} ${json.format_version}`)).toEqual(["11.3.0 1", "14.2.0 2"]);
});

test("damage is named where gcov would pass over it", () => {
  const functions = [ifElse("f", "a.c", 1, 1, 1)];
  const folder = scratch({
    ...objectFiles("a", functions),
    "a.gcda": writeCounts(functions).subarray(0, -9),
    ...objectFiles("b", functions, { release: 1701 }),
  });
  expect(gcov(folder, "-n", "a")).toMatchObject({
    status: 4,
    stderr: expect.stringMatching(/^a\.gcda:corrupted: it has \d+ bytes/),
  });
  expect(gcov(folder, "-n", "b")).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/^b\.gcno:not read: .*GCC 17\.1/),
  });
});

describe.each([11, 12])("beside gcov %i", (major) => {
  const judge = needs(`gcc-${major}`, `gcov-${major}`);
  const compare = (folder, ...args) => dropInDifferences(folder, `gcov-${major}`, args);

  function build(source) {
    const folder = scratch({ "src/a.c": source, "build/keep": "" });
    const cwd = `${folder}/build`;
    mustRun(
      ["sh", "-c", `gcc-${major} -w --coverage -c ../build/../src/a.c && gcc-${major} --coverage a.o && ./a.out`],
      { cwd },
    );
    return cwd;
  }

  judge("sources are bytes, whatever their encoding and line ends", () => {
    const folder = build(
      Buffer.from("\xef\xbb\xbf/* caf\xe9 */\r\nint main() {\r\n  /* \0 */\n  return 0;\r\n}", "latin1"),
    );
    for (const flags of ["-b", "-p", "-lp", "-xp", "-jp"])
      expect(compare(folder, flags, "../src/a.c", "-o", ".")).toEqual([]);
    expect(compare(folder, "-s", "../src", "-p", "a.o")).toEqual([]);
  });

  judge("missing, newer, stale and foreign files get the same messages and exit codes", () => {
    const folder = build("int main() {\n  return 0;\n}\n");
    const counts = fs.readFileSync(`${folder}/a.gcda`);
    const steps = [
      () => fs.utimesSync(`${folder}/../src/a.c`, 4e9, 4e9),
      () => fs.writeFileSync(`${folder}/../src/a.c`, "one line\n"),
      () => fs.rmSync(`${folder}/../src/a.c`),
      () => fs.writeFileSync(`${folder}/a.gcda`, counts.fill(7, 8, 12)),
      () => fs.writeFileSync(`${folder}/a.gcda`, "not counts"),
      () => fs.rmSync(`${folder}/a.gcda`),
    ];
    // Without notes nothing tells the version, and the exit codes are those of GCC 12 on.
    if (major >= 12)
      steps.push(
        () => fs.writeFileSync(`${folder}/a.gcno`, "not notes"),
        () => fs.rmSync(`${folder}/a.gcno`),
      );
    for (const step of steps) {
      step();
      expect(compare(folder, "-b", "a.o"), String(step)).toEqual([]);
    }
  });

  judge("setjmp, fork, computed goto and #line are counted alike", () => {
    const folder = build(`#include <setjmp.h>
      #include <sys/wait.h>
      #include <unistd.h>
      static jmp_buf back;
      static void thrower(int n) { if (n < 3) longjmp(back, 1); }
      int main() {
        static void *steps[] = { &&even, &&odd };
        volatile int n = 0;
        setjmp(back);
        thrower(n++);
        if (vfork() == 0) _exit(0);
        if (fork() == 0) return 0;
        wait(0); wait(0);
      even: if (++n < 9) goto *steps[n & 1];
      #line 3 "other.y"
      odd: if (++n < 9) goto *steps[n & 1];
        return 0;
      }`);
    for (const flags of ["-abcu", "-abf", "-bj"]) expect(compare(folder, flags, "a.o")).toEqual([]);
  });
});
