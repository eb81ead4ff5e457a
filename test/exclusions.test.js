import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { report as reportInProcess } from "../dist/index.js";
import { fixture } from "./support/fixtures.js";
import { report } from "./support/report.js";
import { arcwise } from "./support/run.js";
import { scratch } from "./support/scratch.js";

/** Five lines, each with two branches of which the second was missed. The functions take lines 1 to 3, and 4 to 5. */
function project(comments, files = {}) {
  const numbers = [1, 2, 3, 4, 5];
  const items = numbers.map((line) => `DA:${line},1\nBRDA:${line},0,0,1\nBRDA:${line},0,1,0\n`).join("");
  const text = numbers.map((line) => `step${line}(); /* ${comments[line] ?? ""} */\r\n`).join("");
  return scratch({ "a.c": text, "a.info": `SF:a.c\nFN:1,_Z5firsti\nFN:4,second\n${items}end_of_record\n`, ...files });
}

async function outcome(root, options = {}) {
  const { totals, files, diagnostics } = await reportInProcess({ paths: [`${root}/a.info`], root, ...options });
  const left = [totals.lines, totals.functions, totals.branches].map(({ total }) => total);
  return { left, exclusions: files[0].exclusions, warnings: diagnostics.map(({ id, message }) => `${id}: ${message}`) };
}

describe("markers", () => {
  test.each([
    [{ 2: "LCOV_EXCL_LINE" }, [4, 2, 8]],
    [{ 2: "GCOVR_EXCL_START", 5: "GCOV_EXCL_STOP" }, [2, 1, 4]],
    [{ 2: "LCOV_EXCL_START LCOV_EXCL_STOP" }, [4, 2, 8]],
    [{ 1: "LCOV_EXCL_START", 2: "LCOV_EXCL_START", 3: "LCOV_EXCL_STOP", 4: "LCOV_EXCL_STOP" }, [2, 1, 4]],
    [{ 2: "LCOV_EXCL_BR_LINE" }, [5, 2, 8]],
    [{ 1: "GCOVR_EXCL_BR_START", 4: "GCOVR_EXCL_BR_STOP" }, [5, 2, 4]],
    [{ 2: "LCOV_EXCL_EXCEPTION_BR_LINE" }, [5, 2, 10]],
    [{ 2: "LCOV_UNREACHABLE_LINE" }, [4, 2, 8]],
    [{ 1: "GCOVR_EXCL_FUNCTION" }, [2, 1, 4]],
    [{ 2: "GCOVR_EXCL_BR_WITHOUT_HIT: 1/2" }, [5, 2, 9]],
    [{ 4: "ARCWISE_EXCL_LINE(functions, branches): why" }, [5, 1, 8]],
    [{ 2: "MYLCOV_EXCL_LINE O_EXCL_LINE" }, [5, 2, 10]],
  ])("%j leaves %j lines, functions and branches", async (comments, left) => {
    const folder = project(comments);
    expect(await outcome(folder)).toMatchObject({ left, warnings: [] });
    expect((await outcome(folder, { markers: false })).left).toEqual([5, 2, 10]);
  });

  test("the reason is kept", async () => {
    expect((await outcome(project({ 2: "ARCWISE_EXCL_LINE: malloc (3) does not fail" }))).exclusions).toEqual([
      {
        firstLine: 2,
        lastLine: 2,
        origin: "ARCWISE_EXCL_LINE",
        reason: "malloc (3) does not fail",
        items: { lines: 1, branches: 2 },
      },
    ]);
  });

  test.each([
    [{ 2: "LCOV_EXCL_START" }, "unbalanced-marker: On line 2, LCOV_EXCL_START is never closed"],
    [{ 3: "LCOV_EXCL_BR_STOP" }, "unbalanced-marker: On line 3, LCOV_EXCL_BR_STOP has no start"],
    [
      { 3: "LCOV_EXCL_END" },
      "unknown-marker: On line 3, LCOV_EXCL_END is not a marker. Did you mean 'LCOV_EXCL_STOP'?",
    ],
    [{ 3: "ARCWISE_EXCL_LINE(branch)" }, "unknown-marker: On line 3, 'branch' is not a metric"],
  ])("%j is a warning, and excludes nothing", async (comments, warning) => {
    expect(await outcome(project(comments))).toMatchObject({
      left: [5, 2, 10],
      warnings: [expect.stringContaining(warning)],
    });
  });

  test.each(["gcc-14", "regions/clang-19"])("apply to every metric of %s", (name) => {
    const folder = fixture(name);
    const source = name === "gcc-14" ? "shapes.c" : "regions/logic.c";
    const text = fs.readFileSync(`${folder}/${source}`, "utf8");
    fs.writeFileSync(`${folder}/${source}`, `${text.replace("\n", " // LCOV_EXCL_START\n")}// LCOV_EXCL_STOP\n`);
    const totalsOf = (...args) =>
      Object.entries(report(folder, "--include", source, ...args).json.totals).filter(([, { total }]) => total > 0);
    expect([totalsOf(), totalsOf("--no-markers").length]).toEqual([[], name === "gcc-14" ? 4 : 5]);
  });

  test("GCOVR_EXCL_BR_SOURCE leaves out the branch that leads to its line", () => {
    const folder = fixture("gcc-12");
    const { covered, total } = report(folder).json.totals.branches;
    const text = fs.readFileSync(`${folder}/main.c`, "utf8");
    fs.writeFileSync(`${folder}/main.c`, text.replace("never_called(total);", "$& // GCOVR_EXCL_BR_SOURCE"));
    expect(report(folder).json.totals.branches).toEqual({ covered, total: total - 1 });
  });
});

