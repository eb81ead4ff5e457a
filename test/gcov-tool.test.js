import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { FIXTURE_NAMES, fixture } from "./support/fixtures.js";
import { needs } from "./support/needs.js";
import { linesOf, report } from "./support/report.js";
import { arcwise, mustRun, PROJECT, run } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

const VALUES = fs.readFileSync(`${PROJECT}test/programs/profiles/values.c`);
const PGO = ["-O2", "-fprofile-generate", "-ftest-coverage"];

const tool = (folder, ...args) => arcwise(["gcov-tool", ...args], folder);
const succeeds = (folder, ...args) => expect(tool(folder, ...args)).toMatchObject({ status: 0, stderr: "" });

/** Each entry of `runs` is a folder, and the arguments of the runs whose counts go there. */
function trained(major, flags, runs) {
  const folder = scratch({ "values.c": VALUES });
  mustRun([`gcc-${major}`, ...flags, "values.c", "-o", "values"], { cwd: folder });
  for (const [name, rounds] of Object.entries(runs)) {
    const env = { GCOV_PREFIX: `${folder}/${name}`, GCOV_PREFIX_STRIP: "99" };
    for (const argument of rounds) mustRun(["./values", String(argument)], { cwd: folder, env });
  }
  return folder;
}

function dump(major, folder, name) {
  return mustRun([`gcov-dump-${major}`, "-l", "values.gcda"], { cwd: `${folder}/${name}` });
}

describe.each([11, 12])("beside GCC %i", (major) => {
  const it = needs(`gcc-${major}`, `gcov-tool-${major}`, `gcov-dump-${major}`);
  const agree = (folder, ...args) => {
    mustRun([`gcov-tool-${major}`, args[0], "-o", "theirs", ...args.slice(1)], { cwd: folder });
    succeeds(folder, args[0], "-o", "ours", ...args.slice(1));
    expect(dump(major, folder, "ours"), args.join(" ")).toBe(dump(major, folder, "theirs"));
    for (const name of ["ours", "theirs"]) fs.rmSync(`${folder}/${name}`, { recursive: true });
  };

  it("arcs merge and scale as in gcov-tool", () => {
    const folder = trained(major, ["--coverage"], { a: [7, 100], b: [1001] });
    agree(folder, "merge", "a", "b");
    for (const weights of ["2,3", "1,5", "4,1"]) agree(folder, "merge", "-w", weights, "a", "b");
    for (const scale of ["0.3", "2/3", "17"]) agree(folder, "rewrite", "-s", scale, "b");
    // gcov-tool accepts -n and then changes nothing, so here its manual is the judge.
    succeeds(folder, "rewrite", "-n", "50", "b");
    expect(dump(major, folder, "rewrite_profile")).toContain(" 0: 0 0 0 50 50 ");
  });

  it("every kind of counter merges as in gcov-tool, and as the runtime would have", () => {
    const folder = trained(major, PGO, { a: [7], b: [1001], both: [7, 1001] });
    for (const kind of ["arcs", "interval", "pow2", "topn", "indirect_call", "average", "ior", "time_profiler"])
      expect(dump(major, folder, "a")).toContain(`COUNTERS ${kind}`);
    agree(folder, "merge", "a", "b");
    succeeds(folder, "merge", "a", "b");
    // A list of values keeps the order in which they came, and ior counts addresses, which change from run to run.
    const sorted = (name) =>
      dump(major, folder, name)
        .split("COUNTERS")
        .filter((part) => !part.startsWith(" ior"))
        .map((part) => part.split(/\s+/).sort());
    expect(sorted("merged_profile")).toEqual(sorted("both"));
  });

  it("the compiler and gcov accept a weighted merge", () => {
    const folder = trained(major, PGO, { a: [7], b: [1001] });
    succeeds(folder, "merge", "-w", "3,2", "-o", ".", "a", "b");
    const use = [`gcc-${major}`, "-O2", "-fprofile-use", "-Wmissing-profile", "-Werror", "values.c", "-o", "values"];
    const listing = run([`gcov-${major}`, "-t", "values.gcda"], { cwd: folder });
    expect(listing.stdout).toMatch(/ 2023: +\d+: +total \+= total %/);
    expect(run(use, { cwd: folder })).toEqual({ status: 0, stdout: "", stderr: "" });
  });
});

