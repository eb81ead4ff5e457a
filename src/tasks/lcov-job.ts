import { ArcwiseError, type Diagnostic } from "../base/diagnostics.js";
import type { SourceText } from "../base/source-text.js";
import { printable } from "../base/text.js";
import { LcovParser } from "../formats/lcov/parse-lcov.js";
import { dropExceptions, dropWhere, eraseFunctionsWhere, renamed } from "../formats/lcov/record-edits.js";
import { ITEM_KINDS, type ItemKind, Tracefile, type TraceRecord, tallyOf } from "../formats/lcov/tracefile.js";
import { writeTracefile } from "../formats/lcov/write-tracefile.js";
import { loadDemangler } from "../host/demangler.js";
import { md5OfBytes } from "../host/digest.js";
import { SourceReader } from "../host/source-reader.js";
import { textPieces } from "../host/text-input.js";
import { renderDiagnostics } from "../report/diagnostics-text.js";
import { type TraceTotals, traceTotals } from "../report/lcov-text.js";
import type { GeninfoOptions, LcovResult, TracefileOptions } from "./lcov-options.js";
import { perlPattern, substitution, tracefilesNamed, Wildcards } from "./lcov-patterns.js";
import { diagnosticsOf } from "./text-collector.js";
import { faultOf, ToolConsole } from "./tool-console.js";

type LineRule = NonNullable<GeninfoOptions["ownMarkers"]>[number];

/** What the commands of the lcov family share: reading, filtering, writing and telling. */
export class LcovJob extends ToolConsole {
  readonly kinds: ItemKind[];
  private readonly include: Wildcards | undefined;
  private readonly exclude: Wildcards;
  private readonly substitutions: ((file: string) => string)[];

  /** With `isOutputTaken`, messages go to standard error. */
  constructor(
    private readonly options: GeninfoOptions,
    private readonly isOutputTaken: boolean,
  ) {
    super(options);
    const { include, exclude = [], substitute = [] } = options;
    this.kinds = kindsOf(options);
    this.include = include?.length ? new Wildcards(include) : undefined;
    this.exclude = new Wildcards(exclude);
    this.substitutions = substitute.map(substitution);
  }

  tell(text: string): void {
    if (this.options.quiet) return;
    if (this.isOutputTaken) for (const line of text.trimEnd().split("\n")) this.say(line);
    else this.write(undefined, (out) => out.text(text));
  }

  complain(diagnostics: Diagnostic[]): void {
    if (diagnostics.length > 0) this.say(renderDiagnostics(diagnostics, false).trimEnd());
  }

  /** An empty one, which renames and filters sources as they are added. */
  newTracefile(): Tracefile {
    return new Tracefile((source, test) => {
      const file = this.substitutions.reduce((renamed, substitute) => substitute(renamed), source);
      const isWanted = (this.include?.matches(file) ?? true) && !this.exclude.matches(file);
      return isWanted ? [file, this.options.forgetTestNames ? "" : test] : undefined;
    });
  }

  async read(names: string[]): Promise<Tracefile> {
    const trace = this.newTracefile();
    let items = 0;
    for (const file of names.flatMap(tracefilesNamed)) {
      this.tell(`Reading tracefile ${printable(file)}\n`);
      const parser = new LcovParser(trace);
      try {
        for await (const piece of textPieces(file)) parser.push(piece);
      } catch (error) {
        throw new ArcwiseError("failed", faultOf(file, error));
      }
      parser.end();
      items += parser.findings.items;
      if (parser.findings.items > 0) this.complain(diagnosticsOf(file, parser.findings));
      else if (names.length > 1) this.warn(`no valid records found in tracefile ${file}.`);
    }
    if (items === 0)
      throw new ArcwiseError(
        "failed",
        `no valid records found in tracefile ${names.join(", ")}. Capture it again; arcwise doctor says why there is no data.`,
      );
    const [conflict] = trace.conflicts;
    const mismatch = `checksum mismatch at ${conflict}: the tracefiles are of different texts.`;
    if (conflict && !this.options.ignoreMismatch)
      throw new ArcwiseError("failed", `${mismatch} Capture them again, or pass --ignore-errors mismatch.`);
    if (conflict) this.warn(mismatch);
    return this.filtered(trace);
  }

