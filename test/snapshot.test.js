import fs from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Calculator, CLANG, ENV, GCC } from "./support/calculator.js";
import { fixture } from "./support/fixtures.js";
import { needs } from "./support/needs.js";
import { report } from "./support/report.js";
import { arcwise, CLI, mustRun, PROJECT } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

const SAMPLE = `${PROJECT}test/fixtures/snapshots/version-1`;
const linesOf = (file) => gunzipSync(fs.readFileSync(file)).toString().trimEnd().split("\n");

/** The snapshot's bytes. */
function merged(folder, output, ...args) {
  expect(arcwise(["merge", "-o", output, ...args], folder)).toMatchObject({ status: 0 });
  return fs.readFileSync(`${folder}/${output}`);
}

describe("version 1, which every release must read", () => {
  test("gives the report that it gave when it was made", () => {
    const { json } = report(scratch(), `${SAMPLE}.arcwise`);
    const { totals, files, inputs } = JSON.parse(fs.readFileSync(`${SAMPLE}.json`, "utf8"));
    expect(json).toMatchObject({ totals, files, inputs });
  });

  test("loses nothing when it is merged", () => {
    const folder = scratch();
    merged(folder, "copy.arcwise", `${SAMPLE}.arcwise`);
    const [, ...records] = linesOf(`${SAMPLE}.arcwise`).map((line) => JSON.parse(line));
    expect(
      linesOf(`${folder}/copy.arcwise`)
        .slice(1)
        .map((line) => JSON.parse(line)),
    ).toMatchObject(records);
    const fields = new Set(records.flatMap(Object.keys));
    for (const field of fields) expect(fs.readFileSync(`${PROJECT}docs/snapshot.md`, "utf8")).toContain(`\`${field}\``);
    expect(fields.size).toBe(15);
  });
});

test("it is gzipped JSON lines, ordered by path", () => {
  const folder = fixture("gcc-14");
  merged(folder, "all.arcwise");
  const lines = linesOf(`${folder}/all.arcwise`).map((line) => JSON.parse(line));
  expect([lines[0], lines.at(-1).files]).toEqual([{ format: "arcwise-snapshot", version: 1 }, lines.length - 2]);
  expect(lines.slice(1, -1).map(({ path }) => path)).toEqual(report(folder).paths);
});

for (const compiler of [GCC, CLANG]) {
  needs(compiler[0], "parallel")(`the GNU parallel recipe gives the bytes of one run, with ${compiler[0]}`, () => {
    const project = new Calculator(compiler);
    const recipe = /```sh\n(parallel [^`]*)```/.exec(fs.readFileSync(`${PROJECT}docs/ci.md`, "utf8"))[1];
    const steps = ["a", "d", "z", "p", "dp"];
    writeFiles(project.folder, { "bin/arcwise": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n` });
    for (const step of steps) writeFiles(project.folder, { [`tests/${step}`]: `#!/bin/sh\nexec build/calc ${step}\n` });
    const env = { ...ENV, HOME: scratch(), PATH: `${project.folder}/bin:${ENV.PATH}` };
    mustRun(["sh", "-ec", `chmod +x bin/* tests/*\n${recipe}`], { cwd: project.folder, env });
    const sharded = fs.readFileSync(`${project.folder}/all.arcwise`);
    fs.rmSync(`${project.folder}/shards`, { recursive: true });

    project.runTests(Object.fromEntries(steps.map((step) => [step, step])));
    expect(merged(project.folder, "one.arcwise").equals(sharded)).toBe(true);
    expect(project.must("report", "all.arcwise", "--lcov", "-")).toBe(project.must("report", "--lcov", "-"));
    expect(project.json("all.arcwise").inputs.tests).toEqual(steps.toSorted());
  });
}

