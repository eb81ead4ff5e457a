import fs from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ByteWriter } from "../src/base/byte-writer.js";
import { FormatError } from "../src/base/cursor.js";
import { readSampleFile, writeSampleFile } from "../src/formats/sampleprof/sample-file.js";
import { CORPUS, corpusRows } from "./support/corpus.js";
import { toolDifferences } from "./support/drop-in-judge.js";
import { needs, needsFolder } from "./support/needs.js";
import { arcwise, mustRun } from "./support/run.js";
import { profileIn, sampledFolder } from "./support/sampled.js";
import { scratch } from "./support/scratch.js";

const NESTED = `main:9000:1
 1: 10 parse:7 print:3
 2.1: 300
 4: next:8000
  1: 4000 peek:4000
  2: peek:4000
   0: 4000
parse:500:7
 3.4: 500
 5: next:1
  1: 1
print:3:3
 1: 3
`;
const CONTEXTS = `[main:1 @ parse:2.1 @ next]:900000:90
 1: 900000
 !CFGChecksum: 3
 !Attributes: 2
[main:1 @ parse]:5000:9
 1: 4910
 2.1: 90 next:90
 !CFGChecksum: 2
[main]:10:1
 1: 10 parse:9
 !CFGChecksum: 18446744073709551615
[main:3 @ next]:0:0
 1: 0
 !CFGChecksum: 3
`;

function encoded(profile, encoding) {
  const pieces = [];
  const out = new ByteWriter((bytes) => pieces.push(Buffer.from(bytes)));
  writeSampleFile(out, profile, encoding);
  out.flush();
  return Buffer.concat(pieces);
}

const read = (bytes) => readSampleFile(Buffer.from(bytes)).profile;
const textOf = (bytes) => encoded(read(bytes), { format: "text" }).toString();
const ENCODINGS = [
  { format: "binary" },
  { format: "extbinary" },
  { format: "extbinary", compress: true },
  { format: "gcc", version: 3 },
];

test("each form gives back what was written, and GCC's older ones each line's hottest part", () => {
  for (const encoding of ENCODINGS.slice(0, 3)) expect(textOf(encoded(read(NESTED), encoding))).toBe(NESTED);
  expect(textOf(encoded(read(CONTEXTS), ENCODINGS[2]))).toBe(CONTEXTS);
  expect(textOf(encoded(read(NESTED), ENCODINGS[3]))).toBe(
    NESTED.replace("9000", "8310").replace("parse:500", "parse:501"),
  );
  for (const version of [1, 2])
    expect(textOf(encoded(read("f.part.0:9:1\n 1.1: 4\n 1.2: 5\n"), { format: "gcc", version }))).toBe(
      "f:5:1\n 1: 5\n",
    );
  expect(textOf(Buffer.from(`\ufeff# saved on Windows\n${NESTED}`.replaceAll("\n", "\r\n"), "utf16le"))).toBe(NESTED);
});

test("a damaged profile is read or refused, and nothing else", () => {
  const files = [
    Buffer.from(NESTED),
    ...ENCODINGS.map((encoding) => encoded(read(NESTED), encoding)),
    encoded(read(CONTEXTS), ENCODINGS[1]),
  ];
  const damage = fc.property(
    fc.constantFrom(...files),
    fc.nat(),
    fc.nat(255),
    fc.boolean(),
    (file, place, byte, isCut) => {
      const bytes = Buffer.from(isCut ? file.subarray(0, place % file.length) : file);
      if (!isCut) bytes[place % file.length] = byte;
      try {
        read(bytes);
      } catch (error) {
        expect(error).toBeInstanceOf(FormatError);
      }
    },
  );
  fc.assert(damage, { seed: 1, numRuns: 3000 });
});

test("a function that is known by its MD5 adds up with the same by its name", () => {
  const folder = scratch({ named: NESTED, keyed: encoded(read(NESTED), { format: "extbinary", useMd5: true }) });
  expect(arcwise(["llvm-profdata", "merge", "--sample", "--text", "keyed", "named"], folder).stdout).toMatch(
    /^main:18000:2\n 1: 20 parse:14/,
  );
});

test.each([
  ["merge --sample nested contexts", "only one has pseudo probes"],
  ["merge --sample --binary contexts -o out", "cannot hold contexts"],
  ["merge --sample bad", "bad: it is damaged: line 2 should be"],
  ["merge --sample --output-size-limit=5 nested -o out", "not even the hottest function fits"],
  ["merge --gcc nested", "only for sample profiles"],
])("llvm-profdata %s is refused", (line, words) => {
  const folder = scratch({ nested: NESTED, contexts: CONTEXTS, bad: "f:1:1\n one: 1\n" });
  expect(arcwise(["llvm-profdata", ...line.split(" ")], folder)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(words),
  });
});

