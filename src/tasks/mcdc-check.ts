import path from "node:path";
import { spelled, treeLikeOrder, withoutLiterals } from "../analysis/reordering.js";
import { ArcwiseError, type Diagnostic, usageError } from "../base/diagnostics.js";
import { shownPath } from "../base/paths.js";
import { compareText } from "../base/text.js";
import type { WrittenFormula } from "../c/decision-finder.js";
import { realPathOf } from "../host/files.js";
import { toolchainOf } from "../host/include-path.js";
import { writeOutput } from "../host/output.js";
import { splitWords } from "../host/response-files.js";
import { diagramOf, isTreeLike } from "../model/formula.js";
import { diagramAsDot } from "../report/diagram-dot.js";
import { presented } from "./input-diagnostics.js";
import { DecisionScan } from "./mcdc-scan.js";
import { unitsIn } from "./mcdc-units.js";

/** The options of `arcwise mcdc check`. */
export interface McdcCheckOptions {
  /** Files of C or C++, folders, and `compile_commands.json` files. */
  sources: string[];
  /** As a compiler's `-I`, `-D` and `-U`. */
  includeDir?: string[];
  define?: string[];
  undefine?: string[];
  /** It is asked only for its own macros and include folders. The default is `cc`, if there is one. */
  compiler?: string;
  /** A folder for each finding's diagrams, as Graphviz files. */
  dot?: string;
  /** Give diagnostics about code that was not checked the severity `error`. */
  strict?: boolean;
}

/** A decision whose diagram is not tree-like. */
export interface McdcFinding {
  path: string;
  line: number;
  /** In bytes, from 1. */
  column: number;
  decision: string;
  /** An equivalent one that is tree-like. Absent if no order of its conditions is. */
  reordered?: string;
  /** Why that may not behave as the decision does. */
  risks: string[];
  /** The Graphviz files that were written. */
  diagrams: string[];
}

export interface McdcCheckResult {
  /** By path, line and column. */
  findings: McdcFinding[];
  /** How many files were read, and how many decisions with `&&` or `||` they have. */
  files: number;
  decisions: number;
  diagnostics: Diagnostic[];
}

const LONGEST_NAME = 180;

/**
 * Finds the decisions for which branch coverage does not imply MC/DC.
 *
 * @throws {ArcwiseError} if an option is wrong, there is no source, or a diagram cannot be written.
 */
export async function mcdcCheck(options: McdcCheckOptions): Promise<McdcCheckResult> {
  const { sources, includeDir = [], define = [], undefine = [], dot, strict } = options;
  if (!sources?.length) throw usageError("mcdc check needs sources, folders or a compile_commands.json.");
  const compiler = splitWords(options.compiler ?? "cc");
  if (options.compiler !== undefined && (compiler.length === 0 || !toolchainOf(compiler, ["-x", "c"])))
    throw usageError(
      `--compiler: '${options.compiler}' cannot list its macros with -dM -E. Name GCC or Clang, or leave it out and use -I and -D.`,
    );
  const extra = [
    ...includeDir.map((dir) => `-I${dir}`),
    ...define.map((name) => `-D${name}`),
    ...undefine.map((name) => `-U${name}`),
  ];
  const scan = new DecisionScan(compiler);
  for (const unit of unitsIn(sources, extra)) scan.add(unit);
  const root = realPathOf(".") ?? process.cwd();
  const diagnostics = await presented(scan.diagnostics, root, strict);
  if (scan.decisions.size === 0)
    throw new ArcwiseError(
      "failed",
      "No C or C++ source could be read. Name files such as a.c, or their folder.",
      diagnostics,
    );

  const findings: McdcFinding[] = [];
  const seen = new Set<string>();
  const names = new Set<string>();
  const draw = (stem: string, when: string, formula: WrittenFormula | undefined): string[] => {
    if (dot === undefined || !formula) return [];
    const file = path.join(dot, `${stem}-${when}.dot`);
    writeOutput(file, (out) => out.text(diagramAsDot(spelled(formula), diagramOf(formula))));
    return [file];
  };
  for (const [file, decisions] of [...scan.decisions].sort(([left], [right]) => compareText(left, right))) {
    for (const { line, column, formula: written } of decisions.sort(
      (left, right) => left.line - right.line || left.column - right.column,
    )) {
      const place = { path: shownPath(root, file), line, column, decision: spelled(written) };
      if (seen.size === seen.add(JSON.stringify(place)).size) continue;
      const formula = withoutLiterals(written);
      if (!formula || isTreeLike(diagramOf(formula))) continue;
      const order = treeLikeOrder(formula);
      let stem = `${place.path
        .replace(/^[./]+/, "")
        .replace(/[^\w.-]/g, "_")
        .slice(-LONGEST_NAME)}-${line}-${column}`;
      while (names.size === names.add(stem).size) stem += "+";
      const diagrams = [...draw(stem, "before", formula), ...draw(stem, "after", order?.formula)];
      findings.push({
        ...place,
        ...(order && { reordered: spelled(order.formula) }),
        risks: order?.risks ?? [],
        diagrams,
      });
    }
  }
  return { findings, files: scan.decisions.size, decisions: seen.size, diagnostics };
}
