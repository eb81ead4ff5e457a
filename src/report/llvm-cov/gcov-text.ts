import type { ByteWriter } from "../../base/byte-writer.js";
import { fixed } from "../../base/printf.js";
import type { Tally } from "../../model/totals.js";
import { type GraphFunction, type GraphLine, type GraphSource, sum } from "./gcov-sources.js";
import type { LlvmGcovFlags } from "./options.js";
import { digitsOf } from "./presentation.js";

const NEWLINE = 0x0a;
const COUNT_WIDTH = 9;
const NUMBER_WIDTH = 5;

/** Of a function, which has no `source`, only the lines are summed up. */
export function graphSummary(title: string, lines: Tally, flags: LlvmGcovFlags, source?: GraphSource): string {
  const share = (label: string, covered: number, total: number): string =>
    `${label}:${fixed((covered * 100) / total, 2)}% of ${total}\n`;
  const text = `${title}\n${share("Lines executed", lines.covered, lines.total)}`;
  if (!flags.branchProbabilities) return text;
  const arcs = [...(source?.lines.values() ?? [])].flatMap(({ count, blocks }) =>
    blocks.filter(({ length }) => length > 1).flatMap((own) => own.map((taken) => ({ taken, reached: count }))),
  );
  if (arcs.length === 0) return `${text}No branches\nNo calls\n`;
  const reached = share("Branches executed", arcs.filter((arc) => arc.reached !== 0).length, arcs.length);
  return `${text}${reached}${share("Taken at least once", arcs.filter((arc) => arc.taken !== 0).length, arcs.length)}No calls\n`;
}

/** Lines past the end of the text are not listed. */
export function writeGraphListing(
  out: ByteWriter,
  source: GraphSource,
  text: Buffer,
  preamble: string[],
  flags: LlvmGcovFlags,
): void {
  const margin = (count: string, line: number): string =>
    `${count.padStart(COUNT_WIDTH)}:${String(line).padStart(NUMBER_WIDTH)}`;
  for (const entry of preamble) out.text(`${margin("-", 0)}:${entry}\n`);
  const functions = flags.branchProbabilities ? inOrderOfStart(source).reverse() : [];
  const lastLine = [...source.lines.keys()].reduce((last, number) => Math.max(last, number), 0);
  for (let number = 1, start = 0; start < text.length; number++) {
    for (let fn = functions.at(-1); fn && fn.startLine <= number && number <= lastLine; fn = functions.at(-1)) {
      if (fn.startLine === number) out.text(functionLine(fn));
      functions.pop();
    }
    const line = source.lines.get(number);
    const found = text.indexOf(NEWLINE, start);
    const end = found < 0 ? text.length : found;
    out.ascii(`${margin(!line ? "-" : line.count === 0 ? "#####" : digitsOf(line.count), number)}:`);
    out.bytes(text, start, end);
    out.byte(NEWLINE);
    start = end + 1;
    let listedArcs = 0;
    line?.blocks.forEach((arcs, block) => {
      const total = sum(arcs);
      const label = (kind: string): string => `${kind} ${String(listedArcs++).padStart(2)}`;
      if (flags.allBlocks)
        out.ascii(`${margin(total === 0 ? "$$$$$" : digitsOf(total), number)}-block ${String(block).padStart(2)}\n`);
      if (!flags.branchProbabilities || (arcs.length === 1 && !flags.unconditionalBranches)) return;
      for (const count of arcs)
        out.ascii(`${label(arcs.length > 1 ? "branch" : "unconditional")} ${arcOutcome(count, total, flags)}\n`);
    });
  }
}

/** The text that GCC 5 to 7 wrote under `-i`. */
export function intermediateText(source: GraphSource, flags: LlvmGcovFlags): string {
  const lineText = ([number, { count, blocks }]: [number, GraphLine]): string[] => [
    `lcount:${number},${digitsOf(count)}\n`,
    ...blocks
      .filter(({ length }) => length > 1 && flags.branchProbabilities)
      .flatMap((arcs) =>
        arcs.map((arc) => `branch:${number},${sum(arcs) === 0 ? "notexec" : arc ? "taken" : "nottaken"}\n`),
      ),
  ];
  return [
    `file:${source.filename}\n`,
    ...inOrderOfStart(source).map(({ startLine, calls, name }) => `function:${startLine},${digitsOf(calls)},${name}\n`),
    ...[...source.lines].sort(([left], [right]) => left - right).flatMap(lineText),
  ].join("");
}

function inOrderOfStart({ functions }: GraphSource): GraphFunction[] {
  return [...functions].sort((left, right) => left.startLine - right.startLine);
}

function functionLine({ name, calls, returns, blocks }: GraphFunction): string {
  const percent = (part: number, whole: number): number => (part && whole ? Math.floor((part * 100) / whole) || 1 : 0);
  const executed = percent(blocks.covered, blocks.total);
  return `function ${name} called ${digitsOf(calls)} returned ${percent(returns, calls)}% blocks executed ${executed}%\n`;
}

function arcOutcome(count: number, total: number, flags: LlvmGcovFlags): string {
  if (total === 0) return "never executed";
  if (flags.branchCounts) return `taken ${digitsOf(count)}`;
  const rounded = Math.floor((count * 100 + Math.floor(total / 2)) / total);
  return `taken ${count === 0 || count === total ? rounded : Math.min(Math.max(rounded, 1), 99)}%`;
}

export function graphListingName(
  source: string,
  input: string,
  flags: LlvmGcovFlags,
  md5: (text: string) => string,
): string {
  const flatten = (path: string): string => {
    const parts = path.split("/");
    const folders = flags.preservePaths ? parts.slice(0, -1).filter((part) => part !== ".") : [];
    return [...folders.map((part) => (part === ".." ? "^" : part)), parts.at(-1)].join("#");
  };
  const prefix = flags.longFileNames && source !== input ? `${flatten(input)}##` : "";
  return `${prefix}${flatten(source)}${flags.hashFilenames ? `##${md5(source)}` : ""}.gcov`;
}
