// tracefile := (TN:test? SF:source item* end_of_record)*
//
// The totals in it are not read, since they follow from the items. Unknown keys are passed over.

import { hashOfBytes } from "../../base/hash.js";
import { decodeText } from "../../base/text.js";
import { WAY_FALSE, WAY_THROW, WAY_TRUE } from "../../model/places.js";
import { addLine, Findings, type ImportTarget, isLineNumber, type TextReader } from "../import-target.js";
import { Fields } from "./fields.js";
import { ListedFunctions } from "./listed-functions.js";
import { addListedOutcomes, type ListedOutcome, UNREACHED } from "./listed-outcomes.js";
import { GROUPS_COMMENT } from "./write-lcov.js";

const [NEWLINE, RETURN, DASH, HASH] = Buffer.from("\n\r-#");
const QUOTED_BYTES = 60;
const NO_SOURCE = -1;
const MOST_CONDITIONS = 1024;

export interface LcovTarget extends ImportTarget {
  /** Called before the items of each test, which is undefined if it has no name. */
  startTest?(name: string | undefined): void;
  addChecksum?(source: number, line: number, checksum: string): void;
}

export class LcovReader implements TextReader {
  readonly findings: Findings = new Findings();
  private readonly fields = new Fields();
  private readonly functions = new ListedFunctions();
  private branches: ListedOutcome[] = [];
  private conditions: ListedOutcome[] = [];
  private source = NO_SOURCE;
  private lineNumber = 0;
  private recordsWithTotals = 0;
  private hasTotals = false;

