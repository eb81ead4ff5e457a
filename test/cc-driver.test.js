import fs from "node:fs";
import { describe, expect, test } from "vitest";
import * as library from "../dist/index.js";
import { needs } from "./support/needs.js";
import { Probed } from "./support/probes.js";
import { CLI } from "./support/run.js";

const CC = `${process.execPath} ${CLI} cc`;
const PROJECT = {
  "lib.h":
    "int twice(int);\nstatic inline int odd(int n) { return n & 1; }\nstatic inline int unused(void) { return 0; }\n",
  "lib.c": '#include "lib.h"\nint twice(int n) { return odd(n) ? n + n : 2 * n; }\n',
  "main.c": '#include "lib.h"\nint main(void) { return twice(3) + odd(2) - 6; }\n',
};
const CPP = {
  "a.cpp": 'extern "C" int twice(int);\nint other();\nint main() { return twice(other()) - 4; }\n',
  "b.cpp": "int other() { return 2; }\n",
};
const WARNED = `#define SAME(x) ((x) == (x))
static int idle(void) { return 1; }
int f(int a, unsigned b) {
  int unused, late;
  if (a = b) late = 1;
  switch (a) { case 1: a++; case 2: a--; }
  return (a < b) + late + SAME(a);
}
`;
const read = ({ folder }, name) => fs.readFileSync(`${folder}/${name}`, "utf8");
const names = ({ folder }, pattern) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .sort();

describe.each(["gcc", "clang-19", "tcc"])("with %s", (compiler) => {
  needs(compiler)("warnings, errors and exit codes are the compiler's own", () => {
    const probed = new Probed({
      "warned.c": WARNED,
      "broken.c": "int f(void) {\n  return 1 +;\n}\n",
      "lost.c": '#include "no.h"\n',
    });
    for (const line of [
      "-O1 -Wall -Wextra -c warned.c",
      "-Wall -Werror -c warned.c",
      "-c broken.c",
      "-c lost.c",
      "-c absent.c",
    ]) {
      const words = [compiler, ...line.split(" ")];
      expect(probed.arcwise("cc", "--metrics=all", ...words)).toEqual(probed.run(words));
    }
    expect(names(probed, /broken|lost/)).toEqual(["broken.c", "lost.c"]);
  });

  needs(compiler)("dependency files are the compiler's own", () => {
    const probed = new Probed({ ...PROJECT, "out/keep": "" });
    const lines = [
      ["-MD -c lib.c", "lib.d"],
      ["-MD -c lib.c -o out/x.o", "out/x.d"],
      ["-MD -MF out/y.d -c lib.c -o out/x.o", "out/y.d"],
    ];
    if (compiler !== "tcc")
      lines.push(
        ["-MMD -MP -MT goal -MF z.d -c lib.c -oout/x.o", "z.d"],
        ["-Wp,-MD,w.d -c lib.c -o out/x.o", "w.d"],
        ["-MMD lib.c main.c -o out/all", "out/all.d"],
      );
    for (const [line, file] of lines) {
      probed.must(compiler, ...line.split(" "));
      const theirs = read(probed, file);
      fs.rmSync(`${probed.folder}/${file}`);
      expect(read(probed.cc(`${compiler} ${line}`), file)).toBe(theirs);
    }
  });

  needs(compiler, "make")("it is CC in a parallel make, with no link flags", () => {
    const probed = new Probed({ ...PROJECT, Makefile: `app: main.o lib.o\n\t${compiler} $^ -o $@\n` });
    probed.must("make", "-j2", `CC=${CC} ${compiler}`, "CFLAGS=-Wall -Werror");
    expect(probed.functions()).toEqual({ main: 0, twice: 0, odd: 0 });
    probed.must("./app");
    expect(probed.functions()).toEqual({ main: 1, twice: 1, odd: 2 });
    expect(Object.keys(probed.json().totals)).toEqual(["lines", "functions", "branches", "mcdc"]);
    for (const [name, text] of Object.entries(PROJECT)) expect(read(probed, name)).toBe(text);
  });
});

