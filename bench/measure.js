import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { isInstalled } from "../test/support/run.js";

const GNU_TIME = "/usr/bin/time";
const LONGEST_RUN_SECONDS = 180;

export const canMeasureMemory = spawnSync(GNU_TIME, ["-f", "%M", "true"]).status === 0;

/** Wall time, and the peak memory of the largest process. Throws if the command fails. */
export function measure(command, cwd, scratch) {
  const memoryFile = path.join(scratch, "memory");
  const limited = isInstalled("timeout") ? ["timeout", String(LONGEST_RUN_SECONDS), ...command] : command;
  const [program, ...args] = canMeasureMemory ? [GNU_TIME, "-f", "%M", "-o", memoryFile, ...limited] : limited;
  const start = process.hrtime.bigint();
  const { status } = spawnSync(program, args, { cwd, stdio: "ignore" });
  const seconds = Number(process.hrtime.bigint() - start) / 1e9;
  if (status !== 0)
    throw new Error(status === 124 ? `stopped after ${LONGEST_RUN_SECONDS} s` : `exited with ${status}`);
  return {
    seconds,
    megabytes: canMeasureMemory ? (Number(fs.readFileSync(memoryFile, "utf8")) * 1024) / 1e6 : undefined,
  };
}

/** Runs the two in turn, swapping who goes first, so that a noisy machine slows both alike. */
export function measurePairs(runOurs, runPeer, mostPairs, budgetSeconds) {
  const pairs = [];
  for (let spent = 0; pairs.length < mostPairs && spent < budgetSeconds; ) {
    const peerFirst = pairs.length % 2 === 1 ? runPeer() : undefined;
    const pair = { ours: runOurs(), peer: peerFirst ?? runPeer() };
    pairs.push(pair);
    spent += pair.ours.seconds + pair.peer.seconds;
  }
  return pairs;
}

export function median(values) {
  const sorted = [...values].sort((left, right) => left - right);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
