// The outputs that CI services read.
import fs from "node:fs";
import { SaxesParser } from "saxes";
import { describe, expect, test } from "vitest";
import { changedCalculator, ENV } from "./support/calculator.js";
import { FIXTURE_NAMES, fixture } from "./support/fixtures.js";
import { HOSTILE_NAME, hostileProject, MARKUP } from "./support/hostile.js";
import { needs } from "./support/needs.js";
import { report } from "./support/report.js";
import { arcwise, mustRun } from "./support/run.js";
import { scratch } from "./support/scratch.js";

const FORMATS = ["cobertura", "sonar", "markdown", "csv", "badge", "lcov"];

function outputs(folder, ...args) {
  const out = scratch();
  const flags = [...FORMATS, "json"].flatMap((format) => [`--${format}`, `${out}/${format}`]);
  const result = arcwise(["report", ...flags, "--html", `${out}/page.html`, ...args], folder, ENV);
  expect(result.status).toBe(0);
  const texts = Object.fromEntries(
    fs.readdirSync(out).map((name) => [name, fs.readFileSync(`${out}/${name}`, "utf8")]),
  );
  return { ...result, ...texts, out, json: JSON.parse(texts.json) };
}

/** Throws if the XML is malformed. */
function elementsOf(xml) {
  const parser = new SaxesParser();
  const elements = [];
  const open = [];
  parser.on("opentag", ({ name, attributes }) =>
    elements.push({ ...attributes, at: open.push(name) && open.join("/") }),
  );
  parser.on("closetag", () => open.pop());
  parser.write(xml).close();
  return elements;
}

const sum = (list, value) => list.reduce((total, entry) => total + Number(value(entry) ?? 0), 0);

describe.each([
  ...FIXTURE_NAMES.filter((name) => /gcc-(9|14)|clang-19/.test(name)),
  "regions/clang-19",
  "regions/clang-22",
])("%s", (name) => {
  test("every output has the same totals", () => {
    const { json, cobertura, sonar, csv, markdown, badge } = outputs(fixture(name));
    const { lines, branches, functions } = json.totals;
    expect(lines.total).toBeGreaterThan(50);

    const [top, ...inner] = elementsOf(cobertura);
    const listed = inner.filter(({ at }) => at.endsWith("class/lines/line"));
    const part = (index) => sum(listed, (line) => /(\d+)\/(\d+)/.exec(line["condition-coverage"])?.[index]);
    const expected = [lines.covered, lines.total, branches.covered, branches.total];
    expect(
      ["lines-covered", "lines-valid", "branches-covered", "branches-valid"].map((key) => Number(top[key])),
    ).toEqual(expected);
    expect([sum(listed, ({ hits }) => hits > 0), listed.length, part(1), part(2)]).toEqual(expected);
    expect(inner.filter(({ at }) => at.endsWith("/method")).length).toBe(functions.total);

    const rows = elementsOf(sonar).filter(({ lineNumber }) => lineNumber);
    expect([
      sum(rows, ({ covered }) => covered === "true"),
      rows.length,
      sum(rows, (row) => row.coveredBranches),
      sum(rows, (row) => row.branchesToCover),
    ]).toEqual(expected);

    const [heading, ...cells] = csv
      .trim()
      .split("\r\n")
      .map((row) => row.split(","));
    for (const [metric, { covered, total }] of Object.entries(json.totals)) {
      const column = (key) => sum(cells, (row) => row[heading.indexOf(`${metric}_${key}`)]);
      expect([column("covered"), column("total")]).toEqual([covered, total]);
      expect(markdown).toContain(`% | ${covered}/${total} | ${total - covered} |`);
    }
    expect(elementsOf(badge)[0]["aria-label"]).toContain(`(${lines.covered}/${lines.total})`);
  });

  test("a snapshot, a tracefile and Cobertura read back to them", () => {
    const folder = fixture(name);
    const { json, out } = outputs(folder);
    const totalsFrom = (file) => report(folder, file).json.files.map(({ path, totals }) => [path, totals]);
    const only = (...metrics) =>
      json.files.map(({ path, totals }) => [
        path,
        Object.fromEntries(Object.entries(totals).filter(([key]) => metrics.includes(key))),
      ]);
    arcwise(["merge", "-o", `${out}/all.arcwise`], folder);
    expect(report(folder, `${out}/all.arcwise`).json.files).toEqual(json.files);
    expect(totalsFrom(`${out}/lcov`)).toEqual(only("lines", "functions", "branches", "mcdc"));
    expect(totalsFrom(`${out}/cobertura`)).toEqual(only("lines", "functions", "branches"));
  });
});

