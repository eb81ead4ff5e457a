import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, type Diagnostic, warning } from "../base/diagnostics.js";
import { isWithin } from "../base/paths.js";
import { compareText, decodeText } from "../base/text.js";
import { type Format, formatOfNamed, formatSuggestedBy, mayBeBinary, SIGNATURE_BYTES } from "../formats/detect.js";
import { nativePath, readStart, realPathOf, reasonOf, statOf } from "./files.js";

const SKIPPED_FOLDERS = new Set([".git", ".hg", ".svn"]);

export interface FoundFile {
  format: Format;
  /** Absolute. Its folder is a real path, but the file itself may be a link. */
  path: string;
  isLink: boolean;
  /** Whether the user gave this very file, rather than a folder. */
  isNamed: boolean;
  size: number;
  /** Equal for two paths to one file. */
  identity: string;
}

/** Finds what compilers and runtimes wrote under some paths. */
export class Discovery {
  readonly files: Map<string, FoundFile> = new Map();
  /** Files whose names do not rule out that they are binaries. */
  readonly otherFiles: string[] = [];
  readonly diagnostics: Diagnostic[] = [];
  private readonly searched = new Set<string>();

  /** `onFound` lets the caller get ready for a large job while the search goes on. */
  constructor(private readonly onFound: (file: FoundFile) => void) {}

  add(given: string): void {
    const stats = statOf(given);
    const real = realPathOf(given);
    if (!stats || !real)
      throw new ArcwiseError(
        "failed",
        `${given}: there is no such file or folder. Name the build folder, or the coverage files in it.`,
      );
    if (stats.isDirectory()) this.search(real);
    else this.addNamed(path.join(realPathOf(path.dirname(given)) ?? "", path.basename(given)), real, stats.isFile());
  }

  /** Looks for one file that no search need have reached. */
  lookFor(file: string, format: Format): FoundFile | undefined {
    if (!this.files.has(file) && statOf(file)?.isFile()) this.record(file, format, realPathOf(file) !== file);
    return this.files.get(file);
  }

  private addNamed(file: string, real: string, isRegular: boolean): void {
    try {
      const format = isRegular ? formatOfNamed(file, readStart(file, SIGNATURE_BYTES)) : undefined;
      if (format) this.record(file, format, real !== file, true);
      else
        this.diagnostics.push(
          warning(
            "unknown-format",
            file,
            "This is not coverage data that Arcwise reads. Name a folder, a .gcno, .gcda, .profraw or .profdata file, or a binary.",
            "code",
          ),
        );
    } catch (error) {
      this.unreadable(file, error);
    }
  }

  private search(top: string): void {
    const pending = [top];
    for (let folder = pending.pop(); folder !== undefined; folder = pending.pop()) {
      if (this.searched.has(folder)) continue;
      this.searched.add(folder);
      const prefix = folder.endsWith(path.sep) ? folder : folder + path.sep;
      for (const entry of this.list(folder)) {
        const { name } = entry;
        if (entry.isDirectory()) {
          if (!SKIPPED_FOLDERS.has(name)) pending.push(prefix + name);
          continue;
        }
        const format = formatSuggestedBy(name);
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
      const found = { format, path: file, isLink, isNamed, size: stats.size, identity: identityOf(file, stats) };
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

export function unreadableInput(file: string, error: unknown, lost: Diagnostic["lost"]): Diagnostic {
  return warning(
    "unreadable-input",
    file,
    `It cannot be read: ${reasonOf(error)}. Check that it exists and that you may read it.`,
    lost,
  );
}

/** Some file systems have no inode numbers, or ones too large for a double. */
function identityOf(file: string, stats: fs.Stats): string {
  return stats.ino > 0 && Number.isSafeInteger(stats.ino) ? `${stats.dev}:${stats.ino}` : (realPathOf(file) ?? file);
}

/** Real files before links to them, and then by path, so that the same one always stands for both. */
export function byPreference(left: FoundFile, right: FoundFile): number {
  return Number(left.isLink) - Number(right.isLink) || compareText(left.path, right.path);
}
