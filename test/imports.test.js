// Other tools' reports as inputs.
import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { report as reportInProcess } from "../dist/index.js";
import { CORPUS, corpusRows } from "./support/corpus.js";
import { fixture } from "./support/fixtures.js";
import { needs, needsFolder } from "./support/needs.js";
import { linesOf, report } from "./support/report.js";
import { CLI, mustRun, run } from "./support/run.js";
import { scratch } from "./support/scratch.js";
import { buildOwnPrograms, gcc } from "./support/toolchains.js";

const TRACEFILE = `TN:unit
SF:a.c
FN:1,f(int, char)
FNDA:2,f(int, char)
BRDA:2,0,0,2
BRDA:2,0,1,-
DA:1,2
DA:2,2,c2hlY2s
DA:3,0
end_of_record
`;

const COBERTURA = `<?xml version="1.0"?>
<!DOCTYPE coverage SYSTEM "coverage-04.dtd">
<coverage><sources><source>absent</source><source>.</source></sources><packages><package><classes>
<class name="A" filename="a.c">
<methods><method name="f" signature="(int, char)"><lines><line number="1" hits="2"/></lines></method></methods>
<lines><line number="1" hits="2"/><line number="2" hits="2" branch="true" condition-coverage="50% (1/2)"/><line number="3" hits="0"/></lines>
</class></classes></package></packages></coverage>
`;

const GCOV_JSON = JSON.stringify(
  {
    format_version: "1",
    files: [
      {
        file: "a.c",
        functions: [{ name: "f(int, char)", start_line: 1, end_line: 3, execution_count: 2 }],
        lines: [2, 2, 0].map((count, index) => ({
          line_number: index + 1,
          count,
          branches: index === 1 ? [{ count: 2, fallthrough: true }, { count: 0 }] : [],
        })),
      },
    ],
  },
  undefined,
  1,
);

