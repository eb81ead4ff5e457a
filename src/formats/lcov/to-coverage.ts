import { hashOfBytes } from "../../base/hash.js";
import { VARIANT_UNSTATED } from "../../model/coverage.js";
import { WAY_FALSE, WAY_THROW, WAY_TRUE } from "../../model/places.js";
import { addLine, type ImportTarget } from "../import-target.js";
import { ListedFunctions } from "./listed-functions.js";
import { addListedOutcomes, type ListedOutcome } from "./listed-outcomes.js";
import type { LcovSink } from "./parse-lcov.js";

const MOST_CONDITIONS = 1024;

/** Adds a tracefile's items to a builder. */
export class LcovConverter implements LcovSink {
  private readonly functions = new ListedFunctions();
  private branches: ListedOutcome[] = [];
  private conditions: ListedOutcome[] = [];
  private source = 0;

  constructor(private readonly target: ImportTarget) {}

  openRecord(source: string, test: string): void {
    this.source = this.target.sourceNamed(source, []);
    this.target.builder.setTest(test || undefined);
  }

  closeRecord(): void {
    const { builder } = this.target;
    this.functions.moveTo(builder.functions);
    addListedOutcomes(builder.branches, builder.slots, this.source, this.branches);
    addListedOutcomes(builder.mcdc, builder.slots, this.source, this.conditions, VARIANT_UNSTATED);
    this.branches = [];
    this.conditions = [];
    builder.setTest(undefined);
  }

  addLine(line: number, count: number): void {
    addLine(this.target.builder, this.source, line, count);
  }

  addBranch(line: number, block: number, branch: number | string, count: number, isException: boolean): void {
    const id = typeof branch === "number" ? branch : hashOfBytes(Buffer.from(branch)) | (1 << 31);
    this.branches.push({ line, block, id, count, place: isException ? WAY_THROW : 0 });
  }

  addCondition(line: number, size: number, index: number, sense: boolean, count: number): void {
    const { conditions } = this;
    // A decision goes by its line and size. When a line has two of one size, the second starts its conditions again.
    const id = 2 * index + Number(!sense);
    const previous = conditions.at(-1);
    const isAlike = previous?.line === line && previous.block % MOST_CONDITIONS === size % MOST_CONDITIONS;
    const repeats = previous?.line === line ? Math.floor(previous.block / MOST_CONDITIONS) : -1;
    const isSame = isAlike && (id !== 0 || previous.id < 2 * size - 1);
    const block = (repeats + Number(!isSame)) * MOST_CONDITIONS + (size % MOST_CONDITIONS);
    // Both outcomes are always listed, so that they stay in pairs.
    conditions.push({ line, block, id: id ^ 1, count: 0, place: sense ? WAY_FALSE : WAY_TRUE });
    conditions.push({ line, block, id, count, place: sense ? WAY_TRUE : WAY_FALSE });
  }

  declareFunction(name: Buffer, line: number, endLine: number, alias?: number): void {
    this.functions.declare(this.target.builder.functions.namedBy(this.source, name), line, endLine, alias);
  }

  countFunction(name: Buffer, count: number): void {
    this.functions.count(this.target.builder.functions.namedBy(this.source, name), count);
  }

  groupFunctions(sizes: number[]): void {
    this.functions.group(sizes);
  }
}
