import { expect, test } from "vitest";
import { familyOf } from "../../src/model/function-family.js";
import { NameWalker } from "../../src/model/mangled-name.js";
import { needs } from "../support/needs.js";
import { mustRun } from "../support/run.js";

const family = (name) => familyOf(Buffer.from(name), 0, name.length);

test.each([
  ["a class template", "_ZN3BoxIiE3getEv", "_ZN3BoxISt6vectorIcSaIcEEE3getEv"],
  ["a function template", "_Z3maxIiET_S0_S0_", "_Z3maxIPKcET_S2_S2_"],
  ["value arguments", "_Z1fILi20ELb1EEvv", "_Z1fILin3EXadL_Z1gvEEEvv"],
  ["constructor variants", "_ZN5GuardC1Ev", "_ZN5GuardC2Ev"],
  ["destructor variants", "_ZN5GuardD0Ev", "_ZN5GuardD2Ev"],
  ["a lambda in a template", "_ZZ1fIiEvT_ENKUliE_clEi", "_ZZ1fIcEvT_ENKUlcE_clEc"],
  ["a lambda as an argument", "_Z3runIZ4mainEUlvE_EvT_", "_Z3runIZ1gIiEDTplfp_Li1EET_EUlvE0_EvS1_"],
  ["an abbreviated template", "_ZNKSs4sizeEv", "_ZNKSbIwSt11char_traitsIwESaIwEE4sizeEv"],
  ["conversions in a template", "_ZNK3BoxIdEcvdEv", "_ZNK3BoxIfEcvfEv"],
  ["a friend in a template", "_ZeqRK3BoxIiES2_", "_ZeqRK3BoxIPKcES4_"],
  ["the optimiser's copy", "parse", "parse.part.0"],
  ["Rust instantiations", "_ZN4core3mem4drop17h0123456789abcdefE", "_ZN4core3mem4drop17hfedcba9876543210E"],
])("%s gives one family", (_, left, right) => {
  expect(family(left)).toBe(family(right));
});

test.each([
  ["C functions", "step_up", "step_down"],
  ["members", "_ZN3BoxIiE3getEv", "_ZN3BoxIiE3setEi"],
  ["overloads", "_Z1fi", "_Z1fd"],
  ["a constructor and a destructor", "_ZN5GuardC2Ev", "_ZN5GuardD2Ev"],
  ["conversions", "_ZNK5GuardcviEv", "_ZNK5GuardcvbEv"],
  ["overloads for two templates", "_Z1f3BoxIiE", "_Z1f3BagIiE"],
  ["two lambdas", "_ZZ4mainENKUliE_clEi", "_ZZ4mainENKUliE0_clEi"],
  ["operators", "_ZN3BoxIiEplEi", "_ZN3BoxIiEmiEi"],
  ["malformed names", "_ZN3Box", `_Z1fI${"J".repeat(100_000)}`],
])("%s stay apart", (_, left, right) => {
  expect(family(left)).not.toBe(family(right));
});

needs("g++-12", "nm")("every function of the C++ library can be walked", () => {
  const archive = mustRun(["g++-12", "-print-file-name=libstdc++.a"]).trim();
  // Names that go on with T or G are tables, thunks and guards.
  const names = mustRun(["nm", archive]).match(/(?<= [TtW] )_Z[^TG]\S*/g);
  const walker = new NameWalker();
  expect(names.length).toBeGreaterThan(5000);
  expect(names.filter((name) => !walker.walk(Buffer.from(name), 0, name.length))).toEqual([]);
});
