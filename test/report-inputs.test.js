import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { ifElse, objectFiles } from "./support/gcov-writer.js";
import { report } from "./support/report.js";
import { scratch, writeFiles } from "./support/scratch.js";

const once = (source, name = "f") => ifElse(name, source, 1, 1, 0);

/** One object that ran, with a function in each of these sources. */
function project(sources) {
  const folder = scratch(
    Object.fromEntries(sources.filter((source) => !source.startsWith("/")).map((source) => [source, ""])),
  );
  writeFiles(
    folder,
    objectFiles(
      "build/all",
      sources.map((source) => once(source)),
      { directory: folder },
    ),
  );
  return folder;
}

describe("discovery", () => {
  test("a file reached by several paths counts once", () => {
    const folder = project(["a.c"]);
    fs.symlinkSync("build", `${folder}/linked`);
    fs.symlinkSync("..", `${folder}/build/up`);
    fs.symlinkSync("loop", `${folder}/loop`);
    for (const extension of ["gcno", "gcda"]) {
      fs.symlinkSync(`build/all.${extension}`, `${folder}/soft.${extension}`);
      fs.linkSync(`${folder}/build/all.${extension}`, `${folder}/hard.${extension}`);
    }
    const { files, problems, json } = report(folder, ".", "linked", "build/all.gcda", "linked/all.gcno");
    expect([files["a.c"].lines.get(1), json.inputs.objects, problems]).toEqual([1, 1, []]);
  });

  test("a build folder that is a link is searched, and so are hidden folders", () => {
    const elsewhere = project(["a.c"]);
    const folder = scratch({ "b.c": "" });
    fs.symlinkSync(`${elsewhere}/build`, `${folder}/build`);
    writeFiles(folder, objectFiles(".libs/b", [once("b.c")], { directory: folder }));
    expect(report(folder).json.inputs.objectsRun).toBe(2);
  });

  test.each(["build/all.gcno", "build/all.gcda"])("naming %s finds the other file", (named) => {
    expect(report(project(["a.c"]), named).json.totals.lines).toEqual({ covered: 3, total: 4 });
  });

  test("a named file is known by its content", () => {
    const folder = project(["a.c"]);
    fs.renameSync(`${folder}/build/all.gcno`, `${folder}/build/notes.bin`);
    fs.writeFileSync(`${folder}/b.c`, "int b;\n");
    const { json, problems } = report(folder, "build/notes.bin", "b.c");
    expect([json.totals.lines.total, problems]).toEqual([4, ["unknown-format b.c"]]);
  });

  test("paths need not be UTF-8", () => {
    const folder = scratch();
    const name = Buffer.from("caf\xe9", "latin1");
    const inFolder = (suffix) => Buffer.concat([Buffer.from(`${folder}/`), name, Buffer.from(suffix)]);
    fs.writeFileSync(inFolder(".c"), "");
    for (const [file, bytes] of Object.entries(objectFiles("", [once(Buffer.concat([name, Buffer.from(".c")]))])))
      fs.writeFileSync(inFolder(file), bytes);
    const { files, problems, stdout } = report(folder);
    expect([files["caf\xe9.c"].lines.get(1), problems]).toEqual([1, []]);
    expect(stdout).toContain("caf\\xe9.c");
  });
});

