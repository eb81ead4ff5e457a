// Gives each parser damaged copies of a sound file, in a process with a cap on its time and its memory.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createInterface } from "node:readline";
import { mustRun, PROJECT } from "../support/run.js";

const CASES = `${PROJECT}test/fuzz/cases.js`;
const MOST_SECONDS = 20;

export function prepareIn(folder) {
  mustRun([process.execPath, CASES], { cwd: folder });
}

/** Returns what went wrong. A seed always gives the same damage. */
export async function fuzz(folder, file, first, end) {
  const faults = [];
  fs.copyFileSync(`${folder}/${file}`, `${folder}/${file}.sound`);
  for (let next = first; next < end; ) {
    const args = ["--max-old-space-size=512", CASES, file, next, end];
    const child = spawn(process.execPath, args, { cwd: folder, stdio: ["ignore", "ignore", "pipe", "pipe"] });
    const watchdog = setTimeout(() => child.kill("SIGKILL"), MOST_SECONDS * 1000);
    let [seed, complaints] = [undefined, ""];
    child.stderr.on("data", (text) => {
      complaints += text;
    });
    createInterface(child.stdio[3]).on("line", (line) => {
      const message = JSON.parse(line);
      seed = message.seed;
      watchdog.refresh();
      if (message.fault) faults.push({ file, ...message });
    });
    const [status, signal] = await once(child, "close");
    clearTimeout(watchdog);
    if (seed === undefined) throw new Error(`the sound ${file} fails: ${complaints}`);
    const fault = signal === "SIGKILL" ? `it ran for over ${MOST_SECONDS} s` : `it died: ${complaints.slice(-600)}`;
    if (status !== 0 && faults.at(-1)?.seed !== seed) faults.push({ file, seed, fault });
    next = seed + 1;
  }
  fs.renameSync(`${folder}/${file}.sound`, `${folder}/${file}`);
  return faults;
}