test.each([
  [{ excludeLines: ["step[23]"] }, [3, 2, 6]],
  [{ excludeBranches: ["^step5"] }, [5, 2, 8]],
  [{ excludeFunctions: ["^first$"] }, [2, 1, 4]],
  [{ excludeFunctions: ["^sec"] }, [3, 1, 6]],
])("%j leaves %j", async (options, left) => {
  expect(await outcome(project({}), options)).toMatchObject({ left, warnings: [] });
});

test("a pattern that matches nothing is a warning, and one that is malformed an error", async () => {
  expect((await outcome(project({}), { excludeLines: ["absent"] })).warnings).toEqual([
    expect.stringContaining("--exclude-lines 'absent' matches no code"),
  ]);
  expect(arcwise(["report", "--exclude-lines", "("], project({})).status).toBe(2);
});

describe("a suppression file", () => {
  const suppressing = (...entries) => {
    const folder = project(
      {},
      { "list.json": JSON.stringify(entries.map((entry) => ({ file: "a.c", reason: "why", ...entry }))) },
    );
    return outcome(folder, { suppressions: [`${folder}/list.json`] });
  };

  test.each([
    [{ line: 2, metric: "branches", item: 2 }, [5, 2, 9]],
    [{ line: 2, lastLine: 3 }, [3, 2, 6]],
    [{ text: "step5" }, [4, 2, 8]],
    [{ function: "first(int)" }, [2, 1, 4]],
    [{ file: "*.c", metric: ["branches"] }, [5, 2, 0]],
  ])("%j leaves %j", async (entry, left) => {
    expect(await suppressing(entry)).toMatchObject({ left, warnings: [], exclusions: [{ reason: "why" }] });
  });

  test("an entry whose line has changed is a warning", async () => {
    expect(await suppressing({ line: 1 }, { line: 2, text: "step3" })).toMatchObject({
      left: [4, 1, 8],
      warnings: [expect.stringContaining("unmatched-suppression: Its entry 2 matches no code")],
    });
  });

  test.each([
    [{ reason: " " }, "in entry 1, 'reason' is not given"],
    [{ lne: 1 }, "Did you mean 'line'?"],
    [{ line: 1, item: 1 }, "'item'"],
  ])("%j is refused", async (entry, message) => {
    await expect(suppressing(entry)).rejects.toMatchObject({
      kind: "usage",
      message: expect.stringContaining(message),
    });
  });
});
