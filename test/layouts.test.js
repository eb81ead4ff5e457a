// Builds as people have them. In each, `report` must find every source with no option.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { needs } from "./support/needs.js";
import { linesOf, report } from "./support/report.js";
import { mustRun } from "./support/run.js";
import { scratch, writeFiles } from "./support/scratch.js";

const SOURCES = {
  "src/main.c": '#include "twice.h"\nint half(int);\nint main(void) {\n  return twice(half(0));\n}\n',
  "lib/half.c": '#include "twice.h"\nint half(int x) {\n  return twice(x) / 4;\n}\n',
  "include/twice.h": "static inline int twice(int x) {\n  return 2 * x;\n}\n",
};
const ALL = Object.keys(SOURCES).sort();
const LLVM = "clang-19 -fprofile-instr-generate -fcoverage-mapping";

/** Runs a script in a new project, which has a folder above it to itself. */
function built(script, files = {}) {
  const folder = `${scratch()}/project`;
  writeFiles(folder, { ...SOURCES, ...files });
  mustRun(["sh", "-ec", script], { cwd: folder, env: { ...process.env, PWD: folder } });
  return folder;
}

function expectWhole(folder, ...args) {
  const { problems, paths, files } = report(folder, ...args);
  expect({ problems, paths }).toEqual({ problems: [], paths: ALL });
  expect(linesOf(files["include/twice.h"])[2]).toBe(2);
}

describe("build systems", () => {
  needs("cmake")("CMake, with the flags in its probes too", () => {
    const lists =
      "cmake_minimum_required(VERSION 3.13)\nproject(p C)\ninclude_directories(include)\nadd_library(half SHARED lib/half.c)\nadd_executable(app src/main.c)\ntarget_link_libraries(app half)\n";
    expectWhole(
      built("cmake -B build -DCMAKE_C_FLAGS=--coverage; cmake --build build; build/app", { "CMakeLists.txt": lists }),
    );
  });

  needs("meson")("Meson", () => {
    const recipe = "project('p', 'c')\nexecutable('app', 'src/main.c', 'lib/half.c', include_directories: 'include')\n";
    expectWhole(
      built("CFLAGS=--coverage LDFLAGS=--coverage meson setup build; meson compile -C build; build/app", {
        "meson.build": recipe,
      }),
    );
  });

  needs("libtool")("libtool, which compiles each source twice", () => {
    expectWhole(
      built(`mkdir build; cd build; cc='gcc --coverage -I../include'
        libtool --mode=compile $cc -c ../lib/half.c
        libtool --mode=link $cc half.lo -o libhalf.la -rpath /opt/lib
        libtool --mode=link $cc ../src/main.c libhalf.la -o app; ./app`),
    );
  });
});

describe.each([
  ["--coverage", test, "cc --coverage"],
  ["Clang's --coverage", needs("clang-19"), "clang-19 --coverage"],
  ["LLVM's mapping", needs("clang-19"), LLVM],
])("with %s", (_, it, cc) => {
  const outOfTree = (flags = "", top = "..") =>
    `mkdir -p build; cd build; ${cc} ${flags} -I${top}/include -c ${top}/src/main.c ${top}/lib/half.c; ${cc} *.o -o app; ./app`;
  const moved = (folder) => {
    const place = `${scratch()}/elsewhere`;
    fs.cpSync(folder, place, { recursive: true, preserveTimestamps: true });
    fs.rmSync(folder, { recursive: true });
    return place;
  };

  it("out of the tree, and read-only", () => {
    const folder = built(`${outOfTree()}; chmod -R a-w ..`);
    const listing = () => mustRun(["ls", "-lRA", folder]);
    const before = listing();
    expectWhole(folder);
    expect(listing()).toBe(before);
    mustRun(["chmod", "-R", "u+w", folder]);
  });

  it("through links to the sources and to the build folder", () => {
    expectWhole(built(`mkdir ../real; ln -s ../real build; ln -s project ../alias; ${outOfTree("", "../alias")}`));
  });

  it("moved, whether names were relative or absolute", () => {
    expectWhole(moved(built(outOfTree())));
    expectWhole(moved(built(`top=$PWD; ${outOfTree("", "$top")}`)));
  });

  it("with a prefix map", () => {
    for (const target of [".", "/usr/src/debug/p-1.0", "C:/work/p"])
      expectWhole(built(`top=$PWD; ${outOfTree(`-ffile-prefix-map=$top=${target}`, "$top")}`));
  });

  it("with a header copied into two sandboxes, which a pattern maps back", () => {
    const folder =
      built(`for box in 1 2; do mkdir -p ../sandbox/$box; cp -r include ../sandbox/$box; done; top=$(cd ..; pwd)
      ${cc} -I$top/sandbox/1/include -c src/main.c; ${cc} -I$top/sandbox/2/include -c lib/half.c; ${cc} *.o -o app; ./app`);
    expectWhole(folder, "--map-path", "**/sandbox/*=.");
  });

  it("a source that was edited since is flagged", () => {
    const folder = built(outOfTree());
    writeFiles(folder, { "lib/half.c": `// New\n${SOURCES["lib/half.c"]}` });
    fs.utimesSync(`${folder}/lib/half.c`, new Date(), new Date(Date.now() + 60_000));
    expect(report(folder).problems).toEqual(["changed-source lib/half.c"]);
  });
});

