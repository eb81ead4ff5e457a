import { ByteWriter } from "../base/byte-writer.js";
import { ArcwiseError } from "../base/diagnostics.js";
import type { NotesHeader } from "../formats/gcov/notes.js";
import { isMangled, loadDemangler } from "../host/demangler.js";
import { md5OfText } from "../host/digest.js";
import { readIfPossible, statOf } from "../host/files.js";
import { load } from "../host/installation.js";
import { removeFile, writeOutput, writeThrough } from "../host/output.js";
import { DEFAULT_DIALECT, dialectOf } from "../report/gcov/dialect.js";
import { type JsonDocument, JsonWriter } from "../report/gcov/json.js";
import type { ListedSource } from "../report/gcov/listed-source.js";
import { ListingWriter } from "../report/gcov/listing.js";
import { dataStem, jsonName, listingName } from "../report/gcov/names.js";
import type { GcovFlags } from "../report/gcov/options.js";
import { displayName, type Presentation } from "../report/gcov/presentation.js";
import { SourceText } from "../report/gcov/source-text.js";
import { fileSummary, functionSummary, linesSummary, type Summary, summarizeSource } from "../report/gcov/summaries.js";
import { type Complaints, GCOV_EXIT, GcovBatch } from "./gcov-batch.js";
import { ToolConsole } from "./tool-console.js";
import type { ToolStreams } from "./tool-streams.js";

/** The options of `arcwise gcov`. */
export interface GcovOptions extends GcovFlags, ToolStreams {
  /** Source, object or data files, as gcov takes them. */
  files: string[];
}

export interface GcovResult {
  /** What the gcov of the data's version would exit with. */
  exitCode: number;
}

/** Does what gcov does, in the working directory: it prints summaries, and writes listings or JSON. */
export async function gcov(options: GcovOptions): Promise<GcovResult> {
  if (!options.files?.length) throw new ArcwiseError("usage", "gcov needs at least one source or object file.");
  return { exitCode: await new GcovRun(options).run() };
}

class GcovRun implements Complaints {
  private readonly console: ToolConsole;
  private readonly out: ByteWriter;
  private readonly presentation: Presentation;
  private exitCode = 0;
  private hasExplainedNewerSource = false;
  private lines = 0;
  private linesRun = 0;
  private lastNotes: NotesHeader | undefined;

  constructor(private readonly options: GcovOptions) {
    this.console = new ToolConsole(options);
    this.out = new ByteWriter(this.console.sink);
    this.presentation = { flags: options, dialect: DEFAULT_DIALECT, demangle: (name) => name };
  }

  async run(): Promise<number> {
    const { options, out } = this;
    const { files } = options;
    const seen = new Set<string>();
    const batch = new GcovBatch(options, this);
    for (const [index, input] of files.entries()) {
      if (options.displayProgress) {
        out.ascii(`Processing file ${index + 1} out of ${files.length}\n`);
        out.flush();
      }
      const stem = dataStem(input, options, (path) => statOf(path)?.isDirectory() ?? false);
      if (seen.has(stem)) this.say(`'${input}' file is already processed`);
      else batch.add(stem);
      seen.add(stem);
      if (!options.jsonFormat && index + 1 < files.length) continue;
      await this.writeBatch(batch, batch.nameOfInput(input));
      batch.clear();
    }
    if (!options.stdout && this.presentation.dialect.printsGrandTotal)
      out.ascii(linesSummary(this.linesRun, this.lines, this.presentation));
    out.flush();
    return this.exitCode;
  }

  say(message: string): void {
    this.console.say(message);
  }

  fail(exitCode: number): void {
    this.exitCode = exitCode;
  }

  explainNewerSource(): void {
    if (!this.hasExplainedNewerSource) this.say("(the message is displayed only once per source file)");
    this.hasExplainedNewerSource = true;
  }

  /** Objects of several versions are listed together as the newest of their gcovs would list them. */
  private chooseDialect({ objects }: GcovBatch): void {
    const headers = objects.map(({ header }) => header);
    if (headers.length === 0) return;
    this.lastNotes = headers.at(-1);
    this.presentation.dialect = dialectOf(
      headers.reduce((newest, header) => (header.version.release > newest.version.release ? header : newest)),
    );
  }

