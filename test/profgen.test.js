import fs from "node:fs";
import { describe, expect } from "vitest";
import { toolDifferences } from "./support/drop-in-judge.js";
import { needs } from "./support/needs.js";
import { arcwise, mustRun, PROJECT } from "./support/run.js";
import { disassemble, mappingOf, sampledFolder, scriptOf, walk } from "./support/sampled.js";
import { scratch, writeFiles } from "./support/scratch.js";

const PROFGEN = "llvm-profgen-19";
const withLlvm = needs("clang-19", PROFGEN, "llvm-objdump-19", "ld.lld-19", "readelf");
const UNMERGED = "--csspgo-preinliner=0 --csprof-merge-cold-context=0 --gen-cs-nested-profile=0";

/** Writes `branches` and `stacks`. */
function trace(folder) {
  const samples = walk(disassemble(`${folder}/app`, "llvm-objdump-19"), 1500);
  const mapping = mappingOf(`${folder}/app`);
  writeFiles(folder, { branches: scriptOf(samples, mapping), stacks: scriptOf(samples, mapping, true) });
  return folder;
}

function differences(folder, lines) {
  return toolDifferences(
    folder,
    PROFGEN,
    lines.map((line) => `--binary app --format text -o out --perfscript ${line}`),
  );
}

describe("the profile is llvm-profgen's", () => {
  withLlvm("by lines", () => {
    const folder = trace(
      sampledFolder("clang-19", ["-no-pie", "-fdebug-info-for-profiling", "-funique-internal-linkage-names"]),
    );
    const lines = [
      "branches",
      "branches --fill-zero-for-all-funcs --update-total-samples --show-density",
      "branches --skip-symbolization --show-mmap-events",
    ];
    expect(
      differences(folder, [
        ...lines,
        "stacks",
        `stacks ${UNMERGED}`,
        "stacks --ignore-stack-samples",
        "stacks --skip-symbolization",
      ]),
    ).toEqual([]);
    expect(
      toolDifferences(folder, PROFGEN, ["--binary app --ps branches -o out --populate-profile-symbol-list"]),
    ).toEqual([]);
    arcwise(["llvm-profgen", "--binary", "app", "--ps", "branches", "--skip-symbolization", "-o", "addresses"], folder);
    arcwise(["llvm-profgen", "--binary", "app", "--ps", "stacks", ...UNMERGED.split(" "), "-o", "contexts"], folder);
    const again = ["--up addresses", "--llvm-sample-profile contexts"].map(
      (input) => `--binary app --format text -o out ${input}`,
    );
    expect(toolDifferences(folder, PROFGEN, again)).toEqual([]);
  });

  withLlvm("by pseudo probes", () => {
    const folder = trace(sampledFolder("clang-19", ["-no-pie", "-fpseudo-probe-for-profiling"]));
    const flags = ["", " --infer-missing-frames=0", " --compress-recursion=1", " --csprof-max-context-depth=2"];
    const lines = [
      "branches",
      "branches --use-dwarf-correlation",
      "stacks",
      "stacks --csspgo-replay-preinline=1",
      "stacks --sample-profile-inline-limit-max=150",
    ];
    expect(differences(folder, [...lines, ...flags.map((flag) => `stacks ${UNMERGED}${flag}`)])).toEqual([]);
    arcwise(["llvm-profgen", "--binary", "app", "--ps", "stacks", "-o", "profile"], folder);
    const compiled = mustRun(
      [
        "clang-19",
        "-O2",
        "-fpseudo-probe-for-profiling",
        "-fprofile-sample-use=profile",
        "-Werror",
        "-S",
        "-emit-llvm",
        "work.c",
        "-o",
        "-",
      ],
      { cwd: folder },
    );
    expect(compiled).toMatch(/"function_entry_count", i64 [1-9]/);
  });

  withLlvm("for C++ with inline functions in several units, and for GCC's code", () => {
    const folder = scratch();
    fs.cpSync(`${PROJECT}test/programs`, folder, { recursive: true });
    mustRun(
      ["clang++-19", "-O1", "-g", "-no-pie", "-fpseudo-probe-for-profiling", "box.cpp", "boxes.cpp", "-o", "app"],
      { cwd: folder },
    );
    expect(differences(trace(folder), ["branches", "stacks"])).toEqual([]);
    expect(differences(trace(sampledFolder("gcc", ["-no-pie"])), ["branches"])).toEqual([]);
  });

  withLlvm("for AArch64", () => {
    const flags = [
      "--target=aarch64-linux-gnu",
      "-nostdlib",
      "-static",
      "-fuse-ld=lld-19",
      "-Wl,-e,main",
      "-fdebug-info-for-profiling",
    ];
    expect(differences(trace(sampledFolder("clang-19", flags)), ["branches", "stacks"])).toEqual([]);
  });
});