needs(
  "gcc",
  "addr2line",
  "nm",
)("debug information names the source's own lines", () => {
  const probed = new Probed({ "a.c": "#define N \\\n 1\n\n\nint main(void)\n{\n  return __LINE__ - 6 - N;\n}\n" }).cc(
    "--metrics=all gcc -g -no-pie a.c",
  );
  const [address] = /^\w+(?= T main$)/m.exec(probed.must("nm", "a.out"));
  expect(probed.must("addr2line", "-e", "a.out", address)).toBe(`${probed.folder}/a.c:6\n`);
  probed.must("./a.out");
});

test("what makes no code, or only tries the compiler, passes through", () => {
  const probed = new Probed({
    ...PROJECT,
    "conftest.c": PROJECT["lib.c"],
    "CMakeFiles/CMakeTmp/t.c": "int f(void) { return 0; }\n",
  });
  for (const line of [
    "-E lib.c",
    "-M lib.c",
    "--version",
    "-c conftest.c",
    "-c CMakeFiles/CMakeTmp/t.c",
    "-c lib.c -o /dev/null",
    "-c lib.c main.c -o x.o",
  ])
    expect(probed.arcwise("cc", "cc", ...line.split(" "))).toEqual(probed.run(["cc", ...line.split(" ")]));
  expect(names(probed, /arcmap/)).toEqual([]);
});

test("it takes several sources, other languages, response files and odd names", () => {
  const probed = new Probed({
    ...PROJECT,
    "é x.txt": PROJECT["lib.c"],
    "empty.S": "",
    args: "-x c 'é x.txt' -x none main.c -o app",
  });
  probed.cc("cc -c lib.c main.c empty.S").cc("cc -S lib.c").cc("cc @args").must("./app");
  expect(names(probed, /\.(o|s|arc...)$/)).toEqual(
    [
      "app-main.arclog",
      "app-main.arcmap",
      "app-é x.arclog",
      "app-é x.arcmap",
      "empty.o",
      "lib.arcmap",
      "lib.o",
      "lib.s",
      "lib.s.arcmap",
      "main.arcmap",
      "main.o",
    ].sort(),
  );
  expect(probed.counts("é x.txt").branches).toEqual(["2: 1,0"]);
});

describe.each([
  ["gcc", "g++"],
  ["clang-19", "clang++-19"],
])("a mixed project of %s and %s", (c, cpp) => {
  const expected = { main: 1, _Z5otherv: 1, twice: 1, odd: 1 };

  needs(cpp)("built in one command", () => {
    const probed = new Probed({ ...PROJECT, ...CPP }).cc(`${cpp} a.cpp b.cpp -x c lib.c`);
    probed.must("./a.out");
    expect(probed.functions()).toEqual(expected);
  });

  needs(
    cpp,
    "cmake",
    "make",
  )("built by CMake with launchers, which do not link", () => {
    const lists =
      "cmake_minimum_required(VERSION 3.10)\nproject(p C CXX)\nadd_library(l SHARED lib.c)\nadd_executable(app a.cpp b.cpp)\ntarget_link_libraries(app l)\n";
    const probed = new Probed({ ...PROJECT, ...CPP, "CMakeLists.txt": lists });
    const settings = Object.entries({ C: c, CXX: cpp }).flatMap(([language, compiler]) => [
      `-DCMAKE_${language}_COMPILER=${compiler}`,
      `-DCMAKE_${language}_COMPILER_LAUNCHER=${CC.replaceAll(" ", ";")}`,
    ]);
    probed.must("cmake", "-B", "build", ...settings);
    probed.must("cmake", "--build", "build", "-j2");
    probed.must("build/app");
    expect(probed.functions()).toEqual(expected);
  });
});

