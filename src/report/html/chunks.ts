import { functionTotals } from "../../analysis/function-totals.js";
import { testsPerLine } from "../../analysis/test-selection.js";
import { compareText, decodeText, printable } from "../../base/text.js";
import { runsOf } from "../../formats/snapshot/write-record.js";
import { functionExtents } from "../../model/function-extents.js";
import { byOutcomeMetric } from "../../model/metrics.js";
import { listFunctions } from "../function-list.js";
import type { MeasuredFile } from "../measured-file.js";
import {
  type Catalog,
  type FileData,
  type FileEntry,
  type FunctionData,
  LENGTH_BYTES,
  type TestEntry,
} from "./data.js";

/** Small sources share a chunk, which saves files and packs better. */
const CHUNK_BYTES = 1 << 18;

export function chunkOf(json: string, texts: Buffer[]): Buffer {
  const bytes = Buffer.from(json);
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(bytes.length);
  return Buffer.concat([length, bytes, ...texts]);
}

/** Turns sources into chunks, one after another, and gathers the index and the catalog meanwhile. */
export class ChunkMaker {
  readonly entries: FileEntry[] = [];
  /** How many chunks it has given. */
  count = 0;
  private readonly catalog: Omit<Catalog, "tests" | "inputFiles"> = { functions: [], exclusions: [] };
  private readonly tests: Map<string, TestEntry>;
  private records: string[] = [];
  private texts: Buffer[] = [];
  private size = 0;

  constructor(
    testNames: string[],
    private readonly demangle: (symbol: string) => string,
  ) {
    this.tests = new Map(testNames.map((name) => [name, { name, files: [] }]));
  }

  /** Gives a chunk whenever one is full. `text` is copied. */
  *add(file: MeasuredFile, text: Buffer | undefined): Generator<Buffer> {
    const { shown, totals, exclusions, changes } = file;
    const record = JSON.stringify(this.dataOf(file, text));
    const size = record.length + (text?.length ?? 0);
    if (this.size + size > CHUNK_BYTES) yield* this.flush();
    this.entries.push({
      path: printable(shown),
      totals,
      chunk: this.count,
      slot: this.records.push(record) - 1,
      ...(exclusions.length > 0 && { exclusions: exclusions.length }),
      ...(changes && {
        baseline: { totals: changes.totals, gained: changes.gained.length, lost: changes.lost.length },
      }),
    });
    if (text) this.texts.push(Buffer.from(text));
    this.size += size;
  }

  /** The last of these is the catalog. */
  *finish(inputFiles: string[]): Generator<Buffer> {
    yield* this.flush();
    const catalog: Catalog = {
      ...this.catalog,
      tests: [...this.tests.values()],
      inputFiles: inputFiles.map(printable).sort(compareText),
    };
    yield this.counted(JSON.stringify(catalog), []);
  }

  private *flush(): Generator<Buffer> {
    if (this.records.length > 0) yield this.counted(`[${this.records.join()}]`, this.texts);
    this.records = [];
    this.texts = [];
    this.size = 0;
  }

  private counted(json: string, texts: Buffer[]): Buffer {
    this.count++;
    return chunkOf(json, texts);
  }

  private dataOf(measured: MeasuredFile, text: Buffer | undefined): FileData {
    const { coverage, exclusions, isChanged, changedLines = [], changes } = measured;
    const file = this.entries.length;
    for (const exclusion of exclusions) this.catalog.exclusions.push({ ...exclusion, file });
    const shared = testsPerLine(coverage);
    for (const { name, lines } of coverage.tests) {
      const ownLines = lines.filter((position) => shared[position] === 1).length;
      if (lines.length > 0) this.tests.get(name)?.files.push({ file, lines: lines.length, ownLines });
    }
    return {
      textBytes: text?.length,
      isChanged,
      lines: { numbers: Array.from(coverage.lines.numbers), counts: Array.from(coverage.lines.counts) },
      functions: this.functionsOf(measured, file),
      outcomes: byOutcomeMetric((metric) => {
        const { lines, starts, counts, flags, places, topics } = coverage[metric];
        return {
          lines: Array.from(lines),
          starts: Array.from(starts),
          counts: Array.from(counts),
          flags: Array.from(flags),
          places: Array.from(places),
          topics,
        };
      }),
      decisions: coverage.decisions.filter(({ conditions }) => conditions.length > 1),
      tests: coverage.tests.map(({ name, lines }) => ({ name, runs: runsOf(lines) })),
      exclusions,
      changedLines,
      gained: changes?.gained ?? [],
      lost: changes?.lost ?? [],
    };
  }

  private functionsOf({ coverage }: MeasuredFile, file: number): FunctionData[] {
    const { names, nameStarts, nameEnds, counts } = coverage.functions;
    const extents = functionExtents(coverage.functions);
    const totals = functionTotals(coverage, extents);
    return listFunctions(coverage.functions, this.demangle).map(({ name, line, count }, order) => {
      const { first, end, endLine } = extents[order];
      this.catalog.functions.push({ name: printable(name), file, line, count, totals: totals[order] });
      const instantiations = Array.from({ length: end - first > 1 ? end - first : 0 }, (_, offset) => ({
        name: printable(this.demangle(decodeText(names, nameStarts[first + offset], nameEnds[first + offset]))),
        count: counts[first + offset],
      })).sort((left, right) => left.count - right.count || compareText(left.name, right.name));
      return { name: printable(name), line, endLine, count, ...(instantiations.length > 0 && { instantiations }) };
    });
  }
}