describe("beside llvm-profdata", () => {
  const withLlvm = needs("llvm-profdata-19", "clang-19");

  withLlvm("merge, show and overlap give its bytes", () => {
    const other = NESTED.replace("300", "7000").replace("next:1", "skip:1").replace("print:3:3", "emit:3:3");
    const folder = scratch({ nested: NESTED, contexts: CONTEXTS, other, list: "main\nidle\n", names: "next step\n" });
    mustRun(
      "llvm-profdata-19 merge --sample --compress-all-sections --prof-sym-list=list nested -o packed".split(" "),
      { cwd: folder },
    );
    const lines = [
      "merge --sample --weighted-input=3,nested other packed -o out",
      "merge --sample --binary nested -o out",
      "merge --sample --use-md5 --gen-partial-profile --drop-profile-symbol-list packed -o out",
      "merge --sample --text --remapping-file=names --no-function=^pr nested",
      "merge --sample --text --convert-sample-profile-layout=flat nested",
      "merge --sample --text --convert-sample-profile-layout=nest contexts",
      "merge --sample --text --sample-merge-cold-context --sample-trim-cold-context contexts",
      "show --sample --hot-func-list --detailed-summary --show-prof-sym-list packed",
      "show --sample --topn=1 contexts",
      "show --sample --function=parse nested",
      "show --sample --json nested",
      "show --sample --show-sec-info-only packed",
      "overlap --sample --similarity-cutoff=999999 nested other",
    ];
    expect(toolDifferences(folder, "llvm-profdata-19", lines)).toEqual([]);
  });

  withLlvm("samples warm up the functions that training missed", () => {
    const counted =
      ":ir\nmain\n1\n2\n100000\n90000\n\na.c;parse\n2\n2\n0\n0\n\nnext\n3\n2\n1\n1\n\nprint\n4\n2\n0\n0\n";
    const line = "merge --text --supplement-instr-with-sample=nested --suppl-min-size-threshold=0 counted -o out";
    expect(
      toolDifferences(scratch({ nested: NESTED, counted }), "llvm-profdata-19", [
        line,
        `${line} --instr-prof-cold-threshold=2`,
      ]),
    ).toEqual([]);
  });

  for (const [mode, flag] of [
    ["debug-info", "--debug-info"],
    ["binary", "--binary-file"],
  ])
    withLlvm(`a profile of counters alone is correlated through ${flag}`, () => {
      const folder = sampledFolder("clang-19", [
        "-fprofile-generate",
        "-mllvm",
        `-profile-correlate=${mode}`,
        "-mllvm",
        "-disable-vp",
      ]);
      mustRun(["./app"], { cwd: folder, env: { LLVM_PROFILE_FILE: "raw" } });
      expect(
        toolDifferences(folder, "llvm-profdata-19", [
          `merge ${flag}=app raw raw --text`,
          `merge ${flag}=app raw -o out`,
        ]),
      ).toEqual([]);
      expect(arcwise(["llvm-profdata", "merge", "raw", "-o", "out"], folder).stderr).toContain(
        "needs 'llvm-profdata merge --debug-info PROGRAM'",
      );
    });
});

describe("public files", () => {
  const withCorpus = needsFolder(CORPUS);

  withCorpus("recordings have their known numbers of samples and stacks", () => {
    for (const { path, known_answer: answer } of corpusRows("perf")) {
      const { attribution, hot, diagnostics } = profileIn(scratch(), `${CORPUS}/${path}`);
      const [, samples] = /(\d+) sample events/.exec(answer) ?? [];
      const [, stacks, weight] = /(\d+) folded stacks, total weight (\d+)/.exec(answer) ?? [];
      const others = diagnostics.find(({ id }) => id === "unused-samples")?.message.match(/(?<=\()\d+/g) ?? [];
      expect(attribution.samples, path).toBeGreaterThan(0);
      if (samples)
        expect(
          others.reduce((sum, count) => sum + Number(count), attribution.samples),
          path,
        ).toBe(Number(samples));
      if (!stacks) continue;
      const folded = arcwise(["profile", `${CORPUS}/${path}`, "--format", "folded"]).stdout;
      expect([folded.match(/\n/g).length, hot.total], path).toEqual([Number(stacks), Number(weight)]);
    }
  });

  withCorpus("sample profiles of every age are read, and come back through text", () => {
    for (const { path } of corpusRows("sampleprof").filter(
      ({ format_version: format }) => !format.includes("address-range"),
    )) {
      const text = textOf(fs.readFileSync(`${CORPUS}/${path}`));
      if (text !== "") expect(textOf(text).length, path).toBe(text.length);
      if (path.endsWith("gcc-sample-profile.gcov"))
        expect(text).toMatch(/^main:364084:0\n( .*\n){6} 2\.3: _Z3fool:243786\n/);
    }
  });
});