test.each(FIXTURE_NAMES)("%s: a rewrite keeps every count, and a weighted merge multiplies them", (name) => {
  const folder = fixture(name);
  const before = report(folder);
  for (const file of fs.readdirSync(folder).filter((entry) => entry.endsWith(".gcda"))) {
    writeFiles(folder, { [`a/${file}`]: fs.readFileSync(`${folder}/${file}`) });
    fs.rmSync(`${folder}/${file}`);
  }
  const store = scratch();
  fs.cpSync(`${folder}/a`, store, { recursive: true });
  fs.rmSync(`${folder}/a`, { recursive: true });
  succeeds(folder, "rewrite", "-o", ".", store);
  expect(report(folder).lcov).toBe(before.lcov);
  succeeds(folder, "merge", "-w", "2,3", "-o", ".", store, store);
  const after = report(folder);
  expect(after.json.totals).toEqual(before.json.totals);
  expect([...after.files["shapes.c"].lines.values()]).toEqual(
    [...before.files["shapes.c"].lines.values()].map((count) => 5 * count),
  );
});

test("a damaged or mismatched file costs only itself, and is named", () => {
  const [a, b] = [fixture("gcc-12"), fixture("gcc-12")];
  fs.truncateSync(`${b}/main.gcda`, 50);
  fs.copyFileSync(`${fixture("gcc-14")}/shapes.gcda`, `${b}/shapes.gcda`);
  const { status, stderr } = tool(a, "merge", "-o", `${b}/out`, a, b);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/main\.gcda.*left out[\s\S]*shapes\.gcda: mismatched/)]);
  expect(fs.readFileSync(`${b}/out/main.gcda`)).toEqual(fs.readFileSync(`${a}/main.gcda`));
});

test("wrong usage says what is right", () => {
  const folder = fixture("gcc-12");
  for (const [line, words] of [
    ["merge . nowhere", "nowhere: cannot access"],
    ["merge -w 1.5,1 . .", "whole numbers"],
    ["rewrite -s 2 -n 5 .", "together"],
    ["blend", "merge, merge-stream, rewrite, overlap"],
  ])
    expect(tool(folder, ...line.split(" "))).toMatchObject({ status: 1, stderr: expect.stringContaining(words) });
});

needs("gcc-12")("overlap is the sum of the smaller shares", () => {
  const folder = trained(12, ["--coverage"], { a: [9], twice: [9, 9], b: [1001] });
  const overlap = (other) => Number(/overlap result is ([\d.]+)%/.exec(tool(folder, "overlap", "a", other).stdout)[1]);
  const shares = (name) => {
    const lines = dump(12, folder, name).matchAll(/^values\.gcda: +\d+: ([\d ]+)$/gm);
    const counts = [...lines].flatMap(([, list]) => list.trim().split(" ").map(Number));
    return counts.map((count) => count / counts.reduce((sum, other) => sum + other));
  };
  const [left, right] = [shares("a"), shares("b")];
  expect(overlap("twice")).toBe(100);
  expect(overlap("b")).toBeCloseTo(100 * left.reduce((sum, share, at) => sum + Math.min(share, right[at]), 0), 1);
});

describe("a freestanding target's stream", () => {
  /** What `__gcov_filename_to_gcfn` and `__gcov_info_to_gcda` send for each object. */
  function streamed() {
    const folder = fixture("gcc-14");
    const expected = report(folder);
    const parts = fs
      .readdirSync(folder)
      .filter((name) => name.endsWith(".gcda"))
      .flatMap((name) => {
        const counts = fs.readFileSync(`${folder}/${name}`);
        fs.rmSync(`${folder}/${name}`);
        const path = Buffer.from(`${folder}/${name}\0`);
        const header = Buffer.concat([Buffer.from("nfcg"), counts.subarray(4, 8), Buffer.alloc(4)]);
        header.writeUInt32LE(path.length, 8);
        return [header, path, counts.subarray(0, 16), counts.subarray(32)];
      });
    writeFiles(folder, { "serial.bin": Buffer.concat(parts) });
    return { folder, expected };
  }

  test("is read by report as it is", () => {
    const { folder, expected } = streamed();
    expect(report(folder, ".", "serial.bin")).toMatchObject({ lcov: expected.lcov, problems: [] });
  });

  test("makes the files that it names, and adds to them", () => {
    const { folder, expected } = streamed();
    succeeds(folder, "merge-stream", "serial.bin");
    expect(report(folder).lcov).toBe(expected.lcov);
    succeeds(folder, "merge-stream", "serial.bin");
    const doubled = Object.values(linesOf(expected.files["main.c"])).map((count) => 2 * count);
    expect(Object.values(linesOf(report(folder).files["main.c"]))).toEqual(doubled);
  });

  test("that is cut short changes no file, but its whole objects are reported", () => {
    const { folder } = streamed();
    fs.truncateSync(`${folder}/serial.bin`, fs.statSync(`${folder}/serial.bin`).size - 9);
    expect(tool(folder, "merge-stream", "serial.bin")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("No file was changed"),
    });
    const { problems, json } = report(folder, ".", "serial.bin");
    expect([problems, json.totals.lines.covered > 0]).toEqual([["truncated-counts serial.bin"], true]);
  });
});
