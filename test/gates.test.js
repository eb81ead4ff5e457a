import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { Calculator, changedCalculator } from "./support/calculator.js";
import { fixture } from "./support/fixtures.js";
import { needs } from "./support/needs.js";
import { arcwise } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

function record(name, covered, total) {
  return `SF:${name}\n${Array.from({ length: total }, (_, line) => `DA:${line + 1},${Number(line < covered)}\n`).join("")}end_of_record\n`;
}

describe("gates", () => {
  const gated = (...args) =>
    arcwise(
      ["report", "a.info", ...args],
      scratch({ "a.info": record("a.c", 7999, 9990) + record("b.c", 0, 10), "a.c": "", "b.c": "" }),
    );

  test.each([
    ["lines=79.99", 0],
    ["lines=79.990001", 3],
    ["lines=80%", 3],
    ["branches=1", 3],
    ["mcdc=0", 0],
    ["lines", 2],
    ["lines=101", 2],
    ["line=80", 2],
    ["patch=80", 2],
    ["lines=baseline", 2],
  ])("--fail-under %s exits with %i", (gate, status) => {
    expect(gated("--fail-under", gate).status).toBe(status);
  });

  test("a gate for each file names those that fall short, and the outputs are still written", () => {
    const { status, stdout, stderr } = gated(
      "--fail-under-file",
      "lines=80",
      "--fail-under",
      "lines=50",
      "--json",
      "-",
    );
    expect([status, stderr]).toEqual([3, "failed: lines is under 80% in 1 file.\n  b.c: 0.0% (0/10)\n"]);
    expect(JSON.parse(stdout).gates).toEqual([
      { metric: "lines", minimum: 50, scope: "total", passed: true },
      { metric: "lines", minimum: 80, scope: "file", passed: false, files: ["b.c"] },
    ]);
  });

  test("lost code fails any gate, also by way of a snapshot; lost counts only lower the score", () => {
    const folder = fixture("gcc-12");
    const status = (...args) => arcwise(["report", "--fail-under", "lines=1", ...args], folder).status;
    fs.truncateSync(`${folder}/main.gcda`, 6);
    expect(status()).toBe(0);
    fs.truncateSync(`${folder}/unused.gcno`, 6);
    arcwise(["merge", "-o", "all.arcwise"], folder);
    expect([status(), status("all.arcwise"), status("--strict")]).toEqual([3, 3, 1]);
  });
});

describe("--diff-base", () => {
  const withGit = needs("gcc", "git");
  const patchOf = (project, ...args) => {
    const { totals, files } = project.json("--diff-base", "main", ...args);
    const missed = files.flatMap(({ path, missedChanges = [] }) => missedChanges.map((line) => `${path}:${line}`));
    return [totals.patch, totals["patch-branches"]].map(({ covered, total }) => `${covered}/${total}`).concat(missed);
  };

  withGit("counts changed lines and their branches, committed or not, and not the base's later work", () => {
    const project = changedCalculator();
    const expected = ["1/2", "1/2", "src/calc.c:12"];
    expect(patchOf(project)).toEqual(expected);
    project.git("switch", "-qc", "work");
    project.commit().git("switch", "-q", "main");
    project.edit("app/main.c", "total = 0", "total = 1").commit().git("switch", "-q", "work");
    expect(patchOf(project)).toEqual(expected);
    expect(project.must("report", "--diff-base", "main")).toContain(
      "Changed since main: lines 50.0% (1/2), branches 50.0% (1/2)",
    );
    expect(project.must("missing", "--diff-base", "main", "--metrics", "lines")).toBe(
      "src/calc.c:12:5: line never ran\n",
    );
  });

  withGit("follows a rename that git was not told of, counts a new file whole, and leaves the repository alone", () => {
    const project = changedCalculator();
    fs.renameSync(`${project.folder}/src/calc.c`, `${project.folder}/src/sums "é".c`);
    writeFiles(project.folder, { "src/new.c": "int fresh(void) {\n  return 1;\n}\n" });
    project.build().runTests({ dividing: "d" });
    const state = () => project.git("status", "--porcelain") + project.git("count-objects");
    const before = state();
    expect(patchOf(project)).toEqual(["1/4", "1/2", "src/new.c:1", "src/new.c:2", 'src/sums "é".c:12']);
    expect(state()).toBe(before);
  });

  withGit("does not depend on git's configuration, or on lines that look like a diff", () => {
    const project = changedCalculator().edit("src/calc.c", "  return -a;\n}", "++ a;\n  return -a;\n}");
    for (const setting of [
      "diff.noprefix=true",
      "color.ui=always",
      "diff.context=9",
      "diff.interHunkContext=99",
      "diff.external=false",
    ])
      project.git("config", ...setting.split("="));
    writeFiles(project.folder, { ".gitattributes": "*.c -diff\n" });
    expect(patchOf(project.build().runTests({ dividing: "d" }))).toEqual([
      "1/3",
      "1/2",
      "src/calc.c:12",
      "src/calc.c:28",
    ]);
  });

  withGit("a change without code passes a patch gate, and a wrong base is an error", () => {
    const project = new Calculator().commit().edit("src/calc.c", "#include <", "/* For abort. */\n#include <").build();
    expect(project.arcwise("report", "--diff-base", "main", "--fail-under", "patch=100").status).toBe(0);
    for (const base of ["absent", "--output=x"])
      expect(project.arcwise("report", `--diff-base=${base}`)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(`has no commit '${base}'`),
      });
    fs.rmSync(`${project.folder}/.git`, { recursive: true });
    expect(project.arcwise("report", "--diff-base", "main").stderr).toContain("needs a git work tree");
  });
});

needs("gcc", "git")("--baseline finds gains and losses on lines that have moved", () => {
  const project = changedCalculator();
  const { baseline, files, diagnostics } = project.json("--baseline", "old.arcwise");
  expect([baseline.gained, baseline.lost, diagnostics]).toEqual([9, 3, []]);
  expect(files[1].baseline).toMatchObject({ gained: [14, 18, 19, 20, 22, 23, 24], lost: [5, 6] });
  const gate = (name) =>
    project.arcwise("report", "--baseline", "old.arcwise", "--fail-under", `${name}=baseline`).status;
  expect(gate("lines")).toBe(0);
  project.build().runTests({ adding: "a" });
  expect(gate("lines")).toBe(3);
  expect(project.arcwise("report", "--baseline", "absent.arcwise").stderr).toContain(
    "absent.arcwise: there is no such baseline",
  );
});
