// Every parser, with a sound file for it and the jobs that read that file. The files come from our own programs.
import fs from "node:fs";
import { gunzipSync } from "node:zlib";
import * as arcwise from "../../dist/index.js";
import { perfData } from "../support/perf-writer.js";
import { mustRun, PROJECT } from "../support/run.js";
import { buildIdOf, disassemble, mappingOf, scriptOf, walk } from "../support/sampled.js";

/** What the drop-ins have warned of. */
export const said = [];
const quiet = { onOutput() {}, onMessage: (message) => said.push(message) };
const report =
  (...paths) =>
  () =>
    arcwise.report({ paths, lcov: "out.info", html: "out.html", cobertura: "out.xml", branches: "all" });
const profile = (input, more) => () => arcwise.profile({ inputs: [input], json: "out.json", ...more });
const forCompiler = (input, format) => profile(input, { binary: ["app"], format, output: "out.prof" });
const merged = (input, more) => () =>
  arcwise.llvmProfdataMerge({ inputs: [input], output: "out.prof", ...quiet, ...more });
const shown = (input, more) => () =>
  arcwise.llvmProfdataShow({ input, allFunctions: true, counts: true, ...quiet, ...more });
const llvmCov = (job) => () => job({ instrProfile: "logic.profdata", objects: ["logic"], ...quiet });
const optimize =
  (input, binary = "app") =>
  () =>
    arcwise.optimize({ binary, profile: [input], output: "out", graph: "out.dot" });
const gcov = (version) => [
  report(version),
  () =>
    arcwise.gcov({
      files: [`${version}/shapes.gcno`],
      stdout: true,
      branchProbabilities: true,
      allBlocks: true,
      ...quiet,
    }),
];
const samples = (input) => [
  profile(input, { binary: ["app"] }),
  merged(input, { sample: true }),
  shown(input, { sample: true }),
  forCompiler(input, "gcc"),
];

/** By the file that is damaged. */
export const TARGETS = {
  ...Object.fromEntries(["gcc-9", "gcc-15", "clang-19"].map((version) => [`${version}/shapes.gcno`, gcov(version)])),
  "gcc-15/shapes.gcda": [
    ...gcov("gcc-15"),
    () => arcwise.gcovToolRewrite({ input: "gcc-15", scale: "2", output: "out.d", ...quiet }),
    profile("gcc-15", { repair: "out.d" }),
  ],
  logic: [
    report("logic", "logic.profraw"),
    llvmCov(arcwise.llvmCovShow),
    llvmCov(arcwise.llvmCovExport),
    () => arcwise.doctor({ paths: ["logic"] }),
  ],
  "logic.a": [report("logic.a", "logic.profraw")],
  ...Object.fromEntries(
    ["profraw", "profdata", "proftext"]
      .map((kind) => `logic.${kind}`)
      .map((file) => [file, [report("logic", file), merged(file), shown(file), profile(file)]]),
  ),
  "stored.arcmap": [
    report("stored.arcmap", "stored.arclog"),
    () => arcwise.missing({ paths: ["stored.arcmap", "stored.arclog"] }),
  ],
  "stored.arclog": [report("stored.arcmap", "stored.arclog")],
  "all.arcwise": [
    report("all.arcwise"),
    () => arcwise.merge({ paths: ["all.arcwise"], output: "out.arcwise" }),
    () => arcwise.missing({ paths: ["all.arcwise"] }),
  ],
  "all.info": [
    report("all.info"),
    () => arcwise.lcov({ addTracefile: ["all.info"], outputFile: "out.info", branchCoverage: true, ...quiet }),
  ],
  "all.xml": [report("all.xml")],
  "shapes.json": [report("shapes.json")],
  "suppressions.json": [() => arcwise.report({ paths: ["gcc-15"], suppressions: ["suppressions.json"] })],
  "shapes.c": [() => arcwise.mcdcCheck({ sources: ["shapes.c"] }), report("gcc-15")],
  "box.cpp": [() => arcwise.mcdcCheck({ sources: ["box.cpp"] }), () => arcwise.report({ paths: ["gcc-15"] })],
  "dialects.c": [() => arcwise.cc({ command: ["./lenient-cc", "dialects.c"], metrics: ["all"], emit: "out.i" })],
  app: [
    profile("script", { binary: ["app"] }),
    forCompiler("script", "llvm"),
    optimize("script"),
    () => arcwise.order({ binary: "app", profile: ["app.fdata"], output: "out" }),
  ],
  ...Object.fromEntries(
    ["perf.data", "pipe.data", "script"].map((file) => [
      file,
      [profile(file), forCompiler(file, "llvm"), optimize(file)],
    ]),
  ),
  ...Object.fromEntries(["samples.txt", "samples.prof", "samples.afdo"].map((file) => [file, samples(file)])),
  addresses: [
    () => arcwise.llvmProfgen({ binary: "app", unsymbolizedProfile: "addresses", output: "out.prof", ...quiet }),
  ],
  folded: [profile("folded", { html: "out.html" })],
  pprof: [profile("pprof")],
  "app.fdata": [optimize("app.fdata"), profile("app.fdata")],
  remap: [profile("samples.txt", { binary: ["app"], remap: "remap" })],
  "stored/arcwise-pgo.json": [() => arcwise.pgoFlags({ compiler: "gcc", use: "stored" })],
};

