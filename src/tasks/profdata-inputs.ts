import { ArcwiseError } from "../base/diagnostics.js";
import { posixPattern } from "../base/posix-pattern.js";
import { encodeText } from "../base/text.js";
import { textLines } from "../base/text-file.js";
import { MAX_UINT64 } from "../base/uint64.js";
import { filesUnder, readWhole } from "../host/files.js";
import type { LlvmProfdataMergeOptions } from "./profdata-options.js";
import { reading } from "./tool-console.js";

export interface WeightedInput {
  path: string;
  weight: bigint;
}

/** `weight,path` */
export function parseWeighted(entry: string): WeightedInput {
  const [, weight = "", path = ""] = /^([^,]*),?(.*)$/s.exec(entry) ?? [];
  return { path, weight: checkedWeight(weight, entry) };
}

/** Each file to merge, as often as it was named. */
export function inputsOf({ inputs = [], inputFiles }: LlvmProfdataMergeOptions): WeightedInput[] {
  const given = inputs.map((input) =>
    typeof input === "string"
      ? { path: input, weight: 1n }
      : { path: input.path, weight: checkedWeight(String(input.weight), input.path) },
  );
  const listed = (inputFiles === undefined ? [] : entriesIn(inputFiles)).map(({ entry }) =>
    entry.includes(",") ? parseWeighted(entry) : { path: entry, weight: 1n },
  );
  const all = [...given, ...listed].flatMap(({ path, weight }) =>
    (path === "-" ? [path] : reading(path, () => filesUnder(path))).map((file) => ({ path: file, weight })),
  );
  if (all.length === 0)
    throw new ArcwiseError("usage", "no input files specified. Name profiles, or a folder that has some.");
  return all;
}

/** Whether `--function` and `--no-function` let a name through. */
export function functionFilterOf(options: LlvmProfdataMergeOptions): (name: string) => boolean {
  // A name as Microsoft's compilers mangle it stands for itself.
  const patternOf = (pattern: string | undefined, option: string): RegExp | undefined =>
    pattern ? posixPattern(pattern.startsWith("?") ? pattern.replace(/\W/g, "\\$&") : pattern, option) : undefined;
  const [wanted, unwanted] = [
    patternOf(options.function, "--function"),
    patternOf(options.noFunction, "--no-function"),
  ];
  return (name) => (wanted?.test(name) ?? true) && !unwanted?.test(name);
}

/** New names, by the old ones. */
export function readRemapping(file: string): Map<string, Uint8Array> {
  const names = new Map<string, Uint8Array>();
  for (const { entry, line } of entriesIn(file)) {
    const words = entry.split(/\s+/);
    if (words.length !== 2)
      throw new ArcwiseError(
        "failed",
        `${file}:${line}: unexpected line in remapping file. Write 'old_symbol new_symbol'.`,
      );
    if (!names.has(words[0])) names.set(words[0], encodeText(words[1]));
  }
  return names;
}

function entriesIn(file: string): { entry: string; line: number }[] {
  return textLines(reading(file, () => readWhole(file)))
    .map((text, index) => ({ entry: text.trim(), line: index + 1 }))
    .filter(({ entry }) => entry !== "" && !entry.startsWith("#"));
}

function checkedWeight(weight: string, input: string): bigint {
  if (/^\d{1,20}$/.test(weight) && BigInt(weight) >= 1n && BigInt(weight) <= MAX_UINT64) return BigInt(weight);
  throw new ArcwiseError("usage", `${input}: input weight must be a positive integer, as in '3,a.profraw'.`);
}
