import fs from "node:fs";
import { describe, expect } from "vitest";
import { CSMITH, CSMITH_FLAGS, SEEDS, writeRandomProgram } from "./support/csmith.js";
import { needs } from "./support/needs.js";
import { Probed } from "./support/probes.js";
import { PROJECT } from "./support/run.js";

const STRICT = "-Wall -Wextra -Werror";
const C89 = "-std=c89 -pedantic-errors -Wno-strict-prototypes";
const withProgram = (name) => new Probed({ [name]: fs.readFileSync(`${PROJECT}test/programs/probes/${name}`) });

/** Builds it twice, and wants the same output and no word about any function. */
function expectSameBehaviour(probed, options, line) {
  probed.must(...line.split(" "));
  const before = probed.must("./a.out");
  expect(probed.cc(`${options} ${line}`).must("./a.out")).toBe(before);
}

describe("every dialect behaves as before", () => {
  const builds = [
    ["dialects.c", `gcc -O2 ${STRICT}`],
    ["dialects.c", `gcc -flto -D_FORTIFY_SOURCE=2 -O1 -g3 ${STRICT}`],
    ["dialects.c", `clang-19 ${STRICT}`],
    ["dialects.c", "clang-14 -O1 -fsanitize=address"],
    ["dialects.c", "tcc -Wall -Werror"],
    ["oldest.c", `gcc ${C89} ${STRICT}`],
    ["oldest.c", "tcc"],
    ["newest.c", `clang-19 -std=c23 ${STRICT}`],
    ["parallel.c", `gcc -fopenmp ${STRICT}`],
  ];
  for (const [name, compiler] of builds)
    needs(compiler.split(" ")[0])(`${name} with ${compiler}`, () => {
      expectSameBehaviour(withProgram(name), "--metrics=all --macros", `${compiler} ${name} -lm`);
    });
});

describe("the source that it emits is as portable as it was", () => {
  for (const runtime of ["posix", "stdio"]) {
    needs(
      "gcc",
      "clang-19",
      "tcc",
    )(`with the ${runtime} runtime`, () => {
      const probed = withProgram("oldest.c").cc(
        `--metrics=all --runtime=${runtime} --emit probed.c gcc -std=c89 oldest.c`,
      );
      for (const compiler of [
        `gcc -O2 ${C89} ${STRICT}`,
        `clang-19 ${C89} ${STRICT} -Wno-deprecated-non-prototype`,
        "tcc -Wall -Werror",
      ]) {
        probed.must(...compiler.split(" "), "probed.c");
        expect(probed.must("./a.out")).toBe("1 12 3\n");
      }
      expect(probed.functions()).toEqual({ main: 3, limit: 6 });
    });
  }

  needs("gcc")("also with an inline function that is not static", () => {
    const probed = new Probed({
      "a.c": "inline int f(int n) { return n < 2; }\nint main(void) { return f(2); }\n",
      "c.c": "int f(int n) { return n - 2; }\n",
    });
    probed
      .cc("--metrics=all --emit b.c gcc -std=c99 a.c")
      .must("gcc", "-std=c99", "-pedantic-errors", "-Werror", "b.c", "c.c");
    probed.must("./a.out");
    expect(probed.functions()).toEqual({ f: 0, main: 1 });
  });
});

describe.each(["gcc", "clang-19", "tcc"])("random programs with %s", (compiler) => {
  needs(
    compiler,
    "gcc",
    "gcov",
    ...CSMITH,
  )("give the same checksum, and gcov's count for each function", () => {
    for (const seed of SEEDS) {
      const probed = new Probed({});
      const file = `${probed.folder}/random.c`;
      writeRandomProgram(probed.folder, seed);
      // tcc wants a number there.
      fs.writeFileSync(file, fs.readFileSync(file, "utf8").replaceAll("pack(push)", "pack(push, 1)"));
      expectSameBehaviour(probed, "--metrics=all", [compiler, ...CSMITH_FLAGS, "random.c", "-lm"].join(" "));
      probed.must("gcc", "--coverage", ...CSMITH_FLAGS, "random.c", "-o", "judged");
      probed.must("./judged");
      const { functions } = JSON.parse(probed.must("gcov", "-jt", "judged-random.gcno")).files.find(
        ({ file }) => file === "random.c",
      );
      expect(probed.functions("a-random.arcmap")).toEqual(
        Object.fromEntries(functions.map(({ name, execution_count }) => [name, execution_count])),
      );
    }
  });
});
