import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, type Diagnostic, warning } from "../base/diagnostics.js";
import { isWithin } from "../base/paths.js";
import { compareText, decodeText } from "../base/text.js";
import { isCompilerTrial } from "../base/trials.js";
import { type Format, formatOfNamed, formatSuggestedBy, mayBeBinary, SIGNATURE_BYTES } from "../formats/detect.js";
import { nativePath, readStart, realPathOf, reasonOf, statOf, whyAbsent } from "./files.js";
import { StoredRuns } from "./runs.js";

/** What `arcwise pgo` keeps there is not coverage. */
export const PGO_FOLDER = ".arcwise-pgo";
const SKIPPED_FOLDERS = new Set([".git", ".hg", ".svn", PGO_FOLDER]);

export interface FoundFile {
  format: Format;
  /** Absolute. Its folder is a real path, but the file itself may be a link. */
  path: string;
  isLink: boolean;
  /** Whether the user gave this very file, rather than a folder. */
  isNamed: boolean;
  /** It is from the stored runs, which the user did not name. It counts only for code that was named. */
  isOptional: boolean;
  /** The name of the test whose run wrote it. */
  test: string | undefined;
  size: number;
  modifiedAt: number;
  /** Equal for two paths to one file. */
  identity: string;
}

/** Finds what compilers and runtimes wrote under some paths. */
export class Discovery {
  readonly files: Map<string, FoundFile> = new Map();
  /** Files whose names do not rule out that they are binaries. */
  readonly otherFiles: string[] = [];
  readonly diagnostics: Diagnostic[] = [];
  readonly runs: StoredRuns = new StoredRuns();
  /** The real paths of the folders that were given. */
  readonly folders: string[] = [];
  /** Whether a search passes over what is left from configuring. */
  skipsProbes = true;
  private readonly searched = new Set<string>();
  private isOptional = false;

  /** `onFound` lets the caller get ready for a large job while the search goes on. */
  constructor(private readonly onFound: (file: FoundFile) => void = () => {}) {}

  add(given: string): void {
    const stats = statOf(given);
    if (given === "-" || stats?.isFIFO() || stats?.isSocket()) {
      this.addStream(given);
      return;
    }
    const real = realPathOf(given);
    if (!stats || !real)
      throw new ArcwiseError(
        "failed",
        `${given}: ${whyAbsent(given)}. Name the build folder, or the coverage files in it.`,
      );
    if (stats.isDirectory()) {
      this.folders.push(real);
      this.search(real);
    } else this.addNamed(path.join(realPathOf(path.dirname(given)) ?? "", path.basename(given)), real, stats.isFile());
  }

  addOptional(folder: string): void {
    const real = statOf(folder)?.isDirectory() ? realPathOf(folder) : undefined;
    this.isOptional = true;
    if (real !== undefined) this.search(real);
    this.isOptional = false;
  }

  ofFormat(...formats: Format[]): FoundFile[] {
    return [...this.files.values()].filter(({ format }) => formats.includes(format)).sort(byPreference);
  }

  /** Looks for one file that no search need have reached. */
  lookFor(file: string, format: Format): FoundFile | undefined {
    if (!this.files.has(file) && statOf(file)?.isFile()) this.record(file, format, realPathOf(file) !== file);
    return this.files.get(file);
  }

  /** A pipe can be read only once, so its start cannot be looked at here. Reports are what people pipe. */
  private addStream(file: string): void {
    const marks = { isLink: false, isNamed: true, isOptional: false };
    this.files.set(file, {
      format: "text",
      path: file,
      ...marks,
      test: undefined,
      size: 0,
      modifiedAt: 0,
      identity: file,
    });
  }

  private addNamed(file: string, real: string, isRegular: boolean): void {
    try {
      if (isRegular) this.record(file, formatOfNamed(file, readStart(file, SIGNATURE_BYTES)), real !== file, true);
      else this.diagnostics.push(unknownFormat(file));
    } catch (error) {
      this.unreadable(file, error);
    }
  }

