import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { gcov, report as reportInProcess } from "../dist/index.js";
import { fixture } from "./support/fixtures.js";
import { ifElse, objectFiles, writeCounts, writeNotes } from "./support/gcov-writer.js";
import { seeded } from "./support/random-graphs.js";
import { linesOf, report } from "./support/report.js";
import { arcwise } from "./support/run.js";
import { scratch } from "./support/scratch.js";

const FUNCTIONS = [ifElse("first", "bad.c", 1, 1, 1), ifElse("second", "bad.c", 11, 1, 1)];
const NOTES = writeNotes(FUNCTIONS);
const COUNTS = writeCounts(FUNCTIONS);

/** A sound object, and beside it one whose files are replaced by these. */
function project(replaced) {
  const files = {
    "good.c": "",
    "bad.c": "",
    ...objectFiles("good", [ifElse("f", "good.c", 1, 1, 1)]),
    "bad.gcno": NOTES,
    "bad.gcda": COUNTS,
    ...replaced,
  };
  return scratch(Object.fromEntries(Object.entries(files).filter(([, content]) => content !== undefined)));
}

function withSecond(change) {
  const functions = structuredClone(FUNCTIONS);
  change(functions[1]);
  return functions;
}

describe("bad input costs only its own part", () => {
  // The good object has 4 lines, and each function of the bad one has 4.
  test.each([
    [
      "stale counts",
      { "bad.gcda": writeCounts(FUNCTIONS, { stamp: 78 }) },
      "stale-counts bad.gcda",
      "0x0000004e",
      [4, 12],
    ],
    [
      "counts of another compiler",
      { "bad.gcda": writeCounts(FUNCTIONS, { release: 1103 }) },
      "stale-counts bad.gcda",
      "B13*",
      [4, 12],
    ],
    [
      "truncated counts",
      { "bad.gcda": COUNTS.subarray(0, -10) },
      "truncated-counts bad.gcda",
      `has ${COUNTS.length - 10} bytes`,
      [8, 12],
    ],
    ["empty counts", { "bad.gcda": "" }, "truncated-counts bad.gcda", "has 0 bytes", [4, 12]],
    ["text as counts", { "bad.gcda": "hello, world" }, "damaged-counts bad.gcda", "does not start as", [4, 12]],
    [
      "a changed function",
      { "bad.gcda": writeCounts(withSecond((fn) => Object.assign(fn, { checksum: 6 }))) },
      "mismatched-function bad.gcda",
      "'second'",
      [8, 12],
    ],
    ["truncated notes", { "bad.gcno": NOTES.subarray(0, -10) }, "truncated-notes bad.gcno", "1 whole function", [8, 8]],
    [
      "notes cut between functions",
      { "bad.gcno": writeNotes(FUNCTIONS.slice(0, 1)) },
      "truncated-notes bad.gcno",
      "lack 1 function",
      [8, 8],
    ],
    [
      "an arc to nowhere",
      {
        "bad.gcno": writeNotes(withSecond((fn) => Object.assign(fn.blocks[3].arcs[0], { to: 99 })).reverse()),
        "bad.gcda": undefined,
      },
      "damaged-notes bad.gcno",
      "'second', block 99",
      [4, 8],
    ],
    [
      "a line past the limit",
      { "bad.gcno": writeNotes(withSecond((fn) => fn.blocks[3].lines[0].push(2 ** 31))) },
      "damaged-notes bad.gcno",
      "past the limit",
      [8, 8],
    ],
    ["counts with no notes", { "bad.gcno": undefined }, "missing-notes bad.gcda", ".gcno", [4, 4]],
    [
      "a newer version",
      objectFiles("bad", FUNCTIONS, { release: 1701 }),
      "unsupported-version bad.gcno",
      "'B71*' (GCC 17.1)",
      [4, 4],
    ],
  ])("%s", (_, replaced, problem, detail, [covered, total]) => {
    const folder = project(replaced);
    const { status, problems, stderr, json } = report(folder);
    expect([status, problems, json.totals.lines]).toEqual([0, [problem], { covered, total }]);
    expect(stderr).toContain(detail);
    expect(stderr).toMatch(/^warning: bad\.gc.*\nData was lost: the report lacks (counts|code) from 1 file\.\n$/);
    expect(report(folder, "--strict")).toMatchObject({ status: 1, stderr: expect.stringMatching(/^error: /) });
  });

  test("a negative count is clamped and flagged, never wrapped", () => {
    const { files, problems, stderr } = report(
      project({ "bad.gcda": writeCounts([FUNCTIONS[0], ifElse("second", "bad.c", 11, 5, -1)]) }),
    );
    expect(linesOf(files["bad.c"])).toMatchObject({ 1: 2, 12: 5, 13: 0 });
    expect([files["bad.c"].branches.get(11), problems]).toEqual([[[5, 0]], ["impossible-count bad.gcda"]]);
    expect(stderr).toMatch(/'second'.*-fprofile-update=atomic/);
  });

  test("counts without an end mark, as the Linux kernel writes them, are whole", () => {
    expect(report(project({ "bad.gcda": COUNTS.subarray(0, -4) }))).toMatchObject({ problems: [] });
  });

  test("a far line is no burden", () => {
    expect(
      report(project(objectFiles("bad", [ifElse("f", "bad.c", 60_000_000, 1, 0)]))).files["bad.c"].lines.get(
        60_000_001,
      ),
    ).toBe(1);
  });
});

