import fs from "node:fs";
import { expect, test } from "vitest";
import * as library from "../dist/index.js";
import { fixture } from "./support/fixtures.js";
import { report } from "./support/report.js";
import { arcwise, mustRun, PROJECT } from "./support/run.js";
import { scratch } from "./support/scratch.js";

test("the public surface is exactly this", () => {
  expect(Object.keys(library).sort()).toEqual([
    "ArcwiseError",
    "btool",
    "btoolInit",
    "cc",
    "createGcov",
    "createLlvmProf",
    "doctor",
    "gcov",
    "gcovToolMerge",
    "gcovToolMergeStream",
    "gcovToolOverlap",
    "gcovToolRewrite",
    "genhtml",
    "geninfo",
    "lcov",
    "llvmCovExport",
    "llvmCovGcov",
    "llvmCovReport",
    "llvmCovShow",
    "llvmProfdataMerge",
    "llvmProfdataOverlap",
    "llvmProfdataShow",
    "llvmProfgen",
    "mcdcCheck",
    "merge",
    "missing",
    "optimize",
    "order",
    "pgo",
    "pgoCollect",
    "pgoFlags",
    "pgoInstrument",
    "pgoRelocate",
    "profile",
    "report",
    "run",
    "shims",
    "tests",
    "version",
  ]);
});

test("the version is the package's", () => {
  const { version } = JSON.parse(fs.readFileSync(`${PROJECT}package.json`));
  expect([library.version, arcwise(["--version"]).stdout]).toEqual([version, `${version}\n`]);
});

test("report returns what --json writes, and tells of its progress", async () => {
  const folder = fixture("gcc-12");
  const progress = [];
  const result = await library.report({
    paths: [folder],
    root: folder,
    listFunctions: true,
    onProgress: (fraction) => progress.push(fraction),
  });
  expect(result).toEqual(report(folder).json);
  expect([progress.at(0) < 1, progress.at(-1)]).toEqual([true, 1]);
});

test("failures are ArcwiseErrors of a kind", async () => {
  await expect(library.report({ paths: [scratch({ "a.gcno": "" })] })).rejects.toMatchObject({
    kind: "failed",
    diagnostics: [{ id: "truncated-notes" }],
  });
  await expect(library.report({ jobs: 0.5 })).rejects.toMatchObject({ kind: "usage" });
  await expect(library.gcov({ files: [] })).rejects.toBeInstanceOf(library.ArcwiseError);
});

test("gcov hands over its output and its messages", async () => {
  const folder = fixture("gcc-12");
  const [chunks, messages] = [[], []];
  const files = [`${folder}/unused.c`];
  const result = await library.gcov({
    files,
    noOutput: true,
    onOutput: (bytes) => chunks.push(bytes),
    onMessage: (text) => messages.push(text),
  });
  const command = arcwise(["gcov", "-n", ...files]);
  expect({
    status: result.exitCode,
    stdout: Buffer.concat(chunks).toString(),
    stderr: `${messages.join("\n")}\n`,
  }).toEqual(command);
});

test("the README shows what its example prints", () => {
  const printed = mustRun([process.execPath, `${PROJECT}examples/run.js`], { env: { PATH: process.env.PATH } });
  const readme = fs.readFileSync(`${PROJECT}README.md`, "utf8");
  // Compilers differ in which lines they count, but not in which functions ran.
  for (const text of [printed, readme]) expect(text).toMatch(/^triangle\.c +\d+\/\d+ +[\d.]+% +2\/3 +66\.7%/m);
  for (const command of printed.match(/^\$ .*/gm)) expect(readme).toContain(command);
});

test("the docs list every diagnostic and every option", () => {
  const page = (name) => fs.readFileSync(`${PROJECT}docs/${name}.md`, "utf8");
  const ids = fs.readFileSync(`${PROJECT}src/base/diagnostics.ts`, "utf8").match(/(?<=^ {2}\| ")[a-z-]+/gm);
  expect(page("diagnostics").match(/(?<=^\| `)[a-z-]+(?=`)/gm)).toEqual(ids);
  const dropIns = {
    "llvm-cov": ["show", "report", "export", "gcov"],
    "llvm-profdata": ["merge", "show", "overlap"],
    pgo: ["flags", "instrument", "collect", "relocate"],
  };
  const subcommands = Object.entries(dropIns).flatMap(([tool, names]) => names.map((name) => [tool, name]));
  const pages = { run: "tests", merge: "snapshot" };
  const commands = [
    "report",
    "run",
    "merge",
    "missing",
    "tests",
    "doctor",
    "cc",
    "gcov",
    "profile",
    "llvm-profgen",
    "pgo",
    "order",
    "optimize",
  ].map((name) => [name]);
  for (const command of [...commands, ["mcdc", "check"], ...subcommands]) {
    // The options that several commands share are on report's page.
    const text = page(pages[command[0]] ?? command[0]) + (/cov|prof/.test(command[0]) ? "" : page("report"));
    for (const option of arcwise([...command, "--help"])
      .stdout.split("\nExample")[0]
      .match(/--[A-Za-z-]+/g))
      expect(text).toContain(option);
  }
});
