import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, usageError } from "../base/diagnostics.js";
import type { Ending } from "../base/ending.js";
import { MAP_EXTENSION, mapLine, type ProbeMap } from "../formats/probes/probe-map.js";
import { Children } from "../host/children.js";
import { realPathOf, statOf } from "../host/files.js";
import { isStandardOutput, removeFile, writeOutput, writing } from "../host/output.js";
import { expandResponseFiles } from "../host/response-files.js";
import { withScratchFolder } from "../host/scratch.js";
import { type Argument, type CompilerCommand, parseCompilerCommand } from "../instrument/compiler-command.js";
import type { CcOptions, CcResult } from "./cc-options.js";
import { checkOptions, chooser } from "./cc-settings.js";
import { type CcJob, UnitCompiler } from "./cc-unit.js";
import { unmeasuredFunctions } from "./probe-diagnostics.js";

/** What btool does differently. */
export interface CcManner {
  /** What the control file's names are relative to, if not its own folder. */
  controlFolder?: string;
  /** The one file that all maps are added to. */
  sharedMap?: string;
}

/** Clang's own spellings are taken from the compiler's arguments too. */
const FILTER_FLAGS = {
  "-fprofile-filter-files": "filterFiles",
  "-fprofile-exclude-files": "excludeFiles",
  "-fprofile-list": "profileList",
} as const;

/**
 * Runs a compiler's command, with probes in each C source. The compiler shares this process's standard streams.
 *
 * @throws {ArcwiseError} if an option is wrong, or a file cannot be read or written.
 */
export function cc(options: CcOptions): Promise<CcResult> {
  return compileWithProbes(options, {});
}

export async function compileWithProbes(given: CcOptions, manner: CcManner): Promise<CcResult> {
  checkOptions(given);
  const words = expandResponseFiles(given.command, ResponseFileFault);
  const options = withFilterFlags({ ...given, command: words });
  const command = parseCompilerCommand(options.command, process.cwd());
  const children = new Children();
  options.onStart?.((signal) => children.stop(signal));
  const sources = command.arguments.filter(({ role }) => role === "c");
  const result: CcResult = { maps: [], diagnostics: [] };
  if (options.emit !== undefined && sources.length !== 1) throw usageError("--emit needs exactly one C source.");
  const hasCpp = command.arguments.some(({ role }) => role === "c++" || (role === "linker" && command.isCppDriver));
  // The compiler refuses one output for several sources, and says so itself.
  const isAmbiguous =
    command.mode !== "link" && command.output !== undefined && command.arguments.filter(isSource).length > 1;
  if (options.emit === undefined && (command.passesThrough || isAmbiguous || (sources.length === 0 && !hasCpp)))
    return {
      ...result,
      ...(await children.run(options.command.length === words.length ? given.command : options.command)),
    };

  return withScratchFolder(async (scratch) => {
    const job: CcJob = { options, command, children, scratch, choose: chooser(options, manner.controlFolder) };
    const objects = new Map<Argument, string>();
    let ending: Ending = { exitCode: 0 };
    for (const source of sources) {
      const { output, base } = placesFor(job, source, sources);
      const unit = new UnitCompiler(job, source.words[0], output, {
        base,
        output: command.mode === "link" ? base : path.resolve(output),
      });
      const { map, ...own } = await (options.emit === undefined ? unit.compile() : unit.emit());
      if (own.exitCode !== 0) ending = own;
      if (own.error || own.signal) break;
      objects.set(source, output);
      if (!map) continue;
      result.maps.push(...storeMap(map, base, manner.sharedMap));
      for (const file of map.files) result.diagnostics.push(...unmeasuredFunctions(file.name, file));
    }
    const hasMore = command.mode === "link" || command.arguments.some((entry) => isSource(entry) && entry.role !== "c");
    if (ending.exitCode !== 0 || !hasMore || options.emit !== undefined) return { ...result, ...ending };
    const rest = remainingCommand(command, objects);
    if (!hasCpp) return { ...result, ...(await children.run(rest)) };
    return { ...result, ...(await (await import("./cc-cpp.js")).runWithCoverage(job, rest, result.diagnostics)) };
  });
}

