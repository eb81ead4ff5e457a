import fs from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { llvmProfdataMerge } from "../dist/index.js";
import { fixture } from "./support/fixtures.js";
import { needs } from "./support/needs.js";
import { rawProfile } from "./support/raw-profile-writer.js";
import { arcwise, CLI, mustRun, run } from "./support/run.js";
import { scratch } from "./support/scratch.js";

const profdata = (folder, line) => arcwise(["llvm-profdata", ...line.split(" ")], folder);
/** The text form, without its comments. */
const fieldsOf = (text) => text.split("\n").filter((line) => line && !line.startsWith("#"));
const versionOf = (file) => fs.readFileSync(file).readUInt32LE(8);

async function merged(options) {
  const [chunks, messages] = [[], []];
  await llvmProfdataMerge({
    ...options,
    onOutput: (bytes) => chunks.push(bytes),
    onMessage: (line) => messages.push(line),
  });
  return { bytes: Buffer.concat(chunks), messages };
}

const FUNCTIONS = [
  { name: "callee", hash: 1, counters: [19] },
  {
    name: "main",
    hash: 2n ** 63n + 2n,
    counters: [1, 2n ** 54n + 1n, 0],
    bitmap: [0x1d, 0, 0x80],
    calls: [
      [9, 3],
      [0, 19],
    ],
  },
];
const TARGETS = [4, 8].flatMap((pointerBytes) =>
  [false, true].map((bigEndian) => ({ pointerBytes, bigEndian, packs: bigEndian })),
);

describe("raw profiles", () => {
  test.each([4, 5, 6, 7, 8, 9, 10])("version %i reads alike from every kind of target", async (version) => {
    const bitmap = version >= 9 ? "$3|0x1d|0x0|0x80|" : "";
    const expected = `callee|1|1|19|main|9223372036854775810|3|1|18014398509481985|0|${bitmap}1|0|1|2|callee:19|** External Symbol **:3`;
    for (const target of TARGETS) {
      const inputs = [`${scratch({ raw: rawProfile(FUNCTIONS, { ...target, version }) })}/raw`];
      expect(fieldsOf(String((await merged({ inputs, text: true })).bytes)).join("|")).toBe(expected);
    }
  });

  for (const [version, tool] of [
    [8, "llvm-profdata-14"],
    [10, "llvm-profdata-19"],
  ]) {
    needs(tool)(`${tool} reads those of version ${version} as we do`, () => {
      // llvm-profdata 14 loses the targets of calls in a big-endian profile.
      for (const target of TARGETS.filter(({ bigEndian }) => !bigEndian || version > 8)) {
        const folder = scratch({ raw: rawProfile(FUNCTIONS, { ...target, version }) });
        expect(profdata(folder, "merge --text raw").stdout).toBe(
          mustRun([tool, "merge", "--text", "raw", "-o", "-"], { cwd: folder }),
        );
      }
    });
  }

  test("any cut or changed byte ends in a result or in a warning that names the file", async () => {
    const good = rawProfile(FUNCTIONS, { packs: true });
    const folder = scratch({ good });
    const indexed = (await merged({ inputs: [`${folder}/good`] })).bytes;
    for (const whole of [good, indexed]) {
      for (let at = 1; at < whole.length; at += 3) {
        for (const bad of [whole.subarray(0, at), Buffer.from(whole).fill(0xf3, at, at + 1)]) {
          fs.writeFileSync(`${folder}/bad`, bad);
          const { messages } = await merged({
            inputs: [`${folder}/good`, `${folder}/bad`],
            failureMode: "all",
            text: true,
          });
          expect(messages.filter((message) => !message.includes(`${folder}/bad`))).toEqual([]);
          if (bad.length < whole.length) expect(messages).toHaveLength(1);
        }
      }
    }
  });
});

describe("the indexed version", () => {
  test.each(Object.entries({ 13: 7, 14: 7, 17: 7, 18: 11, 19: 12, 22: 13 }))("for Clang %s is %i", (major, version) => {
    const folder = fixture(`regions/clang-${major}`);
    expect(profdata(folder, "merge logic.profraw boxes.profraw -o out")).toMatchObject({ status: 0, stderr: "" });
    expect(versionOf(`${folder}/out`)).toBe(version);
  });

  test("can be chosen, and says what an older one cannot hold", () => {
    const folder = fixture("regions/clang-19");
    expect(profdata(folder, "merge logic.profraw --indexed-version=7 -o out").stderr).toContain(
      "MC/DC bitmaps are left out",
    );
    expect(versionOf(`${folder}/out`)).toBe(7);
    expect(profdata(folder, "merge logic.profraw --indexed-version=14 -o out")).toMatchObject({ status: 1 });
  });

  test("stays what it was when an indexed profile is merged again", () => {
    const folder = fixture("regions/clang-14");
    profdata(folder, "merge logic.profraw --indexed-version=5 -o first");
    profdata(folder, "merge first first -o out");
    expect(versionOf(`${folder}/out`)).toBe(5);
  });
});