/** What `prepare` runs. */
export const TOOLS = ["gcc", "objdump", "readelf", "ar"];

/** Makes all the files in the working directory. */
export async function prepare() {
  const copy = (from, to = ".") => fs.cpSync(`${PROJECT}test/${from}`, to, { recursive: true });
  for (const from of [
    "programs",
    "programs/sampled",
    "programs/probes",
    "programs/regions",
    "fixtures/probes",
    "fixtures/regions/clang-19",
  ])
    copy(from);
  for (const version of ["gcc-9", "gcc-15", "clang-19"]) copy(`fixtures/${version}`, version);
  copy("programs/shapes.c", "shapes.c");
  mustRun(["gcc", "-O2", "-g", "-fexceptions", "-no-pie", "-Wl,-q", "sampled/work.c", "sampled/main.c", "-o", "app"]);
  mustRun(["ar", "rcS", "logic.a", "logic"]);
  const [taken, map] = [walk(disassemble("app"), 30), mappingOf(`${process.cwd()}/app`)];
  const buildIds = { [map.path]: buildIdOf("app") };
  const unit = { source: "a.c", stem: "a", counts: "a.gcda", flags: ["-O2"] };
  copy("fixtures/gcc-9/main.gcda", "stored/a.gcda");
  const texts = {
    script: scriptOf(taken, map, true),
    "perf.data": perfData([{ map }, ...taken], { buildIds }),
    "pipe.data": perfData([{ map }, { fork: [7, 8] }, ...taken.slice(0, 5), "round", { lost: 1 }], {
      isPipe: true,
      isPacked: true,
      events: 2,
    }),
    remap: "name 3std St3__1\ntype i l\nencoding 3run 4ping\n",
    "suppressions.json": JSON.stringify([{ file: "shapes.c", line: 8, metric: "branches", item: 1, reason: "r" }]),
    "stored/arcwise-pgo.json": JSON.stringify({
      formatVersion: 1,
      compiler: "gcc",
      compilerVersion: 9,
      mode: "instrument",
      units: [unit],
      functions: { 1: "f" },
    }),
    // Our parser must also get what the compiler would refuse.
    "lenient-cc": '#!/bin/sh\ncase "$*" in *-E*) gcc "$@" 2>/dev/null;; esac\nexit 0\n',
  };
  for (const [name, text] of Object.entries(texts)) fs.writeFileSync(name, text, { mode: 0o755 });
  for (const [output, text] of [
    ["logic.profdata", false],
    ["logic.proftext", true],
  ])
    await merged("logic.profraw", { output, text })();
  const paths = ["gcc-15", "logic", "logic.profraw", "stored.arcmap", "stored.arclog"];
  await arcwise.report({ paths, lcov: "all.info", cobertura: "all.xml" });
  await arcwise.merge({ paths, output: "all.arcwise" });
  await arcwise.gcov({ files: ["gcc-15/shapes.gcno"], jsonFormat: true, branchProbabilities: true, ...quiet });
  for (const [from, to] of [
    ["shapes.gcov.json.gz", "shapes.json"],
    ["all.arcwise", "all.arcwise"],
  ]) {
    const bytes = fs.readFileSync(from);
    fs.writeFileSync(to, bytes[0] === 0x1f ? gunzipSync(bytes) : bytes);
  }
  for (const [format, output] of Object.entries({
    "llvm-text": "samples.txt",
    llvm: "samples.prof",
    gcc: "samples.afdo",
    folded: "folded",
    pprof: "pprof",
  }))
    await arcwise.profile({ inputs: ["script"], binary: ["app"], format, output });
  fs.writeFileSync("pprof", gunzipSync(fs.readFileSync("pprof")));
  await arcwise.llvmProfgen({
    binary: "app",
    perfscript: "script",
    skipSymbolization: true,
    format: "text",
    output: "addresses",
    ...quiet,
  });
  await arcwise.optimize({ binary: "app", instrument: true, profileOut: "app.fdata", output: "counting" });
  mustRun(["./counting"]);
}

/** Most of a linked program is padding. These are its headers and its sections. */
export function partsOf(bytes) {
  if (bytes.toString("latin1", 0, 4) !== "\x7fELF") return undefined;
  const [table, sections] = [Number(bytes.readBigUInt64LE(40)), bytes.readUInt16LE(60)];
  const contents = Array.from({ length: sections }, (_, index) =>
    [24, 32].map((field) => bytes.readUInt32LE(table + 64 * index + field)),
  );
  const headers = [[0, 64], [64, 56 * bytes.readUInt16LE(56)], ...Array(6).fill([table, 64 * sections])];
  const tables = contents.filter(([, size]) => size > 200);
  return [...headers, ...contents, ...tables, ...tables, ...tables].filter(([, size]) => size > 0);
}
