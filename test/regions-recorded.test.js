// Source-based coverage from every compiler release, with no compiler needed.
import fs from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { report as reportInProcess } from "../dist/index.js";
import { fixture } from "./support/fixtures.js";
import { differencesFrom } from "./support/llvm-judge.js";
import { seeded } from "./support/random-graphs.js";
import { linesOf, report } from "./support/report.js";
import { mustRun, PROJECT } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

const RELEASES = fs.readdirSync(`${PROJECT}test/fixtures/regions`);
/** llvm-cov's other totals count a template's best instantiation, and a line for each function on it. */
const COMPARED_TOTALS = {
  logic: ["functions", "branches", "regions", "mcdc"],
  boxes: ["functions"],
  tally: ["functions"],
};

test.each(RELEASES)("%s gives its own llvm-cov's counts", (name) => {
  const folder = fixture(`regions/${name}`);
  const answers = JSON.parse(gunzipSync(fs.readFileSync(`${folder}/expected.json.gz`)));
  for (const [program, answer] of Object.entries(answers)) {
    const data = { args: [program, `${program}.profraw`], scratch: scratch(), metrics: COMPARED_TOTALS[program] };
    expect(differencesFrom(answer, folder, data)).toEqual([]);
  }
  expect(report(folder).problems).toEqual([]);
});

/** Two programs that ran. `change` may rewrite one of the files. */
function project(name = undefined, change = undefined) {
  const folder = fixture("regions/clang-19");
  if (name) fs.writeFileSync(`${folder}/${name}`, change(fs.readFileSync(`${folder}/${name}`)));
  return folder;
}

const mainRuns = ({ files }) => ["regions/logic.c", "boxes.cpp"].map((path) => files[path]?.functions.get("main"));

describe("finding data", () => {
  test("a folder needs no merge step and no list of binaries", () => {
    const result = report(project());
    expect(mainRuns(result)).toEqual([1, 1]);
    expect(result.stdout).toMatch(/^File +Lines +Functions +Branches +Regions +MC\/DC$/m);
    expect(result.json.files.flatMap(({ functions }) => functions.map(({ name }) => name))).toContain(
      "Guard::~Guard()",
    );
  });

  test("every release adds up in one run, in any order", () => {
    const folder = fixture("gcc-12");
    const clangs = RELEASES.filter((name) => name.startsWith("clang"));
    for (const name of clangs)
      fs.cpSync(`${PROJECT}test/fixtures/regions/${name}`, `${folder}/${name}`, { recursive: true });
    const result = report(folder);
    expect([result.problems, mainRuns(result)]).toEqual([[], [clangs.length, clangs.length + 1]]);
    expect(report(folder, ...clangs.reverse(), ".").lcov).toBe(result.lcov);
  });

  test("a named profile finds its own binary, and no other", () => {
    expect(mainRuns(report(project(), "logic.profraw"))).toEqual([1, undefined]);
  });

  test("binaries without profiles are missed", () => {
    const folder = project();
    for (const program of ["logic", "boxes"]) fs.rmSync(`${folder}/${program}.profraw`);
    const result = report(folder, "--strict");
    expect([result.status, mainRuns(result), result.json.totals.lines.covered]).toEqual([0, [0, 0], 0]);
  });

  test("a merged profile counts when it is named, or when there is no raw one", () => {
    const folder = project();
    const merge = ["llvm-profdata", "merge", "-weighted-input=5,logic.profraw", "-o", "all.profdata"];
    mustRun([process.execPath, `${PROJECT}dist/arcwise.cjs`, ...merge], { cwd: folder });
    expect(mainRuns(report(folder))).toEqual([1, 1]);
    expect(mainRuns(report(folder, "all.profdata", "logic"))).toEqual([5, undefined]);
    for (const program of ["logic", "boxes"]) fs.rmSync(`${folder}/${program}.profraw`);
    const alone = report(folder);
    expect([alone.problems, mainRuns(alone)]).toEqual([[], [5, 0]]);
  });

  test("a profile that is reached by two paths counts once, and a second run counts again", () => {
    const folder = project();
    fs.symlinkSync("logic.profraw", `${folder}/link.profraw`);
    expect(mainRuns(report(folder, ".", "logic.profraw"))).toEqual([1, 1]);
    fs.cpSync(`${folder}/logic.profraw`, `${folder}/again.profraw`);
    expect(mainRuns(report(folder))).toEqual([2, 1]);
  });

  test("a macro's lines have the sum over its uses, and comments and #if 0 are not code", () => {
    const { files } = report(project());
    expect(linesOf(files["regions/logic.h"])[6]).toBe(4);
    expect([6, 7, 9].filter((line) => files["regions/logic.c"].lines.has(line))).toEqual([]);
  });
});