  async filtered(trace: Tracefile, markers: LineRule[] = []): Promise<Tracefile> {
    const { demangleCpp, eraseFunctions = [], omitLines = [], checksum, filterBranches } = this.options;
    const demangle = demangleCpp || eraseFunctions.length > 0 ? await loadDemangler() : String;
    const erased = eraseFunctions.map((source) => perlPattern(source));
    const reader = new SourceReader();
    const rules = [...markers, ...omitLines.map((start) => ({ start }))];
    for (const [source, record] of trace.records()) {
      const text = checksum || rules.length > 0 ? reader.read(source) : undefined;
      for (const kind of ITEM_KINDS) if (!this.kinds.includes(kind)) record[kind].clear();
      if (text) omitByText(record, text, rules);
      if (erased.length > 0)
        eraseFunctionsWhere(record, (name) =>
          erased.some((pattern) => pattern.test(name) || pattern.test(demangle(name))),
        );
      if (filterBranches) dropExceptions(record);
      if (demangleCpp) record.functions = renamed(record.functions, demangle);
      if (checksum && text)
        for (const item of record.lines.values())
          item.note ??= md5OfBytes(text.bytesOf(item.line), "base64").replace(/=+$/, "");
    }
    trace.dropEmpty();
    return trace;
  }

  save(trace: Tracefile, target: string | undefined): void {
    this.write(target, (out) => {
      for (const comment of this.options.comment ?? []) out.text(`#${printable(comment)}\n`);
      writeTracefile(out, trace, this.options.checksum ?? false);
    });
  }

  /** Warns of patterns that matched nothing, and applies the minimums. */
  finish(totals: TraceTotals | undefined, ...others: Wildcards[]): LcovResult {
    const { failUnderLines, failUnderBranches } = this.options;
    for (const patterns of [this.include, this.exclude, ...others])
      for (const text of patterns?.unused ?? []) this.warn(`the pattern '${text}' matches no source.`);
    const misses = (
      [
        ["lines", failUnderLines],
        ["branches", failUnderBranches],
      ] as const
    ).filter(([kind, minimum]) => {
      const { covered = 0, total = 0 } = totals?.[kind] ?? {};
      return minimum !== undefined && minimum > 0 && (total === 0 || 100 * covered < minimum * total);
    });
    for (const [kind, minimum] of misses) this.say(`failed: the coverage of ${kind} is under ${minimum}%.`);
    return { exitCode: Number(misses.length > 0) };
  }
}

export function kindsOf(options: TracefileOptions): ItemKind[] {
  const { functionCoverage = true, branchCoverage = options.failUnderBranches !== undefined, mcdcCoverage } = options;
  const isOn = { lines: true, functions: functionCoverage, branches: branchCoverage, conditions: mcdcCoverage };
  return ITEM_KINDS.filter((kind) => isOn[kind]);
}

function omitByText(record: TraceRecord, text: SourceText, rules: LineRule[]): void {
  for (const { start, stop = "", onlyBranches } of rules) {
    const [opens, closes] = [start, stop].map((source) => perlPattern(source));
    const omitted = new Set<number>();
    for (let line = 1, isWithin = false; line <= text.lineCount; line++) {
      const words = text.textOf(line);
      isWithin = opens.test(words) || (isWithin && !closes.test(words));
      if (isWithin) omitted.add(line);
    }
    dropWhere(record, onlyBranches ? ["branches", "conditions"] : ITEM_KINDS, (line) => omitted.has(line));
  }
}

export function totalsOfSources(trace: Tracefile, sources: string[] = [...trace.sources.keys()]): TraceTotals {
  return traceTotals((kind) => sources.map((source) => tallyOf(trace.itemsOf(source, kind))));
}
