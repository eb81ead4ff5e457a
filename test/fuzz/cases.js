// Runs a stretch of one target's cases in the working directory, and says which it is at: `cases.js FILE FIRST END`.
import fs from "node:fs";
import path from "node:path";
import { ArcwiseError } from "../../dist/index.js";
import { seeded } from "../support/random-graphs.js";
import { mutated } from "./mutations.js";
import { partsOf, prepare, said, TARGETS } from "./targets.js";

const MOST_BYTES = 600e6;

const say = (message) => fs.writeSync(3, `${JSON.stringify(message)}\n`);

/** Undefined if the job ended as it should: with a result, or with an error of ours that names a file. */
async function faultOf(job) {
  said.length = 0;
  try {
    await job();
    return undefined;
  } catch (error) {
    if (!(error instanceof ArcwiseError)) return error.stack.split("\n").slice(0, 5).join("\n");
    const words = [error.message, ...said, ...error.diagnostics.map(({ file }) => file)].join(" ").split(/[\s:',]+/);
    return words.some((word) => word && (fs.existsSync(word) || fs.existsSync(path.basename(word))))
      ? undefined
      : `it names no file: ${error.message}`;
  }
}

const [file, first, end] = process.argv.slice(2);
if (file === undefined) await prepare();
else {
  const jobs = TARGETS[file];
  const original = fs.readFileSync(`${file}.sound`);
  // The sound file must pass, or the cases would test nothing.
  fs.writeFileSync(file, original);
  for (const job of jobs) await job();
  for (let seed = Number(first); seed < Number(end); seed++) {
    say({ seed });
    fs.writeFileSync(file, mutated(original, seeded(Math.imul(seed + 1, 0x9e3779b1) >>> 1), partsOf(original)));
    const fault = await faultOf(jobs[seed % jobs.length]);
    const used = Math.max(1024 * process.resourceUsage().maxRSS, process.memoryUsage().arrayBuffers);
    if (fault || used > MOST_BYTES) say({ seed, fault: fault ?? `it took ${Math.round(used / 1e6)} MB` });
    if (used > MOST_BYTES) process.exit(1);
  }
}
