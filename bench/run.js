// Times Arcwise beside each installed peer. docs/performance.md gives the method.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { isInstalled, PROJECT } from "../test/support/run.js";
import { arcwise, jobsIn, PEER_NAMES, threads } from "./jobs.js";
import { hasLayoutJob, LayoutBench } from "./layout-jobs.js";
import { canMeasureMemory, measure, measurePairs, median } from "./measure.js";
import { compileRows, hasSqlite, runRows } from "./probe-jobs.js";
import { scaleRows } from "./scale-jobs.js";

const USAGE = "Usage: npm run bench -- [--pairs N] [--peer NAME]... [--scale] [BUILD-FOLDER...]";
const SECONDS_PER_PEER = 45;
const RUN_PAIRS = 41;
const START_UP_PAIRS = 31;

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "arcwise-bench-"));

function parseCommandLine() {
  const options = {
    pairs: { type: "string", default: "9" },
    scale: { type: "boolean", default: false },
    peer: { type: "string", multiple: true, default: PEER_NAMES },
  };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const folders = positionals.map((folder) => path.resolve(process.env.INIT_CWD ?? ".", folder));
  if (!(Number(values.pairs) >= 1)) throw new Error("--pairs takes a number, 1 or more");
  for (const peer of values.peer)
    if (!PEER_NAMES.includes(peer)) throw new Error(`the peers are ${PEER_NAMES.join(", ")}`);
  for (const folder of folders) if (!fs.existsSync(folder)) throw new Error(`there is no folder ${folder}`);
  return { mostPairs: Number(values.pairs), peers: values.peer, scales: values.scale, folders };
}

function describe(runs) {
  const time = `${median(runs.map(({ seconds }) => seconds)).toFixed(3)} s`;
  return canMeasureMemory ? `${time}, ${Math.max(...runs.map(({ megabytes }) => megabytes)).toFixed(0)} MB` : time;
}

function printRow(cells) {
  const widths = [20, 18, 18, 24];
  console.log(cells.map((cell, index) => String(cell).padEnd(widths[index] ?? 0)).join("  "));
}

/** `compare` turns a pair's two times into one figure. */
function printComparison(label, pairs, compare, format) {
  const figures = pairs.map(({ ours, peer }) => compare(ours.seconds, peer.seconds));
  const range = `(${format(Math.min(...figures))} to ${format(Math.max(...figures))})`;
  const sides = [describe(pairs.map(({ ours }) => ours)), describe(pairs.map(({ peer }) => peer))];
  printRow([label, ...sides, `${format(median(figures))} ${range}`, pairs.length]);
}

function compareCommands(label, commands, folder, mostPairs) {
  const runs = commands.map((command) => () => measure(command, folder, scratch));
  printComparison(
    label,
    measurePairs(...runs, mostPairs, SECONDS_PER_PEER),
    (one, other) => one / other,
    (ratio) => ratio.toFixed(3),
  );
}

/** Removes the folder, so that the next job starts without it. */
function takeSize(folder) {
  const files = fs.readdirSync(folder, { recursive: true }).map((name) => fs.statSync(path.join(folder, name)));
  fs.rmSync(folder, { recursive: true });
  return `${(files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0) / 1e6).toFixed(1)} MB`;
}

function benchJob(folder, { title, prepare, ours: ourCommand, writes, peers }, mostPairs) {
  if (prepare) measure(prepare, folder, scratch);
  const runOurs = () => measure(ourCommand, folder, scratch);
  console.log(`\n${path.basename(folder)}: ${title}`);
  printRow(["Peer", "Arcwise", "Peer", "Time ratio", "Pairs"]);
  // This run also fills the file cache.
  const first = runOurs();
  for (const { name, tool, command, writes: peerWrites } of peers) {
    try {
      if (!isInstalled(tool)) throw new Error("not installed");
      const pairs = measurePairs(runOurs, () => measure(command, folder, scratch), mostPairs, SECONDS_PER_PEER);
      printComparison(
        name,
        pairs,
        (ours, peer) => ours / peer,
        (ratio) => ratio.toFixed(3),
      );
      if (writes) printRow(["  written", takeSize(writes), takeSize(peerWrites)]);
    } catch (error) {
      printRow([name, describe([first]), error.message]);
    }
  }
}

