import fs from "node:fs";
import { expect, test } from "vitest";
import * as library from "../dist/index.js";
import { Probed } from "./support/probes.js";
import { arcwise } from "./support/run.js";

const check = (files, ...args) => new Probed(files).arcwise("mcdc", "check", ...args);
const findings = (files, ...args) => JSON.parse(check(files, "--format", "json", ...args).stdout).findings;
const inFunction = (expression) => ({ "a.c": `int f(void) { return ${expression}; }\n` });

test("it names the decisions that are not tree-like, with an order if there is one, and exits with 3", () => {
  const source =
    "int f(int a, int b, int c, int d) {\n  if ((a && b) || c) return 1;\n  if (a && (b || c)) return 2;\n  return (a || b) && (c || d);\n}\n";
  expect(check({ "a.c": source }, "a.c")).toEqual({
    status: 3,
    stderr: "",
    stdout: `a.c:2:7: '(a && b) || c' is not tree-like. A tree-like order is 'c || (a && b)'.
a.c:4:10: '(a || b) && (c || d)' is not tree-like. There is no tree-like order.
Checked 3 decisions in 1 file: for 2, branch coverage does not imply MC/DC. Of those, 1 can be reordered, 0 only with care, and 1 not at all.
`,
  });
  expect(check(inFunction('(a || b) && "why"'), "a.c")).toMatchObject({
    status: 0,
    stdout: "Checked 1 decision in 1 file: branch coverage implies MC/DC for all.\n",
  });
});

test.each([
  ["!(a && b) && c", "c && !(a && b)", []],
  ["g(x ? 1 : a && b || c)", "c || (a && b)", []],
  ["(p && p->a) || q", "q || (p && p->a)", []],
  ["(p->a || p->b) && p->c", "p->c && (p->a || p->b)", []],
  ["(a && n++) || c", "c || (a && n++)", ["'n++' has side effects"]],
  ["(a || b) && next(s)", "next(s) && (a || b)", ["'next(s)' makes a call, which may have side effects"]],
  ["(a && !p) || p->x", "p->x || (a && !p)", ["'!p' may guard 'p->x'"]],
  ["(a || i < n) && v[i]", "v[i] && (a || i < n)", ["'i < n' may guard 'v[i]'"]],
  ["(a || d != 0) && n / d > 1", "n / d > 1 && (a || d != 0)", ["'d != 0' may guard 'n / d > 1'"]],
  ["(q || s->p) && *s->p", "*s->p && (q || s->p)", ["'s->p' may guard '*s->p'"]],
])("%s becomes %s", (written, reordered, risks) => {
  expect(findings(inFunction(written), "a.c")).toMatchObject([{ reordered, risks }]);
});

const PROJECT = {
  "include/ok.h":
    "#pragma once\n#define EITHER(a, b) ((a) || (b))\nstatic inline int h(int a) { return (a && a > 1) || !a; }\n",
  "src/a.c": `#include <assert.h>
#include "ok.h"
int f(int a, int b) {
#if defined LEVEL && LEVEL > 1
  assert(EITHER(a, b) &&
#ifdef NEVER
    (a || b) &&
#endif
    a < b);
#endif
  return sizeof((a && b) || a);
}
`,
  "src/b.cpp": `#include "ok.h"
template <class T, bool = (sizeof(T) > 1 && true) || false> auto g(T&& a, T &&b) -> std::enable_if_t<A && B || C, T> {
  auto&& c = [&](int d) { return (a or b) and not d; };
  return is<T, int>(a) && b < 1 || c(0) > 2;
}
`,
};
const places = (list) => list.map(({ path, line, decision }) => `${path}:${line} ${decision}`);
const ALWAYS = [
  "include/ok.h:3 (a && a > 1) || !a",
  "src/b.cpp:3 (a || b) && not d",
  "src/b.cpp:4 (is<T, int>(a) && b < 1) || c(0) > 2",
];

test("it reads C and C++ with their macros, conditionals and headers, each place once", () => {
  expect(places(findings(PROJECT, ".", "-Iinclude"))).toEqual(ALWAYS);
  expect(places(findings(PROJECT, "src/a.c", "-I", "include", "-DLEVEL=2"))).toEqual([
    ALWAYS[0],
    "src/a.c:5 (a || b) && a < b",
  ]);
});

test("it takes each unit's flags from compile_commands.json", () => {
  const commands = [
    { directory: "../src", file: "a.c", command: 'cc -I../include "-DLEVEL=1 + 1" -c a.c' },
    { directory: "..", file: "src/b.cpp", arguments: ["c++", "-std=c++17", "-I", "include", "-c", "src/b.cpp"] },
  ];
  const found = findings(
    { ...PROJECT, "build/compile_commands.json": JSON.stringify(commands) },
    "build/compile_commands.json",
  );
  expect(places(found)).toEqual([ALWAYS[0], "src/a.c:5 (a || b) && a < b", ...ALWAYS.slice(1)]);
  expect(check({ "c.json": "[{" }, "c.json")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("c.json: it cannot be read as compile commands"),
  });
});

test("a missing header or broken code is reported at its place, and the rest is checked, even with no compiler", () => {
  const { folder } = new Probed({
    "a.c":
      '#include <stdio.h>\n#include "lost.h"\nint f( { x = = 1; }\nint g(void) { if (a && ) b(); return (a && b) || c; }\n',
  });
  const { status, stdout, stderr } = arcwise(["mcdc", "check", "a.c"], folder);
  expect([status, stdout.split(" ")[0]]).toEqual([3, "a.c:4:38:"]);
  expect([...stderr.matchAll(/^warning: (\S+) .*\[(.*)\]$/gm)].map(([, place, id]) => `${place} ${id}`)).toEqual([
    "a.c:2: missing-header",
    "a.c:3: unparsed-code",
    "a.c:3: unparsed-code",
    "a.c:4: unparsed-code",
  ]);
  expect(arcwise(["mcdc", "check", "--strict", "a.c"], folder).status).toBe(1);
  expect(arcwise(["mcdc", "check", "absent.c"], folder)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no such file"),
  });
});

test("it draws the diagrams before and after, with the source's text as text", async () => {
  const { folder } = new Probed(inFunction(`(a && s == "x\\"") || c`));
  const {
    findings: [{ diagrams }],
  } = await library.mcdcCheck({ sources: [folder], dot: `${folder}/out` });
  const [before, after] = diagrams.map((file) => fs.readFileSync(file, "utf8"));
  expect(before).toContain('c1 [label="s == \\"x\\\\\\"\\""];');
  expect(before.match(/c\d -> c2/g)).toEqual(["c0 -> c2", "c1 -> c2"]);
  expect([before.includes('c2 [label="c", style=filled]'), after.includes("filled")]).toEqual([true, false]);
});
