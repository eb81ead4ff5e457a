import { MAX_COUNT } from "../base/limits.js";
import { decodeText } from "../base/text.js";
import type { FileCoverage, Functions } from "../model/coverage.js";

export interface FunctionSummary {
  /** Demangled. For a template, the name of one of its instantiations. */
  name: string;
  /** The same as the linker knows it. */
  symbol: string;
  line: number;
  /** How often it was entered, over all its instantiations. */
  count: number;
  instantiations: number;
}

const [UNDERSCORE, CPP, RUST] = Buffer.from("_ZR");

export function hasMangledNames({ functions: { names, nameStarts } }: FileCoverage): boolean {
  return nameStarts.some(
    (start) => names[start] === UNDERSCORE && (names[start + 1] === CPP || names[start + 1] === RUST),
  );
}

/** Each function goes by its shortest symbol, which is the easiest to read. */
export function listFunctions(functions: Functions, demangle: (symbol: string) => string): FunctionSummary[] {
  const { names, nameStarts, nameEnds, lines, families, counts } = functions;
  const lengthOf = (index: number): number => nameEnds[index] - nameStarts[index];
  const nameOf = (index: number): Uint8Array => names.subarray(nameStarts[index], nameEnds[index]);
  const listed: FunctionSummary[] = [];
  for (let first = 0, end = 0; first < counts.length; first = end) {
    let shortest = first;
    let count = 0;
    for (; end < counts.length && lines[end] === lines[first] && families[end] === families[first]; end++) {
      count = Math.min(count + counts[end], MAX_COUNT);
      if ((lengthOf(end) - lengthOf(shortest) || Buffer.compare(nameOf(end), nameOf(shortest))) < 0) shortest = end;
    }
    const symbol = decodeText(nameOf(shortest));
    listed.push({ name: demangle(symbol), symbol, line: lines[first], count, instantiations: end - first });
  }
  return listed;
}
