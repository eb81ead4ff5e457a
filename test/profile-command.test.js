import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { expectTexts, openReport } from "./support/browser.js";
import { HOSTILE_LINE, MARKUP } from "./support/hostile.js";
import { needs } from "./support/needs.js";
import { arcwise, mustRun } from "./support/run.js";
import { disassemble, mappingOf, profileIn, sampledFolder, scriptOf, walk } from "./support/sampled.js";
import { scratch, writeFiles } from "./support/scratch.js";

const STACKS = "main;parse;parse;next 60\nmain;parse 30\nmain;_Z5printi 10\n";
const SAMPLES = "main:100:1\n 1: 10 parse:7 print:3\n 2: next:40\n  1: 40\nparse:50:7\n 3.1: 50\n";

/** With a trace of branches and stacks in `trace`. */
function traced() {
  const folder = sampledFolder("cc", ["-no-pie"]);
  writeFiles(folder, { trace: scriptOf(walk(disassemble(`${folder}/app`), 500), mappingOf(`${folder}/app`), true) });
  return folder;
}

test("the tables count a recursive function once, and demangle", () => {
  const folder = scratch({ stacks: STACKS });
  expect(Buffer.from(arcwise(["profile", "stacks"], folder).stdout, "latin1").toString()).toBe(`It has 100 counts.

Functions
 Self  Total  Counts  Function
60.0%  60.0%      60  next
30.0%  90.0%      30  parse
10.0%  10.0%      10  print(int)

Callers and callees
Share  Caller → callee
90.0%  main → parse
60.0%  parse → next
60.0%  parse → parse
10.0%  main → print(int)

Working set
Profile  Functions
  50.0%  1
  90.0%  2
  99.0%  3
  99.9%  3
`);
  const { stdout } = arcwise(["profile", "stacks", "--function", "next"], folder);
  expect([stdout.includes("Callers\n"), stdout.includes("Callees"), stdout.includes("print")]).toEqual([
    true,
    false,
    false,
  ]);
});

test("a sample profile shows its lines, inlined code and calls", () => {
  const { hot } = profileIn(scratch({ samples: SAMPLES }), "samples");
  expect(hot.functions.map(({ name, self }) => [name, self])).toEqual([
    ["main", 50],
    ["parse", 50],
  ]);
  expect(hot.lines[1]).toEqual({ file: "", line: 1, function: "next", inlinedInto: ["main"], weight: 40 });
  expect(hot.indirectCalls).toMatchObject([
    {
      caller: "main",
      targets: [
        { name: "parse", weight: 7 },
        { name: "print", weight: 3 },
      ],
    },
  ]);
});

test("two profiles are compared by their shares", () => {
  const folder = scratch({ now: STACKS, before: "main;next 100\nmain;gone 100\n" });
  const { hot, stdout } = profileIn(folder, "now", "--baseline", "before");
  expect([hot.overlap, hot.functions.at(-1)]).toEqual([
    0.5,
    expect.objectContaining({ name: "gone", baselineShare: 0.5 }),
  ]);
  expect(stdout).toMatch(/-50\.0 +50\.0% +0\.0% +gone\n *\+30\.0/);
});

needs("objdump", "readelf")("the viewers' formats hold the same stacks", () => {
  const folder = traced();
  const convert = (input, format, output) => arcwise(["profile", input, "--format", format, "-o", output], folder);
  convert("trace", "pprof", "a.pb.gz");
  convert("trace", "speedscope", "a.json");
  const { stdout } = convert("trace", "folded", "-");
  expect(stdout).toMatch(/;main;run;scramble;mix;rotate \d+$/m);
  expect(convert("a.pb.gz", "folded", "-").stdout).toBe(stdout);
  expect(profileIn(folder, "a.pb.gz").hot.lines).toEqual(profileIn(folder, "trace").hot.lines);
  const { shared, profiles } = JSON.parse(fs.readFileSync(`${folder}/a.json`));
  const stacks = profiles[0].samples.map((frames) => frames.map((frame) => shared.frames[frame].name).join(";"));
  expect(new Set(stacks)).toEqual(new Set(stdout.match(/^\S+/gm)));
  expect([profiles[0].endValue, profiles[0].weights.length]).toEqual([500, stacks.length]);
});

