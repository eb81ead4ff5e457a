// Turns the sources that `mcdc check` is given into units, each with the flags that it is read with.

import path from "node:path";
import { FormatError } from "../base/cursor.js";
import { ArcwiseError } from "../base/diagnostics.js";
import { objectsAt, parseJson, textAt, textsAt } from "../base/json-checks.js";
import { compareText } from "../base/text.js";
import { decodeTextFile } from "../base/text-file.js";
import { isCompilerTrial } from "../base/trials.js";
import { isSystemError, readWhole, realPathOf, reasonOf, statOf, whyAbsent } from "../host/files.js";
import { splitWords } from "../host/response-files.js";
import { filesNamed } from "../host/walk.js";
import { parseCompilerCommand } from "../instrument/compiler-command.js";

export interface Flags {
  isCpp: boolean;
  /** Such as `-std=c11`. */
  standard: string | undefined;
  includes: string[];
  systemIncludes: string[];
  /** Directives that come before the source. */
  preamble: string;
}

export interface CheckedUnit {
  file: string;
  flags: Flags;
  /** A header that was found in a folder is read by itself only if no source includes it. */
  isFallback: boolean;
}

const C_SOURCE = /\.c$/;
const CPP_SOURCE = /\.(cc|cp|cxx|cpp|CPP|c\+\+|C)$/;
const HEADER = /\.(h|hh|hpp|hxx|H)$/;

/** `extra` are compiler options for every unit. */
export function unitsIn(sources: string[], extra: string[]): CheckedUnit[] {
  const units = sources.flatMap((given) => {
    const real = realPathOf(given);
    if (real === undefined)
      throw new ArcwiseError(
        "failed",
        `${given}: ${whyAbsent(given)}. Name sources, folders or a compile_commands.json.`,
      );
    if (given.endsWith(".json")) return listedUnits(given, extra);
    const isFolder = statOf(real)?.isDirectory();
    const isWanted = (name: string): boolean => [C_SOURCE, CPP_SOURCE, HEADER].some((pattern) => pattern.test(name));
    const files = isFolder
      ? filesNamed(real, isWanted, Number.POSITIVE_INFINITY)
          .filter((file) => !isCompilerTrial(file))
          .sort(compareText)
      : [real];
    // A `.h` file may be either, and C++'s rules for finding decisions suit both.
    const hasCpp = files.some((file) => CPP_SOURCE.test(file)) || !files.some((file) => C_SOURCE.test(file));
    return files.map((file) => ({
      file: realPathOf(file) ?? file,
      flags: flagsIn(extra, process.cwd(), !C_SOURCE.test(file) && (hasCpp || !file.endsWith(".h"))),
      isFallback: Boolean(isFolder) && HEADER.test(file),
    }));
  });
  return units.sort((left, right) => Number(left.isFallback) - Number(right.isFallback));
}

function listedUnits(database: string, extra: string[]): CheckedUnit[] {
  try {
    return objectsAt("compile commands", parseJson(decodeTextFile(readWhole(database)))).flatMap((entry) => {
      const folder = path.resolve(path.dirname(database), textAt("directory", entry.directory));
      const file = path.resolve(folder, textAt("file", entry.file));
      const words =
        entry.arguments === undefined
          ? splitWords(textAt("command", entry.command))
          : textsAt("arguments", entry.arguments);
      const roles = words.length > 0 ? parseCompilerCommand(words, folder).arguments.map(({ role }) => role) : [];
      if (!roles.includes("c") && !roles.includes("c++")) return [];
      const absolute = extra.map((word) => (word.startsWith("-I") ? `-I${path.resolve(word.slice(2))}` : word));
      return {
        file: realPathOf(file) ?? file,
        flags: flagsIn([...words.slice(1), ...absolute], folder, roles.includes("c++")),
        isFallback: false,
      };
    });
  } catch (error) {
    if (!(error instanceof FormatError) && !isSystemError(error)) throw error;
    throw new ArcwiseError(
      "failed",
      `${database}: it cannot be read as compile commands: ${reasonOf(error)}. Have the build system write it again.`,
    );
  }
}

function flagsIn(words: string[], folder: string, isCpp: boolean): Flags {
  const flags: Flags = { isCpp, standard: undefined, includes: [], systemIncludes: [], preamble: "" };
  for (const {
    words: [word, next],
  } of parseCompilerCommand(["cc", ...words], folder).arguments) {
    const [, option, joined] = /^(-[IDU]|-isystem|-iquote|-idirafter|-include$|-imacros$|-std=)(.*)/s.exec(word) ?? [];
    const value = joined || next || "";
    if (option === "-std=") flags.standard = word;
    else if (option === "-D")
      flags.preamble += `#define ${value.includes("=") ? value.replace("=", " ") : `${value} 1`}\n`;
    else if (option === "-U") flags.preamble += `#undef ${value}\n`;
    else if (option === "-include" || option === "-imacros")
      flags.preamble += `#include "${statOf(path.resolve(folder, value)) ? path.resolve(folder, value) : value}"\n`;
    else if (option)
      (option === "-I" || option === "-iquote" ? flags.includes : flags.systemIncludes).push(
        path.resolve(folder, value),
      );
  }
  return flags;
}
