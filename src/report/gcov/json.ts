import type { ByteWriter } from "../../base/byte-writer.js";
import { LINE_HAS_UNEXECUTED_BLOCK } from "../../formats/gcov/function-lines.js";
import type { ListedFunction, ListedLine } from "./listed-function.js";
import type { ListedArc } from "./listed-graph.js";
import { inPositionOrder, type ListedSource } from "./listed-source.js";
import { exactInteger } from "./numbers.js";
import type { Presentation } from "./presentation.js";
import { coveredOutcomes } from "./summaries.js";

export interface JsonDocument {
  dataFile: string;
  workingDirectory: string | undefined;
  sources: ListedSource[];
}

const ESCAPES: Record<string, string> = {
  '"': '\\"',
  "\\": "\\\\",
  "\b": "\\b",
  "\f": "\\f",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
};

/** Unlike gcov, this escapes the rarer control characters too, without which the output is not JSON. */
function quote(text: string): string {
  const escaped = text.replace(
    /["\\]|[^ -\uffff]/g,
    (character) => ESCAPES[character] ?? JSON.stringify(character).slice(1, -1),
  );
  return `"${escaped}"`;
}

/** Writes gcov's JSON, with its spacing and its order of keys. */
export class JsonWriter {
  private readonly quotedNames = new Map<ListedFunction, string>();
  private separator = "";

  constructor(
    private readonly out: ByteWriter,
    private readonly presentation: Presentation,
  ) {}

  write({ dataFile, workingDirectory, sources }: JsonDocument): void {
    const { out } = this;
    const { ordersKeys, numbersBlocks, gccVersion } = this.presentation.dialect;
    const format = `"format_version": "${numbersBlocks ? 2 : 1}"`;
    const compiler = `"gcc_version": "${gccVersion}"`;
    const origin = `${workingDirectory === undefined ? "" : `"current_working_directory": ${quote(workingDirectory)}, `}"data_file": ${quote(dataFile)}`;
    out.text(ordersKeys ? `{${format}, ${compiler}, ${origin}, "files": [` : `{${compiler}, "files": [`);
    sources.forEach((source, index) => {
      if (index > 0) out.ascii(", ");
      this.source(source);
    });
    out.text(ordersKeys ? "]}" : `], ${format}, ${origin}}`);
  }

  private source(source: ListedSource): void {
    const { ordersKeys } = this.presentation.dialect;
    const file = `"file": ${quote(source.name)}`;
    const functions = `"functions": [${inPositionOrder(source.functions)
      .map((fn) => this.function(fn))
      .join(", ")}]`;
    this.out.text(ordersKeys ? `{${file}, ${functions}, "lines": [` : '{"lines": [');
    this.lines(source);
    this.out.text(ordersKeys ? "]}" : `], ${functions}, ${file}}`);
  }

  private function(fn: ListedFunction): string {
    const { dialect, demangle } = this.presentation;
    const name = `"name": ${this.quotedName(fn)}`;
    const demangled = `"demangled_name": ${quote(demangle(fn.name))}`;
    const startLine = `"start_line": ${fn.startLine}`;
    const startColumn = `"start_column": ${fn.startColumn}`;
    const endLine = `"end_line": ${fn.endLine}`;
    const endColumn = `"end_column": ${fn.endColumn}`;
    const blocks = `"blocks": ${fn.blocks}`;
    const blocksRun = `"blocks_executed": ${fn.blocksRun}`;
    const calls = `"execution_count": ${exactInteger(fn.calls)}`;
    const fields = dialect.ordersKeys
      ? [name, demangled, startLine, startColumn, endLine, endColumn, blocks, blocksRun, calls]
      : [blocks, endColumn, startLine, name, blocksRun, calls, demangled, startColumn, endLine];
    if (dialect.detailsFunctions) {
      fields.push(`"total_prime_paths": 0, "covered_prime_paths": ${fn.coveredPaths}, "prime_path_coverage": []`);
    }
    return `{${fields.join(", ")}}`;
  }

  private lines(source: ListedSource): void {
    this.separator = "";
    // A common line is credited to the innermost function that has started and has not ended.
    const open: ListedFunction[] = [];
    for (let number = 1; number <= source.lineEnd; number++) {
      for (const fn of source.functionsStartingAt(number) ?? []) {
        if (fn.groupLines === undefined) open.push(fn);
        else
          for (const [own, line] of [...fn.groupLines].sort(([left], [right]) => left - right))
            this.line(own, line, fn);
      }
      const owner = open.at(-1);
      const line = source.lines[number];
      if (line) this.line(number, line, owner);
      if (owner?.endLine === number && !this.presentation.dialect.hasFirstJson) open.pop();
    }
  }

  private line(number: number, line: ListedLine, owner: ListedFunction | undefined): void {
    const { flags, dialect } = this.presentation;
    let branches = "";
    let calls = "";
    for (const { fn, block, withArcs } of flags.branchProbabilities ? line.blocks : []) {
      for (const arc of withArcs ? fn.graph.arcsOf(block) : []) {
        if (arc.role === "branch") branches += (branches && ", ") + this.branch(arc);
        else if (arc.role === "call")
          calls += `${calls && ", "}{${blockIds(arc)}, "returned": ${exactInteger(arc.reached - arc.count)}}`;
      }
    }
    const name = owner ? `, "function_name": ${this.quotedName(owner)}` : "";
    const count = `"count": ${exactInteger(line.count)}`;
    const partial = `"unexecuted_block": ${(line.flags & LINE_HAS_UNEXECUTED_BLOCK) !== 0}`;
    let fields = `"branches": [${branches}]`;
    if (dialect.numbersBlocks) {
      const ids = line.blocks.map(({ block }) => block).join(", ");
      fields = `"block_ids": [${ids}], ${fields}, "calls": [${calls}], "conditions": [${flags.conditions ? decisions(line) : ""}]`;
    }
    this.out.text(
      dialect.ordersKeys
        ? `${this.separator}{"line_number": ${number}${name}, ${count}, ${partial}, ${fields}}`
        : `${this.separator}{${fields}, ${count}, "line_number": ${number}, ${partial}${name}}`,
    );
    this.separator = ", ";
  }

  private branch(arc: ListedArc): string {
    const { ordersKeys, numbersBlocks } = this.presentation.dialect;
    const counted = `"count": ${exactInteger(arc.count)}, "throw": ${arc.isThrow}`;
    const fallthrough = `"fallthrough": ${arc.isFallthrough}`;
    if (!ordersKeys) return `{${fallthrough}, ${counted}}`;
    return `{${counted}, ${fallthrough}${numbersBlocks ? `, ${blockIds(arc)}` : ""}}`;
  }

  private quotedName(fn: ListedFunction): string {
    const quoted = this.quotedNames.get(fn) ?? quote(fn.name);
    this.quotedNames.set(fn, quoted);
    return quoted;
  }
}

function blockIds({ from, to }: ListedArc): string {
  return `"source_block_id": ${from}, "destination_block_id": ${to}`;
}

function decisions(line: ListedLine): string {
  const written: string[] = [];
  for (const { fn, block } of line.blocks) {
    const outcomes = fn.decisionAt(block);
    if (outcomes === undefined) continue;
    const conditions = Array.from({ length: outcomes.length / 2 }, (_, condition) => condition);
    const lacking = (outcome: number): string =>
      conditions.filter((condition) => outcomes[2 * condition + outcome] === 0).join(", ");
    const tally = `"count": ${outcomes.length}, "covered": ${coveredOutcomes(outcomes)}`;
    written.push(`{${tally}, "not_covered_true": [${lacking(0)}], "not_covered_false": [${lacking(1)}]}`);
  }
  return written.join(", ");
}