describe("instrumented builds", () => {
  const hotOf = (compiler, flags, ...args) => {
    const folder = sampledFolder(compiler, flags);
    mustRun(["./app"], { cwd: folder, env: { LLVM_PROFILE_FILE: "run.profraw" } });
    return { folder, ...profileIn(folder, ".", ...args) };
  };
  const TARGETS = [
    {
      caller: "run",
      targets: [
        { name: "scramble", weight: 300 },
        { name: "twice", weight: 100 },
      ],
    },
  ];

  needs("gcc")("GCC's counts get their names from the program, and their lines from notes", () => {
    const { hot, folder } = hotOf("gcc", ["-fprofile-generate"], "--binary", "app");
    expect([hot.functions[0].name, hot.indirectCalls]).toMatchObject(["scramble", TARGETS]);
    expect(profileIn(folder, ".").hot.functions[0].name).toBe(hot.functions[0].name);
    fs.rmSync(`${folder}/app`);
    expect(profileIn(folder, ".").diagnostics).toMatchObject([{ id: "missing-notes" }]);
    expect(hotOf("gcc", ["--coverage", "-O0"]).hot.lines).toContainEqual(
      expect.objectContaining({ file: "work.c", line: 32, weight: 402 }),
    );
  });

  needs("clang-19")("Clang's counts, with and without a mapping", () => {
    const { hot, folder } = hotOf("clang-19", ["-fprofile-generate"]);
    expect([hot.functions[0].name, hot.indirectCalls]).toMatchObject(["scramble", TARGETS]);
    expect(arcwise(["profile", "run.profraw", "--format", "llvm-text"], folder).stdout).toMatch(/^:ir$/m);
    expect(hotOf("clang-19", ["-fprofile-instr-generate", "-fcoverage-mapping"]).hot.lines[0]).toMatchObject({
      file: "work.h",
    });
  });
});

test.each([
  ["stacks samples", 2, "do not add up with stacks"],
  ["stacks -o out", 2, "-o needs --format"],
  ["stacks --format gcc -o out", 2, "stacks have no addresses"],
  ["stacks --format folded -o stacks", 2, "both the input and the output"],
  ["stacks --pid 3", 2, "is not one"],
  ["stacks --function absent", 2, "no function that ran"],
  ["", 2, "there is no perf.data here"],
  ["other", 1, "other: no usable profile was found"],
  ["absent", 1, "absent: no such file"],
  ["zeros --format llvm -o out", 1, "the profile would be empty"],
])("profile %s is refused", (line, status, words) => {
  const folder = scratch({ stacks: STACKS, samples: SAMPLES, other: "Dear reader,\n", zeros: "main:0:0\n" });
  expect(arcwise(["profile", ...line.split(" ").filter(Boolean)], folder)).toMatchObject({
    status,
    stderr: expect.stringContaining(words),
  });
  expect(fs.existsSync(`${folder}/out`)).toBe(false);
});

describe("the page", () => {
  needs(
    "chromium",
    "objdump",
    "readelf",
  )("leads from the flame graph to a function and its source", async () => {
    const folder = traced();
    fs.appendFileSync(`${folder}/work.c`, `${HOSTILE_LINE}\n`);
    arcwise(["profile", "trace", "--html", "heat"], folder);
    const page = await openReport(`${folder}/heat/index.html`);
    await page
      .locator(".flames a", { hasText: /^scramble$/ })
      .first()
      .click();
    const widthOf = async (selector) => (await page.locator(selector).first().boundingBox()).width;
    await expect.poll(() => widthOf(".flames a:text-is('scramble')")).toBeCloseTo(await widthOf(".flames"), 0);
    expect(await page.locator(".flames a.inlined").allTextContents()).toContain("mix");
    await page.click(".note a");
    await expectTexts(page, "table[aria-label=Callers] code", ["run", "pong"]);
    await page.click(".note a");
    await page.click(".row[data-line='17']");
    await expect.poll(() => page.locator("aside").textContent()).toMatch(/Line 17.*Inlined here.*work\.h:12mix/);
    expect(await page.locator(".row code").last().textContent()).toBe(HOSTILE_LINE);
  });

  needs("chromium")("keeps names as text", async () => {
    const name = MARKUP.replaceAll(";", "");
    const folder = scratch({ stacks: `main;${name} 5\n` });
    expect(arcwise(["profile", "stacks", "--html", "heat.html"], folder).stdout).not.toContain("\x1b");
    await expectTexts(await openReport(`${folder}/heat.html`), ".flames a", [
      "all",
      "main",
      name.replace("\x1b", "\\x1b"),
    ]);
  });
});