  constructor(private readonly target: LcovTarget) {
    this.startTest("");
  }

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
    if (this.source !== NO_SOURCE && this.recordsWithTotals > 0 && !this.hasTotals)
      this.findings.addFault(`it is truncated: it stops at line ${this.lineNumber}, within a record`);
    this.closeRecord();
    this.target.builder.setTest(undefined);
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
    if (fields.take("SF:") || fields.take("KF:")) return this.openRecord(decodeText(fields.rest()).trim());
    if (fields.take("TN:"))
      this.startTest(
        decodeText(fields.rest())
          .replace(/,diff$/, "")
          .trim(),
      );
    else if (fields.take("end_of_record")) this.closeRecord();
    else if (fields.take("LF:")) this.hasTotals = true;
    else if (fields.take(GROUPS_COMMENT)) this.functions.group(decodeText(fields.rest()).split(",").map(Number));
    else return fields.bytes[fields.at] === HASH || /^[A-Z]+(:|$)/.test(fields.text());
    return true;
  }

  private startTest(name: string): void {
    // Records that lack their end mark end here. One that has only begun belongs to this test.
    const { source } = this;
    this.closeRecord();
    this.source = source;
    if (name !== "") this.findings.tests.add(name);
    if (this.target.startTest) this.target.startTest(name || undefined);
    else this.target.builder.setTest(name || undefined);
  }

  private openRecord(name: string): boolean {
    this.closeRecord();
    // gcovr leaves the name out for a source on another drive.
    this.source = this.target.sourceNamed(name || "(unnamed)", []);
    this.findings.sources++;
    return true;
  }

  private closeRecord(): void {
    const { builder } = this.target;
    if (this.source === NO_SOURCE) return;
    this.findings.items += this.functions.size + this.branches.length + this.conditions.length;
    this.functions.moveTo(builder.functions);
    addListedOutcomes(builder.branches, builder.slots, this.source, this.branches);
    addListedOutcomes(builder.mcdc, builder.slots, this.source, this.conditions);
    this.branches = [];
    this.conditions = [];
    this.source = NO_SOURCE;
    this.recordsWithTotals += Number(this.hasTotals);
    this.hasTotals = false;
  }

  private isSound(line: number, count: number): boolean {
    return this.source !== NO_SOURCE && isLineNumber(line) && !Number.isNaN(count);
  }

  // DA:line,count[,checksum]
  private readCount(): boolean {
    const { fields, target } = this;
    const line = fields.number();
    const count = fields.number();
    if (!this.isSound(line, count)) return false;
    addLine(target.builder, this.source, line, this.findings.clamp(count));
    if (fields.at < fields.end) target.addChecksum?.(this.source, line, fields.text());
    this.findings.items++;
    return true;
  }

  // BRDA:line,[e][f][U]block,branch,(count|-)     A branch is a number or any text.
  private readBranch(): boolean {
    const { fields } = this;
    const line = fields.number();
    const place = fields.take("e") ? WAY_THROW : 0;
    fields.take("f");
    fields.take("U");
    const block = fields.number();
    const start = fields.at;
    const last = fields.lastField();
    let id = fields.number();
    if (fields.at !== last || !(id >= 0)) id = hashOfBytes(fields.bytes, start, last) | (1 << 31);
    fields.at = last;
    const isUnreached = fields.bytes[last] === DASH && last + 1 === fields.end;
    const count = isUnreached ? 0 : fields.number();
    if (!this.isSound(line, count) || !(block >= 0) || last <= start) return false;
    this.branches.push({ line, block, id, count: isUnreached ? UNREACHED : this.findings.clamp(count), place });
    return true;
  }

  // MCDC:line,[u]size,(t|f),count,index,expression
  private readCondition(): boolean {
    const { fields, conditions } = this;
    const line = fields.number();
    fields.take("u") || fields.take("U");
    const size = fields.number();
    const sense = fields.text();
    const count = fields.number();
    const index = fields.number();
    if (!this.isSound(line, count) || !(index >= 0 && index < size) || (sense !== "t" && sense !== "f")) return false;
    // A decision goes by its line and size. When a line has two of one size, the second starts its conditions again.
    const id = 2 * index + Number(sense === "f");
    const previous = conditions.at(-1);
    const isAlike = previous?.line === line && previous.block % MOST_CONDITIONS === size % MOST_CONDITIONS;
    const repeats = previous?.line === line ? Math.floor(previous.block / MOST_CONDITIONS) : -1;
    const isSame = isAlike && (id !== 0 || previous.id < 2 * size - 1);
    const block = (repeats + Number(!isSame)) * MOST_CONDITIONS + (size % MOST_CONDITIONS);
    // Both outcomes are always listed, so that they stay in pairs.
    conditions.push({ line, block, id: id ^ 1, count: 0, place: id & 1 ? WAY_TRUE : WAY_FALSE });
    conditions.push({ line, block, id, count: this.findings.clamp(count), place: id & 1 ? WAY_FALSE : WAY_TRUE });
    return true;
  }

  // FN:line,[endLine,]name
  private readFunction(): boolean {
    const line = this.fields.number();
    const endLine = this.fields.hasNumberAndMore() ? this.fields.number() : 0;
    const id = this.isSound(line, 0) && isLineNumber(endLine) ? this.functionNamed() : 0;
    if (id !== 0) this.functions.declare(id, line, endLine);
    return id !== 0;
  }

  // FNDA:count,name
  private readFunctionCount(): boolean {
    const count = this.fields.number();
    const id = this.isSound(0, count) ? this.functionNamed() : 0;
    if (id !== 0) this.functions.count(id, this.findings.clamp(count));
    return id !== 0;
  }

  // FNL:index,line[,endLine]
  private readLeader(): boolean {
    const { fields } = this;
    const index = fields.number();
    const line = fields.number();
    const endLine = fields.at < fields.end ? fields.number() : 0;
    if (!this.isSound(line, index) || !isLineNumber(endLine)) return false;
    this.functions.declareLeader(index, line, endLine);
    return true;
  }

  // FNA:index,count,name
  private readAlias(): boolean {
    const index = this.fields.number();
    const count = this.fields.number();
    const id = this.isSound(0, count) && this.functions.hasLeader(index) ? this.functionNamed() : 0;
    if (id !== 0) this.functions.countAlias(index, id, this.findings.clamp(count));
    return id !== 0;
  }

  /** 0 if the name is missing. */
  private functionNamed(): number {
    const name = this.fields.rest();
    return name.length > 0 ? this.target.builder.functions.namedBy(this.source, name) : 0;
  }
}
