import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ORDER_ALGORITHMS } from "../src/optimize/order/algorithms.ts";
import { functionsOf, guidedFolder, shell } from "./support/guided.js";
import { needs } from "./support/needs.js";
import { arcwise } from "./support/run.js";
import { scratch } from "./support/scratch.js";

const FUNCTIONS = 60;
const ran = Array.from({ length: FUNCTIONS / 6 }, (_, index) => `f${6 * index}`);

/** Every sixth function runs, the last first. Each takes about a kilobyte. */
function scattered() {
  const body = (number) =>
    `__attribute__((noinline)) ${number % 12 ? "static " : ""}void f${number}(void) { ${"sink += sink * 3;".repeat(50)} sink += ${number}; }`;
  const numbers = Array.from({ length: FUNCTIONS }, (_, number) => number);
  const calls = numbers
    .toReversed()
    .map((number) => (number % 6 ? `if (count == ${number + 9}) f${number}();` : `f${number}();`));
  return scratch({
    "a.c": `#include <stdio.h>\nvolatile unsigned sink = 1;\n${numbers.map(body).join("\n")}
      int main(int count, char **words) { for (int i = 0; i < 9; i++) { ${calls.join("")} } printf("%u\\n", sink); }`,
  });
}

for (const [compiler, linker, tool] of [
  ["gcc", "bfd", "ld.bfd"],
  ["gcc", "gold", "ld.gold"],
  ["clang-19", "lld", "ld.lld-19"],
])
  needs(
    compiler,
    tool,
    "nm",
  )(`${linker} takes its order, and the program does the same`, () => {
    const folder = scattered();
    const build = `${compiler} -O2 -ffunction-sections -fuse-ld=${linker} a.c`;
    shell(
      folder,
      `${build} -o plain && mkdir raw && cd raw && ${compiler} -O2 -fprofile-generate ../a.c -o counting && ./counting`,
    );
    const { status, stdout } = arcwise(["order", "plain", "--profile", "raw", "-o", "order"], folder);
    expect([status, stdout]).toEqual([0, expect.stringContaining(`-fuse-ld=${linker} `)]);
    const [, before, after] = /Hot pages: (\d+) before, (\d+) after/.exec(stdout).map(Number);
    expect(2 * after).toBeLessThan(before);
    expect(shell(folder, `${build} ${/link with: (.*)/.exec(stdout)[1]} -o ordered 2>&1 && ./ordered`)).toBe(
      shell(folder, "./plain"),
    );
    const placed = functionsOf(folder, "ordered").filter((name) => /^f\d/.test(name));
    expect(placed.slice(0, ran.length).sort()).toEqual(ran.toSorted());
  });

needs("gcc")("first-call order is that of GCC's time counters, and notes give the names", () => {
  const folder = scattered();
  shell(folder, "gcc -O2 a.c -o plain && gcc -O2 -fprofile-generate -ftest-coverage a.c -o counting && ./counting");
  const { stdout } = arcwise(
    ["order", "plain", "--profile", ".", "--algorithm", "first-call", "--linker", "lld", "-o", "-"],
    folder,
  );
  expect(stdout.split("\n").slice(0, ran.length + 1)).toEqual(["main", ...ran.toReversed()]);
});

needs("cc", "strip")("stacks weigh the calls, and each option has its effect", () => {
  const folder = guidedFolder();
  shell(folder, "cc -O1 *.c -o app");
  fs.writeFileSync(
    `${folder}/stacks`,
    "main 5\nmain;interpret 900\nmain;interpret;scramble 2000\nmain;common 3\nmain;rare 1\n",
  );
  const order = (...args) =>
    arcwise(["order", "app", "--profile", "stacks", "--linker", "lld", "-o", "-", ...args], folder);
  const names = (...args) => order(...args).stdout.match(/^(main|interpret|scramble|common|rare|never_called)$/gm);
  expect(names("--algorithm", "c3").join()).toContain("interpret,scramble");
  expect(names("--algorithm", "c3", "--edge-cutoff", "9999").slice(0, 2)).toEqual(["scramble", "interpret"]);
  expect(names("--group-by-prefix").at(-2)).toBe("main");
  expect(names().at(-1)).toBe("never_called");
  expect(order("--algorithm", "first-call")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("does not say when"),
  });
  expect(order("--edge-cutoff", "few").status).toBe(2);
  fs.writeFileSync(`${folder}/stacks`, "other;program 5\n");
  expect(order().stderr).toContain("0.0% of the profile is in functions of app");
  shell(folder, "strip app");
  expect(order().stderr).toContain("it is stripped");
});

for (const [name, sort] of Object.entries(ORDER_ALGORITHMS)) {
  test(`${name} places every function once`, () => {
    const graphs = fc
      .array(fc.record({ size: fc.nat(5000), weight: fc.integer({ min: 1, max: 1e6 }) }), {
        minLength: 1,
        maxLength: 30,
      })
      .chain((nodes) => {
        const node = fc.nat(nodes.length - 1);
        return fc.record({
          nodes: fc.constant(nodes),
          edges: fc.array(fc.record({ from: node, to: node, weight: fc.nat(1e6), offset: fc.constant(0) }), {
            maxLength: 60,
          }),
        });
      });
    fc.assert(
      fc.property(graphs, (graph) => {
        expect(sort(graph).sort((left, right) => left - right)).toEqual([...graph.nodes.keys()]);
      }),
      { seed: 9 },
    );
  });

  test(`${name} puts a callee beside its caller`, () => {
    const nodes = [10, 11, 12, 13, 14, 15].map((weight) => ({ size: 500, weight }));
    const order = sort({ nodes, edges: [0, 1, 2].map((from) => ({ from, to: from + 3, weight: 100, offset: 400 })) });
    for (const from of [0, 1, 2]) expect(Math.abs(order.indexOf(from) - order.indexOf(from + 3))).toBe(1);
  });
}
