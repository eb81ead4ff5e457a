// The program that stands in for a compiler during `arcwise pgo`. Its arguments are the compiler's whole command.

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { hashOfBytes } from "../../base/hash.js";
import { filesIn, readIfPossible, reasonOf, statOf } from "../../host/files.js";
import { standardError } from "../../host/output.js";
import { expandResponseFiles } from "../../host/response-files.js";
import { evidenceFlagsFor, evidenceIn } from "../../instrument/pgo/evidence.js";
import { type Compiler, flagsFor, refusalOf, toleranceOf } from "../../instrument/pgo/flags.js";
import { type Invocation, invocationOf } from "../../instrument/pgo/invocation.js";
import { PRELOAD_VARIABLES } from "../../instrument/pgo/preload.js";
import { type Compilation, type Phase, RECORD_ENDING } from "./phase.js";
import { countsFolderFor } from "./relocate.js";

const FIRST_CLANG_WITH_ENTRY_COUNTERS = 12;

interface Identity {
  compiler?: Compiler;
  version: number;
}

function wrap([file, ...args]: string[]): number {
  const phase: Phase = JSON.parse(fs.readFileSync(process.env[PRELOAD_VARIABLES.phase] ?? "", "utf8"));
  delete process.env[PRELOAD_VARIABLES.node];
  const { compiler, version } = identityOf(file, phase.folder);
  // What a crate's build script compiles is linked by rustc, which has no runtime for another compiler's counters.
  const isWanted =
    compiler && phase.compilers.includes(compiler) && (compiler === "rustc" || !process.env.CARGO_MANIFEST_DIR);
  const words = expandResponseFiles(args, Error);
  const invocation = isWanted ? invocationOf([file, ...words], process.cwd(), compiler, version) : undefined;
  if (!compiler || !invocation) return run(file, args);
  const { outputs, outputStem, profileFlag } = invocation;
  const clash =
    profileFlag && `the build has ${profileFlag} itself. Take it out: arcwise pgo adds the flags that it needs.`;
  const record: Compilation = {
    ...invocation,
    compiler,
    version,
    workingFolder: process.cwd(),
    target: outputStem ? path.join(outputStem.folder, outputStem.stem) : outputs[0],
    refusal: refusalOf(compiler, phase.mode) ?? clash,
  };
  const own = path.join(phase.folder, `${process.hrtime.bigint()}-${process.pid}`);
  const start = Date.now();
  const status = record.refusal ? 1 : compile(file, words.includes("-w") ? words : args, record, phase, own);
  record.outputs = writtenBy(invocation, start);
  fs.writeFileSync(own + RECORD_ENDING, JSON.stringify(record));
  return status;
}

/** `own` is a path that no other wrapper uses. */
function compile(file: string, args: string[], record: Compilation, phase: Phase, own: string): number {
  const { compiler, units } = record;
  const flags = flagsOf(record, phase, own);
  const { hotNames } = phase;
  if (hotNames === undefined || units.length === 0) return run(file, [...args, ...flags]);
  const log = `${own}.dump`;
  const descriptor = fs.openSync(log, "w");
  const talkative = [...args.filter((word) => word !== "-w"), ...flags, ...evidenceFlagsFor(compiler, phase.mode)];
  const status = run(file, compiler === "rustc" ? talkative : [...talkative, "-Wno-error"], descriptor);
  const dump = fs.readFileSync(log);
  fs.rmSync(log);
  // The dump would bury the compiler's own words.
  if (status !== 0) return run(file, [...args, ...flags]);
  record.evidence = evidenceIn(dump, compiler, phase.mode, () => fs.readFileSync(hotNames, "utf8").split("\n"));
  if (compiler === "rustc")
    for (const [message] of dump.toString().matchAll(/\{"(\$message_type|artifact|message)":.*\}$/gm))
      standardError(Buffer.from(`${message}\n`));
  return status;
}

function flagsOf(record: Compilation, phase: Phase, own: string): string[] {
  const { compiler, version, hasDebugInfo, links, target, units } = record;
  const { mode, generate, ordersFunctions } = phase;
  const use = phase.relocates && phase.use ? countsFolderFor(units, phase.use, phase.root, own) : phase.use;
  const linkFlags = links
    ? [...(phase.linkFlags?.[target] ?? []), ...(phase.keepsRelocations ? ["-Wl,--emit-relocs"] : [])]
    : [];
  const flags = [...flagsFor(compiler, { mode, generate, use }, hasDebugInfo), ...(use ? toleranceOf(compiler) : [])];
  if (compiler === "rustc") return [...flags, ...linkFlags.map((flag) => `-Clink-arg=${flag}`)];
  if (ordersFunctions) flags.push("-ffunction-sections");
  if (compiler === "clang" && ordersFunctions && generate && !use && version >= FIRST_CLANG_WITH_ENTRY_COUNTERS)
    flags.push("-mllvm", "-pgo-instrument-entry");
  return [...flags, ...linkFlags, ...(compiler === "clang" ? ["-Qunused-arguments"] : [])];
}

function writtenBy({ outputs, outputStem }: Invocation, start: number): string[] {
  const isOwn = (file: string): boolean =>
    [outputStem?.stem, `lib${outputStem?.stem}`].includes(path.parse(file).name) &&
    /^(|\.(rlib|rmeta|so|a|o))$/.test(path.extname(file)) &&
    (statOf(file)?.ctimeMs ?? 0) >= start - 1000;
  return (outputStem ? filesIn(outputStem.folder).filter(isOwn) : outputs).filter((file) => statOf(file)?.isFile());
}

/** Asking takes as long as a small compilation, so the answer is kept. */
function identityOf(file: string, folder: string): Identity {
  const kept = path.join(folder, `compiler${hashOfBytes(Buffer.from(path.resolve(file)))}`);
  const said =
    readIfPossible(kept)?.toString() ||
    (spawnSync(file, ["--version"], { encoding: "utf8", env: { ...process.env, LC_ALL: "C" } }).stdout ?? "");
  if (!statOf(kept)) fs.writeFileSync(kept, said);
  const [firstLine] = said.split("\n");
  if (/^rustc /.test(firstLine)) return { compiler: "rustc", version: Number(/ 1\.(\d+)/.exec(firstLine)?.[1] ?? 0) };
  const clang = /clang version (\d+)/.exec(firstLine);
  if (clang) return { compiler: "clang", version: Number(clang[1]) };
  const version = Number(/\) (\d+)[.-]/.exec(firstLine)?.[1] ?? 0);
  return said.includes("Free Software Foundation") ? { compiler: "gcc", version } : { version };
}

function run(file: string, args: string[], errors = 2): number {
  const stdio: (number | "ignore")[] = [0, 1, errors];
  // Node hands on no other descriptor by itself, and rustc and GCC's LTO take their turns from make's pipe.
  const flags = `${process.env.CARGO_MAKEFLAGS} ${process.env.MAKEFLAGS}`;
  for (const descriptor of /--jobserver-(?:auth|fds)=(\d+),(\d+)/.exec(flags)?.slice(1).map(Number) ?? [])
    if (statOf(`/proc/self/fd/${descriptor}`)?.isFIFO()) stdio[descriptor] = descriptor;
  const { status, error } = spawnSync(file, args, { stdio: Array.from(stdio, (entry) => entry ?? "ignore") });
  if (error) throw error;
  return status ?? 1;
}

try {
  process.exit(wrap(process.argv.slice(2)));
} catch (error) {
  standardError(Buffer.from(`error: arcwise pgo could not run ${process.argv[2]}: ${reasonOf(error)}\n`));
  process.exit(1);
}
