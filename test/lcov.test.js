import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { CORPUS } from "./support/corpus.js";
import { fixture, programs } from "./support/fixtures.js";
import { parseLcov } from "./support/lcov.js";
import { needs, needsFolder } from "./support/needs.js";
import { arcwise, mustRun, run } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

const USUAL_SCRIPT = `set -e
lcov -c -i -d build -o base.info
(cd build && ./c_program && ./cpp_program) > /dev/null
lcov -c -d build -o run.info
lcov -a base.info -a run.info -o all.info
lcov -r all.info '/usr/*' -o own.info
genhtml own.info -o html
lcov -z -d build`;

const CMAKE = `cmake_minimum_required(VERSION 3.13)
project(shapes C CXX)
add_compile_options(--coverage)
add_link_options(--coverage)
add_library(idle STATIC unused.c)
add_executable(c_program main.c shapes.c)
add_executable(cpp_program box.cpp boxes.cpp)
`;

const A = `TN:one
SF:/p/a.c
FN:1,f
FN:5,g
FNDA:2,f
FNDA:0,g
DA:1,2
DA:2,0
DA:5,0
BRDA:1,0,0,2
BRDA:1,0,1,0
BRDA:5,0,0,-
BRDA:5,0,1,-
end_of_record
TN:one
SF:/p/test/t.c
DA:1,1
end_of_record
`;
const B = `TN:two
SF:/p/a.c
FN:1,f
FN:5,g
FNDA:0,f
FNDA:3,g
DA:1,1
DA:5,3
DA:6,3
BRDA:5,0,0,3
BRDA:5,0,1,0
end_of_record
TN:
SF:/p/some/folder/with/a/rather/long/name/that/will/not/fit/in/the/table/b.c
DA:1,0
end_of_record
`;

const ours = (folder, line, env) =>
  arcwise(typeof line === "string" ? line.split(" ") : line, folder, { HOME: folder, ...env });
const read = (folder, name) => fs.readFileSync(`${folder}/${name}`, "latin1");
const captured = (folder, line) => parseLcov(ours(folder, `lcov -q -c ${line}`).stdout);
const namesOf = (files) => [...files.keys()].map((file) => file.split("/").at(-1));
const sortedRecords = (text) =>
  text
    .split("end_of_record\n")
    .map((record) => record.split("\n").sort().join("\n"))
    .sort();

needs(
  "lcov",
  "genhtml",
  "cmake",
  "g++",
)("the usual script gives lcov's counts through the shims", () => {
  const folder = programs();
  writeFiles(folder, { "CMakeLists.txt": CMAKE });
  mustRun(["sh", "-c", "cmake -B build && cmake --build build"], { cwd: folder });
  expect(ours(folder, "shims bin").status).toBe(0);
  const outcome = (PATH) => {
    const { status, stdout, stderr } = run(["sh", "-c", USUAL_SCRIPT], { cwd: folder, env: { PATH, HOME: folder } });
    const counts = (name) =>
      Object.fromEntries(
        [...parseLcov(read(folder, name))].map(([path, { lines, functions }]) => [path, { lines, functions }]),
      );
    const rates = stdout.match(/^ {2}(lines|functions)\.+:.*/gm);
    return { status, rates, all: counts("all.info"), own: counts("own.info"), stderr };
  };
  const real = outcome(process.env.PATH);
  expect(outcome(`${folder}/bin`.concat(":", process.env.PATH))).toEqual({
    ...real,
    status: 0,
    stderr: "warning: the pattern '/usr/*' matches no source.\n",
  });
  expect(read(folder, "html/index.html")).toContain("Arcwise");
  expect(mustRun(["genhtml", "own.info", "-o", "theirs"], { cwd: folder })).toContain(real.rates.at(-1));
});

needs("lcov")("arithmetic on tracefiles, tables and messages are lcov's", () => {
  const folder = scratch({ "a.info": A, "b.info": B });
  mustRun(["lcov", "--rc", "lcov_branch_coverage=1", "-a", "a.info", "-a", "b.info", "-o", "ab.info"], { cwd: folder });
  const lines = [
    "-a a.info -a b.info -o out",
    "-r ab.info */test/* -o out",
    "-e ab.info /p/?.c -o out",
    "--summary ab.info",
    "-l ab.info",
    "--list ab.info --list-full-path",
    "--summary a.info --fail-under-lines 90",
  ];
  for (const line of lines.flatMap((text) => [text, `${text} --rc lcov_branch_coverage=1`])) {
    const outcome = ({ status, stdout }) => ({
      status,
      stdout,
      file: line.includes("out") && sortedRecords(read(folder, "out")),
    });
    const real = outcome(run(["lcov", ...line.split(" ")], { cwd: folder }));
    expect(outcome(ours(folder, `lcov ${line}`)), line).toEqual(real);
  }
});

needsFolder(CORPUS)("intersection and difference are lcov 2's", () => {
  const folder = `${CORPUS}/lcov/linux-test-project+lcov`;
  const items = (text) =>
    text
      .replace(/^(BRDA:\d+),\d+/gm, "$1")
      .split("\n")
      .filter((line) => /^(DA|BRDA|MCDC|[LM]\w?[FH]|BR[FH]):/.test(line))
      .sort();
  for (const [line, gold] of [
    ["a.info --intersect b.info", "intersect"],
    ["a.info --subtract b.info", "a_subtract_b"],
    ["b.info --subtract a.info", "b_subtract_a"],
  ])
    expect(items(ours(folder, `lcov -q --branch-coverage --mcdc-coverage ${line}`).stdout)).toEqual(
      items(read(folder, `${gold}.gold`)),
    );
});