const TOTALS = {
  lines: { covered: 2, total: 3 },
  functions: { covered: 1, total: 1 },
  branches: { covered: 1, total: 2 },
};
const wide = (text) => Buffer.from(text, "utf16le");
const SAVED = {
  "as it is": (text) => text,
  "with a byte-order mark": (text) => `\ufeff${text}`,
  "with CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "with CR": (text) => text.replaceAll("\n", "\r"),
  "in UTF-16": (text) => wide(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "in big-endian UTF-16 with no mark": (text) => wide(text).swap16(),
  "with blank lines": (text) => `\n${text.replaceAll("\n", "\n \n")}`,
  "without its last end": (text) => text.replace(/(end_of_record)?\n$/, ""),
  gzipped: (text) => gzipSync(text),
};

describe.each(Object.entries({ lcov: TRACEFILE, Cobertura: COBERTURA, "gcov's JSON": GCOV_JSON }))("%s", (_, text) => {
  test.each(Object.keys(SAVED))("opens %s", async (way) => {
    const root = scratch({ input: SAVED[way](text), "a.c": "\n\n\n" });
    expect(await reportInProcess({ paths: [`${root}/input`], root, listFunctions: true })).toMatchObject({
      totals: TOTALS,
      files: [{ path: "a.c", functions: [{ name: "f(int, char)", line: 1, count: 2 }] }],
      diagnostics: [],
    });
  });
});

test("reports are read only when named, and then join the compiler's data", () => {
  const folder = fixture("gcc-12");
  const own = report(folder).json.totals.lines.total;
  fs.writeFileSync(`${folder}/python.xml`, COBERTURA);
  fs.writeFileSync(`${folder}/web.info`, TRACEFILE.replace("a.c", "app.js"));
  expect(report(folder).json.totals.lines.total).toBe(own);
  expect(report(folder, ".", "python.xml", "web.info", "./web.info").json).toMatchObject({
    totals: { lines: { total: own + 6 } },
    inputs: { reports: 2, tests: ["unit"] },
  });
});

test("lcov 2's records: aliases, exception branches and conditions", () => {
  const records = [
    "SF:a.c",
    "FNL:0,1,3",
    "FNA:0,0,one",
    "FNA:0,4,other",
    "BRDA:2,0,0,1",
    "BRDA:2,e0,1,0",
    "BRDA:3,0,a && b,1",
    "BRDA:3,0,!a,0",
  ];
  const conditions = ["t,1,0,a", "f,1,0,a", "t,1,1,b", "f,0,1,b"].map((rest) => `MCDC:3,2,${rest}`);
  const folder = scratch({
    "a.info": [...records, ...conditions, "DA:1,4", "end_of_record"].join("\n"),
    "a.c": "\n\n\n",
  });
  expect(report(folder, "a.info").json.totals).toMatchObject({
    functions: { covered: 1, total: 1 },
    branches: { covered: 1, total: 2 },
    mcdc: { covered: 1, total: 2 },
  });
  expect(report(folder, "a.info", "--branches", "all").json.totals.branches).toEqual({ covered: 2, total: 4 });
});

test("bad lines cost only themselves, and impossible counts are clamped", () => {
  const folder = scratch({
    "a.info": "SF:a.c\nDA:1,1\nDA:two,1\nDA:3,-4\nDA:4,18446744073709551615\nDA:999999999999,1\nend_of_record\n",
    "a.c": "\n\n\n\n",
  });
  const { json, files } = report(folder, "a.info");
  expect(linesOf(files["a.c"])).toEqual({ 1: 1, 3: 0, 4: 0 });
  expect(json.diagnostics).toMatchObject([
    { id: "damaged-report", message: expect.stringContaining("line 3, 'DA:two,1'") },
    { id: "impossible-count" },
  ]);
});

test("a report can come through a pipe", () => {
  const { stdout } = run([process.execPath, CLI, "report", "-", "--json", "-"], {
    input: gzipSync(TRACEFILE),
    cwd: scratch(),
  });
  expect(JSON.parse(stdout).totals).toEqual(TOTALS);
});

needs(
  "gcc-12",
  "g++-12",
  "gcov-12",
  "lcov",
)("gcov's JSON and lcov's capture give the lines and functions of the data itself", () => {
  const folder = scratch();
  buildOwnPrograms(folder, gcc(12), "-O0");
  mustRun(["sh", "-c", "gcov-12 -bjt *.gcno >all.json && lcov -q -c -d . --gcov-tool gcov-12 -o all.info"], {
    cwd: folder,
  });
  const countsOf = (...args) =>
    Object.entries(report(folder, "--exclude", "unused.c", ...args).files).map(([path, { lines, functions }]) => [
      path,
      lines,
      functions,
    ]);
  expect(countsOf("all.json")).toEqual(countsOf());
  expect(countsOf("all.info")).toEqual(countsOf());
});

needsFolder(CORPUS)("every report in the corpus opens, and gives its known answer", async () => {
  const rows = [...corpusRows("lcov"), ...corpusRows("cobertura")];
  expect(rows.length).toBeGreaterThan(40);
  for (const { path, known_answer: answer } of rows) {
    const { totals, files, diagnostics } = await reportInProcess({
      paths: [`${CORPUS}/${path}`],
      root: scratch(),
      listFunctions: true,
    });
    expect(
      diagnostics.filter(({ lost }) => lost),
      path,
    ).toEqual([]);
    for (const [, kind, covered, total] of answer.matchAll(/(line|function|branch) (\d+)\/(\d+)/g))
      expect(totals[kind === "branch" ? "branches" : `${kind}s`], path).toEqual({
        covered: Number(covered),
        total: Number(total),
      });
    if (answer.startsWith("1 file")) expect(files.length, path).toBe(1);
    const [, name, line] = /function "(.*)" starts at line (\d+)/.exec(answer) ?? [];
    if (name)
      expect(files[0].functions).toContainEqual(expect.objectContaining({ name, line: Number(line), count: 3 }));
  }
});
