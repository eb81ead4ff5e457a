// On the ordinary path too, C++ has branches that no one wrote, and most can go only one way:
//
//   delete p;                   is p null?
//   static T once = make();     has it been made? did another thread make it meanwhile?
//   new T(argument);            must the memory be given back?
//   T list[] = {a, b};          are more to be built, or destroyed?
//
// Their graphs look like an `if`, so only the text can tell. A decision is taken for the compiler's if
// its statement has such a construct, no word that branches, and no macro that might. In doubt, it stays.

import type { SourceText } from "../base/source-text.js";
import { decodeText } from "../base/text.js";
import { COMPILER_MADE, endOfDecision, type FileCoverage, type Outcomes } from "../model/coverage.js";
import { type FunctionExtent, functionAt, functionExtents } from "../model/function-extents.js";
import { unpackPlace, WAY_JUMP, wayOf } from "../model/places.js";
import { type Statement, statementsIn } from "./cpp-statements.js";

const CPP_NAME = /\.(cc|cpp|cxx|c\+\+|C|cppm|hh|hpp|hxx|h\+\+|ipp|tpp|tcc|inl)$/;
const LIKELY_MACRO = /^\s*[A-Z][A-Z\d_]+\s*\(/;
const PLAIN_HEADER = /^[\s}]*(else\s+)?(if|for|while|switch)\b(?!.*(delete|new|dynamic_cast|[.>]\*))/;
const MANGLED = Buffer.from("_Z");

/** Positions of outcomes, from the first up to the end. */
type Decision = [first: number, end: number];

/** Whether `withUnwrittenMarked` has any use for the source's text. */
export function mayHaveUnwrittenBranches({ path, functions, branches }: FileCoverage): boolean {
  const { names, nameStarts } = functions;
  const isCpp =
    CPP_NAME.test(path) ||
    (!path.endsWith(".rs") &&
      nameStarts.some((start) => names[start] === MANGLED[0] && names[start + 1] === MANGLED[1]));
  return isCpp && branches.places.some((place) => wayOf(place) === WAY_JUMP);
}

export function withUnwrittenMarked(file: FileCoverage, text: SourceText): FileCoverage {
  const { branches } = file;
  const flags = branches.flags.slice();
  const reader = new StatementReader(file, text);
  for (let group = 0; group < branches.lines.length; group++) {
    const line = branches.lines[group];
    const decisions = openDecisions(branches, group);
    if (decisions.length === 0) continue;
    // Most lines are settled at a glance, and then their functions need not be read.
    const words = text.textOf(line);
    const isPlain = LIKELY_MACRO.test(words) || PLAIN_HEADER.test(words);
    const statements = isPlain ? [] : reader.statementsOn(line);
    const isLastBrace = words.trim() === "}" && reader.endsFunction(line);
    const lines = [
      Math.min(...statements.map(({ firstLine }) => firstLine)),
      Math.max(...statements.map(({ lastLine }) => lastLine)),
    ];
    for (const [first, end] of madeAmong(decisions, statements, line)) {
      // What the compiler guards lies in the same statement. An optimiser may move a loop's test here, and that leads elsewhere.
      const targets = Array.from(branches.places.subarray(first, end), (place) => unpackPlace(place, line).target ?? 0);
      if (isLastBrace || targets.some((target) => lines[0] <= target && target <= lines[1]))
        for (let at = first; at < end; at++) flags[at] |= COMPILER_MADE;
    }
  }
  return { ...file, branches: { ...branches, flags } };
}

/** Those from GCC's graphs that are not known to be the compiler's. */
function openDecisions({ starts, flags, places }: Outcomes, group: number): Decision[] {
  const decisions: Decision[] = [];
  for (let first = starts[group], end = first; first < starts[group + 1]; first = end) {
    end = endOfDecision(flags, first, starts[group + 1]);
    if (!(flags[first] & COMPILER_MADE) && wayOf(places[first]) === WAY_JUMP) decisions.push([first, end]);
  }
  return decisions;
}

function madeAmong(decisions: Decision[], statements: Statement[], line: number): Decision[] {
  if (!statements.some(({ mayBeAddedTo }) => mayBeAddedTo) || statements.some(({ macro }) => macro === "likely"))
    return [];
  const sites = statements.flatMap((statement) => statement.sites);
  const mayHaveMacro = statements.some(({ macro }) => macro === "possible");
  const allowance = statements.reduce((sum, statement) => sum + statement.allowance, 0);
  if (!sites.includes("written")) return mayHaveMacro && decisions.length > allowance ? [] : decisions;
  // With both kinds on a line, their order must tell them apart. Memory is given back last.
  const isPlain = statements.every(
    ({ firstLine, lastLine, isIntricate }) => firstLine === line && lastLine === line && !isIntricate,
  );
  const most = sites.filter((site) => site === "written").length + allowance;
  if (!isPlain || decisions.length < sites.length || decisions.length > (mayHaveMacro ? sites.length : most)) return [];
  return decisions.filter((_, order) => sites[order] !== "written");
}

/** Reads a function's statements when one of its lines is first asked about. */
class StatementReader {
  private readonly extents: FunctionExtent[];
  private readonly read = new Map<FunctionExtent, Statement[]>();
  private symbols: string | undefined;

  constructor(
    private readonly file: FileCoverage,
    private readonly text: SourceText,
  ) {
    this.extents = functionExtents(file.functions);
  }

  endsFunction(line: number): boolean {
    return functionAt(this.extents, line)?.endLine === line;
  }

  statementsOn(line: number): Statement[] {
    const { bytes, starts, lineCount } = this.text;
    const extent = functionAt(this.extents, line);
    if (!extent || line > lineCount) return [];
    let statements = this.read.get(extent);
    if (!statements) {
      const words = bytes.toString(
        "latin1",
        starts[Math.max(extent.line - 1, 0)],
        starts[Math.min(extent.endLine, lineCount)],
      );
      statements = statementsIn(words, Math.max(extent.line, 1), (name) => this.isFunction(name));
      this.read.set(extent, statements);
    }
    return statements.filter(
      ({ firstLine, lastLine, holes }) =>
        firstLine <= line && line <= lastLine && !holes.some(([first, last]) => first <= line && line <= last),
    );
  }

  /** A macro's name is by custom in capitals or in lower case, and is in no symbol. */
  private isFunction(name: string): boolean {
    const { names, nameStarts, nameEnds } = this.file.functions;
    if (/^[A-Z]/.test(name)) return true;
    this.symbols ??= Array.from(nameStarts, (start, index) => decodeText(names, start, nameEnds[index])).join(" ");
    return this.symbols.includes(`${name.length}${name}`);
  }
}