describe("merging", () => {
  const MOST = 2n ** 64n - 3n;
  const textOf = (functions) =>
    functions.map(({ name, counters }) => [name, 7, counters.length, ...counters, ""].join("\n")).join("\n");

  test("is the exact weighted sum, which saturates, through any version and in any grouping", async () => {
    const counter = fc.oneof(fc.bigInt(0n, 9n), fc.bigInt(2n ** 32n - 9n, 2n ** 32n + 9n), fc.bigInt(0n, MOST));
    const input = fc.record({
      counters: fc.array(counter, { minLength: 4, maxLength: 4 }),
      weight: fc.constantFrom(1n, 1n, 3n, 2n ** 21n, 2n ** 40n),
    });
    const folder = scratch();
    const property = fc.asyncProperty(
      fc.array(input, { minLength: 2, maxLength: 5 }),
      fc.integer({ min: 2, max: 13 }),
      async (runs, indexedVersion) => {
        const inputs = runs.map(({ counters, weight }, index) => {
          fs.writeFileSync(`${folder}/${index}`, textOf([{ name: "f", counters }]));
          return { path: `${folder}/${index}`, weight };
        });
        await merged({ inputs: inputs.slice(1), output: `${folder}/rest`, indexedVersion });
        const { bytes } = await merged({ inputs: [`${folder}/rest`, inputs[0]], text: true });
        const sums = [0, 1, 2, 3].map((at) =>
          runs.reduce((sum, { counters, weight }) => sum + counters[at] * weight, 0n),
        );
        expect(fieldsOf(String(bytes)).slice(3)).toEqual(sums.map((sum) => String(sum <= MOST ? sum : MOST)));
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 60 });
  });

  test("a function whose counters do not fit costs only itself", () => {
    const folder = scratch({
      a: textOf([
        { name: "f", counters: [1] },
        { name: "g", counters: [1] },
      ]),
      b: textOf([
        { name: "f", counters: [1, 2] },
        { name: "g", counters: [1] },
      ]),
    });
    const { status, stdout, stderr } = profdata(folder, "merge --text a b");
    expect([status, fieldsOf(stdout).join(" ")]).toEqual([0, "f 7 1 1 g 7 1 2"]);
    expect(stderr).toMatch(/^b: f: .*counter mismatch/);
  });

  test("an impossible counter fails the merge by name, and leaves the old output", () => {
    const folder = scratch({ bad: rawProfile([{ name: "f", hash: 1, counters: [2n ** 60n] }]), out: "old" });
    const { status, stderr } = profdata(folder, "merge bad -o out");
    expect([status, fs.readFileSync(`${folder}/out`, "utf8")]).toEqual([1, "old"]);
    expect(stderr).toMatch(/bad: a counter of 'f' is too large.*\nerror: no profile can be merged/);
  });

  test("text is read as editors save it, and a fault has its line", () => {
    const text = ":ir\r\n\r\n# comment\r\nf\r\n0x10\r\n1\r\n5 ";
    const folder = scratch({
      marked: `\ufeff${text}`,
      wide: Buffer.from(`\ufeff${text}`, "utf16le"),
      bad: "f\n1\n1\nfive\n",
    });
    expect(fieldsOf(profdata(folder, "merge --text marked wide").stdout)).toEqual([":ir", "f", "16", "1", "10"]);
    expect(profdata(folder, "show bad").stderr).toContain(
      "bad: it is damaged: line 4 should be a counter, and is 'five'",
    );
  });

  test("a large number of traces is sampled down, the same way each time", async () => {
    const trace = (name) => `:ir\n:temporal_prof_traces\n1\n1\n1\n${name},\n\n${name}\n1\n1\n1\n`;
    const folder = scratch(Object.fromEntries(Array.from({ length: 30 }, (_, index) => [index, trace(`f${index}`)])));
    const inputs = Array.from({ length: 30 }, (_, index) => `${folder}/${index}`);
    const sample = async () =>
      String((await merged({ inputs, text: true, temporalProfileTraceReservoirSize: 4 })).bytes);
    expect(fieldsOf(await sample()).slice(2, 4)).toEqual(["4", "30"]);
    expect(await sample()).toMatch(/^f[12]\d,$/m);
    expect(await sample()).toBe(await sample());
  });
});

test("show reads standard input, and overlap gives the manual's example", () => {
  const [base, other] = ["f\n1\n2\n400\n600\n", "f\n1\n2\n60000\n40000\n"];
  expect(run([process.execPath, CLI, "llvm-profdata", "show"], { input: base }).stdout).toContain(
    "Maximum function count: 400",
  );
  expect(profdata(scratch({ base, other }), "overlap base other").stdout).toContain("Edge profile overlap: 80.000%");
});

test.each([
  ["merge --sample a", "a: it does not start as a sample profile does"],
  ["merge --debug-info=a a", "a: it is not an ELF file"],
  ["merge --profiled-binary=x a", "--profiled-binary is not supported"],
  ["merge --sparce a", "Did you mean '--sparse'?"],
  ["merge --failure-mode=some a", "one of any, all, warn"],
  ["merge", "no input files"],
  ["show a -o a", "both the input and the output"],
  ["order a", "'order' is not supported"],
])("%s is refused", (line, words) => {
  const { status, stderr } = profdata(scratch({ a: "f\n1\n1\n1\n" }), line);
  expect([status, stderr]).toEqual([1, expect.stringContaining(words)]);
});
