import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { Calculator, CLANG, changedCalculator, ENV, GCC } from "./support/calculator.js";
import { needs } from "./support/needs.js";
import { arcwise, CLI, run } from "./support/run.js";
import { scratch } from "./support/scratch.js";

const start = (cwd, ...args) => spawn(process.execPath, [CLI, "run", ...args], { cwd, env: ENV });

describe("run", () => {
  test("passes on the streams, the arguments and the exit code", () => {
    const command = [
      process.execPath,
      CLI,
      "run",
      "-q",
      "sh",
      "-c",
      'cat; echo "$@"; echo note >&2; exit 7',
      "sh",
      "--help",
      "$HOME",
    ];
    expect(run(command, { cwd: scratch(), input: "in " })).toEqual({
      status: 7,
      stdout: "in --help $HOME\n",
      stderr: "note\n",
    });
  });

  test("says why a command did not start, or wrote nothing", () => {
    const folder = scratch({ text: "" });
    expect(["./absent", "./text"].map((name) => arcwise(["run", "--", name], folder).status)).toEqual([127, 126]);
    expect(fs.readdirSync(`${folder}/.arcwise`)).toEqual([".gitignore"]);
    expect(arcwise(["run", "--", "true"], folder, ENV)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("true wrote no counts"),
    });
    expect(arcwise(["run"], folder).status).toBe(2);
  });

  test.each(["TERM", "INT", "HUP"])("hands SIG%s to the command, and waits for it", async (signal) => {
    const child = start(
      scratch(),
      "sh",
      "-c",
      `trap 'exit 9' ${signal}; echo ready; for i in $(seq 600); do sleep 0.05; done`,
    );
    await once(child.stdout, "data");
    child.kill(`SIG${signal}`);
    expect(await once(child, "exit")).toEqual([9, null]);
  });

  test("dies of the signal that its command died of", async () => {
    expect(await once(start(scratch(), "sh", "-c", "kill -TERM $$"), "exit")).toEqual([null, "SIGTERM"]);
  });
});

for (const compiler of [GCC, CLANG]) {
  describe(`with ${compiler[0]}`, () => {
    const built = needs(compiler[0], "git");
    const names = (project, ...args) =>
      project
        .must("tests", ...args)
        .split("\n")
        .filter(Boolean);

    built("many runs at once lose no count, and leave the build folder alone", async () => {
      const project = new Calculator(compiler);
      const before = fs.readdirSync(`${project.folder}/build`);
      const children = Array.from({ length: 12 }, (_, index) =>
        start(project.folder, "--test", `../t${index % 4}`, "--", "build/calc", "aa"),
      );
      expect(await Promise.all(children.map(async (child) => (await once(child, "exit"))[0]))).toEqual(
        Array(12).fill(0),
      );
      expect(fs.readdirSync(`${project.folder}/build`)).toEqual(before);
      for (const paths of [[], ["build"], [".arcwise"]]) {
        const { files, inputs, diagnostics } = project.json(...paths);
        expect([files[1].functions[0].count, inputs.tests.length, inputs.objects, diagnostics]).toEqual([24, 4, 2, []]);
      }
    });

    built("tests --minimal keeps the coverage", () => {
      const steps = { adding: "a", both: "ad", dividing: "d", nothing: "x", powers: "p", zero: "zd" };
      const project = new Calculator(compiler).runTests(steps);
      const { totals } = project.json();
      const chosen = names(project, "--minimal");
      expect([names(project), chosen.length]).toEqual([Object.keys(steps), 3]);
      expect(
        project
          .build()
          .runTests(Object.fromEntries(chosen.map((name) => [name, steps[name]])))
          .json().totals,
      ).toEqual(totals);
    });

    built("tests --diff-base works with data from before the change or after it", () => {
      const project = changedCalculator(compiler);
      expect(names(project, "--diff-base", "HEAD")).toEqual(["dividing"]);
      expect(names(project, "--diff-base", "HEAD", "old.arcwise")).toEqual(["dividing"]);
      project
        .commit()
        .edit("src/calc.c", "result *= base", "result = result * base")
        .edit("src/calc.c", "#include", `${"\n".repeat(8)}#include`);
      expect(names(project, "--diff-base", "HEAD")).toEqual(["powers"]);
    });
  });
}

describe("missing", () => {
  needs("gcc")("lists gaps for an editor", () => {
    const project = new Calculator().runTests({ some: "dp" });
    expect(project.must("missing", "--include", "src", "--ranges").split("\n")).toEqual([
      "src/calc.c:5:1: function 'add' was never called",
      "src/calc.c:5:1: lines 5 to 6 never ran",
      "src/calc.c:10:3: branch 1 of 2, to line 11, was never taken, though reached once",
      "src/calc.c:11:5: line never ran",
      "src/calc.c:17:3: branch 1 of 2, to line 18, was never taken, though reached once",
      "src/calc.c:24:1: function 'negate' was never called",
      "src/calc.c:24:1: lines 24 to 25 never ran",
      "",
    ]);
    const { lines, branches } = project.json().totals;
    for (const [metric, { covered, total }] of Object.entries({ lines, branches }))
      expect(JSON.parse(project.must("missing", "--metrics", metric, "--format", "json")).gaps.length).toBe(
        total - covered,
      );
    expect(project.arcwise("missing", "--metrics", "branch").stderr).toContain("Did you mean 'branches'?");
  });

  needs("clang-19")("quotes Clang's conditions, at their columns", () => {
    const project = new Calculator(CLANG)
      .edit("src/calc.c", "b == 0", "/* é */ b == 0 || a < 0")
      .build()
      .runTests({ some: "dz" });
    expect(
      project
        .must("missing")
        .split("\n")
        .filter((line) => line.startsWith("src/calc.c:10:")),
    ).toEqual([
      "src/calc.c:10:26: 'a < 0' was never true, though reached once",
      "src/calc.c:10:26: condition 2 of 2, 'a < 0', was not shown to decide the result",
      "src/calc.c:10:26: note: by unique-cause MC/DC, 'b == 0' is shown by T- and FF; 'a < 0' is not shown",
      "src/calc.c:10:26: note: the vectors that ran are FF (false), T- (true)",
      "src/calc.c:10:26: note: add a test with 'b == 0' false, 'a < 0' true: FT (true)",
    ]);
  });
});
