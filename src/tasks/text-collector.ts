import path from "node:path";
import { Arena } from "../base/arena.js";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import { plural } from "../base/text.js";
import { CoberturaReader } from "../formats/cobertura/read-cobertura.js";
import type { TextFormat } from "../formats/detect.js";
import { GcovJsonReader } from "../formats/gcov/read-json.js";
import type { Findings, ImportTarget, TextReader } from "../formats/import-target.js";
import { LcovParser } from "../formats/lcov/parse-lcov.js";
import { LcovConverter } from "../formats/lcov/to-coverage.js";
import { type FoundFile, unknownFormat } from "../host/discovery.js";
import { load } from "../host/installation.js";
import { CoverageBuilder } from "../model/coverage-builder.js";
import type { Share } from "./share.js";
import { SourceRegistry, type SourceSettings } from "./source-registry.js";
import { damagedReport, openText, SnapshotReader, textFault } from "./text-files.js";

const READERS: Record<Exclude<TextFormat, "snapshot">, (target: ImportTarget) => TextReader> = {
  lcov: (target) => new LcovParser(new LcovConverter(target)),
  "gcov-json": (target) => new GcovJsonReader(target),
  cobertura: (target) => new CoberturaReader(target, new (load<typeof import("saxes")>("saxes").SaxesParser)()),
};

/** Reads snapshots and other tools' reports, and sums their coverage. */
export class TextCollector {
  private readonly builder = new CoverageBuilder();
  private readonly sources: SourceRegistry;
  private readonly diagnostics: Diagnostic[] = [];
  private readonly compilers = new Set<string>();
  private readonly tests = new Set<string>();
  private reports = 0;

  constructor(private readonly settings: SourceSettings) {
    this.sources = new SourceRegistry(settings, this.builder);
  }

  async collect(files: FoundFile[]): Promise<Share> {
    const { sources, diagnostics } = this;
    for (const { path: file } of files) {
      try {
        await this.add(file);
      } catch (error) {
        diagnostics.push(textFault(file, error));
      }
    }
    return {
      files: this.builder.finish(new Arena(), (source) => sources.isCounted[source]),
      diagnostics,
      ...sources.summary(),
      compilers: [...this.compilers],
      objects: 0,
      objectsRun: 0,
      reports: this.reports,
      tests: [...this.tests],
    };
  }

  private async add(file: string): Promise<void> {
    const { format, isBlank, pieces } = await openText(file);
    if (format === "snapshot") await this.addSnapshot(file, pieces);
    else if (format) await this.addReport(file, READERS[format], pieces);
    else {
      // Damaged packing shows only now.
      if (isBlank) await pieces.next();
      await pieces.return();
      this.diagnostics.push(isBlank ? damagedReport(file, "it is empty") : unknownFormat(file));
    }
  }

  private async addSnapshot(file: string, pieces: AsyncIterable<Buffer>): Promise<void> {
    const { sources } = this;
    const { root } = this.settings;
    const reader = new SnapshotReader(file);
    for await (const record of reader.files(pieces)) {
      const source = sources.numberOf(record.path, root, root);
      if (sources.isCounted[source]) this.builder.addFile({ ...record, path: sources.paths[source] });
    }
    const { compilers, tests, diagnostics } = reader.provenance;
    this.note(compilers, tests);
    for (const diagnostic of diagnostics) this.diagnostics.push(diagnostic);
    this.reports += Number(reader.isUsable);
  }

  private async addReport(
    file: string,
    readerFor: (target: ImportTarget) => TextReader,
    pieces: AsyncIterable<Buffer>,
  ): Promise<void> {
    const folder = path.resolve(path.dirname(file));
    const sourceNamed = (name: string, folders: string[]): number => this.sources.numberOfListed(name, folders, folder);
    const reader = readerFor({ builder: this.builder, sourceNamed });
    const before = this.diagnostics.length;
    try {
      for await (const piece of pieces) reader.push(piece);
    } catch (error) {
      this.diagnostics.push(textFault(file, error));
    }
    reader.end();
    const { findings } = reader;
    if (this.diagnostics.length === before) this.diagnostics.push(...diagnosticsOf(file, findings));
    this.note(findings.producers, findings.tests);
    const isWhole = !this.diagnostics.slice(before).some(({ id }) => id !== "totals-only");
    if (findings.items > 0 || isWhole) this.reports++;
  }

  private note(compilers: Iterable<string>, tests: Iterable<string>): void {
    for (const compiler of compilers) this.compilers.add(compiler);
    for (const test of tests) this.tests.add(test);
  }
}

export function diagnosticsOf(file: string, { fault, faults, clamped, sources, items }: Findings): Diagnostic[] {
  const found: Diagnostic[] = [];
  if (fault) found.push(damagedReport(file, fault + (faults > 1 ? `, with ${plural(faults - 1, "more fault")}` : "")));
  else if (sources > 0 && items === 0) {
    const message = "It names sources but no lines, and totals alone cannot be merged. Export it with the details.";
    found.push(warning("totals-only", file, message));
  }
  if (clamped > 0) {
    const remedy = "If the program has threads, compile it with -fprofile-update=atomic.";
    found.push(
      warning("impossible-count", file, `Clamped ${plural(clamped, "negative or impossible count")}. ${remedy}`),
    );
  }
  return found;
}
