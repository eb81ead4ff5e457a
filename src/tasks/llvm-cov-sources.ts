import path from "node:path";
import { ArcwiseError } from "../base/diagnostics.js";
import { withoutDots } from "../base/paths.js";
import { posixPattern } from "../base/posix-pattern.js";
import { compareText, printable } from "../base/text.js";
import type { CountedProgram } from "../formats/covmap/counted-program.js";
import { filesUnder, readWhole, statOf } from "../host/files.js";
import { SourceLines } from "../report/llvm-cov/source-lines.js";
import type { LlvmCovInputs } from "./llvm-cov-options.js";
import { faultOf, reading, type ToolConsole } from "./tool-console.js";

/** Which sources llvm-cov reports on, and where they are. They go by the names that the mapping has. */
export class MappedSources {
  private readonly ignored: RegExp[];
  private readonly equivalents: string[][];
  /** The absolute paths that the user named. */
  private readonly named: string[];
  private readonly texts = new Map<string, SourceLines | undefined>();

  constructor(
    { sources = [], ignoreFilenameRegex = [], pathEquivalence = [] }: LlvmCovInputs,
    private readonly console: ToolConsole,
  ) {
    this.ignored = ignoreFilenameRegex.map((pattern) => posixPattern(pattern, "--ignore-filename-regex"));
    this.equivalents = pathEquivalence.map((pair) => {
      const [, ...folders] = /^([^,]+),(.+)$/s.exec(pair) ?? [];
      if (folders.length === 0) throw new ArcwiseError("usage", `--path-equivalence takes 'from,to', not '${pair}'.`);
      return folders.map((folder) => withoutDots(folder).replace(/[^/]$/, "$&/"));
    });
    this.named = sources
      .flatMap((source) => this.filesNamedBy(source))
      .map((file) => path.resolve(file))
      .filter((file) => !this.isIgnored(file));
  }

  get areNamed(): boolean {
    return this.named.length > 0;
  }

  /** Those that were named and that the program has, in the order given. */
  namedIn({ recordsIn }: CountedProgram): string[] {
    const byLocalPath = new Map([...recordsIn.keys()].map((name) => [this.localPathOf(name), name]));
    return this.named.map((file) => byLocalPath.get(file) ?? file).filter((name) => recordsIn.has(name));
  }

  allIn({ recordsIn }: CountedProgram): string[] {
    return [...recordsIn.keys()].filter((name) => !this.isIgnored(name)).sort(compareText);
  }

  /** As in llvm-cov, naming only sources that the program lacks selects all that it has. */
  chosenIn(program: CountedProgram): string[] {
    const named = this.namedIn(program);
    return named.length > 0 ? named : this.allIn(program);
  }

  /** Undefined if it cannot be read, which is said once. */
  textOf(name: string): SourceLines | undefined {
    if (this.texts.has(name)) return this.texts.get(name);
    const file = this.localPathOf(name);
    this.texts.set(name, undefined);
    try {
      this.texts.set(name, new SourceLines(readWhole(file === "-" ? "./-" : file)));
    } catch (error) {
      this.console.say(`error: ${printable(faultOf(file, error))} If it has moved, use --path-equivalence.`);
    }
    return this.texts.get(name);
  }

  private filesNamedBy(source: string): string[] {
    if (statOf(source)) return reading(source, () => filesUnder(source));
    if (this.equivalents.length > 0) return [source];
    this.console.warn(`${source}: there is no such source, so it is ignored.`);
    return [];
  }

  private isIgnored(name: string): boolean {
    return this.ignored.some((pattern) => pattern.test(name));
  }

  localPathOf(name: string): string {
    const plain = withoutDots(name);
    const pair = this.equivalents.find(([from]) => plain.startsWith(from));
    return pair ? pair[1] + plain.slice(pair[0].length) : name;
  }
}