  private search(top: string): void {
    const pending = [top];
    for (let folder = pending.pop(); folder !== undefined; folder = pending.pop()) {
      if (this.searched.has(folder)) continue;
      this.searched.add(folder);
      this.runs.of(folder);
      const prefix = folder.endsWith(path.sep) ? folder : folder + path.sep;
      for (const entry of this.list(folder)) {
        const { name } = entry;
        if (entry.isDirectory()) {
          if (!SKIPPED_FOLDERS.has(name)) pending.push(prefix + name);
          continue;
        }
        const format = formatSuggestedBy(name);
        if (format && this.skipsProbes && isCompilerTrial(prefix + name)) continue;
        if (format) this.record(prefix + name, format, entry.isSymbolicLink());
        else if (entry.isSymbolicLink()) this.followLink(prefix + name, top, pending);
        else if (entry.isFile() && mayBeBinary(name)) this.otherFiles.push(prefix + name);
      }
    }
  }

  /** A build folder may be a link. A link that leads up and out of the search is not followed. */
  private followLink(link: string, top: string, pending: string[]): void {
    const target = statOf(link)?.isDirectory() ? realPathOf(link) : undefined;
    if (target !== undefined && !isWithin(target, top) && !isWithin(target, link)) pending.push(target);
  }

  private list(folder: string): fs.Dirent[] {
    try {
      const entries = fs.readdirSync(nativePath(folder), { withFileTypes: true });
      if (!entries.some(({ name }) => name.includes("\ufffd"))) return entries;
      const raw = fs.readdirSync(nativePath(folder), { withFileTypes: true, encoding: "buffer" });
      return raw.map((entry) => Object.assign(entry, { name: decodeText(entry.name) }) as unknown as fs.Dirent);
    } catch (error) {
      this.unreadable(folder, error);
      return [];
    }
  }

  private record(file: string, format: Format, isLink: boolean, isNamed = false): void {
    const known = this.files.get(file);
    if (known) {
      known.isNamed ||= isNamed;
      return;
    }
    try {
      const stats = fs.statSync(nativePath(file));
      if (!stats.isFile()) return;
      const { isOptional } = this;
      const test = this.runs.of(path.dirname(file))?.test;
      const identity = identityOf(file, stats);
      const found = {
        format,
        path: file,
        isLink,
        isNamed,
        isOptional,
        test,
        size: stats.size,
        modifiedAt: stats.mtimeMs,
        identity,
      };
      this.files.set(file, found);
      this.onFound(found);
    } catch (error) {
      this.unreadable(file, error, format === "gcov-notes" || format === "binary" ? "code" : "counts");
    }
  }

  private unreadable(file: string, error: unknown, lost: Diagnostic["lost"] = "code"): void {
    this.diagnostics.push(unreadableInput(file, error, lost));
  }
}

export function unknownFormat(file: string): Diagnostic {
  const known =
    "a .gcno, .gcda, .profraw, .profdata, .arcmap or .arclog file, a gcov stream, a binary, a snapshot, or a report in lcov, Cobertura or gcov's JSON";
  return warning(
    "unknown-format",
    file,
    `This is not coverage data that Arcwise reads. Name a folder, ${known}.`,
    "code",
  );
}

export function unreadableInput(file: string, error: unknown, lost: Diagnostic["lost"]): Diagnostic {
  return warning(
    "unreadable-input",
    file,
    `It cannot be read: ${reasonOf(error)}. Check that it exists and that you may read it.`,
    lost,
  );
}

/** Some file systems have no inode numbers, or ones too large for a double. */
export function identityOf(file: string, stats: fs.Stats): string {
  return stats.ino > 0 && Number.isSafeInteger(stats.ino) ? `${stats.dev}:${stats.ino}` : (realPathOf(file) ?? file);
}

/** Each file once, however many paths lead to it. */
export function distinct(files: FoundFile[]): FoundFile[] {
  const seen = new Set<string>();
  return files.filter(({ identity }) => !seen.has(identity) && seen.add(identity));
}

/** Real files before links to them, and then by path, so that the same one always stands for both. */
function byPreference(left: FoundFile, right: FoundFile): number {
  return Number(left.isLink) - Number(right.isLink) || compareText(left.path, right.path);
}
