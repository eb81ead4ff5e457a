// Sets the MC/DC of a build with our probes beside a compiler's own, for the same sources and the same run.
import fs from "node:fs";
import path from "node:path";
import { conditionsByLine } from "./support/random-decisions.js";
import { CLI, mustRun } from "./support/run.js";

/** GCC puts a decision on the line of one of its conditions, and we on that of its start. */
const NEAR = 12;

/** By file name and line: each decision as the number of outcomes that each condition has shown, in no order. */
function decisionsIn(folder, ...args) {
  const cwd = path.resolve(process.env.INIT_CWD ?? ".", folder);
  const records = mustRun([process.execPath, CLI, "report", "--no-markers", "--lcov", "-", ...args], { cwd }).split(
    "end_of_record",
  );
  const shown = (outcomes) =>
    outcomes
      .split(" ")
      .map((pair) => pair.replaceAll("-", "").length)
      .sort()
      .join("");
  return new Map(
    records.flatMap((record) => {
      const file = /^SF:(.*)/m.exec(record)?.[1];
      const lines = Object.entries(conditionsByLine(record)).map(([line, all]) => [Number(line), all.map(shown)]);
      return file ? [[path.basename(file), { file, lines: new Map(lines) }]] : [];
    }),
  );
}

const [variant, ourFolder, theirFolder] = process.argv.slice(2);
if (!theirFolder) throw new Error("Usage: npm run compare-mcdc -- masking|unique-cause OUR-BUILD THEIR-BUILD");
const ours = decisionsIn(ourFolder, "--mcdc", variant);
const tally = { theirs: 0, equal: 0, different: 0, otherShape: 0, onlyOurs: 0 };
for (const [name, { file, lines }] of decisionsIn(theirFolder)) {
  const left = ours.get(name)?.lines ?? new Map();
  const take = (line, reach, isMatch) => {
    for (let own = line; own >= line - reach; own--) {
      const place = left.get(own)?.findIndex(isMatch) ?? -1;
      if (place >= 0) return left.get(own).splice(place, 1)[0];
    }
    return undefined;
  };
  let open = [...lines].flatMap(([line, all]) => all.map((shown) => ({ line, shown })));
  tally.theirs += open.length;
  for (const reach of [0, NEAR])
    open = open.filter(({ line, shown }) => !take(line, reach, (own) => own === shown) || !++tally.equal);
  const text = fs.readFileSync(file, "latin1").split("\n");
  for (const { line, shown } of open) {
    const own = take(line, shown.length > 1 ? NEAR : 0, ({ length }) => length === shown.length);
    tally[own ? "different" : "otherShape"]++;
    console.log(
      `${name}:${line}: theirs ${shown}, ours ${own ?? `none of that size (${left.get(line) ?? ""})`}: ${text[line - 1].trim()}`,
    );
  }
  tally.onlyOurs += [...left.values()].flat().length;
}
console.log(tally);
