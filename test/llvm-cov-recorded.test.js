// What needs no LLVM on the machine: the fixtures hold what each release's own llvm-cov gave.
import fs from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { llvmCovExport } from "../dist/index.js";
import { fixture } from "./support/fixtures.js";
import { arcwise } from "./support/run.js";

const llvmCov = (folder, line) => arcwise(["llvm-cov", ...line.split(" ")], folder);
const answersIn = (folder) => JSON.parse(gunzipSync(fs.readFileSync(`${folder}/expected.json.gz`)));

test.each(["clang-13", "clang-16", "clang-18", "clang-19", "clang-22", "rustc"])(
  "%s has its own llvm-cov's totals",
  (name) => {
    const folder = fixture(`regions/${name}`);
    for (const [program, { totals, lcov }] of Object.entries(answersIn(folder))) {
      const exported = (flag) => llvmCov(folder, `export ${flag} ${program} -instr-profile ${program}.profraw`).stdout;
      expect(JSON.parse(exported("-summary-only")).data[0].totals).toMatchObject(totals);
      if (name === "clang-19") expect(exported("-format=lcov")).toBe(lcov);
    }
  },
);

test("a listing shows counts, branches and decisions", () => {
  const { stdout } = llvmCov(
    fixture("regions/clang-19"),
    "show logic --instr-profile=logic.profraw -name chain -show-mcdc -show-branches=count",
  );
  expect(stdout).toContain(
    "   15|      4|  if ((a && b) || (c && !d))\n  ------------------\n  |  Branch (15:8): [True: 2, False: 2]\n",
  );
  expect(stdout).toContain("  |  C1-Pair: covered: (1,4)\n");
});

test("listings stay within their folder, whatever the sources are called", () => {
  const folder = fixture("regions/clang-19");
  fs.mkdirSync(`${folder}/a/b`, { recursive: true });
  expect(
    llvmCov(`${folder}/a/b`, "show ../../logic -instr-profile=../../logic.profraw -compilation-dir=../.. -o out")
      .status,
  ).toBe(0);
  expect(fs.readdirSync(`${folder}/a/b/out/coverage/regions`).sort()).toEqual(["logic.c.txt", "logic.h.txt"]);
});

test("the library hands over what the command prints", async () => {
  const folder = fixture("regions/clang-19");
  const chunks = [];
  const inputs = { objects: [`${folder}/boxes`], instrProfile: `${folder}/boxes.profraw` };
  await llvmCovExport({ ...inputs, onOutput: (bytes) => chunks.push(bytes), onMessage: () => {} });
  expect(Buffer.concat(chunks).toString()).toBe(llvmCov(folder, "export boxes -instr-profile boxes.profraw").stdout);
});

test.each([
  ["report logic -instr-profile logic.profraw -debuginfod", 1, "--debuginfod is not supported"],
  ["report logic", 1, "--instr-profile"],
  ["report logic -instr-profile main.c", 1, "main.c: it is damaged"],
  ["report main.c -instr-profile logic.profraw", 1, "main.c: it is not an ELF"],
  ["report logic -instr-profile logic.profraw -ignore-filename-regex=(", 1, "'(' is not a regular expression"],
  ["show logic -instr-profile logic.profraw -Xdemangler absent", 1, "absent: the demangler cannot be run"],
  ["report logic -instr-profile logic.profraw -name=main", 0, "--name has no effect"],
])("%s says why", (line, status, words) => {
  expect(llvmCov(fixture("regions/clang-19"), line)).toMatchObject({ status, stderr: expect.stringContaining(words) });
});