describe("bad input costs only its own part", () => {
  const patched =
    (offset, ...bytes) =>
    (data) =>
      Buffer.concat([data.subarray(0, offset), Buffer.from(bytes), data.subarray(offset + bytes.length)]);

  test.each([
    ["a truncated profile", "logic.profraw", (data) => data.subarray(0, 500), "truncated-counts", "has 500 bytes", 0],
    ["an empty profile", "logic.profraw", () => "", "truncated-counts", "0 bytes", 0],
    ["a profile that is not one", "logic.profraw", () => Buffer.alloc(64, 0xfe), "damaged-counts", "Delete it", 0],
    ["a profile from the future", "logic.profraw", patched(8, 99), "unsupported-version", "99", 0],
    [
      "a profile with a torn tail",
      "logic.profraw",
      (data) => Buffer.concat([data, data.subarray(0, 200)]),
      "truncated-counts",
      "were used",
      1,
    ],
  ])("%s", (_, name, change, id, words, runs) => {
    const result = report(project(name, change));
    expect([result.status, result.problems, mainRuns(result)]).toEqual([0, [`${id} ${name}`], [runs, 1]]);
    expect(result.stderr).toContain(words);
  });

  test("an impossible counter drops its function alone, by name", () => {
    const withHugeCounter = (data) => {
      const [idBytes, records] = [16, 24].map((offset) => Number(data.readBigUInt64LE(offset)));
      return patched(128 + idBytes + 64 * records, ...Array(8).fill(0xff))(data);
    };
    const result = report(project("logic.profraw", withHugeCounter), "--strict");
    expect([result.status, result.problems]).toEqual([1, ["impossible-count logic.profraw"]]);
    expect(result.stderr).toContain("'main'");
    expect(Object.fromEntries(result.files["regions/logic.c"].functions)).toMatchObject({ main: 0, chain: 4 });
  });

  test("a profile whose binary is gone says so", () => {
    const folder = project();
    fs.rmSync(`${folder}/logic`);
    const result = report(folder);
    expect([result.problems, mainRuns(result)]).toEqual([["missing-binary logic.profraw"], [undefined, 1]]);
    expect(result.json.diagnostics[0].lost).toBe("code");
  });

  test("a named binary that is cut short, or has no mapping, says so", () => {
    const folder = project("logic", (data) => data.subarray(0, 900));
    writeFiles(folder, { "plain.c": "int x;" });
    mustRun(["cc", "-c", "plain.c"], { cwd: folder });
    const { problems } = report(folder, "logic", "plain.o", "boxes", "boxes.profraw");
    expect(problems).toEqual(["damaged-binary logic", "not-instrumented plain.o"]);
  });

  test.each(["logic", "logic.profraw"])("no change to the bytes of %s ends without a result", async (name) => {
    const folder = project();
    const whole = fs.readFileSync(`${folder}/${name}`);
    const below = seeded(7);
    for (let round = 0; round < 400; round++) {
      const data = Buffer.from(whole);
      for (let changes = 1 + below(3); changes > 0; changes--)
        data[below(data.length)] = [0, 0x80, 0xff, below(256)][below(4)];
      fs.writeFileSync(`${folder}/${name}`, data);
      const { files } = await reportInProcess({ paths: [folder], root: folder });
      expect(files.map(({ path }) => path)).toContain("boxes.cpp");
    }
  });
});
