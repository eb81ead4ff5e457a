// What is timed in a build folder: each job is a command of Arcwise's, and its peers' commands for the same result.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { isInstalled, PROJECT } from "../test/support/run.js";

export const PEER_NAMES = ["gcov", "fastcov", "grcov", "lcov", "gcovr", "llvm-cov", "llvm-profdata"];
export const threads = String(os.availableParallelism());
export const arcwise = (...args) => [process.execPath, `${PROJECT}dist/arcwise.cjs`, ...args];

/** `output` is a file that any command may overwrite. */
export function jobsIn(folder, output) {
  const files = fs.readdirSync(folder, { recursive: true }).sort();
  const profiles = files.filter((name) => name.endsWith(".profraw"));
  return [
    ...(files.some((name) => name.endsWith(".gcno")) ? [gcovJob(output)] : []),
    ...(profiles.length > 0 ? llvmJobs(folder, files, profiles, output) : []),
  ];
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

function llvmJobs(folder, files, profiles, output) {
  const program = largestProgram(folder, files);
  // LLVM's tools read only their own release's profiles.
  const release = fs.readFileSync(path.join(folder, program), "latin1").match(/clang version (\d+)/)?.[1];
  const [cov, profdata] = ["llvm-cov", "llvm-profdata"].map((tool) =>
    isInstalled(`${tool}-${release}`) ? `${tool}-${release}` : tool,
  );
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

function largestProgram(folder, files) {
  const [largest] = files
    .map((name) => ({ name, stats: fs.lstatSync(path.join(folder, name)) }))
    .filter(({ stats }) => stats.isFile() && stats.mode & 0o100)
    .sort((left, right) => right.stats.size - left.stats.size);
  if (!largest) throw new Error(`${folder} has profiles and no program`);
  return largest.name;
}
