// Programs to sample, and samples of them that no processor had to take.
import fs from "node:fs";
import { seeded } from "./random-graphs.js";
import { arcwise, mustRun, PROJECT } from "./run.js";
import { scratch } from "./scratch.js";

const BRANCHES_KEPT = 16;
const BRANCHES_BETWEEN_SAMPLES = 7;
const DEEPEST = 12;
const LIBRARY = 0x7f00_0000_1000;

/** A folder with `app`, built from test/programs/sampled. */
export function sampledFolder(compiler, flags) {
  const folder = scratch();
  fs.cpSync(`${PROJECT}test/programs/sampled`, folder, { recursive: true });
  mustRun([compiler, "-O2", "-g", "work.c", "main.c", ...flags, "-o", "app"], { cwd: folder });
  return folder;
}

/** The result of `arcwise profile`, with what it printed. */
export function profileIn(folder, ...args) {
  const result = arcwise(["profile", ...args, "--json", "result.json"], folder);
  const json = result.status === 0 ? JSON.parse(fs.readFileSync(`${folder}/result.json`, "utf8")) : {};
  return {
    ...result,
    ...json,
    shares: Object.fromEntries(json.hot?.functions.map(({ name, self }) => [name, self]) ?? []),
  };
}

/** The instructions of a program's functions, as a disassembler lists them. */
export function disassemble(file, tool = "objdump") {
  const instructions = new Map();
  const functions = new Map();
  let [previous, owner] = [];
  for (const line of mustRun([tool, "-d", "--no-show-raw-insn", file]).split("\n")) {
    const [, start, name] = /^([\da-f]+) <(.*)>:$/.exec(line) ?? [];
    const [, at, text] = /^ *([\da-f]+):\s+(?:notrack |bnd |repz )?(.*)$/.exec(line) ?? [];
    owner = name ?? owner;
    if (name) functions.set(name, Number.parseInt(start, 16));
    if (!at) continue;
    const target = /(?:\s|0x)([\da-f]+) <[^>]*>$/.exec(text.includes("*") ? "" : text)?.[1];
    const kind = /^(call|bl\b|blr)/.test(text)
      ? "call"
      : /^ret/.test(text)
        ? "return"
        : /^(jmp|b\s|br\s)/.test(text)
          ? "jump"
          : /^(j|b\.|[ct]bn?z)/.test(text)
            ? "branch"
            : "next";
    const instruction = {
      address: Number.parseInt(at, 16),
      kind,
      owner,
      target: target && Number.parseInt(target, 16),
    };
    if (previous) previous.next = instruction.address;
    instructions.set(instruction.address, instruction);
    previous = instruction;
  }
  return { instructions, functions };
}

/** Samples of a random walk through the code: `{ stack, branches }`, both newest first. */
export function walk({ instructions, functions }, count, seed = 1, callees = ["scramble", "twice"]) {
  const below = seeded(seed);
  const [samples, branches, returns] = [[], [], []];
  let taken = 0;
  let at = functions.get("main");
  const take = (from, to) => {
    branches.unshift([from, to]);
    branches.splice(BRANCHES_KEPT);
    at = to;
    if (++taken % BRANCHES_BETWEEN_SAMPLES === 0 && instructions.has(to))
      samples.push({ stack: [to, ...returns.toReversed(), LIBRARY], branches: [...branches] });
  };
  while (samples.length < count) {
    const { address, kind, target, next, owner } = instructions.get(at) ?? { address: at };
    if (owner === undefined || owner.includes("@plt") || owner.startsWith(".plt") || returns.length > DEEPEST) {
      if (at !== LIBRARY) take(address, LIBRARY);
      take(LIBRARY + 8, returns.pop() ?? functions.get("main"));
    } else if (kind === "call") {
      returns.push(next);
      take(address, target ?? functions.get(callees[below(3) >> 1]) ?? LIBRARY);
    } else if (kind === "return") take(address, returns.pop() ?? LIBRARY);
    else if (kind === "jump" || (kind === "branch" && below(target < address ? 4 : 2) > 0))
      take(address, target ?? LIBRARY);
    else at = instructions.get(next)?.owner === owner ? next : LIBRARY;
  }
  return samples;
}

/** Where the system would map a program's code, with `bias` added to its addresses. */
export function mappingOf(file, bias = 0) {
  const [, ...fields] = /LOAD +0x(\w+) 0x(\w+) \w+ 0x(\w+) \w+ R E/.exec(mustRun(["readelf", "-lW", file]));
  const [offset, address, size] = fields.map((digits) => Number.parseInt(digits, 16));
  const within = address % 4096;
  return {
    start: bias + address - within,
    length: Math.ceil((within + size) / 4096) * 4096,
    offset: offset - within,
    path: file,
  };
}

/** As `perf script --show-mmap-events -F ip,brstack` prints them. */
export function scriptOf(samples, { start, length, offset, path }, hasStacks = false) {
  const hex = (number) => number.toString(16);
  const lines = samples.map(({ stack, branches }) => {
    const taken = branches.map(([from, to]) => `0x${hex(from)}/0x${hex(to)}/P/-/-/0`).join("  ");
    return hasStacks
      ? `${stack.map((frame) => `\t${hex(frame).padStart(16)}\n`).join("")} ${taken}\n`
      : `${hex(stack[0]).padStart(16)} ${taken}`;
  });
  return `PERF_RECORD_MMAP2 7/7: [0x${hex(start)}(0x${hex(length)}) @ 0x${hex(offset)} 08:01 1 1]: r-xp ${path}\n${lines.join("\n")}\n`;
}

/** The same samples in a process that has the program `bias` higher. */
export function moved(samples, bias) {
  const move = (address) => (address >= LIBRARY ? address : address + bias);
  return samples.map(({ stack, branches }) => ({
    stack: stack.map(move),
    branches: branches.map((ends) => ends.map(move)),
  }));
}

export function buildIdOf(file) {
  return /Build ID: (\w+)/.exec(mustRun(["readelf", "-n", file]))?.[1];
}