  private async writeBatch(batch: GcovBatch, input: string): Promise<void> {
    const { options, out, presentation } = this;
    this.chooseDialect(batch);
    const functions = batch.settle(presentation.dialect);
    if ((options.demangledNames || options.jsonFormat) && functions.some(({ name }) => isMangled(name))) {
      presentation.demangle = await loadDemangler();
    }
    for (const fn of functions) {
      if (fn.lines.length === 0) this.say(`${batch.notesFile}:no lines for '${displayName(fn.name, presentation)}'`);
      if (options.functionSummaries) out.text(functionSummary(fn, displayName(fn.name, presentation), presentation));
    }
    const shown: ListedSource[] = [];
    for (const source of batch.sources) {
      if (options.relativeOnly && source.shownName.startsWith("/")) continue;
      shown.push(source);
      const summary = summarizeSource(source, presentation);
      this.lines += summary.lines;
      this.linesRun += summary.linesRun;
      if (!options.stdout) out.text(fileSummary(source, summary, presentation));
      if (options.noOutput) continue;
      if (!options.jsonFormat) this.writeListing(batch, source, summary, input);
      if (!options.stdout && !(options.jsonFormat && presentation.dialect.hasFirstJson)) out.ascii("\n");
    }
    if (options.jsonFormat && !options.noOutput)
      this.writeJson({ dataFile: input, workingDirectory: this.lastNotes?.workingDirectory, sources: shown });
  }

  private writeListing(batch: GcovBatch, source: ListedSource, { lines, hottest }: Summary, input: string): void {
    const list = (out: ByteWriter): void => {
      const bytes = readIfPossible(source.name);
      if (!bytes) this.say(`Cannot open source file ${source.name}`);
      const preamble = this.options.files.length === 1 ? this.preamble(batch) : [];
      if (bytes && batch.sourceTimes.get(source) === 0) preamble.push("Source is newer than graph");
      const text = new SourceText(bytes ?? Buffer.alloc(0));
      const marksUnexecutedBlocks = this.lastNotes?.marksUnexecutedBlocks ?? false;
      new ListingWriter(out, source, { preamble, text, hottest, marksUnexecutedBlocks }, this.presentation).write();
    };
    if (this.options.stdout) {
      if (lines > 0) list(this.out);
      return;
    }
    const name = listingName(input, source.shownName, this.options, md5OfText);
    if (lines === 0) {
      removeFile(name);
      this.out.text(`Removing '${name}'\n`);
    } else if (this.create(name, list, `Could not open output file '${name}'`)) this.out.text(`Creating '${name}'\n`);
  }

  private preamble({ notesFile, countsFile, lacksCounts, objects }: GcovBatch): string[] {
    const counts = objects.at(0);
    const programs = this.presentation.dialect.isEarly ? [`Programs:${counts?.programs ?? 0}`] : [];
    return [`Graph:${notesFile}`, `Data:${lacksCounts ? "-" : countsFile}`, `Runs:${counts?.runs ?? 0}`, ...programs];
  }

  private writeJson(document: JsonDocument): void {
    const { out, presentation } = this;
    if (this.options.stdout) {
      new JsonWriter(out, presentation).write(document);
      out.ascii("\n");
      return;
    }
    const name = jsonName(document.dataFile, presentation, md5OfText);
    if (!presentation.dialect.hasFirstJson) out.text(`Creating '${name}'\n`);
    const chunks: Buffer[] = [];
    writeThrough(
      (bytes) => chunks.push(Buffer.from(bytes)),
      (json) => new JsonWriter(json, presentation).write(document),
    );
    const packed = load<typeof import("node:zlib")>("node:zlib").gzipSync(Buffer.concat(chunks));
    this.create(name, (file) => file.bytes(packed), `Cannot open JSON output file ${name}`);
  }

  private create(name: string, produce: (out: ByteWriter) => void, complaint: string): boolean {
    try {
      writeOutput(name, produce);
      return true;
    } catch (error) {
      if (!(error instanceof ArcwiseError)) throw error;
      this.say(complaint);
      if (this.presentation.dialect.hasExitCodes) this.fail(GCOV_EXIT.unwritable);
      return false;
    }
  }
}