needs("git")("markup in names and sources stays text", () => {
  const folder = hostileProject();
  mustRun(["sh", "-c", "git init -q && git commit -q --allow-empty -m Start"], { cwd: folder, env: ENV });
  const args = ["hostile.info", "--diff-base", "HEAD"];
  const all = outputs(folder, ...args, "--title", MARKUP);
  const shown = (text) => text.replace("\x1b", "\\x1b");
  expect(all.json.files[0].path).toBe(HOSTILE_NAME);
  expect(elementsOf(all.sonar)[1].path).toBe(shown(HOSTILE_NAME));
  expect(elementsOf(all.cobertura).find(({ at }) => at.endsWith("/method")).name).toBe(shown(MARKUP));
  expect(all.csv.split("\r\n")[1]).toBe(
    `"./${shown(HOSTILE_NAME).replaceAll('"', '""')}",1,2,50.0,1,1,100.0,1,2,50.0,1,2,50.0,1,2,50.0`,
  );
  expect(all.markdown).not.toMatch(/<img|<!--|`|\]\(|\*\[/);
  expect(all["page.html"]).not.toMatch(/<img src=x|<!--|document\.title = "run"/);
  expect(/id="index">(.*)<\/script>/.exec(all["page.html"])[1]).not.toContain("<");
  const annotations = arcwise(["report", ...args, "--github-annotations", "-"], folder, ENV)
    .stdout.trimEnd()
    .split("\n");
  expect(annotations.map((line) => line.split("::").length)).toEqual([3, 3]);
  expect(annotations[0]).toContain("%2C%3A%3Aerror%3A%3A%250A");
  for (const text of [
    all.stdout,
    arcwise(["missing", "hostile.info"], folder).stdout,
    arcwise(["tests", "hostile.info"], folder).stdout,
  ])
    expect([text.includes("\x1b"), text.includes(shown(MARKUP))]).toEqual([false, true]);
});

needs("gcc", "git")("a pull request gets its missed lines as annotations and in the summary", () => {
  const project = changedCalculator();
  expect(project.must("report", "--diff-base", "HEAD", "--github-annotations", "-", "--root", "build")).toBe(
    "::warning file=src/calc.c,line=12,endLine=12,title=Changed code not covered::line never ran\n" +
      "::warning file=src/calc.c,line=11,endLine=11,title=Changed code partly covered::branch 1 of 2, to line 12, was never taken, though reached 2 times\n",
  );
  const { stdout } = project.arcwise(
    "report",
    "--diff-base",
    "HEAD",
    "--baseline",
    "old.arcwise",
    "--fail-under",
    "patch=90",
    "--markdown",
    "-",
  );
  expect(stdout).toContain("- **Failed**: patch is 50.0% (1/2), which is under 90%.");
  expect(stdout).toContain("| <code>src/calc.c</code> | 50.0% (1/2) | 50.0% (1/2) | 12 |");
  expect(stdout).toContain("| <code>src/calc.c</code> | 7 | 2 | 5-6 |");
});

test("the summary of a large project fits in a comment", () => {
  const records = Array.from(
    { length: 3000 },
    (_, index) => `SF:a/long/path/to/source-${index}.c\nDA:1,${index % 2}\nend_of_record\n`,
  );
  const { stdout } = arcwise(["report", "all.info", "--markdown", "-"], scratch({ "all.info": records.join("") }));
  expect(stdout.length).toBeLessThan(65_536);
  expect(stdout).toMatch(/\| Lines \| 50\.0% \| 1500\/3000 \|[\s\S]*And \d+ more\./);
});

test("a new HTML report replaces the old one's data, and nothing else", () => {
  const folder = fixture("gcc-12");
  const listing = () => fs.readdirSync(`${folder}/html`).sort();
  arcwise(["report", "--html", "html"], folder);
  fs.writeFileSync(`${folder}/html/notes.txt`, "mine");
  const [first] = listing();
  arcwise(["report", "--html", "html", "--include", "main.c"], folder);
  expect(listing()).toEqual([expect.stringMatching(/^arcwise-data-/), "index.html", "notes.txt"]);
  expect(listing()[0]).not.toBe(first);
  expect(arcwise(["report", "--html", "main.gcno/x"], folder)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("main.gcno/x: it cannot be written"),
  });
});

test("llvm-cov show -format=html writes the same report, of what its options choose", () => {
  const folder = fixture("regions/clang-19");
  const show = (...args) =>
    arcwise(
      [
        "llvm-cov",
        "show",
        "logic",
        "-instr-profile",
        "logic.profraw",
        "-format=html",
        `-compilation-dir=${folder}`,
        ...args,
      ],
      folder,
    );
  const indexOf = (page) => JSON.parse(/id="index">(.*)<\/script>/.exec(page)[1]);
  expect(show("-o", "html", "-project-title", "Logic", "-tab-size", "2", "-coverage-watermark", "80,50")).toMatchObject(
    { status: 0, stdout: "" },
  );
  expect(indexOf(fs.readFileSync(`${folder}/html/index.html`, "utf8"))).toMatchObject({
    title: "Logic",
    tabSize: 2,
    watermarks: [0.5, 0.8],
    totals: report(folder, "logic", "logic.profraw").json.totals,
  });
  expect(indexOf(show("-name=main").stdout).totals.functions).toEqual({ covered: 1, total: 1 });
});