test("any number of snapshots merge in any order and grouping", () => {
  const folder = scratch();
  const [header] = linesOf(`${SAMPLE}.arcwise`);
  const names = Array.from({ length: 70 }, (_, shard) => {
    const records = [shard % 7, 7 + (shard % 3)].map((file) => ({
      path: `${file}.c`,
      lines: { line: [1, 2 + shard], count: [shard, 0] },
    }));
    const text = [header, ...[...records, { end: true, files: 2 }].map((entry) => JSON.stringify(entry))].join("\n");
    fs.writeFileSync(`${folder}/${shard}.arcwise`, gzipSync(text));
    return `${shard}.arcwise`;
  });
  const all = merged(folder, "all.arcwise", ...names, `./${names[3]}`);
  merged(folder, "half.arcwise", ...names.slice(30).reverse());
  expect(merged(folder, "half.arcwise", "half.arcwise", ...names.slice(0, 30)).equals(all)).toBe(true);
  expect(report(folder, "all.arcwise").lcov).toBe(report(folder, ...names).lcov);
  expect(report(folder, "all.arcwise").json.totals.lines).toEqual({ covered: 10, total: 150 });
});

test("checkouts in different places merge, and maps move stored paths", () => {
  const [first, second, third] = [1, 2, 3].map(() => fixture("gcc-12"));
  merged(first, "a.arcwise");
  merged(second, "b.arcwise");
  const { paths, problems, files } = report(third, `${first}/a.arcwise`, `${second}/b.arcwise`);
  const own = report(third);
  expect([paths, problems]).toEqual([own.paths, []]);
  expect(files["main.c"].lines.get(13)).toBe(2 * own.files["main.c"].lines.get(13));
  merged(first, "moved.arcwise", "a.arcwise", "--map-path", "shapes.c=a/first.c", "--exclude", "box*");
  expect(linesOf(`${first}/moved.arcwise`).flatMap((line) => JSON.parse(line).path ?? [])).toEqual([
    "a/first.c",
    "main.c",
    "shapes.h",
    "unused.c",
  ]);
});

needs("gcc")("exclusions travel with the counts, and a changed source is flagged", () => {
  const project = new Calculator().runTests({ powers: "p" });
  merged(project.folder, "all.arcwise");
  const { totals } = project.json();
  expect(report(scratch(), `${project.folder}/all.arcwise`).json.totals).toEqual(totals);
  expect(project.json("all.arcwise", "--no-markers").totals.lines.total).toBe(totals.lines.total + 1);
  project.edit("src/calc.c", "int add", "/* LCOV_EXCL_LINE */\nint add");
  expect(project.json("all.arcwise")).toMatchObject({
    totals,
    diagnostics: [{ id: "changed-source", file: "src/calc.c" }],
  });
});

describe("damage", () => {
  function damaged(change) {
    const folder = fixture("gcc-12");
    const bytes = merged(folder, "good.arcwise");
    fs.writeFileSync(`${folder}/bad.arcwise`, change(linesOf(`${folder}/good.arcwise`), bytes));
    return folder;
  }

  test.each([
    ["a cut", (_, bytes) => bytes.subarray(0, -40), "truncated"],
    ["no last line", (lines) => lines.slice(0, -1).join("\n"), "without its end"],
    [
      "a bad record",
      (lines) => lines.with(1, '{"path":"x","lines":{"line":[1],"count":[-1]}}').join("\n"),
      "on line 2",
    ],
  ])("%s costs only its own part", (_, change, cause) => {
    const folder = damaged(change);
    const { status, json } = report(folder, "bad.arcwise");
    expect([status, json.files.length >= 4]).toEqual([0, true]);
    expect(json.diagnostics).toMatchObject([
      { id: "damaged-report", file: "bad.arcwise", lost: "code", message: expect.stringContaining(cause) },
    ]);
    expect(arcwise(["merge", "bad.arcwise", "good.arcwise", "--strict", "-o", "out.arcwise"], folder).status).toBe(1);
    expect(report(folder, "out.arcwise").problems).toEqual(["damaged-report bad.arcwise"]);
  });

  test("a newer version is refused by name, and is not overwritten", () => {
    const folder = damaged((lines) => lines.with(0, lines[0].replace("1", "2")).join("\n"));
    const before = fs.readFileSync(`${folder}/bad.arcwise`, "utf8");
    expect(report(folder, "bad.arcwise")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("a snapshot of version 2"),
    });
    expect(arcwise(["merge", "bad.arcwise", "-o", "out.arcwise"], folder).status).toBe(1);
    expect(arcwise(["merge", "bad.arcwise", "good.arcwise", "-o", "bad.arcwise"], folder).status).toBe(1);
    expect([fs.existsSync(`${folder}/out.arcwise`), fs.readFileSync(`${folder}/bad.arcwise`, "utf8")]).toEqual([
      false,
      before,
    ]);
  });
});
