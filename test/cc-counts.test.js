import { describe, expect } from "vitest";
import { needs } from "./support/needs.js";
import { Probed } from "./support/probes.js";
import { RandomFlow } from "./support/random-flow.js";

const SEEDS = Array.from({ length: Number(process.env.ARCWISE_TEST_SEEDS ?? 3) }, (_, index) => index + 1);
const FLOW_METRICS = "lines,functions,branches,conditions,loops,relational,calls";

describe("random programs count as their interpreter does", () => {
  const builds = [
    ["cc", FLOW_METRICS, ""],
    ["cc", FLOW_METRICS, "--no-crash-exact "],
    ["cc", "lines", "--no-crash-exact "],
    ["cc", "branches,loops", "--counter-bits=32 --runtime=stdio "],
    ["clang-19 -O1", `${FLOW_METRICS},mutants`, ""],
    ["tcc", FLOW_METRICS, "--atomic "],
  ];
  for (const [index, [compiler, metrics, options]] of builds.entries()) {
    needs(compiler.split(" ")[0])(`${options}--metrics=${metrics} ${compiler}`, () => {
      for (const seed of SEEDS) {
        const program = new RandomFlow(seed * builds.length + index);
        const probed = new Probed({ "flow.c": program.text }).cc(
          `${options}--metrics=${metrics} ${compiler} -w flow.c -o flow`,
        );
        probed.must("./flow");
        const { mutants: _, ...counts } = probed.counts("flow.c");
        expect(counts).toEqual(
          Object.fromEntries(Object.entries(program.expected).filter(([metric]) => metrics.includes(metric))),
        );
      }
    });
  }
});
