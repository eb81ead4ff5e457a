import { describe, expect, test } from "vitest";
import { fixture } from "./support/fixtures.js";
import { ifElse, objectFiles, writeNotes } from "./support/gcov-writer.js";
import { needs } from "./support/needs.js";
import { randomFunctions } from "./support/random-graphs.js";
import { linesOf, report } from "./support/report.js";
import { mustRun } from "./support/run.js";
import { scratch } from "./support/scratch.js";

describe("merging", () => {
  test("a line counts once, with the sum over objects of any version and byte order", () => {
    const folder = scratch({
      "a.h": "",
      ...objectFiles("one", [ifElse("f", "a.h", 1, 3, 0)], { release: 1103 }),
      ...objectFiles("two", [ifElse("f", "a.h", 1, 0, 4)], { release: 1402, bigEndian: true }),
    });
    const { files, json } = report(folder);
    expect(linesOf(files["a.h"])).toEqual({ 1: 7, 2: 3, 3: 4, 4: 7 });
    expect(files["a.h"].branches.get(1)).toEqual([[3, 4]]);
    expect(json.totals).toEqual({
      lines: { covered: 4, total: 4 },
      functions: { covered: 1, total: 1 },
      branches: { covered: 2, total: 2 },
    });
    expect(json.inputs).toEqual({
      objects: 2,
      objectsRun: 2,
      reports: 0,
      tests: [],
      compilers: ["GCC 11.3", "GCC 14.2"],
    });
  });

  test("branches of different graphs stay apart, though they are on one line", () => {
    const swapped = ifElse("f", "a.h", 1, 5, 0);
    [swapped.blocks[2].arcs[0].to, swapped.blocks[2].arcs[1].to] = [4, 3];
    const folder = scratch({
      "a.h": "",
      ...objectFiles("one", [ifElse("f", "a.h", 1, 3, 0)]),
      ...objectFiles("two", [swapped]),
    });
    expect(report(folder).files["a.h"].branches.get(1).map(String).sort()).toEqual(["0,5", "3,0"]);
  });

  test("an object that never ran counts as missed", () => {
    const { status, json, lcov } = report(
      scratch({ "a.c": "", "a.gcno": writeNotes([ifElse("f", "a.c", 1, 0, 0)]) }),
      "--strict",
    );
    expect(status).toBe(0);
    expect(json.totals.lines).toEqual({ covered: 0, total: 4 });
    expect(lcov).toContain("BRDA:1,0,0,-\nBRDA:1,0,1,-\n");
  });

  test("counts are exact up to 2^53, and stay there", () => {
    const big = 2 ** 52 + 1;
    const folder = scratch({
      "a.c": "",
      ...objectFiles("one", [ifElse("f", "a.c", 1, big, 2)]),
      ...objectFiles("two", [ifElse("f", "a.c", 1, 0, big)]),
    });
    expect(report(folder).lcov).toContain(`DA:1,9007199254740992\nDA:2,${big}\nDA:3,${big + 2}\n`);
  });

  test("any number of threads and any order of inputs give the same bytes", () => {
    const files = {};
    for (let seed = 0; seed < 16; seed++) {
      // The same graphs turn up in several objects, and the folders' sizes are past the limit for one thread.
      const functions = randomFunctions(seed % 5, 800).map((fn) => ({
        ...fn,
        name: `_Z${fn.name.length}${fn.name}ILi${seed % 7}EEvv`,
      }));
      Object.assign(files, objectFiles(`part${seed % 2}/object${seed}`, functions, { directory: ".." }));
    }
    expect(Object.values(files).reduce((sum, { length }) => sum + length, 0)).toBeGreaterThan(8 << 20);
    const folder = scratch({ ...files, "part0/broken.gcno": "no", "part1/broken.gcno": "no" });
    const alone = report(folder, "-j", "1");
    expect(alone.json.inputs.objects).toBe(16);
    for (const args of [
      ["-j", "2"],
      ["-j", "4", "part1", "part0"],
    ]) {
      const { lcov, json, stdout, stderr } = report(folder, ...args);
      expect({ lcov, json, stdout, stderr }).toEqual({
        lcov: alone.lcov,
        json: alone.json,
        stdout: alone.stdout,
        stderr: alone.stderr,
      });
    }
  });
});

describe.each(["gcc-9", "gcc-12", "gcc-16"])("C++ from %s", (name) => {
  test("instantiations are one function, and are all listed", () => {
    const { files } = report(fixture(name));
    // main, two lambdas, countdown and its specialisation.
    expect(files["boxes.cpp"].totals).toMatchObject({ FNF: 5, FNH: 4 });
    expect([...files["boxes.cpp"].functions.keys()].filter((symbol) => symbol.includes("countdown"))).toHaveLength(21);
    // Box's three members and `shared`. Only `get` never ran.
    expect(files["box.hpp"].totals).toMatchObject({ FNF: 4, FNH: 3 });
  });

  test("instantiations that each take one arm cover the line together", () => {
    const { lines, branches } = report(fixture(name)).files["box.hpp"];
    expect([lines.get(14), lines.get(15), branches.get(13)]).toEqual([1, 1, [[1, 1]]]);
  });

  test("functions that one macro defines stay apart", () => {
    const shapes = report(fixture(name)).files["shapes.c"];
    expect(shapes.totals.FNF).toBe(7);
    expect(shapes.branches.get(3)).toHaveLength(2);
  });

  test("--branches source keeps what the programmer wrote, in handlers too, and nothing else", () => {
    const folder = fixture(name);
    const written = report(folder).files["box.cpp"].branches;
    const all = report(folder, "--branches", "all").files["box.cpp"].branches;
    // Line 17 makes an array, whose loops run on the ordinary path too.
    const sizes = [...written]
      .filter(([line]) => line !== 17 && line !== 29)
      .map(([line, blocks]) => [line, blocks.flat().length]);
    expect(sizes).toEqual([
      [11, 2],
      [22, 2],
      [27, 2],
    ]);
    expect([...all.values()].flat(2).length).toBeGreaterThan([...written.values()].flat(2).length + 4);
  });
});

test("GCC 14's conditions become the mcdc metric", () => {
  const { json, stdout } = report(fixture("gcc-14"), "--include", "unused.c", "--include", "main.c");
  // main.c: `code >= 0` and the loop go both ways, and `argc > 5` does not. unused.c never ran.
  expect(json.files.map(({ totals }) => totals.mcdc)).toEqual([
    { covered: 2, total: 3 },
    { covered: 0, total: 1 },
  ]);
  expect(stdout).toContain("MC/DC");
});

test("counts that Clang's own graph cannot explain are flagged, and lose nothing", () => {
  const { status, problems, stderr } = report(fixture("clang-19"), "--strict");
  expect([status, problems]).toEqual([0, ["unbalanced-flow shapes.gcda"]]);
  expect(stderr).toContain("'decide'");
});

needs("genhtml")("genhtml reads the tracefile, and finds the same lines and branches", () => {
  const folder = fixture("gcc-12");
  const { json } = report(folder);
  report(folder, "--lcov", "all.info");
  const summary = mustRun(["genhtml", "--branch-coverage", "all.info", "-o", "html"], { cwd: folder });
  for (const metric of ["lines", "branches"])
    expect(summary).toContain(`(${json.totals[metric].covered} of ${json.totals[metric].total} ${metric})`);
});
