import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { expectTexts, openReport } from "./support/browser.js";
import { needs } from "./support/needs.js";
import { Probed } from "./support/probes.js";
import {
  conditionsByLine,
  decisionProgram,
  leavesOf,
  recordedProgram,
  shownByDefinition,
} from "./support/random-decisions.js";
import { PROJECT } from "./support/run.js";

const SIZES = Array.from({ length: 60 }, (_, index) => 2 + (index % 8));

function ran(text, line = "cc") {
  const probed = new Probed({ "a.c": text }).cc(`${line} -w a.c`);
  probed.must("./a.out");
  return probed;
}

const conditionsOf = (probed, ...args) => conditionsByLine(probed.arcwise("report", "--lcov", "-", ...args).stdout);
const vectorsOf = (probed) =>
  probed.records()["a.c"].decisions.map(({ vectors }) => vectors.map(({ values, result }) => `${values} ${result}`));
const distinct = (vectors) => [...new Set(vectors.map(({ values, result }) => `${values} ${result}`))].sort();

describe("generated decisions", () => {
  for (const [seed, line] of ["cc", "cc -O2", "--counter-bits=8 --metrics=mcdc cc", "tcc"].entries()) {
    needs(/t?cc/.exec(line.replace("mcdc", ""))[0])(
      `record their vectors and meet both definitions, with ${line}`,
      () => {
        const { text, decisions } = decisionProgram(seed, SIZES);
        const probed = ran(text, line);
        expect(vectorsOf(probed)).toEqual(decisions.map(({ vectors }) => distinct(vectors)));
        for (const variant of ["masking", "unique-cause"]) {
          const spelled = ({ formula, vectors }) =>
            shownByDefinition(formula, vectors, variant)
              .map(([t, f]) => (t ? "t" : "-") + (f ? "f" : "-"))
              .join(" ");
          expect(Object.values(conditionsOf(probed, "--mcdc", variant)).flat()).toEqual(decisions.map(spelled));
        }
      },
    );
  }

  test("with constants", () => {
    const { text, decisions } = decisionProgram(5, SIZES, { constants: true });
    const records = new Map(
      ran(text)
        .records()
        ["a.c"].decisions.map((decision) => [decision.place[0], decision]),
    );
    decisions.forEach(({ formula, vectors }, index) => {
      const variables = leavesOf(formula).filter(({ value }) => value === undefined);
      const { conditions = [], vectors: own = [] } = records.get(index + 1) ?? {};
      // Constants that stand together are one condition, and a vector that tests nothing is not recorded.
      const ours = own.map(({ values, result }) => ({
        values: [...values].filter((_, at) => !conditions[at].constant).join(""),
        result,
      }));
      const theirs = vectors.map(({ values, result }) => ({
        values: variables.map((leaf) => values[leaf.index]).join(""),
        result,
      }));
      expect(distinct(ours)).toEqual(distinct(theirs.filter(({ values }) => /[TF]/.test(values))));
    });
  });

  test("give GCC 14's masking results", () => {
    const { text } = recordedProgram();
    const rows = Object.entries(conditionsOf(ran(text))).map(([line, [outcomes]]) => `${line}: ${outcomes}`);
    const recorded = fs.readFileSync(`${PROJECT}test/fixtures/gcc-14-conditions.txt`, "utf8").trim().split("\n");
    // GCC moves a `!` in to the comparisons, which swaps their true and false.
    const plain = (row, index) => (text.split("\n")[index].includes("!") ? row.replaceAll("-f", "t-") : row);
    expect(rows.map(plain)).toEqual(recorded.map(plain));
  });

  needs("clang-19")("give Clang's unique-cause results", () => {
    const { text } = decisionProgram(19, SIZES, { negations: false });
    const theirs = new Probed({ "a.c": text });
    theirs.must("clang-19", "-w", "-fprofile-instr-generate", "-fcoverage-mapping", "-fcoverage-mcdc", "a.c");
    theirs.must("./a.out");
    const ours = ran(text, "--mcdc=unique-cause cc");
    expect(conditionsOf(ours)).toEqual(conditionsOf(theirs));
    expect([ours.json().mcdc.variants, theirs.json().mcdc.variants]).toEqual([["unique-cause"], ["unique-cause"]]);
    // Clang's vectors serve the other definition too.
    expect(conditionsOf(theirs, "--mcdc", "masking")).toEqual(conditionsOf(ours, "--mcdc", "masking"));
  });
});

