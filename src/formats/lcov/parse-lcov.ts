// tracefile := (TN:test? SF:source item* end_of_record)*
//
// The totals in it are not read, since they follow from the items. Unknown keys are passed over.

import { decodeText } from "../../base/text.js";
import { Findings, isLineNumber, type TextReader } from "../import-target.js";
import { Fields } from "./fields.js";

/** Followed by how many symbols each function has. lcov takes it for a comment. */
export const GROUPS_COMMENT = "#arcwise-functions:";

/** The tracefile says `-`: the decision was never reached. */
export const UNREACHED = -1;

const [NEWLINE, RETURN, DASH, HASH] = Buffer.from("\n\r-#");
const QUOTED_BYTES = 60;

/** Receives a tracefile's items. A record may be opened again for another test. Names hold only during the call. */
export interface LcovSink {
  /** `test` is empty if it has no name. */
  openRecord(source: string, test: string): void;
  closeRecord(): void;
  addLine(line: number, count: number, checksum: string | undefined): void;
  addBranch(line: number, block: number, branch: number | string, count: number, isException: boolean): void;
  addCondition(line: number, size: number, index: number, sense: boolean, count: number, expression: string): void;
  /** `endLine` is 0 if unknown. Symbols with one `alias` are one function. */
  declareFunction(name: Buffer, line: number, endLine: number, alias?: number): void;
  countFunction(name: Buffer, count: number): void;
  /** How many of the symbols so far, in their order, each function has. */
  groupFunctions?(sizes: number[]): void;
  setVersion?(version: string): void;
}

export class LcovParser implements TextReader {
  readonly findings: Findings = new Findings();
  private readonly fields = new Fields();
  private readonly leaders = new Map<number, [line: number, endLine: number]>();
  private test = "";
  /** The source whose record has begun, and whether the sink has been told. */
  private source: string | undefined;
  private isOpen = false;
  private lineNumber = 0;
  private recordsWithTotals = 0;
  private hasTotals = false;

  constructor(private readonly sink: LcovSink) {}

  push(bytes: Buffer): void {
    for (let start = 0, end = 0; start < bytes.length; start = ++end) {
      while (end < bytes.length && bytes[end] !== NEWLINE && bytes[end] !== RETURN) end++;
      this.lineNumber++;
      this.fields.open(bytes, start, end);
      if (this.fields.at < this.fields.end && !this.readLine()) {
        const quoted = decodeText(bytes, start, Math.min(end, start + QUOTED_BYTES));
        this.findings.addFault(`line ${this.lineNumber}, '${quoted}', makes no sense there`);
      }
      if (bytes[end] === RETURN && bytes[end + 1] === NEWLINE) end++;
    }
  }

  end(): void {
    // A last record may lack its end mark. If it also lacks the totals that the others have, it was cut.
    if (this.source !== undefined && this.recordsWithTotals > 0 && !this.hasTotals)
      this.findings.addFault(`it is truncated: it stops at line ${this.lineNumber}, within a record`);
    this.beginRecord(undefined);
  }

  /** Returns whether it made sense. */
  private readLine(): boolean {
    const { fields } = this;
    if (fields.take("DA:")) return this.readCount();
    if (fields.take("BRDA:")) return this.readBranch();
    if (fields.take("FN:")) return this.readFunction();
    if (fields.take("FNDA:")) return this.readFunctionCount();
    if (fields.take("FNL:")) return this.readLeader();
    if (fields.take("FNA:")) return this.readAlias();
    if (fields.take("MCDC:")) return this.readCondition();
    if (fields.take("SF:") || fields.take("KF:")) {
      // gcovr leaves the name out for a source on another drive.
      this.beginRecord(this.rest() || "(unnamed)");
      this.findings.sources++;
    } else if (fields.take("TN:")) this.startTest(this.rest().replace(/,diff$/, ""));
    else if (fields.take("end_of_record")) this.beginRecord(undefined);
    else if (fields.take("LF:")) this.hasTotals = true;
    else if (fields.take("VER:")) this.open() && this.sink.setVersion?.(this.rest());
    else if (fields.take(GROUPS_COMMENT)) this.open() && this.sink.groupFunctions?.(this.rest().split(",").map(Number));
    else return fields.bytes[fields.at] === HASH || /^[A-Z]+(:|$)/.test(fields.text());
    return true;
  }