test("#line names that start in another folder are searched for one by one", () => {
  const generated = 'int main(void) {\n#line 2 "parse.y"\n  int x = 0;\n#line 1 "gone.l"\n  return x;\n}\n';
  const folder = built("cd build; cc --coverage parse.c; ./a.out", {
    "build/parse.c": generated,
    "grammar/parse.y": "%%\nrule: { x = 0; }\n",
  });
  const { paths, problems } = report(folder);
  expect({ paths, problems }).toEqual({
    paths: ["build/gone.l", "build/parse.c", "grammar/parse.y"],
    problems: ["missing-source build/gone.l"],
  });
});

test("counts under GCOV_PREFIX find their notes, however much is stripped", () => {
  for (const strip of [0, 2, 99]) {
    const folder = built(
      `cc --coverage -Iinclude src/main.c lib/half.c -o app; GCOV_PREFIX=$PWD/../device GCOV_PREFIX_STRIP=${strip} ./app`,
    );
    expectWhole(folder, ".", "../device");
  }
});

test("a tracefile from Windows finds its sources, in any case", () => {
  const folder = built("true", {
    "a.info":
      "SF:C:\\Work\\P\\Lib\\HALF.c\r\nDA:2,1\r\nend_of_record\r\nSF:c:/Work/P/Lib/HALF.c\r\nDA:2,2\r\nend_of_record\r\n",
  });
  const { files, problems } = report(folder, "a.info");
  expect([problems, linesOf(files["lib/half.c"])]).toEqual([[], { 2: 3 }]);
});

test("a namesake is not taken for a lost source when there is a choice", () => {
  const folder = built("true", {
    "a/util.c": "\n\n",
    "b/util.c": "\n\n",
    "a.info": "SF:/ci/job/c/util.c\nDA:1,1\nend_of_record\n",
  });
  expect(report(folder, "a.info").problems).toEqual(["missing-source /ci/job/c/util.c"]);
});

for (const compiler of ["g++-11", "g++-12"]) {
  needs(compiler)(
    `a well-tested C++ file has every branch covered with ${compiler}, and keeps those that it wrote`,
    () => {
      const source = fs.readFileSync(new URL("programs/unwritten/well-tested.cpp", import.meta.url), "utf8");
      const { json, files } = report(built(`${compiler} -std=c++17 --coverage a.cpp; ./a.out`, { "a.cpp": source }));
      const written = source
        .split("\n")
        .flatMap((text, index) => (/\/\/ \d+$/.test(text) ? [[index + 1, Number(text.split(" ").at(-1))]] : []));
      expect([...files["a.cpp"].branches].map(([line, blocks]) => [line, blocks.flat().length])).toEqual(written);
      expect(json.totals.branches.covered).toBe(json.totals.branches.total);
    },
  );
}
