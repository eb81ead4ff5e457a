import type { ByteWriter } from "../base/byte-writer.js";
import { ArcwiseError } from "../base/diagnostics.js";
import { withoutDots } from "../base/paths.js";
import { printable } from "../base/text.js";
import { SINCE } from "../formats/gcov/header.js";
import { ObjectReader } from "../formats/gcov/object-reader.js";
import { type Demangle, loadDemangler } from "../host/demangler.js";
import { md5OfText } from "../host/digest.js";
import { readWhole, statOf, withFile } from "../host/files.js";
import { LineSlots } from "../model/line-slots.js";
import { dataStem } from "../report/gcov/names.js";
import { type GraphFunction, GraphSource } from "../report/llvm-cov/gcov-sources.js";
import { graphListingName, graphSummary, intermediateText, writeGraphListing } from "../report/llvm-cov/gcov-text.js";
import type { LlvmCovGcovOptions } from "./llvm-cov-options.js";
import { faultOf, ToolConsole } from "./tool-console.js";

interface Graphs {
  /** In order of their first functions. */
  sources: GraphSource[];
  functions: GraphFunction[];
  preamble: string[];
}

/** Does what `llvm-cov gcov` does, in the working directory. As there, a bad input is told of and passed over. */
export async function llvmCovGcov(options: LlvmCovGcovOptions): Promise<void> {
  if (!options.files?.length)
    throw new ArcwiseError("usage", "llvm-cov gcov needs at least one source or object file.");
  const run = new GraphRun(options, options.demangledNames ? await loadDemangler() : (name) => name);
  for (const input of options.files) run.report(input);
}

class GraphRun {
  private readonly console: ToolConsole;
  private readonly slots = new LineSlots();
  private readonly isWanted: boolean[] = [];
  private readonly reader = new ObjectReader(this.slots, this.isWanted, { readsAsLlvm: true });

  constructor(
    private readonly options: LlvmCovGcovOptions,
    private readonly demangle: Demangle,
  ) {
    this.console = new ToolConsole(options);
  }

  report(input: string): void {
    const { options, console } = this;
    const stem = dataStem(input, options, (path) => statOf(path)?.isDirectory() ?? false);
    const notesFile = options.gcno ?? `${stem}.gcno`;
    const graphs = this.attempt(notesFile, () => this.read(notesFile, options.gcda ?? `${stem}.gcda`));
    if (!graphs) return;
    console.write(undefined, (out) => {
      for (const { name, lines } of options.functionSummaries && !options.stdout ? graphs.functions : [])
        out.text(`${graphSummary(`Function '${name}'`, lines, options)}\n`);
      for (const source of graphs.sources) this.reportSource(out, source, graphs.preamble, input);
    });
    if (options.intermediateFormat && !options.noOutput)
      console.write(`${input.slice(input.lastIndexOf("/") + 1)}.gcov`, (out) => {
        for (const source of graphs.sources) out.text(intermediateText(source, options));
      });
  }

  private read(notesFile: string, countsFile: string): Graphs {
    const { reader } = this;
    const filenames: string[] = [];
    const sourceNamed = (name: string): number => {
      const number = this.slots.addSource();
      this.isWanted[number] = true;
      filenames[number] = withoutDots(name);
      return number;
    };
    return withFile(notesFile, (notes) => {
      const object = reader.openNotes(notes, sourceNamed);
      const hasFile = statOf(countsFile) !== undefined;
      const header =
        hasFile && this.attempt(countsFile, () => withFile(countsFile, (counts) => reader.openCounts(object, counts)));
      const sources = new Map<string, GraphSource>();
      const functions: GraphFunction[] = [];
      for (let fn = reader.next(object); fn; fn = reader.next(object)) {
        const filename = filenames[fn.notes.source];
        const source = sources.get(filename) ?? new GraphSource(filename);
        sources.set(filename, source);
        functions.push(source.add(fn, this.demangle(reader.notes.functionName())));
      }
      const complaints = [
        ...object.notesFaults.map((fault) => faultOf(notesFile, fault)),
        ...(object.countsFault ? [faultOf(countsFile, object.countsFault)] : []),
        ...(header && !object.hasCounts
          ? [`${countsFile}: it is from another compilation. Delete it and run the program again.`]
          : []),
        ...object.mismatched.map((name) => `${countsFile}: the counts of '${name}' are from other code.`),
      ];
      for (const complaint of complaints) this.console.say(printable(complaint));
      const programs = object.header.version.release < SINCE.workingDirectory ? [`Programs:${object.programs}`] : [];
      const preamble = [`Graph:${notesFile}`, `Data:${hasFile ? countsFile : "-"}`, `Runs:${object.runs}`, ...programs];
      return { sources: [...sources.values()], functions, preamble };
    });
  }

  private reportSource(out: ByteWriter, source: GraphSource, preamble: string[], input: string): void {
    const { options } = this;
    const { filename } = source;
    const prefix = options.sourcePrefix && `${options.sourcePrefix}/`;
    const shownName = prefix && filename.startsWith(prefix) ? filename.slice(prefix.length) : filename;
    if (options.relativeOnly && shownName.startsWith("/")) return;
    const isListed = !options.noOutput && !options.intermediateFormat;
    const target = graphListingName(filename, input, options, md5OfText);
    if (!options.stdout) {
      const lines = {
        covered: [...source.lines.values()].filter(({ count }) => count !== 0).length,
        total: source.lines.size,
      };
      out.text(
        `${graphSummary(`File '${shownName}'`, lines, options, source)}${isListed ? `Creating '${target}'\n` : ""}\n`,
      );
    }
    if (!isListed) return;
    const text = this.attempt(filename, () => readWhole(filename)) ?? Buffer.alloc(0);
    const list = (into: ByteWriter): void =>
      writeGraphListing(into, source, text, [`Source:${shownName}`, ...preamble], options);
    if (options.stdout) list(out);
    else this.console.write(target, list);
  }

  private attempt<Result>(file: string, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      this.console.say(printable(faultOf(file, error)));
      return undefined;
    }
  }
}
