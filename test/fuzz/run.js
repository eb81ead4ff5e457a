// The long run: npm run fuzz -- [--cases N] [--first SEED] [FILE...]
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { fuzz, prepareIn } from "./fuzz.js";
import { TARGETS } from "./targets.js";

const options = { cases: { type: "string", default: "3000" }, first: { type: "string", default: "0" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const first = Number(values.first);
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "arcwise-fuzz-"));
try {
  prepareIn(folder);
  for (const file of positionals.length > 0 ? positionals : Object.keys(TARGETS)) {
    const faults = await fuzz(folder, file, first, first + Number(values.cases));
    console.log(`${file}: ${faults.length} faults`);
    // One of each kind is enough to go on with.
    const kinds = new Map(faults.map((own) => [own.fault.replace(/\d+/g, "").split("\n").slice(0, 3).join(), own]));
    for (const { seed, fault } of kinds.values()) console.log(`  seed ${seed}: ${fault}`);
    if (faults.length > 0) process.exitCode = 1;
  }
} finally {
  fs.rmSync(folder, { recursive: true });
}
