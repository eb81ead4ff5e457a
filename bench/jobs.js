// What is timed in a build folder: each job is a command of Arcwise's, and its peers' commands for the same result.
import fs from "node:fs";
import os from "node:os";
import { llvmBuildIn } from "../test/support/llvm-judge.js";
import { PROJECT } from "../test/support/run.js";

export const PEER_NAMES = [
  "gcov",
  "fastcov",
  "grcov",
  "lcov",
  "gcovr",
  "llvm-cov",
  "llvm-profdata",
  "genhtml",
  "gcc",
  "llvm-profgen",
  "lld",
  "llvm-bolt",
];
export const threads = String(os.availableParallelism());
export const arcwise = (...args) => [process.execPath, `${PROJECT}dist/arcwise.cjs`, ...args];

/** `output` is a file that any command may overwrite. */
export function jobsIn(folder, output) {
  const build = llvmBuildIn(folder);
  const hasNotes = fs.readdirSync(folder, { recursive: true }).some((name) => name.endsWith(".gcno"));
  return [
    ...(hasNotes ? [gcovJob(output), htmlJob(output)] : []),
    ...(build ? llvmJobs(build, output) : []),
    ...profgenJobs(folder, output),
  ];
}

/** A trace's first line maps its program. */
function profgenJobs(folder, output) {
  return fs
    .readdirSync(folder)
    .filter((name) => name.endsWith(".perfscript"))
    .map((trace) => {
      const [, binary] = /r-xp (.*)/.exec(fs.readFileSync(`${folder}/${trace}`, "latin1"));
      const args = ["--binary", binary, "--perfscript", trace, "-o", output];
      return {
        title: `llvm-profgen, from ${trace}`,
        ours: arcwise("llvm-profgen", ...args),
        peers: [{ name: "llvm-profgen", tool: "llvm-profgen-19", command: ["llvm-profgen-19", ...args] }],
      };
    });
}

function gcovJob(output) {
  const args = ["report", "--all-files", "--branches", "all", "--lcov"];
  const peers = {
    // The least that any wrapper around gcov can cost.
    gcov: ["sh", "-c", `find . -name '*.gcno' | xargs -P${threads} -n6 gcov -b -j -t`],
    fastcov: ["fastcov", "--process-gcno", "--exceptional-branch-coverage", "--lcov", "-o", output],
    grcov: ["grcov", ".", "--branch", "-t", "lcov", "-o", output],
    lcov: ["lcov", "--capture", "--directory", ".", "--rc", "lcov_branch_coverage=1", "-o", output],
    gcovr: ["gcovr", "-j", threads, "--root", ".", "--filter", "/", "--json", output],
  };
  return {
    title: args.join(" "),
    ours: arcwise(...args, output),
    peers: Object.entries(peers).map(([name, command]) => ({ name, tool: name, command })),
  };
}

function htmlJob(output) {
  const [tracefile, ours, theirs] = ["info", "arcwise", "genhtml"].map((ending) => `${output}.${ending}`);
  const flags = ["--branch-coverage", "--ignore-errors", "source", "--quiet"];
  return {
    title: "report --html, from a tracefile",
    prepare: arcwise("report", "--lcov", tracefile),
    ours: arcwise("report", tracefile, "--html", ours),
    writes: ours,
    peers: [
      { name: "genhtml", tool: "genhtml", command: ["genhtml", tracefile, ...flags, "-o", theirs], writes: theirs },
    ],
  };
}

function llvmJobs({ programs: [program], profiles, toolchain: { cov, profdata } }, output) {
  const script = `p=$1; shift; ${profdata} merge "$@" -o "$0.profdata" && ${cov} export -format=lcov -instr-profile "$0.profdata" "$p" >"$0"`;
  return [
    {
      title: `report --lcov, from ${profiles.length} raw profiles and ${program}`,
      ours: arcwise("report", ...profiles, program, "--all-files", "--lcov", output),
      peers: [{ name: "llvm-cov", tool: cov, command: ["sh", "-c", script, output, program, ...profiles] }],
    },
    {
      title: `llvm-profdata merge, of ${profiles.length} raw profiles`,
      ours: arcwise("llvm-profdata", "merge", ...profiles, "-o", output),
      peers: [{ name: "llvm-profdata", tool: profdata, command: [profdata, "merge", ...profiles, "-o", output] }],
    },
  ];
}