  private rest(): string {
    return decodeText(this.fields.rest()).trim();
  }

  /** A record that lacks its end mark ends here. One that has only begun belongs to this test. */
  private startTest(name: string): void {
    this.beginRecord(this.source);
    this.test = name;
    if (name !== "") this.findings.tests.add(name);
  }

  private beginRecord(source: string | undefined): void {
    if (this.isOpen) this.sink.closeRecord();
    this.isOpen = false;
    this.source = source;
    this.leaders.clear();
    this.recordsWithTotals += Number(this.hasTotals);
    this.hasTotals = false;
  }

  /** Returns whether there is a record to put things in. */
  private open(): boolean {
    if (!this.isOpen && this.source !== undefined) {
      this.sink.openRecord(this.source, this.test);
      this.isOpen = true;
    }
    return this.isOpen;
  }

  /** If so, it is counted, and its record is open. */
  private isSound(line: number, count: number): boolean {
    if (!isLineNumber(line) || Number.isNaN(count) || !this.open()) return false;
    this.findings.items++;
    return true;
  }

  // DA:line,count[,checksum]
  private readCount(): boolean {
    const { fields } = this;
    const line = fields.number();
    const count = fields.number();
    if (!this.isSound(line, count)) return false;
    this.sink.addLine(line, this.findings.clamp(count), fields.at < fields.end ? fields.text() : undefined);
    return true;
  }

  // BRDA:line,[e][f][U]block,branch,(count|-)     A branch is a number or any text.
  private readBranch(): boolean {
    const { fields } = this;
    const line = fields.number();
    const isException = fields.take("e");
    fields.take("f");
    fields.take("U");
    const block = fields.number();
    const start = fields.at;
    const last = fields.lastField();
    if (last <= start || !Number.isSafeInteger(block) || block < 0) return false;
    const number = fields.number();
    const branch = fields.at === last && number >= 0 ? number : decodeText(fields.bytes, start, last - 1);
    fields.at = last;
    const isUnreached = fields.bytes[last] === DASH && last + 1 === fields.end;
    const count = isUnreached ? 0 : fields.number();
    if (!this.isSound(line, count)) return false;
    this.sink.addBranch(line, block, branch, isUnreached ? UNREACHED : this.findings.clamp(count), isException);
    return true;
  }

  // MCDC:line,[u]size,(t|f),count,index,expression
  private readCondition(): boolean {
    const { fields } = this;
    const line = fields.number();
    fields.take("u") || fields.take("U");
    const size = fields.number();
    const sense = fields.text();
    const count = fields.number();
    const index = fields.number();
    if (
      !(Number.isInteger(index) && index >= 0 && index < size) ||
      (sense !== "t" && sense !== "f") ||
      !this.isSound(line, count)
    )
      return false;
    this.sink.addCondition(line, size, index, sense === "t", this.findings.clamp(count), this.rest());
    return true;
  }

  // FN:line,[endLine,]name
  private readFunction(): boolean {
    const { fields } = this;
    const line = fields.number();
    const endLine = fields.hasNumberAndMore() ? fields.number() : 0;
    if (fields.at >= fields.end || !isLineNumber(endLine) || !this.isSound(line, 0)) return false;
    this.sink.declareFunction(fields.rest(), line, endLine);
    return true;
  }

  // FNDA:count,name
  private readFunctionCount(): boolean {
    const { fields } = this;
    const count = fields.number();
    if (fields.at >= fields.end || !this.isSound(0, count)) return false;
    this.sink.countFunction(fields.rest(), this.findings.clamp(count));
    return true;
  }

  // FNL:index,line[,endLine]
  private readLeader(): boolean {
    const { fields } = this;
    const index = fields.number();
    const line = fields.number();
    const endLine = fields.at < fields.end ? fields.number() : 0;
    if (!isLineNumber(endLine) || !this.isSound(line, index)) return false;
    this.leaders.set(index, [line, endLine]);
    return true;
  }

  // FNA:index,count,name
  private readAlias(): boolean {
    const { fields } = this;
    const index = fields.number();
    const count = fields.number();
    const leader = this.leaders.get(index);
    if (!leader || fields.at >= fields.end || !this.isSound(0, count)) return false;
    this.sink.declareFunction(fields.rest(), ...leader, index);
    this.sink.countFunction(fields.rest(), this.findings.clamp(count));
    return true;
  }
}