function benchProbes(folder, mostPairs) {
  const compare = ([label, ...commands], pairs, figure, format) => {
    const runs = commands.map((command) => () => measure(command, scratch, scratch));
    printComparison(label, measurePairs(...runs, pairs, SECONDS_PER_PEER), figure, format);
  };
  console.log(`\n${path.basename(folder)}: compiling with arcwise cc`);
  printRow(["Source", "Arcwise", "gcc alone", "Extra ms", "Pairs"]);
  for (const row of compileRows(folder, scratch))
    compare(
      row,
      mostPairs,
      (ours, gcc) => (ours - gcc) * 1000,
      (ms) => ms.toFixed(0),
    );
  console.log(`\n${path.basename(folder)}: sqlrun train.sql at -O2`);
  printRow(["Build", "It", "Plain build", "Time ratio", "Pairs"]);
  for (const row of runRows(scratch))
    compare(
      row,
      RUN_PAIRS,
      (own, plain) => own / plain,
      (ratio) => ratio.toFixed(3),
    );
}

function benchLayout(folder, peers, mostPairs) {
  const bench = new LayoutBench(folder, scratch);
  if (peers.includes("lld")) {
    console.log(`\n${path.basename(folder)}: function order`);
    printRow(["Order", "Span to size", "I1 misses"]);
    for (const row of bench.orderRows()) printRow(row);
  }
  if (!peers.includes("llvm-bolt")) return;
  const { commands, outputs } = bench.rewritings();
  console.log(`\n${path.basename(folder)}: layout after linking`);
  printRow(["Program", "Taken branches", "I1 misses"]);
  for (const [label, , ...figures] of outputs) printRow([label, ...figures]);
  printRow(["Time", "It", "Beside", "Time ratio", "Pairs"]);
  compareCommands("rewriting, BOLT's", commands, folder, mostPairs);
  for (const [label, command] of outputs.slice(1))
    compareCommands(`${label}, as linked`, [command, outputs[0][1]], folder, RUN_PAIRS);
}

function benchScale(folder, mostPairs) {
  console.log(`\n${path.basename(folder)}: ten times the input`);
  printRow(["Command", "Ten copies", "One", "Time ratio", "Pairs"]);
  for (const [label, ...commands] of scaleRows(folder, scratch)) compareCommands(label, commands, folder, mostPairs);
}

function benchStartUp() {
  const program = path.join(scratch, "one-file");
  fs.cpSync(`${PROJECT}examples/triangle/triangle.c`, path.join(program, "triangle.c"));
  execFileSync("sh", ["-c", "cc --coverage triangle.c -o triangle && ./triangle"], { cwd: program });
  console.log("\nStart-up");
  printRow(["Command", "Arcwise", "node -e 0", "Extra ms", "Pairs"]);
  for (const [label, command] of [
    ["--version", arcwise("--version")],
    ["one-file report", arcwise("report")],
  ]) {
    const runs = [command, [process.execPath, "-e", "0"]].map((each) => () => measure(each, program, scratch));
    printComparison(
      label,
      measurePairs(...runs, START_UP_PAIRS, SECONDS_PER_PEER),
      (ours, node) => (ours - node) * 1000,
      (ms) => ms.toFixed(0),
    );
  }
}

try {
  const { mostPairs, peers, scales, folders } = parseCommandLine();
  console.log(
    `${threads} processors (${os.cpus()[0]?.model}), Node ${process.versions.node}. Times are medians, memory is the peak.`,
  );
  if (!canMeasureMemory) console.log("Install GNU time (the package `time`) to see memory.");
  for (const folder of scales ? folders : []) benchScale(folder, mostPairs);
  for (const folder of scales ? [] : folders) {
    for (const job of hasLayoutJob(folder) ? [] : jobsIn(folder, path.join(scratch, "output"))) {
      const chosen = job.peers.filter(({ name }) => peers.includes(name));
      if (chosen.length > 0) benchJob(folder, { ...job, peers: chosen }, mostPairs);
    }
    if (peers.includes("gcc") && hasSqlite(folder)) benchProbes(folder, mostPairs);
    if (peers.some((name) => /^(lld|llvm-bolt)$/.test(name)) && hasLayoutJob(folder))
      benchLayout(folder, peers, mostPairs);
  }
  benchStartUp();
} catch (error) {
  console.error(`bench: ${error.message}\n${USAGE}`);
  process.exitCode = 1;
} finally {
  fs.rmSync(scratch, { recursive: true });
}