class ResponseFileFault extends ArcwiseError {
  constructor(message: string) {
    super("usage", `${message}. Mend the response file.`);
  }
}

function isSource({ role }: Argument): boolean {
  return role === "c" || role === "c++" || role === "foreign";
}

function withFilterFlags(options: CcOptions): CcOptions {
  const taken = { ...options };
  taken.command = options.command.filter((word) => {
    const [flag, key] = Object.entries(FILTER_FLAGS).find(([name]) => word.startsWith(`${name}=`)) ?? [];
    if (flag && key) taken[key] = [...(taken[key] ?? []), word.slice(flag.length + 1)];
    return !flag;
  });
  return taken;
}

/** Where a source's object goes, and its map without the extension. The names are like those of GCC's notes. */
function placesFor(
  { command, options, scratch }: CcJob,
  source: Argument,
  sources: Argument[],
): { output: string; base: string } {
  const stemOf = ({ words }: Argument): string => path.parse(words[0]).name;
  const stem = stemOf(source);
  const index = sources.indexOf(source);
  const absolute = (file: string): string =>
    path.join(realPathOf(path.dirname(file)) ?? path.resolve(path.dirname(file)), path.basename(file));
  if (options.emit === undefined && command.mode === "link") {
    const program = (command.output ?? "a").replace(/\.exe$/, "");
    const hasTwin = sources.slice(0, index).some((other) => stemOf(other) === stem);
    return {
      output: path.join(scratch, `${index}-${stem}.o`),
      base: absolute(`${program}-${stem}${hasTwin ? `-${index}` : ""}`),
    };
  }
  const output = options.emit ?? command.output ?? `${stem}.${command.mode === "-S" ? "s" : "o"}`;
  if (options.emit !== undefined && statOf(output) && realPathOf(output) === realPathOf(source.words[0]))
    throw usageError(`${output}: this is the source, and would be overwritten. Give --emit another name.`);
  const name = isStandardOutput(output)
    ? stem
    : output.replace(options.emit === undefined ? /\.(o|obj)$/ : /\.[ci]$/, "");
  // A build may make every object under one name, and rename it.
  return { output, base: absolute(path.basename(name).includes(stem) ? name : `${name}-${stem}`) };
}

function storeMap(map: ProbeMap, base: string, sharedMap: string | undefined): string[] {
  const file = sharedMap ?? base + MAP_EXTENSION;
  // One write for each unit, so that those of a parallel build do not mix.
  if (sharedMap !== undefined) writing(file, () => fs.appendFileSync(file, mapLine(map)));
  else if (map.files.length > 0) writeOutput(file, (out) => out.text(mapLine(map)));
  else {
    removeFile(file);
    return [];
  }
  return [file];
}

/** The user's command, with each C source's object in its place, or without it if nothing is linked. */
function remainingCommand(command: CompilerCommand, objects: Map<Argument, string>): string[] {
  const hasOthers = command.arguments.some((entry) => isSource(entry) && !objects.has(entry));
  let [given, current] = ["none", "none"];
  const words = command.arguments.flatMap((entry) => {
    const object = objects.get(entry);
    if (entry.role === "language") given = entry.words[1] ?? entry.words[0].slice("-x".length);
    const isDone = (entry.role === "dependencies" && !hasOthers) || (object !== undefined && command.mode !== "link");
    if (entry.role === "language" || isDone) return [];
    if (!isSource(entry))
      return entry.role === "linker" && !entry.words[0].startsWith("-")
        ? inLanguage("none", entry.words[0])
        : entry.words;
    return object === undefined ? inLanguage(given, entry.words[0]) : inLanguage("none", object);
  });
  return [...command.program, ...words];

  function inLanguage(language: string, file: string): string[] {
    const change = language === current ? [] : ["-x", language];
    current = language;
    return [...change, file];
  }
}