describe("a decision of 70 conditions and billions of paths", () => {
  const leaf = (index) => ({ kind: "condition", leaf: { index } });
  const formula = (size) => ({
    kind: "&&",
    operands: Array.from({ length: size / 2 }, (_, pair) => ({
      kind: "||",
      operands: [leaf(2 * pair), leaf(2 * pair + 1)],
    })),
  });

  for (const line of ["--mcdc=unique-cause cc -O1", "--atomic --counter-bits=8 cc", "--atomic tcc"]) {
    needs(line.endsWith("tcc") ? "tcc" : "cc")(
      `keeps its vectors, and the suggested ones complete it, with ${line}`,
      () => {
        const { text, decisions } = decisionProgram(1, [70], { formula, runs: 20, truths: 85 });
        const probed = ran(text, line);
        expect(vectorsOf(probed)).toEqual([distinct(decisions[0].vectors)]);
        const [{ decision }] = JSON.parse(
          probed.arcwise("missing", "--metrics", "mcdc", "--format", "json").stdout,
        ).gaps;
        const calls = decision.needed.map(
          ({ values }) => `f0("${values.replace(/./g, (letter) => Number(letter === "T"))}");`,
        );
        expect(ran(text.replace(/}\n$/, `${calls.join("\n")}}\n`), line).json().totals.mcdc).toEqual({
          covered: 70,
          total: 70,
        });
      },
    );
  }

  test("has exact masking results when more vectors ran than are kept", () => {
    const { text, decisions } = decisionProgram(2, [70], { formula, runs: 3000, truths: 70 });
    const probed = ran(text);
    // A pair's condition is unmasked when true if the whole is true, and when false if its pair is the last.
    const { vectors } = decisions[0];
    const isShown = (at) =>
      vectors.some(({ values, result }) => result && values[at] === "T") &&
      vectors.some(({ values }) => values.slice(at - (at % 2)).startsWith("FF"));
    expect(probed.records()["a.c"].decisions[0].partial).toBe(true);
    expect(
      conditionsOf(probed)[1][0]
        .split(" ")
        .map((outcomes) => outcomes === "tf"),
    ).toEqual(Array.from({ length: 70 }, (_, at) => isShown(at)));
  });
});

test("decisions count when they are nested, in values, and across macros", () => {
  const probed = ran(`#include <assert.h>
#define IN_RANGE(n) ((n) > 0 && (n) < 9)
#define CHECK(n) if ((n) > 5 || (n) < 0) return 0
#define LIKELY(x) __builtin_expect(!!(x), 1)
static int same(int n) { return n; }
int main(int a, char **b) {
  int kept = a && same(a > 1 || b[0]);
  if (IN_RANGE(a)) kept++;
  assert(kept && IN_RANGE(a));
  CHECK(a);
  if (LIKELY(a || kept)) kept = IN_RANGE(kept);
  return !(kept || a);
}`);
  const decisions = probed
    .records()
    ["a.c"].decisions.map(
      ({ place, conditions, vectors }) =>
        `${place[0]} ${conditions.map(({ text }) => text ?? "_").join()} ${vectors[0].values}`,
    );
  expect(decisions).toEqual([
    "7 _,_ TT",
    "7 _,_ FT",
    "8 (a) > 0,(a) < 9 TT",
    "9 _,(a) > 0,(a) < 9 TTT",
    "11 _,_ T-",
    "12 _,_ T-",
  ]);
});

