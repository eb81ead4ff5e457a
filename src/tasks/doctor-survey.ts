import path from "node:path";
import { ArcwiseError, type Diagnostic, type DiagnosticId } from "../base/diagnostics.js";
import { commonEnding, shownPath } from "../base/paths.js";
import { compareText, shellWord } from "../base/text.js";
import { Discovery, type FoundFile } from "../host/discovery.js";
import { statOf } from "../host/files.js";
import { type GcovPair, pairGcovFiles } from "../host/gcov-pairs.js";
import { isProjects } from "../host/llvm-inputs.js";
import { filesByName, spelledPath } from "../host/notes-finder.js";
import { isInstrumented, type Program, programIn } from "../host/programs.js";
import { sumTotals, type Totals } from "../model/totals.js";
import { addStoredRuns } from "./collect.js";
import { presented } from "./input-diagnostics.js";
import type { InputOptions } from "./input-options.js";
import { pathsOf, settingsFor } from "./input-settings.js";
import { buildIdOf } from "./llvm-profiles.js";
import { measure } from "./measure.js";

export interface Reading {
  totals: Totals;
  /** As `report` shows them. */
  diagnostics: Diagnostic[];
}

export interface Profile extends FoundFile {
  buildId: string | undefined;
}

/** What `report` would find with some options, and the programs that lie among it. */
export class Survey {
  readonly root: string;
  /** The paths that were given, but a program that uses `--coverage` gives way to its notes. */
  readonly paths: string[];
  readonly discovery: Discovery = new Discovery();
  readonly programs: Program[];
  readonly pairs: GcovPair[];
  readonly profiles: Profile[];
  reading: Reading = { totals: sumTotals([]), diagnostics: [] };
  /** Empty until the notes are paired. */
  private readonly notesByName: Map<string, string[]> = new Map();
  private readonly explained = new Set<Diagnostic>();

  constructor(readonly options: InputOptions) {
    const { discovery } = this;
    this.root = settingsFor(options).root;
    for (const given of pathsOf(options)) discovery.add(given);
    const named = discovery.ofFormat("binary").map((file) => file.path);
    const files = new Set([...named, ...discovery.otherFiles.filter(isProjects).sort(compareText)]);
    this.programs = [...files].flatMap((file) => programIn(file) ?? []);
    this.paths = pathsOf(options).flatMap((given) => {
      const program = statOf(given)?.isFile() ? programIn(given) : undefined;
      if (!program?.countsPaths.length) return given;
      const notes = program.countsPaths.flatMap((counts) => this.notesOf(counts) ?? []);
      return notes.length > 0 && !program.hasMapping ? notes : [given, ...notes];
    });
    for (const given of this.paths.filter((file) => !pathsOf(options).includes(file))) discovery.add(given);
    addStoredRuns(discovery, this.root);
    this.pairs = pairGcovFiles(discovery, [this.root], true).pairs;
    this.notesByName = filesByName(this.pairs.map(({ notes }) => notes));
    this.profiles = discovery
      .ofFormat("llvm-raw", "llvm-merged")
      .map((file) => ({ ...file, buildId: file.format === "llvm-raw" ? buildIdOf(file.path) : undefined }));
  }

  get instrumented(): Program[] {
    return this.programs.filter(isInstrumented);
  }

  get hasCounts(): boolean {
    return (
      this.profiles.length + this.discovery.ofFormat("probe-log").length > 0 ||
      this.pairs.some(({ counts }) => counts !== undefined)
    );
  }

  get hasCoverage(): boolean {
    return ranIn(this.reading);
  }

  get unexplained(): Diagnostic[] {
    return this.reading.diagnostics.filter((entry) => !this.explained.has(entry));
  }

  /** What `report` gives with some options changed. */
  async read(changes: InputOptions = {}): Promise<Reading> {
    try {
      const { files, diagnostics } = await measure({ ...this.options, paths: this.paths, ...changes });
      return {
        totals: sumTotals(files.map(({ totals }) => totals)),
        diagnostics: await presented(diagnostics, this.root, this.options.strict),
      };
    } catch (error) {
      if (!(error instanceof ArcwiseError) || error.kind === "usage") throw error;
      return { totals: sumTotals([]), diagnostics: error.diagnostics };
    }
  }

  /** The files of the diagnostics that no finding has accounted for yet. */
  filesWith(...ids: DiagnosticId[]): string[] {
    const files = this.unexplained.flatMap(({ id, file }) => (file !== undefined && ids.includes(id) ? file : []));
    return [...new Set(files.map((file) => path.resolve(this.root, file)))];
  }

  explain(files: string[], ...ids: DiagnosticId[]): void {
    const shown = new Set(files.map((file) => shownPath(this.root, file)));
    for (const entry of this.unexplained)
      if (ids.includes(entry.id) && (entry.file === undefined || shown.has(entry.file))) this.explained.add(entry);
  }

  /** The notes for a path that a program writes counts to, even if the tree was moved since. */
  notesOf(countsPath: string): string | undefined {
    const wanted = spelledPath(countsPath.replace(/gcda$/, "gcno"));
    const namesakes = this.notesByName.get(path.basename(wanted)) ?? [];
    const [nearest] = namesakes.toSorted((left, right) => commonEnding(right, wanted) - commonEnding(left, wanted));
    const isThere = path.isAbsolute(wanted) && statOf(wanted) !== undefined;
    return isThere && (nearest === undefined || commonEnding(nearest, wanted) < 2) ? wanted : nearest;
  }

  /** `arcwise report` on the paths that were given, and on more. */
  reportCommand(more: string[]): string {
    return ["arcwise report", ...[...pathsOf(this.options), ...more].map(spell)].join(" ");
  }
}

export function ranIn({ totals }: Reading): boolean {
  return Object.values(totals).some(({ covered }) => covered > 0);
}

/** A path as one word for a shell in the working directory, which no command takes for an option. */
export function spell(file: string): string {
  return shellWord(shownPath(process.cwd(), path.resolve(file)).replace(/^-/, "./-"));
}

export function commandFor({ file }: Program): string {
  const shown = shownPath(process.cwd(), file);
  return shellWord(/^(\.\.)?\//.test(shown) || path.isAbsolute(shown) ? shown : `./${shown}`);
}