withLlvm("the disassembly has llvm-profgen's addresses, locations and probes", () => {
  const folder = sampledFolder("clang-19", ["-no-pie", "-fpseudo-probe-for-profiling"]);
  const args = [
    "--binary=app",
    "--show-disassembly-only",
    "--show-source-locations",
    "--show-pseudo-probe",
    "--disassemble-functions=scramble,run",
    "-o",
    "out",
  ];
  const withoutOperands = (text) =>
    text.replace(/^( *\w+:)\t.*? (\S+:\d+( @ .*)?)$/gm, "$1 $2").replace(/^Disassembly of section .*\n/gm, "");
  expect(withoutOperands(arcwise(["llvm-profgen", ...args], folder).stdout)).toBe(
    withoutOperands(mustRun([PROFGEN, ...args], { cwd: folder })),
  );
});

for (const compiler of ["gcc-11", "gcc-12"])
  needs(
    compiler,
    "llvm-objdump-19",
    "readelf",
  )(`${compiler} reads the version that is written for it, with our counts`, () => {
    const folder = trace(sampledFolder(compiler, ["-no-pie"]));
    expect(arcwise(["create_gcov", "--binary=app", "--profile=stacks", "--gcov=app.afdo"], folder).status).toBe(0);
    mustRun([compiler, "-O2", "-Werror", "-fauto-profile=app.afdo", "-fdump-ipa-afdo=dump", "-c", "work.c"], {
      cwd: folder,
    });
    const listed = arcwise(["llvm-profdata", "merge", "--sample", "--text", "app.afdo"], folder).stdout;
    const [, count] = /^twice:.*\n(?: .*\n)*? 1: (\d+)/m.exec(listed);
    expect(fs.readFileSync(`${folder}/dump`, "utf8")).toMatch(`[count: ${count}]`);
  });

needs("llvm-objdump-19", "readelf")("the drop-ins refuse by name, and warn of what has no effect", () => {
  const folder = trace(sampledFolder("cc", ["-no-pie"]));
  const stderrOf = (line) => arcwise(line.split(" "), folder).stderr;
  expect(stderrOf("llvm-profgen --binary app -o out")).toContain("it takes one input");
  expect(stderrOf("llvm-profgen --binary app --ps branches -o app")).toContain("both the input and the output");
  expect(stderrOf("llvm-profgen --binary app --ps branches -o out --format text --use-md5")).toContain(
    "--use-md5 has no effect",
  );
  expect(stderrOf("create_gcov --binary=app --profile=branches --gcov_version=9")).toContain("2 for GCC 12 to 15");
  expect(stderrOf("create_llvm_prof --binary=app --profile=branches --propeller_symorder=x")).toContain(
    "is not supported",
  );
  expect(stderrOf("create_llvm_prof --binary=app --profile=branches --out=ours")).toContain("Attributed 1500 of 1500");
  expect(fs.readFileSync(`${folder}/ours`, "utf8")).toBe(
    arcwise("llvm-profgen --binary app --ps branches -o - --format text".split(" "), folder).stdout,
  );
});
