import type { ByteWriter } from "../../base/byte-writer.js";
import { Heap } from "../../base/heap.js";
import { general } from "../../base/printf.js";
import { greater, joinHalves } from "../../base/uint64.js";
import {
  type FunctionRecord,
  nameIn,
  type ProfilePart,
  pseudoCountOf,
  recordAt,
  TRAIT,
} from "../../formats/instrprof/records.js";
import { ProfileSummary } from "../../formats/instrprof/summary.js";
import { recordText } from "../../formats/instrprof/text-writer.js";
import { INDIRECT_CALLS, MEMOP_SIZES, sitesOf, VTABLES } from "../../formats/instrprof/value-profile.js";
import { CUTOFF_SCALE, DEFAULT_CUTOFFS, type Percentile } from "../../model/percentiles.js";
import type { ProfileListingFlags } from "./options.js";
import { ValueListing } from "./value-listing.js";

/** The output of `llvm-profdata show`: each function as it comes, and then a summary. */
export class ProfileListing {
  private readonly isIrLevel: boolean;
  private readonly cutoff: bigint;
  private readonly summary = new ProfileSummary();
  private readonly hottest = new Heap<{ name: string; most: bigint }>((left, right) => left.most > right.most);
  private readonly calls = new ValueListing();
  private readonly vtables = new ValueListing();
  private readonly sizes = new ValueListing();
  private shown = 0;
  private belowCutoff = 0;

  /** `parts` are those of one file, and there is at least one. */
  constructor(
    private readonly out: ByteWriter,
    private readonly parts: ProfilePart[],
    private readonly flags: ProfileListingFlags,
  ) {
    this.isIrLevel = (parts[0].traits & TRAIT.irLevel) !== 0;
    this.cutoff = BigInt(flags.valueCutoff ?? 0);
  }

  writeFunctions(): void {
    const { out, flags } = this;
    if (flags.text && this.isIrLevel) out.ascii(":ir\n");
    if (!flags.text && flags.listBelowCutoff)
      out.ascii(`The list of functions with the maximum counter less than ${this.cutoff}:\n`);
    for (const part of this.parts) {
      for (let record = 0; record < part.table.length; record++)
        if (!this.isIrLevel || part.table.isContextSensitive(record) === Boolean(flags.showcs))
          out.text(this.entry(part, record));
    }
  }

  writeSummary(): void {
    const { flags, summary, cutoff, belowCutoff, shown } = this;
    if (flags.text || flags.covered) return;
    const entryFirst = Number((this.parts[0].traits & TRAIT.entryFirst) !== 0);
    const pieces = [
      `Instrumentation level: ${this.isIrLevel ? `IR  entry_first = ${entryFirst}` : "Front-end"}\n`,
      (flags.allFunctions || flags.function) && `Functions shown: ${shown}\n`,
      `Total functions: ${summary.functions}\n`,
      cutoff > 0 && `Number of functions with maximum count (< ${cutoff}): ${belowCutoff}\n`,
      cutoff > 0 && `Number of functions with maximum count (>= ${cutoff}): ${summary.functions - belowCutoff}\n`,
      `Maximum function count: ${summary.mostAtEntry}\n`,
      `Maximum internal block count: ${summary.mostWithin}\n`,
      flags.topn && this.hottestFunctions(),
      shown && flags.icTargets && this.calls.statistics("indirect call sites"),
      shown && flags.showVtables && this.vtables.statistics("vtable"),
      shown && flags.memopSizes && this.sizes.statistics("memory intrinsic calls sizes"),
      flags.detailedSummary && this.percentiles(),
      flags.binaryIds && this.binaryIds(),
      flags.profileVersion && this.version(),
      flags.temporalProfileTraces && this.traces(),
    ];
    this.out.text(pieces.filter(Boolean).join(""));
  }

  private entry(part: ProfilePart, record: number): string {
    const { flags } = this;
    const fn = recordAt(part, record, nameIn(part, record));
    const isChosen = flags.allFunctions || (Boolean(flags.function) && fn.name.includes(flags.function ?? ""));
    if (isChosen && flags.text) return recordText(fn, part.names);
    this.summary.add(part, record);
    if (flags.covered) return fn.counters.some((count) => count > 0n) ? `${fn.name}\n` : "";
    const mark = pseudoCountOf(part, record);
    if (mark) return isChosen ? `${this.heading(fn)}    <Pseudo${mark === "hot" ? "Hot" : "Warm"}>\n` : "";
    const most = fn.counters.reduce(greater);
    if (most < this.cutoff) this.belowCutoff++;
    if (flags.listBelowCutoff && most < this.cutoff) {
      const sum = fn.counters.reduce((total, count) => BigInt.asUintN(64, total + count));
      return `  ${fn.name}: (Max = ${most} Sum = ${sum})\n`;
    }
    if (flags.listBelowCutoff || most < this.cutoff) return "";
    if (flags.topn) this.rank(fn.name, most, flags.topn);
    return isChosen ? this.details(fn, part) : "";
  }