describe("sources", () => {
  test("two spellings of a path are one source", () => {
    const folder = project(["src/a.h", "lib/b.c"]);
    fs.symlinkSync("src", `${folder}/include`);
    writeFiles(
      folder,
      objectFiles("other", [once("lib/../src/./a.h"), once(`${folder}/include/a.h`, "g")], { directory: folder }),
    );
    const { paths, files } = report(folder);
    expect([paths, files["src/a.h"].lines.get(1)]).toEqual([["lib/b.c", "src/a.h"], 3]);
  });

  test("a tree that was moved is followed", () => {
    const folder = scratch({
      "src/a.c": "",
      ...objectFiles("build/obj/a", [once("../src/a.c")], { directory: "/gone/build" }),
    });
    expect(report(folder)).toMatchObject({ paths: ["src/a.c"], problems: [] });
  });

  test("--map-path says where absolute paths went, and --root what paths are relative to", () => {
    const folder = scratch({
      "code/src/a.c": "",
      "code/src/b.c": "",
      ...objectFiles("a", [once("/ci/job/src/a.c"), once("../src/b.c")], { directory: "/ci/job/build" }),
    });
    const { paths, problems, files } = report(
      folder,
      "--map-path",
      "/ci/jo=nowhere",
      "--map-path",
      "/ci/job/=code",
      "--root",
      "code",
    );
    expect([paths, problems, Object.keys(files)]).toEqual([
      ["src/a.c", "src/b.c"],
      [],
      ["code/src/a.c", "code/src/b.c"],
    ]);
  });

  test("a missing source keeps its counts, and is no loss", () => {
    const folder = project(["a.c", "b.c"]);
    fs.rmSync(`${folder}/a.c`);
    const { status, problems, json } = report(folder, "--strict");
    expect([status, problems, json.totals.lines.total]).toEqual([0, ["missing-source a.c"], 8]);
  });
});

describe("filters", () => {
  const SOURCES = ["src/a.c", "src/gen/b.c", "src/c.h", "test/t.c"];

  test.each([
    [["--include", "src"], "src/a.c src/c.h src/gen/b.c"],
    [["--include", "src/*.c"], "src/a.c"],
    [["--include", "./src/**/*.c"], "src/a.c src/gen/b.c"],
    [["--exclude", "*.c"], "src/c.h"],
    [["--exclude", "gen/", "--exclude", "test/**"], "src/a.c src/c.h"],
    [["--exclude", "*/test/*", "--exclude", "**/gen/**"], "src/a.c src/c.h"],
    [["--include", "src/**", "--exclude", "*.{h,hpp}"], "src/a.c src/gen/b.c"],
  ])("%j", (args, expected) => {
    expect(report(project(SOURCES), ...args)).toMatchObject({ paths: expected.split(" "), problems: [] });
  });

  test("patterns work from a build folder beside the sources, and as absolute paths", () => {
    const folder = project(SOURCES);
    expect(report(`${folder}/build`, "--exclude", "test", "--exclude", `${folder}/src/gen`).paths).toEqual([
      "../src/a.c",
      "../src/c.h",
    ]);
  });

  test("a pattern that matches nothing is a warning, even with --strict", () => {
    const { status, problems, stderr } = report(project(SOURCES), "--exclude", "vendor", "--strict");
    expect([status, problems]).toEqual([0, ["unmatched-pattern"]]);
    expect(stderr).toContain("--exclude 'vendor'");
  });

  test("with nothing left, there is no score", () => {
    const { status, stdout, problems } = report(project(SOURCES), "--exclude", "*");
    expect([status, problems]).toEqual([0, ["nothing-counted"]]);
    expect(stdout).toMatch(/Total +n\/a +n\/a +n\/a/);
  });

  test("system and toolchain headers count only with --all-files", () => {
    const theirs = [
      "/usr/include/nosuch.h",
      "/usr/lib/gcc/x86_64-linux-gnu/12/include/nosuch.h",
      "/opt/gcc-14/include/c++/14.2.0/vector",
      "/opt/arm/arm-none-eabi/include/stdio.h",
      "/opt/sdk/sysroots/cortexa53/usr/include/zlib.h",
      "/opt/llvm/lib/clang/19/include/stddef.h",
    ];
    const ours = ["/usr/src/app/a.c", "build/x86_64-linux-gnu/include/config.h", "usr/include/own.h"];
    const folder = project([...theirs, ...ours]);
    expect(report(folder).paths).toEqual(ours);
    expect(report(folder, "--all-files").paths).toHaveLength(theirs.length + ours.length);
  });
});
