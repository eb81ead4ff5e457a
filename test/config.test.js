import fs from "node:fs";
import { expect, test } from "vitest";
import { fixture } from "./support/fixtures.js";
import { report } from "./support/report.js";
import { arcwise } from "./support/run.js";
import { writeFiles } from "./support/scratch.js";

function project(config) {
  const folder = fixture("gcc-12");
  writeFiles(folder, {
    "arcwise.config.json": typeof config === "object" && !Buffer.isBuffer(config) ? JSON.stringify(config) : config,
  });
  return folder;
}

test("its keys act as the flags do, and the command line wins", () => {
  const folder = project({
    include: ["main.c", "shapes.c"],
    "fail-under": { lines: 99 },
    csv: "out/all.csv",
    quiet: true,
    markers: false,
    jobs: 1,
  });
  expect(report(folder)).toMatchObject({ status: 3, stdout: "", paths: ["main.c", "shapes.c"] });
  expect(fs.existsSync(`${folder}/out/all.csv`)).toBe(true);
  expect(report(folder, "--include", "box.cpp", "--fail-under", "lines=1")).toMatchObject({
    status: 0,
    paths: ["box.cpp"],
  });
  expect(report(folder, "--no-config").paths.length).toBe(7);
  expect(arcwise(["missing"], folder).stdout).not.toContain("box");
});

test("it is found from below, and its paths start at its own folder", () => {
  const folder = project({ paths: ["main.gcno"], include: "main.c", csv: "all.csv" });
  expect(report(`${folder}/regions`).paths).toEqual(["main.c"]);
  expect(fs.existsSync(`${folder}/all.csv`)).toBe(true);
});

test("it opens as Windows saves it", () => {
  expect(report(project(Buffer.from('\ufeff{\r\n"include": "main.c"\r\n}', "utf16le"))).paths).toEqual(["main.c"]);
});

test.each([
  [{ exlude: ["a"] }, "'exlude' is not a key. Did you mean 'exclude'?"],
  [{ failUnder: "lines=1" }, "Did you mean 'fail-under'?"],
  [{ strict: "yes" }, "'strict' takes true or false."],
  [{ branches: "some" }, "'branches' cannot be 'some'."],
  [{ root: ["a", "b"] }, "'root' takes one value"],
  [{ include: [null] }, "'include' takes text"],
  ["{ include }", "it is not JSON"],
  ["[]", "one JSON object"],
])("%j is wrong usage", (config, message) => {
  const { status, stderr } = report(project(config));
  expect([status, stderr.startsWith("error: arcwise.config.json: ")]).toEqual([2, true]);
  expect(stderr).toContain(message);
});
