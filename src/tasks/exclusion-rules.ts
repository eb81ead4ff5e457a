import path from "node:path";
import { BRANCH_METRICS } from "../analysis/markers.js";
import { FormatError } from "../base/cursor.js";
import { ArcwiseError, usageError } from "../base/diagnostics.js";
import { MAX_LINE } from "../base/limits.js";
import type { SourceText } from "../base/source-text.js";
import { decodeText } from "../base/text.js";
import { decodeTextFile } from "../base/text-file.js";
import { readSuppressions, type Suppression } from "../formats/suppressions/read-suppressions.js";
import type { Demangle } from "../host/demangler.js";
import { readWhole, reasonOf } from "../host/files.js";
import type { FileCoverage } from "../model/coverage.js";
import type { Exclusion } from "../model/exclusion.js";
import { functionExtents } from "../model/function-extents.js";
import type { InputOptions } from "./input-options.js";
import { compileGlobs } from "./source-registry.js";

/** One source, as a rule sees it. */
export interface RuleSubject {
  file: FileCoverage;
  shown: string;
  text(): SourceText | undefined;
  demangle: Demangle;
}

/** A pattern from the command line, or an entry of a suppression file. */
export interface ExclusionRule {
  origin: string;
  /** The suppression file that it is from, if any. */
  file?: string;
  usesNames: boolean;
  find(subject: RuleSubject): Exclusion[];
}

type Range = Pick<Exclusion, "firstLine" | "lastLine">;
type Scope = Omit<Exclusion, keyof Range>;

export function rulesOf(options: InputOptions): ExclusionRule[] {
  const patterns = (
    flag: string,
    sources: string[] | undefined,
    find: typeof linesWhere,
    scope: Partial<Scope> = {},
  ): ExclusionRule[] =>
    (sources ?? []).map((source) => {
      const pattern = compile(flag, source);
      const origin = `${flag} '${source}'`;
      return rule({ ...scope, origin, reason: "" }, find === functionsWhere, (subject) =>
        find(subject, (text) => pattern.test(text)),
      );
    });
  return [
    ...patterns("--exclude-lines", options.excludeLines, linesWhere),
    ...patterns("--exclude-branches", options.excludeBranches, linesWhere, { metrics: BRANCH_METRICS }),
    ...patterns("--exclude-functions", options.excludeFunctions, functionsWhere),
    ...(options.suppressions ?? []).flatMap((file) =>
      suppressionsIn(file).map((entry, index) => suppressionRule(file, entry, index)),
    ),
  ];
}

function rule(scope: Scope, usesNames: boolean, ranges: (subject: RuleSubject) => Range[]): ExclusionRule {
  return {
    origin: scope.origin,
    usesNames,
    find: (subject) => ranges(subject).map((range) => ({ ...range, ...scope })),
  };
}

function compile(flag: string, source: string): RegExp {
  if (source === "") throw usageError(`${flag} needs a pattern that is not empty.`);
  try {
    return new RegExp(source);
  } catch (error) {
    throw usageError(`${flag} takes a regular expression. ${reasonOf(error)}.`);
  }
}

function linesWhere(subject: RuleSubject, matches: (text: string) => boolean): Range[] {
  const text = subject.text();
  const ranges: Range[] = [];
  for (let line = 1; text && line <= text.lineCount; line++)
    if (matches(text.textOf(line))) ranges.push({ firstLine: line, lastLine: line });
  return ranges;
}

/** A function goes by its symbols, by their demangled names, and by those without their parameters. */
function functionsWhere({ file: { functions }, demangle }: RuleSubject, matches: (name: string) => boolean): Range[] {
  const isMatch = (index: number): boolean => {
    const symbol = decodeText(functions.names, functions.nameStarts[index], functions.nameEnds[index]);
    const name = demangle(symbol);
    return matches(symbol) || matches(name) || matches(name.replace(/\([^()]*\)[^()]*$/, ""));
  };
  return functionExtents(functions)
    .filter(({ first, end }) => functions.counts.subarray(first, end).some((_, offset) => isMatch(first + offset)))
    .map(({ line, endLine }) => ({ firstLine: line, lastLine: endLine }));
}

function suppressionsIn(file: string): Suppression[] {
  try {
    return readSuppressions(decodeTextFile(readWhole(file)));
  } catch (error) {
    if (error instanceof FormatError)
      throw usageError(`${file}: ${error.message.replace(/(?<![?])$/, ".")} Correct the suppression file.`);
    throw new ArcwiseError(
      "failed",
      `${file}: it cannot be read: ${reasonOf(error)}. Check the path given to --suppressions.`,
    );
  }
}

function suppressionRule(file: string, entry: Suppression, index: number): ExclusionRule {
  const { line, lastLine, text, metrics, item, reason } = entry;
  const isFor = compileGlobs([entry.file]);
  const origin = `--suppressions ${path.basename(file)}, entry ${index + 1}`;
  const scope = { ...(metrics && { metrics }), ...(item && { item }), origin, reason };
  const ranges = (subject: RuleSubject): Range[] => {
    if (subject.shown !== entry.file && !isFor(subject.shown)) return [];
    if (entry.function !== undefined) return functionsWhere(subject, (name) => name === entry.function);
    if (line === undefined)
      return text === undefined
        ? [{ firstLine: 0, lastLine: MAX_LINE }]
        : linesWhere(subject, (words) => words.includes(text));
    return text === undefined || subject.text()?.textOf(line).includes(text)
      ? [{ firstLine: line, lastLine: lastLine ?? line }]
      : [];
  };
  return { ...rule(scope, entry.function !== undefined, ranges), file };
}
