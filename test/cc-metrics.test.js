// Each case is a function `f`, the calls that test it, and all that is then missing.
import { expect, test } from "vitest";
import { expectTexts, openReport } from "./support/browser.js";
import { needs } from "./support/needs.js";
import { Probed } from "./support/probes.js";

const HEAD =
  "#include <assert.h>\n#include <limits.h>\n#define LARGER(a, b) ((a) > (b) ? (a) : (b))\n#define BOTH(a, b) ((a) && (b))\n";

function tested(options, source, calls) {
  const probed = new Probed({
    "f.c": `${HEAD}${source}\n#pragma btool_prevent\nint main(void) { ${calls}; return 0; }\n`,
  });
  probed.cc(`${options} cc -w f.c`).must("./a.out");
  return probed;
}

const CASES = [
  [
    "each case, and the implicit default",
    "--metrics=branches",
    "void f(int n) { switch (n) { case 1: n++; case 2: n++; } }",
    "f(1)",
    [
      "25: switch never took its implicit default: no test had a value that no case matches",
      "43: 'case 2' was never chosen",
    ],
  ],
  [
    "a constant is no decision",
    "--metrics=branches,conditions,loops",
    "int f(int n) { do n++; while (0); if (sizeof n > 1 || n) return n && 0 ? 1 : 2; }",
    "f(-1)",
    ["65: 'n' was never true, though reached once"],
  ],
  [
    "each operand",
    "--metrics=conditions",
    "int f(int a, int b) { return !(a && !b) || a > 5; }",
    "f(1, 0); f(0, 0)",
    ["37: '!b' was never false, though reached once", "44: 'a > 5' was never true, though reached once"],
  ],
  [
    "a macro's body is not the user's, and its arguments are",
    "--metrics=branches,conditions",
    "int f(int a, int b) { assert(a || b); return LARGER(a, b ? 1 : 2) + (BOTH(a, b) || a); }",
    "f(5, 0)",
    [
      "30: 'a' was never false, though reached once",
      "35: 'b' was never true, nor reached",
      "35: 'b' was never false, nor reached",
      "56: 'b' was never true, though reached once",
      "70: 'BOTH(a, b)' was never true, though reached once",
      "84: 'a' was never false, though reached once",
    ],
  ],
  [
    "macros on",
    "--macros --metrics=branches",
    "int f(int a) { return LARGER(a, 1); }",
    "f(5)",
    ["23: in the macro 'LARGER(a, 1)', a condition was never false"],
  ],
  ["no ?:", "--no-ternary", "int f(int a) { return a ? 1 : 2; }", "f(5)", []],
  [
    "loops, however they are left",
    "--metrics=loops",
    "void f(int n) { while (n--) if (n == 7) return; do n++; while (n < 0); for (;;) break; }",
    "f(0); f(8)",
    ["17: loop never ran more than once", "49: loop never ran more than once", "72: loop never ran more than once"],
  ],
  [
    "a loop's words",
    "--metrics=loops",
    "void f(int n) { for (; n; n--) continue; }",
    "f(2)",
    ["17: loop never ran zero times", "17: loop never ran exactly once"],
  ],
  [
    "boundaries, with no overflow",
    "--metrics=relational",
    "int f(int i, int n) { return (i < n) + (i <= n); }",
    "f(INT_MAX, INT_MIN); f(INT_MIN, INT_MAX)",
    [
      "31: the bound of `<` could be one lower: no test had i equal to n - 1",
      "31: `<` could be `<=`: no test had i equal to n",
      "41: `<=` could be `<`: no test had i equal to n",
      "41: the bound of `<=` could be one higher: no test had i equal to n + 1",
    ],
  ],
  [
    "no boundary that the type rules out",
    "--metrics=relational",
    "int f(unsigned u, unsigned char c) { return (u >= 0) + (c <= 255); }",
    "f(0, 255)",
    [],
  ],
  [
    "floats have sides, and pointers elements",
    "--metrics=relational",
    "struct s { long a[3]; } s[2]; int f(double x, struct s *p) { return (x > 1) + (p < s + 1); }",
    "f(1.001, s)",
    ["70: `>` could be `>=`: no test had x equal to 1", "80: `<` could be `<=`: no test had p equal to s + 1"],
  ],
  [
    "calls",
    "--metrics=calls",
    "int g(void) { return 0; } int f(int (*h)(void)) { return g() && (*h)(); }",
    "f(g)",
    ["65: the call of '(*h)' was never made"],
  ],
  [
    "operator and operand mutants",
    "--metrics=mutants",
    "int f(int a, int b) { return a + b; }",
    "f(2, 2)",
    [
      "30: `+` could be `*`: no test had a + b different from a * b",
      "30: `a` could be `b`: no test had a different from b",
      "34: `b` could be `a`: no test had b different from a",
    ],
  ],
  [
    "constant mutants, and none that is equivalent",
    "--metrics=mutants",
    "int f(unsigned n) { return n * 1 > 5; }",
    "f(9); f(2); f(6)",
    [
      "28: `>` could be `>=`: no test had n * 1 equal to 5",
      "28: `5` could be `4`: no test had values for which that changes n * 1 > 5",
    ],
  ],
  [
    "logical mutants",
    "--metrics=mutants",
    "int f(char *p) { return *p && p[1]; }",
    'f("ab")',
    ["25: `&&` could be `||`: no test had *p true and p[1] false"],
  ],
];

test.each(CASES)("%s", (_, options, source, calls, expected) => {
  const missing = tested(options, source, calls).missing();
  expect(missing.map((line) => line.replace("f.c:5:", "")).sort()).toEqual(expected.toSorted());
});

needs("gcc")("mutants evaluate nothing twice, and never trap", () => {
  const source = `#define _GNU_SOURCE
#include <fenv.h>
#include <limits.h>
#include <math.h>
static int ticks, cells[4];
static int tick(int value) { ticks++; return value; }
static int whole(int a, int b) { return (tick(a) - tick(b)) ^ (a & b) ^ (1u << (b & 31)) ^ (a / 1) ^ (a % 2); }
static double real(double a, double b) { return a == b ? a - b : 0; }
int main(void) {
  int at = 0, unset;
  feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW);
  whole(INT_MIN, -1), whole(7, 0), whole(INT_MAX, INT_MAX);
  real(0, 0), real(1e300, 1e300), real(1e-300, 1e-300), real(NAN, 1);
  cells[at++] += tick(2);
  if (at > 1) unset = 1;
  return ticks + at - 8;
}`;
  new Probed({ "a.c": source })
    .cc("--metrics=all gcc -fsanitize=undefined -fno-sanitize-recover a.c -lm")
    .must("./a.out");
});

needs("chromium")("the HTML says the same", async () => {
  const probed = tested(
    "--metrics=lines,loops,relational",
    "void f(int i, int n) { for (; i < n; i += 2) continue; }",
    "f(0, 1)",
  );
  probed.arcwise("report", "--html", "report.html");
  const page = await openReport(`${probed.folder}/report.html`, "path=f.c&line=5");
  await expectTexts(page, "aside h3", ["Loops: 1 of 3", "Relational: 1 of 2"]);
  expect(await page.locator("aside").textContent()).toContain("`<` could be `<=`: no test had i equal to n");
});