  private rank(name: string, most: bigint, places: number): void {
    const { hottest } = this;
    if (hottest.size === places && hottest.top.most < most) hottest.pop();
    if (hottest.size < places) hottest.push({ name, most });
  }

  private heading({ name, hash, counters }: FunctionRecord): string {
    const title = this.shown++ === 0 ? "Counters:\n" : "";
    return `${title}  ${name}:\n    Hash: 0x${hash.toString(16).padStart(16, "0")}\n    Counters: ${counters.length}`;
  }

  private details(fn: FunctionRecord, { names }: ProfilePart): string {
    const { flags, isIrLevel } = this;
    const [calls, sizes, vtables] = [INDIRECT_CALLS, MEMOP_SIZES, VTABLES].map((kind) => sitesOf(fn.values, kind));
    const listsSizes = flags.memopSizes && sizes.length > 0;
    const pieces = [
      `${this.heading(fn)}\n`,
      !isIrLevel && `    Function count: ${fn.counters[0]}\n`,
      flags.icTargets && `    Indirect Call Site Count: ${calls.length}\n`,
      flags.showVtables && `    Number of instrumented vtables: ${vtables.length}\n`,
      listsSizes && `    Number of Memory Intrinsics Calls: ${sizes.length}\n`,
      flags.counts && `    Block counts: [${fn.counters.slice(isIrLevel ? 0 : 1).join(", ")}]\n`,
      flags.icTargets && `    Indirect Target Results:\n${this.calls.sites(calls, names)}`,
      flags.showVtables && `    VTable Results:\n${this.vtables.sites(vtables, names)}`,
      listsSizes && `    Memory Intrinsic Size Results:\n${this.sizes.sites(sizes)}`,
    ];
    return pieces.filter(Boolean).join("");
  }

  private hottestFunctions(): string {
    const rows = Array.from({ length: this.hottest.size }, () => this.hottest.pop())
      .reverse()
      .map(({ name, most }) => `  ${name}, max count = ${most}\n`);
    return `Top ${this.flags.topn} functions with the largest internal block counts: \n${rows.join("")}`;
  }

  private percentiles(): string {
    const { summary, flags } = this;
    const cutoffs = flags.detailedSummaryCutoffs?.length ? flags.detailedSummaryCutoffs : DEFAULT_CUTOFFS;
    return `Total number of blocks: ${summary.blocks}\nTotal count: ${summary.total}\nDetailed summary:\n${percentileRows(summary.percentiles(cutoffs))}`;
  }

  private binaryIds(): string {
    const ids = this.parts.flatMap(({ binaryIds }) => binaryIds.map((id) => `${id}\n`));
    return ids.length > 0 || this.parts[0].format === "indexed" ? `Binary IDs: \n${ids.join("")}` : "";
  }

  private version(): string {
    const { format, version, traits } = this.parts[0];
    return `Profile version: ${format === "raw" ? joinHalves(version, traits) : version}\n`;
  }

  private traces(): string {
    const traces = this.parts.flatMap(({ traces: own, names }) => own.map((trace) => ({ ...trace, names })));
    const seen = this.parts.reduce((sum, { tracesSeen }) => sum + tracesSeen, 0);
    const rows = traces.flatMap(({ weight, functions, names }, index) => [
      `  Temporal Profile Trace ${index} (weight=${weight} count=${functions.length}):\n`,
      ...functions.map((key) => `    ${names.textOf(key) ?? ""}\n`),
    ]);
    return `Temporal Profile Traces (samples=${traces.length} seen=${seen}):\n${rows.join("")}`;
  }
}

export function percentileRows(percentiles: Percentile[]): string {
  const rows = percentiles.map(({ cutoff, leastCount, blocks }) => {
    const share = general(Math.fround(Math.fround(cutoff / CUTOFF_SCALE) * 100), 6);
    return `${blocks} blocks with count >= ${leastCount} account for ${share} percentage of the total counts.\n`;
  });
  return rows.join("");
}
