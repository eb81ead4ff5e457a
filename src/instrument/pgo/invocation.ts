// What one call of a compiler does, going by its command line.

import path from "node:path";
import { type CompilerCommand, lastOption, parseCompilerCommand, wordsOf } from "../compiler-command.js";
import type { Compiler } from "./flags.js";

export interface Unit {
  /** Absolute. */
  source: string;
  /** Its object's path without the ending, as the command spells it. GCC names and hashes its counts by this. */
  stem: string;
}

export interface Invocation {
  units: Unit[];
  /** Absolute. rustc's are told by their stem, since their names depend on the target. */
  outputs: string[];
  outputStem?: { folder: string; stem: string };
  /** The objects and archives that it links. */
  linkInputs: string[];
  links: boolean;
  /** Those that shape the code, and so decide whether a profile fits. */
  flags: string[];
  /** One of its own that a profile-guided build would clash with. */
  profileFlag: string | undefined;
  isOptimised: boolean;
  hasDebugInfo: boolean;
}

const SHAPES_CODE = /^(-[OmfDU]|-std=|--?target|--param)/;
const SHAPES_NOTHING =
  /^-f(no-)?(\w+-prefix-map|diagnostics|color|ansi|message|random-seed|max-errors|error-limit|debug|use-ld|\w+-sections)/;
const PROFILE_FLAG =
  /^(--coverage|-f(cs-)?profile-(arcs|(instr-|sample-)?(generate|use))|-fauto-profile|-C(profile-|instrument-coverage))/;
const RUSTC_TAKES_VALUE =
  /^(-[ACDFLlWZo]|--(cfg|check-cfg|crate-(name|type)|edition|emit|extern|out-dir|target|cap-lints|sysroot|error-format|json|color|allow|warn|deny|forbid|codegen|remap-path-prefix))$/;
const RUSTC_SHAPES_CODE =
  /^(-O|--(cfg|target|edition)|-C(opt-level|lto|panic|target-|debug-assertions|overflow-checks|codegen-units))/;
const FIRST_GCC_WITH_DUMP_FOLDERS = 11;

/** Undefined if it makes no code, or only tries the compiler. `major` is the compiler's version. */
export function invocationOf(
  words: string[],
  folder: string,
  compiler: Compiler,
  major: number,
): Invocation | undefined {
  if (compiler === "rustc") return rustInvocationOf(words.slice(1), folder);
  const command = parseCompilerCommand(words, folder);
  const sources = wordsOf(command, "c", "c++");
  const foreign = wordsOf(command, "foreign");
  const linkInputs = wordsOf(command, "linker").filter((word) => /^[^-].*\.(o|a)$/.test(word));
  const links = command.mode === "link" && !foreign.some((name) => /\.(h|hh|hpp|H)$/.test(name));
  if (command.passesThrough || sources.length + foreign.length + wordsOf(command, "linker").length === 0)
    return undefined;
  if (sources.length === 0 && lastOption(command, /^-r$/)) return undefined;
  const ending = command.mode === "-S" ? ".s" : ".o";
  const defaults = links ? ["a.out"] : [...sources, ...foreign].map((source) => stemOf(path.basename(source)) + ending);
  return {
    units: sources.map((source) => ({
      source: path.resolve(folder, source),
      stem: objectStemOf(source, command, sources.length + foreign.length + linkInputs.length, major),
    })),
    outputs: (command.output ? [command.output] : defaults).map((file) => path.resolve(folder, file)),
    linkInputs: linkInputs.map((file) => path.resolve(folder, file)),
    links,
    flags: command.arguments
      .map((argument) => argument.words.join(/^-[DU]$/.test(argument.words[0]) ? "" : " "))
      .filter((flag) => SHAPES_CODE.test(flag) && !SHAPES_NOTHING.test(flag))
      // A macro's value is often a date or a path, which differs from build to build and changes no flow.
      .map((flag) => flag.replace(/^(-D\w+)=(?!\d{1,3}$).*/s, "$1")),
    profileFlag: lastOption(command, PROFILE_FLAG),
    isOptimised: (lastOption(command, /^-O/) ?? "-O0") !== "-O0",
    hasDebugInfo: /^-g(?!0)/.test(lastOption(command, /^-g(\d|gdb\d?|dwarf.*|line-tables-only|mlt)?$/) ?? ""),
  };
}

function stemOf(file: string): string {
  return file.slice(0, file.length - path.extname(file).length);
}

function objectStemOf(source: string, { mode, output }: CompilerCommand, inputs: number, major: number): string {
  const own = stemOf(path.basename(source));
  if (mode !== "link") return output ? stemOf(output) : own;
  if (major < FIRST_GCC_WITH_DUMP_FOLDERS) return own;
  const program = (output ?? "a.out").replace(/(?<=(^|\/)a)\.out$|\.exe$/, "");
  return inputs === 1 && path.basename(program) === own ? program : `${program}-${own}`;
}

function rustInvocationOf(args: string[], folder: string): Invocation | undefined {
  const options: string[] = [];
  const sources: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const word = args[at];
    if (RUSTC_TAKES_VALUE.test(word)) options.push(`${word}${word.length > 2 ? "=" : ""}${args[++at]}`);
    else (word.startsWith("-") ? options : sources).push(word);
  }
  const valueFor = (start: string): string | undefined =>
    options.findLast((option) => option.startsWith(start))?.slice(start.length);
  const makesCode = valueFor("--print") === undefined && /link|obj/.test(valueFor("--emit=") ?? "link");
  if (sources.length !== 1 || !makesCode) return undefined;
  const crate = valueFor("--crate-name=") ?? stemOf(path.basename(sources[0]));
  const output = valueFor("-o");
  const stem = crate + (valueFor("-Cextra-filename=") ?? "");
  return {
    units: [{ source: path.resolve(folder, sources[0]), stem }],
    outputs: output ? [path.resolve(folder, output)] : [],
    ...(!output && { outputStem: { folder: path.resolve(folder, valueFor("--out-dir=") ?? "."), stem } }),
    linkInputs: [],
    links: /^(bin|cdylib|dylib)$/.test(valueFor("--crate-type=") ?? "bin"),
    flags: options.filter((option) => RUSTC_SHAPES_CODE.test(option)),
    profileFlag: options.find((option) => PROFILE_FLAG.test(option)),
    isOptimised: options.includes("-O") || (valueFor("-Copt-level=") ?? "0") !== "0",
    hasDebugInfo: false,
  };
}
