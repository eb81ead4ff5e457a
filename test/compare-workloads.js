// Checks Arcwise against the real tools on whole builds, which is too slow for `npm test`.
// Usage: npm run compare -- [--gcov COMMAND] BUILD-FOLDER...
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { toolDifferences } from "./support/drop-in-judge.js";
import { dropInDifferences, notesUnder, reportDifferences } from "./support/gcov-judge.js";
import { LLVM_COV_VIEWS, llvmBuildIn, llvmDifferences } from "./support/llvm-judge.js";
import { mustRun } from "./support/run.js";

const OBJECTS_PER_RUN = 6;

function gcovDifferences(folder, gcov) {
  const differences = reportDifferences(folder, gcov);
  const notes = notesUnder(folder);
  // gcov finds sources from the folder that the compiler ran in, which is above libtool's .libs.
  const compiledIn = (name) => path.dirname(name).replace(/\/?\.libs$/, "") || ".";
  for (const directory of new Set(notes.map(compiledIn))) {
    const inputs = notes.filter((name) => compiledIn(name) === directory).map((name) => path.relative(directory, name));
    for (let first = 0; first < inputs.length; first += OBJECTS_PER_RUN) {
      for (const flags of ["-bjt", "-abcfuwt", "-bn"]) {
        const args = [flags, ...inputs.slice(first, first + OBJECTS_PER_RUN)];
        differences.push(...dropInDifferences(path.join(folder, directory), gcov, args));
      }
    }
  }
  return differences;
}

function regionDifferences(folder, { programs, profiles, toolchain }) {
  // llvm-cov leaves out the `main` of a program that never ran, as it takes another's profile for a mismatch.
  const starts = profiles.map((name) => fs.readFileSync(path.join(folder, name)).toString("hex", 0, 256));
  const buildIdOf = (name) => mustRun(["readelf", "-n", name], { cwd: folder }).match(/Build ID: (\w+)/)?.[1] ?? "";
  const binaries = programs.filter((name) =>
    [buildIdOf(name)].some((id) => starts.some((start) => start.includes(id))),
  );
  const objects = binaries.join(" -object=");
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "arcwise-compare-"));
  try {
    const data = { binaries, profiles, args: [...binaries, ...profiles], scratch, metrics: [] };
    const counts = llvmDifferences(folder, toolchain, data);
    if (toolchain.major !== 19) return counts;
    // With its expansions, llvm-cov's JSON of a large program does not fit in memory.
    const views = LLVM_COV_VIEWS.map((view) => (view === "export" ? "export -skip-expansions" : view));
    return [
      ...counts,
      ...toolDifferences(folder, toolchain.profdata, [["merge", ...profiles, "-o", "out"]]),
      ...toolDifferences(
        folder,
        toolchain.cov,
        views.map((view) => view.replace(/^\w+/, `$& ${objects} -instr-profile=${scratch}/merged`)),
      ),
    ];
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
}

const { values, positionals } = parseArgs({
  options: { gcov: { type: "string", default: "gcov" } },
  allowPositionals: true,
});
if (positionals.length === 0) {
  console.error("Usage: npm run compare -- [--gcov COMMAND] BUILD-FOLDER...");
  process.exit(2);
}

for (const folder of positionals) {
  const build = llvmBuildIn(folder);
  const differences = build ? regionDifferences(folder, build) : gcovDifferences(folder, values.gcov);
  console.log(`${folder}: ${differences.length} differences`);
  for (const difference of differences.slice(0, 20)) console.log(difference);
  if (differences.length > 0) process.exitCode = 1;
}
