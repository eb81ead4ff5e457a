import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { ifElse, objectFiles } from "./support/gcov-writer.js";
import { report } from "./support/report.js";
import { arcwise } from "./support/run.js";
import { scratch } from "./support/scratch.js";

function project(counts = { "main.c": [1, 1], "src/util/a.c": [1, 0], "src/util/b.c": [0, 0], "src/z.c": [2, 2] }) {
  const functions = Object.entries(counts).map(([source, taken]) => ifElse("f", source, 1, ...taken));
  return scratch({
    ...Object.fromEntries(Object.keys(counts).map((source) => [source, ""])),
    ...objectFiles("all", functions),
  });
}

const table = (folder, args = [], env = {}) =>
  Buffer.from(arcwise(["report", ...args], folder, env).stdout, "latin1").toString();
const firstColumn = (text) =>
  text
    .split("\n")
    .slice(2, -3)
    .map((row) => row.split(" ")[0]);

describe("the table", () => {
  test("lists each folder before what is in it", () => {
    expect(table(project())).toBe(
      [
        "File                 Lines   Functions    Branches",
        "--------------------------------------------------",
        "main.c          4/4 100.0%  1/1 100.0%  2/2 100.0%",
        "src/           7/12  58.3%  2/3  66.7%  3/6  50.0%",
        "src/z.c         4/4 100.0%  1/1 100.0%  2/2 100.0%",
        "src/util/       3/8  37.5%  1/2  50.0%  1/4  25.0%",
        "src/util/a.c    3/4  75.0%  1/1 100.0%  1/2  50.0%",
        "src/util/b.c    0/4   0.0%  0/1   0.0%  0/2   0.0%",
        "--------------------------------------------------",
        "Total         11/16  68.8%  3/4  75.0%  5/8  62.5%",
        "",
      ].join("\n"),
    );
  });

  test("puts the worst first, and stops at a depth, on request", () => {
    const folder = project();
    expect(firstColumn(table(folder, ["--sort", "worst"]))).toEqual([
      "src/util/b.c",
      "src/util/a.c",
      "main.c",
      "src/z.c",
    ]);
    expect(firstColumn(table(folder, ["--depth", "1"]))).toEqual(["main.c", "src/"]);
    expect(firstColumn(table(folder, ["--depth", "2", "--sort", "worst"]))).toEqual(["src/util/", "main.c", "src/z.c"]);
  });

  test.each([100, 60, 40, 24])("fits %i columns, keeping the end of a path", (columns) => {
    const text = table(project({ [`${"deep/".repeat(30)}end.c`]: [1, 0] }), [], { COLUMNS: String(columns) });
    expect(Math.max(...text.split("\n").map((row) => row.length))).toBe(columns);
    expect(text).toMatch(/….*end\.c .*75\.0%/);
  });

  test("has colour only when asked, or on a terminal", () => {
    const folder = project();
    const isColoured = (args, env) => table(folder, args, env).includes("\x1b[32m100.0%");
    expect([isColoured([]), isColoured(["--color"]), isColoured([], { FORCE_COLOR: "1" })]).toEqual([
      false,
      true,
      true,
    ]);
    expect([
      isColoured(["--no-color"], { FORCE_COLOR: "1" }),
      isColoured([], { FORCE_COLOR: "1", NO_COLOR: "1" }),
    ]).toEqual([false, false]);
  });

  test("gives way to -q, and to an output on standard output", () => {
    const folder = project();
    expect(table(folder, ["-q"])).toBe("");
    expect(JSON.parse(table(folder, ["--json", "-"])).formatVersion).toBe(1);
    expect(table(folder, ["--lcov", "-"])).toMatch(/^TN:\n.*end_of_record\n$/s);
  });
});

describe("outputs", () => {
  test("a tracefile has absolute paths and every kind of record", () => {
    const folder = project({ "a.c": [5, 0] });
    const records =
      "FN:1,f FNDA:5,f FNF:1 FNH:1 BRDA:1,0,0,5 BRDA:1,0,1,0 BRF:2 BRH:1 DA:1,5 DA:2,5 DA:3,0 DA:4,5 LF:4 LH:3 end_of_record ";
    expect(report(folder).lcov).toBe(`TN:\nSF:${folder}/a.c\n${records.replaceAll(" ", "\n")}`);
  });

  test("names stay text in the table, the tracefile and messages", () => {
    const source = "a\x1b[2J\nSF:b.c";
    const { stdout, stderr, lcov, paths } = report(
      scratch(objectFiles("a", [ifElse("f\nend_of_record", source, 1, 1, 1)])),
    );
    expect(paths).toEqual([source]);
    for (const text of [stdout, stderr]) expect(text).toContain("a\\x1b[2J\\x0aSF:b.c");
    expect(lcov.match(/^(SF:|end_of_record)/gm)).toEqual(["SF:", "end_of_record"]);
  });

  test("folders are made, a link is written through, and no draft is left", () => {
    const folder = project();
    fs.writeFileSync(`${folder}/src/real.info`, "old");
    fs.symlinkSync("src/real.info", `${folder}/link.info`);
    expect(arcwise(["report", "--lcov", "link.info", "--json", "new/deep/r.json"], folder).status).toBe(0);
    expect(fs.readFileSync(`${folder}/src/real.info`, "utf8")).toMatch(/^TN:/);
    expect([fs.readdirSync(`${folder}/new/deep`), fs.readdirSync(`${folder}/src`).sort()]).toEqual([
      ["r.json"],
      ["real.info", "util", "z.c"],
    ]);
  });

  test.each(["all.gcda", "main.c"])("the input %s is not overwritten", (input) => {
    const folder = project();
    const before = fs.readFileSync(`${folder}/${input}`);
    expect(arcwise(["report", "--lcov", input], folder).status).toBe(2);
    expect(fs.readFileSync(`${folder}/${input}`)).toEqual(before);
  });
});

describe("wrong usage", () => {
  test.each([
    [["report", "--lcvo", "x"], "Did you mean --lcov?"],
    [["reprot"], "Did you mean report?"],
    [["report", "--branches", "some"], "source, all"],
    [["report", "-j", "0"], "1 or more"],
    [["report", "--map-path", "x"], "FROM=TO"],
    [["report", "--root", "nowhere"], "'nowhere'"],
    [["report", "--lcov", "-", "--json", "-"], "its own file"],
    [[], "Usage: arcwise"],
  ])("%j exits with 2", (args, hint) => {
    expect(arcwise(args, project())).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(hint) });
  });
});
