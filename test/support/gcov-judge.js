// Sets Arcwise beside the real gcov on the same data. Each function returns the differences.
import fs from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { parseLcov } from "./lcov.js";
import { arcwise, run } from "./run.js";

export function notesUnder(folder) {
  return fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".gcno"))
    .sort();
}

export function reportedCounts(folder) {
  const { status, stdout, stderr } = arcwise(["report", "--all-files", "--branches", "all", "--lcov", "-"], folder);
  if (status !== 0) throw new Error(stderr);
  return parseLcov(stdout);
}

/** Sums gcov's JSON documents. A line's `branches` holds one list for each time that gcov listed it. */
export function sumGcovJson(documents, resolve) {
  const files = new Map();
  const add = (map, key, count) => map.set(key, (map.get(key) ?? 0) + count);
  for (const document of documents) {
    const isCpp = document.files.some(({ functions }) => functions.some(({ name }) => name.startsWith("_Z")));
    for (const { file: name, lines, functions } of document.files) {
      if (lines.length + functions.length === 0) continue;
      const source = resolve(document.current_working_directory, name);
      const file = files.get(source) ?? { lines: new Map(), functions: new Map(), branches: new Map() };
      files.set(source, file);
      for (const fn of functions) add(file.functions, fn.name, fn.execution_count);
      for (const { line_number: line, count, branches, function_name: owner } of lines) {
        add(file.lines, line, count);
        if (branches.length === 0) continue;
        if (!file.branches.has(line)) file.branches.set(line, []);
        file.branches.get(line).push(branches.map((branch) => branch.count));
        // An inlined line is listed once, though it may hold the copies of several instantiations.
        if (isCpp && owner === undefined) file.branches.get(line).push([]);
      }
    }
  }
  return files;
}

export function countDifferences(ours, theirs, metrics = ["lines", "functions", "branches"]) {
  if (theirs.size === 0) throw new Error("the judge found nothing to compare with");
  const differences = [];
  const sum = (lists) => lists.flat().reduce((total, count) => total + count, 0);
  const sorted = (lists) => String(lists.flat().sort((left, right) => left - right));
  // Copies of one function merge. So a line listed once has the same branches, and any line the same sum.
  const sameBranches = (mine, real) => {
    if (!mine || !real || sum(mine) !== sum(real)) return false;
    if (real.length === 1) return mine.length === 1 ? String(mine) === String(real) : sorted(mine) === sorted(real);
    return mine.flat().length <= real.flat().length;
  };
  for (const source of new Set([...ours.keys(), ...theirs.keys()])) {
    for (const metric of metrics) {
      const mine = ours.get(source)?.[metric] ?? new Map();
      const real = theirs.get(source)?.[metric] ?? new Map();
      for (const key of new Set([...mine.keys(), ...real.keys()])) {
        const same =
          metric === "branches" ? sameBranches(mine.get(key), real.get(key)) : mine.get(key) === real.get(key);
        if (!same) differences.push(`${source} ${metric} ${key}: ${mine.get(key)}, not ${real.get(key)}`);
      }
    }
  }
  return differences;
}

function realSource(directory, name) {
  const file = path.resolve(directory, name);
  return fs.existsSync(file) ? fs.realpathSync(file) : file;
}

/** The sum of gcov's JSON for every object under a folder. */
export function gcovCounts(folder, gcov, found = (source) => source) {
  function* documents() {
    // -i is JSON in every gcov that has it.
    for (const notes of notesUnder(folder))
      yield JSON.parse(run([gcov, "-b", "-i", "-t", notes], { cwd: folder }).stdout);
  }
  return sumGcovJson(documents(), (directory, name) => found(realSource(directory, name)));
}

/** The same from the intermediate text of llvm-cov, and of gcov before GCC 9. It gives no counts for branches. */
export function intermediateCounts(folder, command) {
  const documents = notesUnder(folder).map((notes) => {
    const { status, stdout, stderr, ...written } = outcomeOf(
      (args) => run([...command, ...args], { cwd: folder }),
      ["-i", notes],
      folder,
    );
    const files = [];
    for (const record of Object.values(written).join("").split("\n")) {
      const [key, ...fields] = record.split(/[:,]/);
      if (key === "file") files.push({ file: fields[0], lines: [], functions: [] });
      else if (key === "function")
        files.at(-1).functions.push({ name: fields.at(-1), execution_count: Number(fields.at(-2)) });
      else if (key === "lcount")
        files.at(-1).lines.push({ line_number: Number(fields[0]), count: Number(fields[1]), branches: [] });
    }
    return { current_working_directory: folder, files };
  });
  return sumGcovJson(documents, realSource);
}

/** The branch counts in a listing made with -b -c, as "line: count" texts. */
export function listedBranches(listing) {
  const branches = [];
  let line;
  for (const row of listing.split("\n")) {
    line = /^[^:]{9,}: *(\d+):/.exec(row)?.[1] ?? line;
    const branch = /^branch +\d+ (?:taken (\d+)|never)/.exec(row);
    if (branch) branches.push(`${line}: ${branch[1] ?? 0}`);
  }
  return branches;
}

export function reportDifferences(folder, gcov) {
  const ours = reportedCounts(folder);
  // Where a #line name leads nowhere, report finds the file and gcov does not.
  const found = (source) => {
    if (ours.has(source)) return source;
    const namesakes = [...ours.keys()].filter((own) => path.basename(own) === path.basename(source));
    return !fs.existsSync(source) && namesakes.length === 1 ? namesakes[0] : source;
  };
  return countDifferences(ours, gcovCounts(folder, gcov, found));
}

/** Blanks what may differ: the patch level, and the spelling of demangled names. */
export function comparable(text, args) {
  const masked = text
    .replace(/("gcc_version": "\d+\.\d+)[^"]*/g, "$1.0")
    .replace(/("name": "_Z[^"]*"[^{}]*"demangled_name": ")(\\.|[^"\\])*/g, "$1");
  if (!args.some((arg) => /^-[a-z]*m/i.test(arg))) return masked;
  return masked.replace(/^Function '.*'$|^function .* called |(?<=^-{18}\n)[^ ].*:$/gm, "NAME");
}

/** Everything that one gcov run does: its output, its exit code, and the files that it writes. */
export function outcomeOf(execute, args, folder) {
  const { status, stdout, stderr } = execute(args);
  const outcome = { status: String(status), stdout: comparable(stdout, args), stderr };
  for (const name of fs.readdirSync(folder).filter((entry) => /\.gcov(\.json\.gz)?$/.test(entry))) {
    const bytes = fs.readFileSync(path.join(folder, name));
    outcome[name] = comparable((name.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString("latin1"), args);
    fs.rmSync(path.join(folder, name));
  }
  return outcome;
}

export function dropInDifferences(folder, gcov, args) {
  const theirs = outcomeOf((given) => run([gcov, ...given], { cwd: folder }), args, folder);
  const ours = outcomeOf((given) => arcwise(["gcov", ...given], folder), args, folder);
  const differences = [];
  for (const part of new Set([...Object.keys(ours), ...Object.keys(theirs)])) {
    const [mine = "(absent)", real = "(absent)"] = [ours[part], theirs[part]];
    if (mine === real) continue;
    let at = 0;
    while (mine[at] === real[at]) at++;
    const near = (text) => JSON.stringify(text.slice(Math.max(0, at - 150), at + 100));
    differences.push(
      `gcov ${args.slice(0, 6).join(" ")}: ${part} differs at ${at}\n ours ${near(mine)}\n gcov ${near(real)}`,
    );
  }
  return differences;
}