test("recursion, threads and longjmp in the middle of a decision make up no vector", () => {
  const probed = ran(
    `#pragma btool_prevent
#include <pthread.h>
#include <setjmp.h>
static _Thread_local jmp_buf back;
static int leave(int n) { if (n == 7) longjmp(back, 1); return 0; }
#pragma btool_unprevent
static int f(int n) { return (n == 1 && !f(0)) || (n > 4 && leave(n)) || n == 3; }
#pragma btool_prevent
static void *spin(void *own) { for (int turn = 0; turn < 200000; turn++) if (!setjmp(back)) f((long)own); return 0; }
int main(void) {
  pthread_t threads[3];
  for (long at = 0; at < 3; at++) pthread_create(threads + at, 0, spin, (void *)(at == 2 ? 7 : 2 * at + 1));
  for (int at = 0; at < 3; at++) pthread_join(threads[at], 0);
}`,
    "cc -O1 -pthread",
  );
  expect(vectorsOf(probed)).toEqual([["F-F-F false", "F-F-T true", "TT--- true"]]);
});

const EXAMPLE = `int f(int a, int b, int c) { return a && (b || c); }
int g(int a, int b) { return (a && 1) || (b && 0); }
int main(void) { return f(1, 1, 0) + f(0, 0, 0) + g(1, 0) + g(0, 1) - 2; }
`;

test("missing lays each decision out and says what to add, and a constant never raises the score", () => {
  const probed = ran(EXAMPLE);
  expect(probed.missing("--metrics", "mcdc")).toEqual([
    "a.c:1:43: condition 2 of 3, 'b', never decided the result by being false",
    "a.c:1:43: note: by masking MC/DC, 'a' is shown by TT- and F--; 'b' is not shown; 'c' is not shown",
    "a.c:1:43: note: the vectors that ran are F-- (false), TT- (true)",
    "a.c:1:43: note: add a test with 'a' true, 'b' false, 'c' false: TFF (false)",
    "a.c:1:43: note: add a test with 'a' true, 'b' false, 'c' true: TFT (true)",
    "a.c:1:48: condition 3 of 3, 'c', was not shown to decide the result",
    "a.c:2:43: condition 2 of 2, 'b', was not shown to decide the result",
    "a.c:2:43: note: by masking MC/DC, 'a' is shown by TT-- and F-TF; '1' is uncoverable: it is constant, and not in the total; 'b' is uncoverable: a constant keeps it from deciding; '0' is uncoverable: it is constant, and not in the total",
    "a.c:2:43: note: the vectors that ran are F-TF (false), TT-- (true)",
  ]);
  expect(probed.json()).toMatchObject({
    totals: { mcdc: { covered: 2, total: 5 } },
    mcdc: { variants: ["masking"], constantConditions: 2 },
  });
  const statement = "MC/DC is masking. 2 constant conditions are uncoverable, and not in its total.";
  for (const args of [[], ["--markdown", "-"]]) expect(probed.arcwise("report", ...args).stdout).toContain(statement);
  probed.arcwise("merge", "-o", "all.arcwise");
  expect(probed.missing("all.arcwise")).toEqual(probed.missing());
  probed.arcwise("report", "--lcov", "all.info");
  expect(probed.json("all.info")).toMatchObject({
    totals: { mcdc: { covered: 2, total: 5 } },
    mcdc: { variants: ["unstated"] },
  });
});

needs("chromium")("so does the HTML", async () => {
  const probed = ran(EXAMPLE);
  probed.arcwise("report", "--html", "report.html");
  await expectTexts(await openReport(`${probed.folder}/report.html`), ".variant", [
    expect.stringContaining("MC/DC is masking."),
  ]);
  const page = await openReport(`${probed.folder}/report.html`, "path=a.c&line=1");
  await expectTexts(page, ".decision tr", [
    "Condition12AddAddShown by",
    "aFTTT2 and 1",
    "b-TFFnot shown",
    "c--FTnot shown",
    "ResultFTFT",
  ]);
});