test("intersection keeps the items that both have, and difference those that only the first has", () => {
  const folder = scratch({ "a.info": A, "b.info": B });
  const lines = (line) => [
    ...parseLcov(ours(folder, `lcov -q --forget-test-names ${line}`).stdout).get("/p/a.c").lines,
  ];
  expect(lines("a.info --intersect b.info")).toEqual([
    [1, 3],
    [5, 3],
  ]);
  expect(lines("a.info --subtract b.info")).toEqual([[2, 0]]);
});

describe("capture", () => {
  test("takes the objects that ran, or with --all or --initial every one", () => {
    const folder = fixture("gcc-12");
    expect(namesOf(captured(folder, "-d ."))).not.toContain("unused.c");
    expect(namesOf(captured(folder, "-d . --all"))).toContain("unused.c");
    const counts = [...captured(folder, "-d . -i").values()].flatMap(({ lines }) => [...lines.values()]);
    expect(new Set(counts)).toEqual(new Set([0]));
  });

  test("branches come with either release's spelling, or from lcovrc", () => {
    const folder = fixture("gcc-12");
    const hasBranches = (flags) => ours(folder, `lcov -q -c -d . ${flags}`.trim()).stdout.includes("BRDA:");
    const spellings = ["--rc lcov_branch_coverage=1", "--rc branch_coverage=1", "--branch-coverage", "--branch"];
    expect([hasBranches(""), ...spellings.map(hasBranches)]).toEqual([false, true, true, true, true]);
    writeFiles(folder, { ".lcovrc": "\ufeff# Ours\r\nlcov_branch_coverage = 1\r\n" });
    expect([hasBranches(""), hasBranches("--no-branch-coverage")]).toEqual([true, false]);
  });

  test("--no-external, --base-directory and patterns choose the sources", () => {
    const [data, sources] = [scratch(), fixture("gcc-12")];
    for (const name of ["main.gcno", "main.gcda", "shapes.gcno", "shapes.gcda"])
      fs.copyFileSync(`${sources}/${name}`, `${data}/${name}`);
    const own = captured(data, `-d . -b ${sources} --no-external`);
    expect([...own.keys()]).toEqual(["main.c", "shapes.c", "shapes.h"].map((name) => `${sources}/${name}`));
    expect(namesOf(captured(data, `-d . -b ${sources} --include *shapes* --exclude *.h`))).toEqual(["shapes.c"]);
  });

  test("checksums keep tracefiles of different texts apart", () => {
    const folder = fixture("gcc-12");
    ours(folder, "geninfo . --checksum -t first -o a.info");
    expect(read(folder, "a.info")).toMatch(/^TN:first\n[\s\S]*^DA:\d+,\d+,[\w+/]{22}$/m);
    writeFiles(folder, { "main.c": read(folder, "main.c").replaceAll("  ", "\t") });
    ours(folder, "geninfo . --checksum -t first -o b.info");
    const sum = "lcov -a a.info -a b.info -o c.info";
    expect(ours(folder, sum)).toMatchObject({ status: 255, stderr: expect.stringContaining("checksum mismatch") });
    expect(ours(folder, `${sum} --ignore-errors mismatch`).status).toBe(0);
  });

  test("geninfo writes beside each data file, and -z deletes only counts", () => {
    const folder = fixture("gcc-12");
    ours(folder, "geninfo .");
    expect(read(folder, "main.gcda.info")).toContain("main.c");
    ours(folder, "lcov -z -d .");
    expect(
      fs
        .readdirSync(folder)
        .filter((name) => name.startsWith("main."))
        .sort(),
    ).toEqual(["main.c", "main.gcda.info", "main.gcno"]);
  });
});

test("no flag is passed over in silence", () => {
  const folder = scratch({ "a.info": A });
  for (const [line, status, words] of [
    ["lcov --summary a.info --tempdir x", 0, "--tempdir has no effect"],
    ["lcov --summary a.info --rc colour=1", 0, "colour has no effect"],
    ["lcov -r a.info nothing -o out", 0, "'nothing' matches no source"],
    ["lcov --diff a.info", 1, "--diff is not supported"],
    ["lcov --sumary a.info", 1, "sumary"],
    ["genhtml a.info --css-file x.css -o html", 0, "--css-file has no effect"],
    ["genhtml gone.info", 255, "gone.info"],
  ])
    expect(ours(folder, line), line).toMatchObject({ status, stderr: expect.stringContaining(words) });
});

describe("shims", () => {
  test("each runs its drop-in, from a folder of any name", () => {
    const folder = scratch();
    expect(ours(folder, ["shims", "it's here", "--suffix", "12"]).status).toBe(0);
    const names = fs.readdirSync(`${folder}/it's here`);
    expect(names).toEqual(
      expect.arrayContaining([
        "gcov",
        "gcov-12",
        "gcov-tool",
        "lcov",
        "geninfo",
        "genhtml",
        "llvm-cov",
        "llvm-profdata",
      ]),
    );
    for (const name of names)
      expect(mustRun([`${folder}/it's here/${name}`, "--help"], { env: { PATH: "" } })).toContain(
        name.replace("-12", ""),
      );
  });

  test("they replace themselves, and no other program", () => {
    const folder = scratch({ "bin/lcov": "mine" });
    expect([
      ours(folder, "shims new").status,
      ours(folder, "shims new").status,
      ours(folder, "shims bin").status,
    ]).toEqual([0, 0, 1]);
    expect([fs.readdirSync(`${folder}/bin`), read(folder, "bin/lcov")]).toEqual([["lcov"], "mine"]);
  });
});
