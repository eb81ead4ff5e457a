import fs from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { extTspOrder, scoreOf } from "../src/optimize/layout/ext-tsp.ts";
import { functionsOf, guidedFolder, pgo, shell } from "./support/guided.js";
import { needs } from "./support/needs.js";
import { count, linkedFolder, optimized } from "./support/rewriting.js";
import { arcwise } from "./support/run.js";
import { buildIdOf, disassemble, mappingOf, sampledFolder, scriptOf, walk } from "./support/sampled.js";

const withGcc = needs("gcc", "nm", "objdump", "strip");

/** The blocks and edges of a drawing, with their counts. */
function graphIn(folder, ...args) {
  const { stdout } = arcwise(["optimize", "app", ...args, "--graph", "-"], folder);
  const blocks = new Map(
    [...stdout.matchAll(/"(\w+)" \[label=".*count (\d+)"/g)].map(([, id, runs]) => [id, Number(runs)]),
  );
  const edges = [...stdout.matchAll(/"(\w+)" -> "(\w+)" \[label="(\d+)", style=(\w+)/g)].map(
    ([, from, to, runs, style]) => ({ from, to, runs: Number(runs), style }),
  );
  return { text: stdout, blocks, edges };
}

describe.skipIf(process.arch !== "x64")("arcwise optimize", () => {
  withGcc("what is not understood stays, and the summary says why", () => {
    const folder = linkedFolder("gcc", "awkward.c");
    const { kept } = optimized(folder, "app", "--block-order", "reverse", "-o", "out");
    expect(Object.fromEntries(kept.map(({ reason, names }) => [reason, names]))).toEqual({
      "own-section": ["_init", "_fini"],
      undecodable: ["with_data", "from_odd_code"],
      "odd-branch": ["with_loop"],
      "label-arithmetic": ["label_distances"],
    });
    count(folder);
    expect(arcwise(["optimize", "app", "--profile", "app.fdata", "-o", "out"], folder).stdout).toMatch(
      /1 stayed, with 0\.\d%: loop, jrcxz or xbegin \(with_loop\)/,
    );
  });

  withGcc("a counting build's counts are exact, runs add up, and a table leads into both parts", () => {
    const folder = linkedFolder("gcc", "awkward.c");
    count(folder);
    shell(folder, "./counting");
    const { text, blocks, edges } = graphIn(folder, "--profile", "app.fdata", "--function", "switched");
    expect(text).toContain('label="switched.cold"');
    expect(Math.max(...blocks.values())).toBe(2000);
    const cases = edges.filter(({ style }) => style === "dashed").map(({ runs }) => runs);
    expect(cases.sort((left, right) => left - right)).toEqual([2, 2, 2, 2, 2, 984, 1004]);
    const { hot } = JSON.parse(arcwise(["profile", "app.fdata", "--json", "-"], folder).stdout);
    expect(hot.calls).toContainEqual({ caller: "main", callee: "switched", weight: 2000 });
  });

  withGcc("the layout takes fewer branches, as many as it says, and packs the hot code", () => {
    const folder = guidedFolder();
    shell(folder, "gcc -O0 *.c -Wl,-q -o app");
    count(folder);
    const { profile } = optimized(folder, "app", "--profile", "app.fdata", "-o", "out");
    expect(profile.takenBranches.after).toBeLessThan(0.8 * profile.takenBranches.before);
    expect(profile.hotBytes.after).toBeLessThan(profile.hotBytes.before);
    const functions = functionsOf(folder, "out");
    expect(functions.indexOf("never_called")).toBeLessThan(functions.indexOf("interpret"));
    expect(functions.indexOf("interpret")).toBeLessThan(functions.indexOf("interpret.cold.0"));
    expect(buildIdOf(`${folder}/out`)).not.toBe(buildIdOf(`${folder}/app`));
    optimized(folder, "app", "--profile", "app.fdata", "--no-split", "-o", "whole");
    expect(functionsOf(folder, "whole").join()).not.toContain("cold");
    optimized(folder, "app", "--profile", "app.fdata", "-o", "again");
    expect(fs.readFileSync(`${folder}/again`).equals(fs.readFileSync(`${folder}/out`))).toBe(true);
  });

  for (const hasBranches of [true, false])
    withGcc(
      hasBranches ? "branch stacks give the edges' counts" : "from plain samples, what enters each block leaves it",
      () => {
        const folder = sampledFolder("gcc", ["-fno-pie", "-no-pie", "-Wl,-q", "-fno-reorder-blocks-and-partition"]);
        const samples = walk(disassemble(`${folder}/app`), 400).map((sample) =>
          hasBranches ? sample : { ...sample, branches: [] },
        );
        fs.writeFileSync(`${folder}/script`, scriptOf(samples, mappingOf(`${folder}/app`)));
        const { profile } = optimized(folder, "app", "--profile", "script", "-o", "out");
        expect(profile).toMatchObject({ kind: hasBranches ? "branches" : "samples", share: 1 });
        expect(shell(folder, "./out")).toBe(shell(folder, "./app"));
        const { text, blocks, edges } = graphIn(folder, "--profile", "script");
        const flowAt = (end, block) => edges.reduce((sum, edge) => sum + (edge[end] === block ? edge.runs : 0), 0);
        const inner = [...blocks.keys()].filter(
          (block) => flowAt("from", block) > 100 && !text.includes(`"${block}" [label="+0x0,`),
        );
        expect(inner.length).toBeGreaterThan(3);
        const balanced = inner.filter(
          (block) => Math.abs(flowAt("to", block) / flowAt("from", block) - 1) < (hasBranches ? 0.3 : 0.01),
        );
        expect(balanced.length).toBeGreaterThanOrEqual(0.9 * inner.length);
      },
    );

  needs(
    "gcc",
    "/usr/lib/llvm-19/bin/llvm-bolt",
    "/usr/lib/llvm-19/lib/libbolt_rt_instr.a",
  )("BOLT and Arcwise read each other's profiles", () => {
    const folder = guidedFolder();
    const bolt = "/usr/lib/llvm-19/bin/llvm-bolt app";
    shell(
      folder,
      `gcc -O0 *.c -Wl,-q -o app && ${bolt} -instrument -instrumentation-file=bolt.fdata -o theirs && ./theirs`,
    );
    count(folder);
    const [ours, theirs] = ["app.fdata", "bolt.fdata"].map(
      (file) => graphIn(folder, "--profile", file, "--function", "main").text,
    );
    expect(theirs).toBe(ours);
    const said = shell(folder, `${bolt} -data app.fdata -dyno-stats -o out 2>&1`);
    expect(said).toMatch(/\b[1-9]\d{5} : taken branches/);
    expect(said).not.toContain("invalid");
  });

  withGcc("what cannot be rewritten is refused with the remedy, and nothing is written", () => {
    const folder = guidedFolder();
    shell(
      folder,
      "gcc -O2 *.c -Wl,-q -o app && gcc -O2 *.c -o bare && gcc -O1 *.c -Wl,-q -o other && strip app -o stripped && gcc -c main.c",
    );
    count(folder);
    shell(
      folder,
      "grep -v arcwise-build app.fdata >unmarked.fdata; (cat app.fdata; echo 1 main) >cut.fdata; head -c 3000 app >short; : >empty",
    );
    const foreign = fs.readFileSync(`${folder}/app`);
    foreign.writeUInt16LE(183, 18);
    fs.writeFileSync(`${folder}/arm`, foreign);
    for (const [binary, profile, words] of [
      [
        "bare",
        "app.fdata",
        "bare: it has no relocations, so its references cannot be found. Link it with -Wl,--emit-relocs.",
      ],
      ["stripped", "app.fdata", "stripped: it is stripped"],
      ["arm", "app.fdata", "arm: its code is for arm64"],
      ["counting", "app.fdata", "counting: it has been rewritten already"],
      ["main.o", "app.fdata", "main.o: it is an object file"],
      ["short", "app.fdata", "short: it is truncated"],
      ["other", "app.fdata", "app.fdata: it is the profile of another build"],
      ["other", "unmarked.fdata", "unmarked.fdata: it is the profile of another build"],
      ["app", "cut.fdata", "cut.fdata: it is damaged: line"],
      ["app", "empty", "empty: it is empty"],
      ["app", "main.c", "main.c: it has no addresses"],
    ])
      expect(arcwise(["optimize", binary, "--profile", profile, "-o", "out"], folder)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(words),
      });
    for (const args of [
      ["-o", "out"],
      ["--instrument", "-o", "out"],
      ["--profile", "app.fdata", "-o", "app"],
      ["--graph", "-", "--function", "absent"],
    ])
      expect(arcwise(["optimize", "app", ...args], folder).status).toBe(2);
    expect(fs.existsSync(`${folder}/out`)).toBe(false);
  });

  withGcc("a counting build that cannot write says so, and exits as it would have", () => {
    const folder = guidedFolder();
    shell(folder, "gcc -O2 *.c -Wl,-q -o app");
    optimized(folder, "app", "--instrument", "--profile-out", "absent/app.fdata", "-o", "counting");
    expect(shell(folder, "./counting 2>&1 >/dev/null")).toContain(
      `the profile cannot be written to ${folder}/absent/app.fdata`,
    );
  });

  needs(
    "make",
    "gcc",
    "nm",
  )("pgo --layout runs it last, and times it", () => {
    const folder = guidedFolder();
    const { json } = pgo(
      folder,
      "--build",
      "make COMPILER=gcc",
      "--train",
      "./app",
      "--layout",
      "--pairs",
      "2",
      "--json",
      "-",
    );
    expect(json).toMatchObject({
      layout: { programs: [{ binary: "app", share: 1 }], timing: { pairs: 2 } },
      timing: { pairs: 2 },
    });
    expect(functionsOf(folder, "app")).toContain("interpret.old");
    expect(shell(folder, "./app")).toBe(shell(folder, "gcc *.c -o plain && ./plain"));
  });
});

test("Ext-TSP keeps the entry first, and for a few blocks no order scores more", () => {
  const graphs = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 2, maxLength: 20 }).chain((sizes) => {
    const node = fc.nat(sizes.length - 1);
    const jumps = fc.array(fc.record({ from: node, to: node, weight: fc.integer({ min: 1, max: 999 }) }), {
      maxLength: 30,
    });
    return fc.tuple(
      fc.constant(sizes),
      jumps,
      fc.shuffledSubarray([...sizes.keys()].slice(1), { minLength: sizes.length - 1 }),
    );
  });
  fc.assert(
    fc.property(graphs, ([sizes, jumps, shuffled]) => {
      const edges = jumps.map((jump) => ({ ...jump, offset: sizes[jump.from] }));
      const score = (order) =>
        scoreOf(edges, (node) => order.slice(0, order.indexOf(node)).reduce((sum, before) => sum + sizes[before], 0));
      const order = extTspOrder({ nodes: sizes.map((size) => ({ size, weight: size })), edges });
      expect([order[0], order.toSorted((left, right) => left - right)]).toEqual([0, [...sizes.keys()]]);
      if (sizes.length <= 7) expect(score(order) + 1e-6).toBeGreaterThan(score([0, ...shuffled]));
    }),
    { seed: 10, numRuns: 300 },
  );
});
