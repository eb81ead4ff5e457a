// Sets `report` beside the real llvm-cov on the same data.
import fs from "node:fs";
import path from "node:path";
import { parseLcov } from "./lcov.js";
import { arcwise, mustRun } from "./run.js";

export const SOURCE_COVERAGE = ["-fprofile-instr-generate", "-fcoverage-mapping"];

export function llvm(major) {
  const flags = [...SOURCE_COVERAGE, ...(major >= 18 ? ["-fcoverage-mcdc"] : [])];
  const tools = { cc: "clang", cxx: "clang++", cov: "llvm-cov", profdata: "llvm-profdata" };
  return { major, flags, ...Object.fromEntries(Object.entries(tools).map(([key, tool]) => [key, `${tool}-${major}`])) };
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

/** llvm-cov's tracefile, and its totals. `scratch` takes the merged profile. */
export function llvmAnswer(folder, { cov, profdata }, { binaries, profiles, scratch }) {
  const merged = path.join(scratch, "merged");
  mustRun([profdata, "merge", ...profiles, "-o", merged], { cwd: folder });
  const objects = binaries.flatMap((binary, index) => (index ? ["-object", binary] : [binary]));
  const exported = (flag) => mustRun([cov, "export", flag, "-instr-profile", merged, ...objects], { cwd: folder });
  return { lcov: exported("-format=lcov"), totals: JSON.parse(exported("-summary-only")).data[0].totals };
}

/** Where `report` with these arguments differs from that answer. Of the totals, only `metrics` are compared. */
export function differencesFrom(answer, folder, { args = [], scratch, metrics = [] }) {
  const real = (source) => path.resolve(folder, source);
  const known = (source) => (fs.existsSync(real(source)) ? fs.realpathSync(real(source)) : real(source));
  const theirs = new Map([...parseLcov(answer.lcov)].map(([source, file]) => [known(source), file]));
  if (theirs.size === 0) throw new Error("llvm-cov found nothing");
  const json = path.join(scratch, "report.json");
  const { status, stdout, stderr } = arcwise(["report", ...args, "--all-files", "--lcov", "-", "--json", json], folder);
  if (status !== 0) throw new Error(stderr);
  const ours = parseLcov(stdout);

  const differences = [];
  const compare = (what, mine, expected) => {
    const [left, right] = [mine, expected].map((value) => JSON.stringify(value));
    if (left !== right) differences.push(`${what}: ${left}, not ${right}`);
  };
  const none = { lines: new Map(), functions: new Map(), branches: new Map() };
  for (const source of new Set([...ours.keys(), ...theirs.keys()])) {
    const [mine, expected] = [ours, theirs].map((files) => comparable(files.get(source) ?? none));
    for (const kind of Object.keys(mine)) {
      for (const key of new Set([...mine[kind].keys(), ...expected[kind].keys()]))
        compare(
          `${source} ${kind} ${key}`,
          mine[kind].get(key) ?? unlisted(kind),
          expected[kind].get(key) ?? unlisted(kind),
        );
    }
  }
  const { totals } = JSON.parse(fs.readFileSync(json, "utf8"));
  for (const metric of metrics) {
    const { covered = 0, count = 0 } = answer.totals[metric] ?? {};
    compare(`total ${metric}`, totals[metric] ?? { covered: 0, total: 0 }, { covered, total: count });
  }
  return differences;
}

export function llvmDifferences(folder, toolchain, data) {
  return differencesFrom(llvmAnswer(folder, toolchain, data), folder, data);
}

const unlisted = (kind) => (kind === "branches" ? 0 : undefined);

/** llvm-cov lists a template's branches for each instantiation, and a static function for each unit; we add them up. */
function comparable({ lines, functions, branches }) {
  const entered = new Map();
  for (const [symbol, count] of functions) {
    const name = symbol.replace(/^[^[]*?\.\w+[:;]/, "");
    entered.set(name, (entered.get(name) ?? 0) + count);
  }
  const sum = (blocks) => blocks.flat().reduce((total, count) => total + count, 0);
  return { lines, functions: entered, branches: new Map([...branches].map(([line, blocks]) => [line, sum(blocks)])) };
}
