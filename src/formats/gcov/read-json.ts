// What `gcov --json-format` writes: an object for each compiled file, and with `--stdout` a line for each.

import { FormatError } from "../../base/cursor.js";
import {
  integerAt,
  type JsonObject,
  listAt,
  numberAt,
  objectAt,
  objectsAt,
  parseJson,
  textAt,
} from "../../base/json-checks.js";
import { MAX_TEXT_LINE_BYTES } from "../../base/limits.js";
import { decodeText, encodeText } from "../../base/text.js";
import { COMPILER_MADE } from "../../model/coverage.js";
import { familyOf } from "../../model/function-family.js";
import { OutcomeGroup } from "../../model/outcome-group.js";
import { WAY_FALSE, WAY_THROW, WAY_TRUE } from "../../model/places.js";
import { addLine, Findings, type ImportTarget, type TextReader } from "../import-target.js";

const NEWEST_VERSION = 2;
const MOST_CONDITIONS = 64;
const [QUOTE, BACKSLASH, OPEN, CLOSE] = Buffer.from('"\\{}');

export class GcovJsonReader implements TextReader {
  readonly findings: Findings = new Findings();
  private readonly group = new OutcomeGroup();
  private pending: Buffer[] = [];
  private pendingBytes = 0;
  private depth = 0;

  constructor(private readonly target: ImportTarget) {}

  /** No string spans two lines, so none spans two pieces. */
  push(bytes: Buffer): void {
    let start = 0;
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE)
        for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) at += Number(bytes[at] === BACKSLASH);
      else if (byte === OPEN) this.depth++;
      else if (byte === CLOSE && --this.depth === 0) {
        this.readDocument(Buffer.concat([...this.pending, bytes.subarray(start, at + 1)]));
        this.pending = [];
        this.pendingBytes = 0;
        start = at + 1;
      }
    }
    this.pending.push(bytes.subarray(start));
    this.pendingBytes += bytes.length - start;
    if (this.pendingBytes > MAX_TEXT_LINE_BYTES) throw new FormatError("damaged", "one object in it is over 512 MB");
  }

  end(): void {
    if (this.depth !== 0) this.findings.addFault("it is truncated: its last object is not closed");
  }

  private readDocument(bytes: Buffer): void {
    try {
      const document = objectAt("the report", parseJson(decodeText(bytes)));
      const { format_version: version, gcc_version: gcc, current_working_directory: folder } = document;
      if (Number(version) > NEWEST_VERSION)
        throw new FormatError("version", `it is gcov's JSON of version ${version}, and this Arcwise reads 1 and 2`);
      if (typeof gcc === "string") this.findings.producers.add(`GCC ${/^\d+\.\d+/.exec(gcc) ?? gcc}`);
      for (const file of objectsAt("files", document.files))
        this.addFile(file, typeof folder === "string" ? [folder] : []);
    } catch (error) {
      if (!(error instanceof FormatError) || error.fault === "version") throw error;
      this.findings.addFault(error.message);
    }
  }

  private addFile(file: JsonObject, folders: string[]): void {
    const { builder } = this.target;
    const { findings } = this;
    const source = this.target.sourceNamed(textAt("file", file.file), folders);
    findings.sources++;
    for (const fn of objectsAt("functions", file.functions)) {
      const line = integerAt("start_line", fn.start_line);
      const endLine = integerAt("end_line", fn.end_line ?? 0);
      const count = findings.clamp(numberAt("execution_count", fn.execution_count));
      const id = builder.functions.namedBy(source, encodeText(textAt("name", fn.name)));
      builder.functions.add(id, builder.functions.familyByName(id), line, endLine, count);
    }
    for (const line of objectsAt("lines", file.lines)) {
      const number = integerAt("line_number", line.line_number);
      addLine(builder, source, number, findings.clamp(numberAt("count", line.count)));
      findings.items++;
      const branches = objectsAt("branches", line.branches);
      const decisions = objectsAt("conditions", line.conditions);
      if (branches.length + decisions.length === 0) continue;
      // The flow graph is not there to compare, so a function's outcomes on a line merge when they look alike.
      const name = encodeText(typeof line.function_name === "string" ? line.function_name : "");
      const family = familyOf(name, 0, name.length);
      this.group.setGraph(family, family);
      this.gatherBranches(branches);
      this.group.moveTo(builder.branches, builder.slots.of(source, number));
      for (const decision of decisions) this.gatherConditions(decision);
      this.group.moveTo(builder.mcdc, builder.slots.of(source, number));
    }
  }

  /** A decision's first branch falls through, unless it is a `switch`. From GCC 14 on, each names its block. */
  private gatherBranches(branches: JsonObject[]): void {
    const counts = Float64Array.from(branches, ({ count }) => this.findings.clamp(numberAt("count", count)));
    for (let first = 0, end = 1; first < branches.length; first = end++) {
      const block = branches[first].source_block_id;
      const isSameDecision = (next: JsonObject): boolean =>
        block === undefined
          ? end === first + 1 || !(next.fallthrough || branches[end + 1]?.fallthrough || branches[end - 1].throw)
          : next.source_block_id === block;
      while (end < branches.length && isSameDecision(branches[end])) end++;
      const throws = branches.slice(first, end).some((branch) => branch.throw === true);
      this.group.openDecision(first, throws ? COMPILER_MADE : 0, end - first);
      for (let branch = first; branch < end; branch++) {
        this.group.push(counts, branch);
        if (branches[branch].throw === true) this.group.leadsTo(WAY_THROW, 0);
      }
    }
  }

  private gatherConditions(decision: JsonObject): void {
    const outcomes = new Uint8Array(integerAt("count", decision.count, 0, 2 * MOST_CONDITIONS) & ~1).fill(1);
    (["not_covered_true", "not_covered_false"] as const).forEach((field, side) => {
      for (const condition of listAt(field, decision[field])) outcomes[2 * integerAt(field, condition) + side] = 0;
    });
    this.group.openDecision(0, 0, outcomes.length);
    for (let outcome = 0; outcome < outcomes.length; outcome++) {
      this.group.push(outcomes, outcome);
      this.group.leadsTo(outcome & 1 ? WAY_FALSE : WAY_TRUE, 0);
    }
  }
}
