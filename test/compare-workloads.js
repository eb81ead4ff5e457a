// Checks `report` and `gcov` against the real gcov on whole builds, which is too slow for `npm test`.
// Usage: npm run compare -- [--gcov COMMAND] BUILD-FOLDER...
import path from "node:path";
import { parseArgs } from "node:util";
import { dropInDifferences, notesUnder, reportDifferences } from "./support/gcov-judge.js";

const OBJECTS_PER_RUN = 6;

const { values, positionals } = parseArgs({
  options: { gcov: { type: "string", default: "gcov" } },
  allowPositionals: true,
});
if (positionals.length === 0) {
  console.error("Usage: npm run compare -- [--gcov COMMAND] BUILD-FOLDER...");
  process.exit(2);
}

for (const folder of positionals) {
  const differences = reportDifferences(folder, values.gcov);
  const notes = notesUnder(folder);
  // gcov finds sources from the folder that the compiler ran in, which is above libtool's .libs.
  const compiledIn = (name) => path.dirname(name).replace(/\/?\.libs$/, "") || ".";
  for (const directory of new Set(notes.map(compiledIn))) {
    const inputs = notes.filter((name) => compiledIn(name) === directory).map((name) => path.relative(directory, name));
    for (let first = 0; first < inputs.length; first += OBJECTS_PER_RUN) {
      for (const flags of ["-bjt", "-abcfuwt", "-bn"]) {
        const args = [flags, ...inputs.slice(first, first + OBJECTS_PER_RUN)];
        differences.push(...dropInDifferences(path.join(folder, directory), values.gcov, args));
      }
    }
  }
  console.log(`${folder}: ${notes.length} objects, ${differences.length} differences`);
  for (const difference of differences.slice(0, 10)) console.log(difference);
  if (differences.length > 0) process.exitCode = 1;
}
