// What the machine, not the input, does to a job.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { fixture } from "./support/fixtures.js";
import { needs } from "./support/needs.js";
import { arcwise, CLI, run } from "./support/run.js";
import { writeFiles } from "./support/scratch.js";

const WRITERS = [
  ["report", "--lcov", "out/old"],
  ["report", "--html", "out/old.html"],
  ["report", "--html", "out"],
  ["merge", "-o", "out/old"],
  ["profile", ".", "--format", "folded", "-o", "out/old"],
  ["lcov", "-c", "-d", ".", "-o", "out/old"],
];
const OLD = { "out/index.html": "old", "out/old": "old", "out/old.html": "old" };

function project() {
  const folder = fixture("gcc-12");
  writeFiles(folder, { ...OLD, "tmp/.keep": "" });
  return folder;
}

function leftIn(folder) {
  const names = fs.readdirSync(`${folder}/out`).map((name) => `out/${name}`);
  expect(fs.readdirSync(`${folder}/tmp`)).toEqual([".keep"]);
  return Object.fromEntries(names.map((name) => [name, fs.readFileSync(`${folder}/${name}`, "utf8")]));
}

/** Runs the command with some of Node's own functions changed first. */
function withFault(folder, fault, args) {
  writeFiles(folder, { "fault.cjs": `const fs = require("node:fs");\n${fault}` });
  return run([process.execPath, "-r", "./fault.cjs", CLI, ...args], { cwd: folder, env: { TMPDIR: `${folder}/tmp` } });
}

describe.each(WRITERS)("%s %s %s", (...args) => {
  test("a full disk leaves the old output whole", () => {
    const folder = project();
    const { status, stderr } = run(["sh", "-c", 'ulimit -f 0; exec "$@"', "sh", process.execPath, CLI, ...args], {
      cwd: folder,
    });
    expect([status, stderr]).toEqual([
      args[0] === "lcov" ? 255 : 1,
      expect.stringMatching(/out\S*: it cannot be written: file too large\. Check/),
    ]);
    expect(leftIn(folder)).toEqual(OLD);
  });

  test("so does Ctrl-C while it is written", () => {
    const folder = project();
    const interrupt = `const { openSync } = fs;
      fs.openSync = (file, ...rest) => {
        const descriptor = openSync(file, ...rest);
        if (/\\.arcwise-.*tmp/.test(file)) { process.kill(process.pid, "SIGINT"); for (const end = Date.now() + 200; Date.now() < end; ); }
        return descriptor;
      };
      const { mkdirSync } = fs;
      fs.mkdirSync = (folder, ...rest) => (/\\.arcwise-.*tmp/.test(folder) && process.kill(process.pid, "SIGINT"), mkdirSync(folder, ...rest));`;
    const { status, stderr } = withFault(folder, interrupt, args);
    expect([status, stderr]).toEqual([null, expect.stringMatching(/out\S*: SIGINT stopped the work on it/)]);
    expect(leftIn(folder)).toEqual(OLD);
  });
});

test("an output that cannot be made is named", () => {
  const folder = project();
  fs.symlinkSync("loop", `${folder}/loop`);
  for (const target of ["main.c/r.info", "loop/r.info", "out"])
    expect(arcwise(["report", "--lcov", target], folder)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`error: ${target}: it cannot be written`),
    });
});

needs("/dev/full")("so is standard output, on a full disk", () => {
  const { status, stderr } = run(["sh", "-c", '"$@" >/dev/full', "sh", process.execPath, CLI, "report"], {
    cwd: project(),
  });
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining("standard output: it cannot be written: no space left"),
  ]);
});

test("a reader that goes away is no failure, and the other outputs are still written", async () => {
  const folder = project();
  const child = spawn(process.execPath, [CLI, "report", "--lcov", "-", "--json", "out/old"], { cwd: folder });
  child.stdout.destroy();
  child.stderr.destroy();
  expect(await once(child, "exit")).toEqual([0, null]);
  expect(JSON.parse(leftIn(folder)["out/old"]).totals.lines.covered).toBeGreaterThan(0);
});

test("links that lead round in a circle are passed over in a search, and an error if named", () => {
  const folder = project();
  const whole = arcwise(["report"], folder);
  for (const [target, link] of [
    ["..", "out/up"],
    ["b.gcda", "a.gcda"],
    ["a.gcda", "b.gcda"],
  ])
    fs.symlinkSync(target, `${folder}/${link}`);
  expect(arcwise(["report"], folder)).toMatchObject({ status: 0, stdout: whole.stdout });
  expect(arcwise(["profile", "."], folder).status).toBe(0);
  for (const command of ["report", "profile"])
    expect(arcwise([command, "a.gcda"], folder).stderr).toMatch(/a\.gcda: .*too many symbolic links/);
});

test("a worker that dies is an error, with no output", () => {
  const folder = project();
  for (let copy = 0; copy < 200; copy++)
    for (const name of ["box.gcno", "boxes.gcno", "shapes.gcno"])
      fs.cpSync(`${folder}/${name}`, `${folder}/copy${copy}/${name}`);
  // It dies with a job taken, so the others cannot make up for it.
  const dying = `const threads = require("node:worker_threads"), { Worker } = threads;
    const script = 'require("node:worker_threads").parentPort.once("message", () => process.exit(1))';
    threads.Worker = class extends Worker {
      constructor(_, options) { super(script, { ...options, eval: true }); }
      postMessage(request) { Atomics.add(request.counter, 0, 1); super.postMessage(request); }
    };`;
  const { status, stderr } = withFault(folder, dying, ["report", "-j", "2", "--lcov", "out/old"]);
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining("A worker thread failed: it stopped without a result. Try again with -j 1."),
  ]);
  expect(leftIn(folder)).toEqual(OLD);
});

describe.each([
  ["gcc-12", "shapes.gcda"],
  ["gcc-12", "shapes.gcno"],
  ["regions/clang-19", "logic.profraw"],
  ["regions/clang-19", "logic"],
])("%s/%s", (name, file) => {
  test.each([
    ["is removed", "fs.rmSync(file, { force: true })", "openSync"],
    ["is cut short", "fs.truncateSync(file, 100)", "readSync"],
  ])("that %s while it is read costs only its own part", (_, change, call) => {
    const folder = fixture(name);
    fs.mkdirSync(`${folder}/tmp`);
    const fault = `const file = "${folder}/${file}", real = fs.${call};
      let isDue = true;
      fs.${call} = (which, ...rest) => {
        const path = typeof which === "number" ? fs.readlinkSync("/proc/self/fd/" + which) : require("node:path").resolve(String(which));
        if (isDue && path === file) { isDue = false; ${change}; }
        return real(which, ...rest);
      };`;
    const { status, stdout } = withFault(folder, fault, ["report", "--json", "-"]);
    const { diagnostics, totals } = JSON.parse(stdout);
    expect([status, totals.lines.covered > 0]).toEqual([0, true]);
    expect(diagnostics.find(({ lost }) => lost).file).toMatch(file.split(".")[0]);
  });
});