needs("gcc")("with --coverage as well, nothing counts twice", () => {
  const probed = new Probed(PROJECT).cc("gcc --coverage -c lib.c main.c").cc("gcc --coverage lib.o main.o");
  probed.must("./a.out");
  expect([probed.functions(), probed.json().diagnostics]).toEqual([{ main: 1, twice: 1, odd: 2 }, []]);
});

describe("a function that cannot be measured is compiled unchanged and listed", () => {
  const source = (body) => `int g;\nint hard(int n) {\n${body}\n}\nint main(void) { return hard(0); }\n`;
  const cases = [
    [
      "the parser does not know it",
      "clang-19 -fblocks",
      "  (void)sizeof ^{ return 1; };\n  return n;",
      /'\^' was not expected on line 3/,
    ],
    [
      "the compiler refuses its probes",
      "gcc",
      "  int arcwise_c = n;\n  if (n) g++;\n  return arcwise_c;",
      /the compiler refused its probes/,
    ],
  ];
  for (const [name, compiler, body, reason] of cases) {
    needs(compiler.split(" ")[0])(`if ${name}`, () => {
      const probed = new Probed({ "a.c": source(body) });
      const { status, stderr } = probed.arcwise("cc", ...compiler.split(" "), "a.c");
      expect([status, stderr]).toEqual([0, expect.stringMatching(reason)]);
      probed.must("./a.out");
      expect(probed.functions()).toEqual({ main: 1 });
      expect(probed.json().diagnostics).toMatchObject([
        { id: "unmeasured-function", file: "a.c", message: expect.stringContaining("'hard' on line 2") },
      ]);
      expect(probed.arcwise("report", "--fail-under", "lines=1").status).toBe(3);
    });
  }
});

needs("gcc")("a compiler that lists no macros and has no extensions gets ISO C", () => {
  const script = `#!/bin/sh\ncase "$*" in *-dD*|*-fsyntax-only*) exit 1;; esac\nexec gcc -std=c89 -pedantic-errors -D__attribute__=@ -D__asm__=@ -D__extension__=@ "$@"\n`;
  const probed = new Probed({
    vendorcc: script,
    "a.c": "#define MAX(a, b) ((a) > (b) ? (a) : (b))\nint f(int n) { return n < 2 ? MAX(n, 0) : 1; }\n",
    "b.c": "int f(int);\nint main(void) { return f(0); }\n",
  });
  fs.chmodSync(`${probed.folder}/vendorcc`, 0o755);
  probed.cc("--metrics=all ./vendorcc a.c b.c").must("./a.out");
  expect(probed.counts("a.c")).toMatchObject({ branches: ["2: 1,0"], relational: ["2: 0,0"] });
});

test("wrong usage is named, with exit code 2", () => {
  const probed = new Probed(PROJECT);
  const complaints = {
    "": /needs a compiler/,
    "--metric=all cc": /Did you mean '--metrics'/,
    "--metrics=lops cc": /Did you mean 'loops'/,
    "--counter-bits=7 cc": /8, 16, 32 or 64/,
    "--macros=1 cc": /takes no value/,
    "--freestanding --metrics=races cc -c lib.c": /races needs POSIX threads/,
    "--emit lib.c cc lib.c": /would be overwritten/,
    "--emit x.c cc lib.c main.c": /exactly one C source/,
  };
  for (const [line, complaint] of Object.entries(complaints))
    expect(probed.arcwise("cc", ...line.split(" ").filter(Boolean))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(complaint),
    });
  expect(probed.arcwise("cc", "no-such-cc", "-c", "lib.c")).toMatchObject({
    status: 127,
    stderr: expect.stringContaining("no such command"),
  });
});

test("the library returns the maps that it wrote", async () => {
  const { folder } = new Probed(PROJECT);
  const result = await library.cc({
    command: ["cc", "-c", `${folder}/lib.c`, "-o", `${folder}/lib.o`],
    metrics: ["loops", "lines"],
  });
  expect(result).toEqual({ exitCode: 0, maps: [`${folder}/lib.arcmap`], diagnostics: [] });
});
