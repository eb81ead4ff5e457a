import { MAX_LINE, MAX_REGION_LINES } from "../../base/limits.js";
import { END_OF_LINE } from "../../model/spans.js";
import type { MappedFunction } from "./coverage-map.js";
import {
  COUNTER_SUBTRACT,
  COUNTER_ZERO,
  FunctionRegions,
  REGION_BRANCH,
  REGION_CODE,
  REGION_CONDITION,
  REGION_DECISION,
  REGION_EXPANSION,
  REGION_GAP,
  REGION_SKIPPED,
} from "./function-regions.js";
import { damagedMapping, NumberReader } from "./numbers.js";

const FIRST_CAPACITY = 1 << 16;
const EXPANSION_BIT = 4;
const REGION_BYTES = 5;

/** Decodes functions' mappings one after another, into the same memory. */
export class RegionDecoder {
  private readonly numbers = new NumberReader();
  private fn = new FunctionRegions(0);
  /** By file: the region that expands it, plus one. */
  private expandedBy = new Int32Array(0);

  /** The result holds until the next call. Throws a FormatError if the mapping is malformed. */
  // mapping := count filename-index* count (counter counter)* (count region*)*
  decode({ bytes, start, end, unit }: MappedFunction): FunctionRegions {
    if (end - start > this.fn.capacity) this.makeRoom(end - start);
    const { numbers, fn } = this;
    numbers.open(bytes, start, end);
    fn.files = numbers.count(2);
    if (fn.files === 0) throw damagedMapping("a function is in no file");
    this.readFiles(unit.filenames.length);
    fn.expressions = numbers.count(2);
    for (let operand = 0; operand < 2 * fn.expressions; operand++) fn.operands[operand] = this.checked(numbers.next());
    fn.regions = 0;
    fn.hasDecisions = false;
    for (let file = 0; file < fn.files; file++) this.readRegions(file);
    fn.firstRegion[fn.files] = fn.regions;
    this.linkExpansions();
    return fn;
  }

  private readFiles(filenames: number): void {
    for (let file = 0; file < this.fn.files; file++) {
      const index = this.numbers.next();
      if (index < 0 || index >= filenames) throw damagedMapping(`file ${index >>> 0} is not listed`);
      this.fn.filenameIndex[file] = index;
      this.expandedBy[file] = 0;
    }
  }

  // region := header line-delta column line-count end-column, whose top bit marks a gap
  private readRegions(file: number): void {
    const { numbers, fn } = this;
    fn.firstRegion[file] = fn.regions;
    let line = 0;
    for (let left = numbers.count(REGION_BYTES); left > 0; left--) {
      const region = fn.regions++;
      const header = numbers.next();
      const hasCounter = (header & 3) !== COUNTER_ZERO;
      fn.counter[region] = hasCounter ? this.checked(header) : COUNTER_ZERO;
      fn.falseCounter[region] = COUNTER_ZERO;
      const kind = hasCounter ? REGION_CODE : this.readDetails(region, header);
      line = (line + numbers.next()) | 0;
      const column = numbers.next();
      const endLine = (line + numbers.next()) | 0;
      const marked = numbers.next();
      const endColumn = marked & 0x7fffffff;
      if (
        line < 0 ||
        endLine < line ||
        endLine > Math.min(MAX_LINE, line + MAX_REGION_LINES) ||
        column < 0 ||
        (endLine === line && endColumn < column)
      )
        throw impossiblePlace();
      const isWholeLines = (column | endColumn) === 0;
      fn.kind[region] = marked < 0 ? REGION_GAP : kind;
      fn.line[region] = line;
      fn.column[region] = isWholeLines ? 1 : Math.min(column, END_OF_LINE);
      fn.endLine[region] = endLine;
      fn.endColumn[region] = isWholeLines ? END_OF_LINE : Math.min(endColumn, END_OF_LINE);
    }
  }

  /** A header whose counter is zero has room for the region's kind, which this returns. */
  private readDetails(region: number, header: number): number {
    const { numbers, fn } = this;
    const value = header >>> 3;
    if (header & EXPANSION_BIT) {
      if (value >= fn.files || this.expandedBy[value] !== 0) throw damagedMapping(`file ${value} cannot be expanded`);
      fn.detail[region] = value;
      this.expandedBy[value] = region + 1;
      return REGION_EXPANSION;
    }
    if (value === REGION_BRANCH || value === REGION_CONDITION) {
      fn.counter[region] = this.checked(numbers.next());
      fn.falseCounter[region] = this.checked(numbers.next());
      if (value === REGION_BRANCH) return value;
      fn.detail[region] = numbers.next() - 1;
      fn.secondDetail[region] = numbers.next() - 1;
      fn.thirdDetail[region] = numbers.next() - 1;
    } else if (value === REGION_DECISION) {
      fn.detail[region] = numbers.next();
      fn.secondDetail[region] = numbers.next();
      fn.hasDecisions = true;
    } else if (value !== REGION_CODE && value !== REGION_SKIPPED)
      throw damagedMapping(`a region is of the unknown kind ${value}`);
    return value;
  }

  private checked(counter: number): number {
    if ((counter & 3) >= COUNTER_SUBTRACT && counter >>> 2 >= this.fn.expressions)
      throw damagedMapping("a counter uses an expression that is not there");
    return (counter & 3) === COUNTER_ZERO ? COUNTER_ZERO : counter;
  }

  /** An inner expansion nearly always has the higher number, so going backwards finds its counter ready. */
  private linkExpansions(): void {
    const { fn, expandedBy } = this;
    fn.mainFile = -1;
    for (let file = fn.files - 1; file >= 0; file--) {
      if (expandedBy[file] === 0) {
        fn.mainFile = file;
        continue;
      }
      let source = file;
      for (let steps = 0; this.startsWithExpansion(source) && source <= file; steps++) {
        if (steps === fn.files) throw damagedMapping("a macro expands itself");
        source = fn.detail[fn.firstRegion[source]];
      }
      const linked = source > file ? expandedBy[source] - 1 : fn.firstRegion[source];
      if (source > file || linked < fn.firstRegion[source + 1]) fn.counter[expandedBy[file] - 1] = fn.counter[linked];
    }
  }

  private startsWithExpansion(file: number): boolean {
    const { firstRegion, kind } = this.fn;
    return firstRegion[file] < firstRegion[file + 1] && kind[firstRegion[file]] === REGION_EXPANSION;
  }

  private makeRoom(bytes: number): void {
    this.fn = new FunctionRegions(Math.max(FIRST_CAPACITY, 2 * bytes));
    this.expandedBy = new Int32Array(this.fn.filenameIndex.length);
  }
}

function impossiblePlace(): Error {
  return damagedMapping(
    `a region ends before it starts, has over ${MAX_REGION_LINES} lines, or lies past the limit of line ${MAX_LINE}`,
  );
}
