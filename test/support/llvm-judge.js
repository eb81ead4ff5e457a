// Sets `report` beside the real llvm-cov on the same data.
import fs from "node:fs";
import path from "node:path";
import { parseLcov } from "./lcov.js";
import { arcwise, isInstalled, mustRun } from "./run.js";

export const SOURCE_COVERAGE = ["-fprofile-instr-generate", "-fcoverage-mapping"];

/** ARCWISE_TEST_CLANG names further releases to try, as in "13 18". */
export const RELEASES = [14, 19, 22, ...(process.env.ARCWISE_TEST_CLANG ?? "").split(" ").filter(Boolean).map(Number)];

/** Between them, these use every way that llvm-cov has of showing a whole program. */
export const LLVM_COV_VIEWS = [
  "show",
  "show -show-regions -show-expansions -show-branches=percent",
  "show --use-color --show-line-counts-or-regions --show-expansions --show-branches=count --show-mcdc",
  "show -output-dir=out -project-title=Title -show-mcdc-summary",
  "show -o out -show-directory-coverage -use-color",
  "report",
  "report -show-region-summary=false -show-branch-summary=0 -show-instantiation-summary -show-mcdc-summary -use-color",
  "report -show-functions -show-mcdc-summary -use-color .",
  "export",
  "export -skip-expansions -skip-functions",
  "export -format=lcov",
  "export -format=lcov -summary-only",
];

export function llvm(major) {
  const flags = [...SOURCE_COVERAGE, ...(major >= 18 ? ["-fcoverage-mcdc"] : [])];
  const tools = { cc: "clang", cxx: "clang++", cov: "llvm-cov", profdata: "llvm-profdata" };
  return { major, flags, ...Object.fromEntries(Object.entries(tools).map(([key, tool]) => [key, `${tool}-${major}`])) };
}

export function llvmTools({ cc, cov, profdata }) {
  return [cc, cov, profdata];
}

/** A build folder's raw profiles, its programs from the largest down, and the tools that can read them. Undefined if it has no profiles. */
export function llvmBuildIn(folder) {
  const files = fs.readdirSync(folder, { recursive: true }).sort();
  const profiles = files.filter((name) => name.endsWith(".profraw"));
  if (profiles.length === 0) return undefined;
  const programs = files
    .map((name) => ({ name, stats: fs.lstatSync(path.join(folder, name)) }))
    .filter(
      ({ name, stats }) =>
        stats.isFile() && stats.mode & 0o100 && fs.readFileSync(path.join(folder, name)).includes("__llvm_covmap"),
    )
    .sort((left, right) => right.stats.size - left.stats.size)
    .map(({ name }) => name);
  if (programs.length === 0) throw new Error(`${folder} has profiles and no program`);
  const release = fs.readFileSync(path.join(folder, programs[0]), "latin1").match(/clang version (\d+)/)?.[1];
  const toolchain = llvm(Number(release));
  const unnumbered = isInstalled(toolchain.cov) ? {} : { cov: "llvm-cov", profdata: "llvm-profdata" };
  return { programs, profiles, toolchain: { ...toolchain, ...unnumbered } };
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
      for (const key of new Set([...mine[kind].keys(), ...expected[kind].keys()])) {
        // llvm-cov 22 lists a macro's branches twice: where it is used, and where it is defined.
        if (kind === "branches" && !mine.branches.has(key) && isInMacro(source, key)) continue;
        compare(
          `${source} ${kind} ${key}`,
          mine[kind].get(key) ?? unlisted(kind),
          expected[kind].get(key) ?? unlisted(kind),
        );
      }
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

function isInMacro(source, line) {
  const lines = fs.readFileSync(source, "latin1").split("\n");
  return /^\s*#\s*define/.test(lines[line - 1]) || lines[line - 2]?.endsWith("\\");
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