describe("no usable input", () => {
  test.each([
    [{}, [], "Compile and link with --coverage"],
    [{}, ["nowhere"], "nowhere: there is no such file"],
    [{ "a.gcda": COUNTS }, [], "[missing-notes]"],
    [{ "a.gcno": writeNotes(FUNCTIONS, { release: 2501 }) }, [], "[unsupported-version]"],
  ])("exits with 1 and a hint, and leaves an old output alone (%#)", (files, paths, hint) => {
    const folder = scratch({ ...files, "old.info": "old" });
    expect(arcwise(["report", ...paths, "--lcov", "old.info"], folder)).toEqual({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(hint),
    });
    expect(fs.readFileSync(`${folder}/old.info`, "utf8")).toBe("old");
  });
});

describe.each(["gcc-10", "gcc-14", "clang-19"])("data of %s", (name) => {
  const reportOn = (folder) =>
    reportInProcess({ paths: [`${folder}/main.gcno`, `${folder}/shapes.gcno`], root: folder, branches: "all" });

  test("counts that are cut anywhere are noticed", async () => {
    const folder = fixture(name);
    const whole = fs.readFileSync(`${folder}/main.gcda`);
    const { totals } = await reportOn(folder);
    for (let size = 0; size < whole.length; size++) {
      fs.writeFileSync(`${folder}/main.gcda`, whole.subarray(0, size));
      const result = await reportOn(folder);
      const isNoticed = result.diagnostics.some(({ id, file }) => id === "truncated-counts" && file === "main.gcda");
      expect(result.totals.lines.total).toBe(totals.lines.total);
      if (!isNoticed) expect(result.totals, `cut at ${size}`).toEqual(totals);
    }
  });

  test.each(["shapes.gcno", "shapes.gcda"])("any damage to %s ends in a result", async (damaged) => {
    const folder = fixture(name);
    const whole = fs.readFileSync(`${folder}/${damaged}`);
    const below = seeded(whole.length);
    for (let round = 0; round < 150; round++) {
      const bytes = Buffer.from(below(5) === 0 ? whole.subarray(0, 4 + below(whole.length)) : whole);
      for (let change = below(3); change >= 0; change--)
        bytes.writeUInt32LE([0, 1, below(40), 2 ** 31 - 1, 2 ** 32 - 1 - below(40)][below(5)], below(bytes.length - 3));
      fs.writeFileSync(`${folder}/${damaged}`, bytes);
      const { files, diagnostics } = await reportOn(folder);
      expect(files.map(({ path }) => path)).toContain("main.c");
      for (const { file } of diagnostics.filter(({ lost }) => lost)) expect(file).toMatch(/^shapes\.gc/);
      const flags = {
        stdout: true,
        jsonFormat: round % 2 === 0,
        allBlocks: true,
        branchProbabilities: true,
        conditions: true,
      };
      const { exitCode } = await gcov({ files: [`${folder}/shapes.o`], ...flags, onOutput() {}, onMessage() {} });
      expect(exitCode).toBeLessThanOrEqual(5);
    }
  });
});
