// Sets `report` beside the real llvm-cov on the same data.
import fs from "node:fs";
import path from "node:path";
import { parseLcov } from "./lcov.js";
import { arcwise, mustRun } from "./run.js";

export const SOURCE_COVERAGE = ["-fprofile-instr-generate", "-fcoverage-mapping"];

export function llvm(major) {
  const flags = [...SOURCE_COVERAGE, ...(major >= 18 ? ["-fcoverage-mcdc"] : [])];
  return { major, cc: `clang-${major}`, cxx: `clang++-${major}`, cov: `llvm-cov-${major}`, profdata: `llvm-profdata-${major}`, flags };
}

export function llvmTools({ cc, cov, profdata }) {
  return [cc, cov, profdata];
}

/** Builds a program, and unless `profile` is null, runs it. */
export function buildProgram(folder, { cc, cxx, flags }, name, args, profile = `${name}.profraw`) {
  const compiler = args.some((arg) => arg.endsWith(".cpp")) ? cxx : cc;
  mustRun([compiler, "-w", ...flags, ...args, "-o", name], { cwd: folder, env: { ...process.env, PWD: folder } });
  if (profile !== null) runProgram(folder, name, profile);
}

export function runProgram(folder, name, profile, args = []) {
  mustRun([path.join(folder, name), ...args], { cwd: folder, env: { LLVM_PROFILE_FILE: profile }, timeout: 60_000 });
}

/** `scratch` takes the merged profile. Totals are compared too if no rule of ours sets them apart, as in plain C. */
export function llvmDifferences(folder, { cov, profdata }, { binaries, profiles, scratch, metrics = [] }) {
  const merged = path.join(scratch, "merged");
  mustRun([profdata, "merge", ...profiles, "-o", merged], { cwd: folder });
  const exported = (...flags) => mustRun([cov, "export", ...flags, "-instr-profile", merged, ...binaries.flatMap((binary, index) => (index ? ["-object", binary] : [binary]))], { cwd: folder });
  const real = (source) => (fs.existsSync(source) ? fs.realpathSync(source) : path.resolve(source));
  const theirs = new Map([...parseLcov(exported("-format=lcov"))].map(([source, file]) => [real(source), file]));
  if (theirs.size === 0) throw new Error(`${cov} found nothing`);
  const json = path.join(scratch, "report.json");
  const { status, stdout, stderr } = arcwise(["report", ...profiles, ...binaries, "--all-files", "--lcov", "-", "--json", json], folder);
  if (status !== 0) throw new Error(stderr);
  const ours = parseLcov(stdout);

  const differences = [];
  const compare = (what, mine, expected) => {
    if (JSON.stringify(mine) !== JSON.stringify(expected)) differences.push(`${what}: ${JSON.stringify(mine)}, not ${JSON.stringify(expected)}`);
  };
  const sum = (blocks = []) => blocks.flat().reduce((total, count) => total + count, 0);
  for (const source of new Set([...ours.keys(), ...theirs.keys()])) {
    const [mine, expected] = [ours, theirs].map((files) => files.get(source) ?? { lines: new Map(), functions: new Map(), branches: new Map() });
    for (const line of new Set([...mine.lines.keys(), ...expected.lines.keys()])) compare(`${source}:${line}`, mine.lines.get(line), expected.lines.get(line));
    const entered = new Map();
    for (const [symbol, count] of expected.functions) {
      const name = symbol.replace(/^[^[]*?\.\w+[:;]/, "");
      entered.set(name, (entered.get(name) ?? 0) + count);
    }
    for (const name of new Set([...mine.functions.keys(), ...entered.keys()])) compare(`${source} ${name}`, mine.functions.get(name), entered.get(name));
    for (const line of new Set([...mine.branches.keys(), ...expected.branches.keys()])) {
      compare(`${source}:${line} branches`, sum(mine.branches.get(line)), sum(expected.branches.get(line)));
    }
  }
  const { totals } = JSON.parse(fs.readFileSync(json, "utf8"));
  const summary = metrics.length > 0 ? JSON.parse(exported("-summary-only")).data[0].totals : {};
  for (const metric of metrics) {
    compare(`total ${metric}`, totals[metric] ?? { covered: 0, total: 0 }, { covered: summary[metric]?.covered ?? 0, total: summary[metric]?.count ?? 0 });
  }
  return differences;
}
