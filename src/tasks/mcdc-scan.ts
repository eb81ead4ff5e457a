import path from "node:path";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import { encodeText } from "../base/text.js";
import { decodeTextFile, wideEncodingOf } from "../base/text-file.js";
import { pairBrackets } from "../c/brackets.js";
import { DecisionFinder, type FoundDecision } from "../c/decision-finder.js";
import { ExpandedCode } from "../c/expanded-code.js";
import { textOfBytes } from "../c/preprocessed.js";
import { type Header, Preprocessor, ScannedFile, type Surroundings } from "../c/preprocessor.js";
import { unreadableInput } from "../host/discovery.js";
import { readWhole } from "../host/files.js";
import { IncludePath, type Toolchain, toolchainOf } from "../host/include-path.js";
import type { CheckedUnit, Flags } from "./mcdc-units.js";

const COMMAND_LINE = "<command line>";
/** For a machine with no compiler. */
const STANDARD_MACROS = {
  c: "#define __STDC__ 1\n#define __STDC_VERSION__ 201710L\n",
  "c++": "#define __cplusplus 201703L\n",
};

/** Finds the decisions of units and of their own headers. */
export class DecisionScan {
  /** By real path. A file that is read with several sets of macros may list a decision more than once. */
  readonly decisions: Map<string, FoundDecision[]> = new Map();
  readonly diagnostics: Diagnostic[] = [];
  private readonly files = new Map<string, ScannedFile | undefined>();
  private readonly toolchains = new Map<string, { toolchain: Toolchain | undefined; macros: ScannedFile }>();
  private readonly includePaths = new Map<string, IncludePath>();
  private readonly done = new Set<string>();

  constructor(private readonly compiler: string[]) {}

  add({ file, flags, isFallback }: CheckedUnit): void {
    if (isFallback && this.decisions.has(file)) return;
    const { toolchain, macros } = this.toolchainFor(flags);
    const key = JSON.stringify([flags.includes, flags.systemIncludes, flags.isCpp]);
    const includePath =
      this.includePaths.get(key) ??
      new IncludePath(flags.includes, [...flags.systemIncludes, ...(toolchain?.folders ?? [])]);
    this.includePaths.set(key, includePath);
    const preprocessor = new Preprocessor(this.surroundings(flags, includePath, toolchain !== undefined));
    const unit = { path: file, isSystem: false, place: -1 };
    try {
      preprocessor.read({ ...unit, isSystem: true }, macros);
      if (flags.preamble !== "")
        preprocessor.read(
          { ...unit, path: path.resolve(COMMAND_LINE) },
          new ScannedFile(encodeText(flags.preamble).toString("latin1")),
        );
      preprocessor.read(unit);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.noteFault(unit, 1, "its code or its macros are nested too deeply");
    }
  }

  private surroundings({ isCpp, preamble }: Flags, includePath: IncludePath, knowsSystem: boolean): Surroundings {
    return {
      find: (name, includer, isNext) => includePath.find(textOfBytes(name), includer, isNext),
      open: ({ path: file }) => this.open(file),
      reader: (header, source, macros) => {
        const key = `${header.path}\0${isCpp}\0${preamble}`;
        if (header.isSystem || header.path.endsWith(COMMAND_LINE) || this.done.has(key)) return undefined;
        this.done.add(key);
        const code = new ExpandedCode(source, macros);
        return { take: (first, end) => code.take(first, end), finish: () => this.search(header, code, isCpp) };
      },
      onMissing: ({ path: file, isSystem }, line, name) => {
        if (isSystem || (name[0] === "<" && !knowsSystem)) return;
        const message = `The header ${textOfBytes(name)} was not found, so its macros are unknown. Name its folder with -I.`;
        this.diagnostics.push({ ...warning("missing-header", file, message), line });
      },
      onFault: (header, line, cause) => this.noteFault(header, line, cause),
    };
  }

  private search(header: Header, code: ExpandedCode, isCpp: boolean): void {
    const onFault = (token: number, cause: string): void =>
      this.noteFault(header, code.source.lines[code.from[token]], cause);
    const found = new DecisionFinder(code, pairBrackets(code, isCpp, onFault), isCpp, onFault).find();
    this.decisions.set(header.path, [...(this.decisions.get(header.path) ?? []), ...found]);
  }

  private noteFault({ path: file, isSystem }: Header, line: number, cause: string): void {
    const message = `This cannot be parsed: ${cause}. A decision here may be missed. Check that it compiles, and the -I and -D options.`;
    if (!isSystem) this.diagnostics.push({ ...warning("unparsed-code", file, message, "code"), line });
  }

  private open(file: string): ScannedFile | undefined {
    if (!this.files.has(file)) {
      this.files.set(file, undefined);
      let bytes: Buffer;
      try {
        bytes = readWhole(file);
      } catch (error) {
        this.diagnostics.push(unreadableInput(file, error, "code"));
        return undefined;
      }
      this.files.set(
        file,
        new ScannedFile((wideEncodingOf(bytes) ? encodeText(decodeTextFile(bytes)) : bytes).toString("latin1")),
      );
    }
    return this.files.get(file);
  }

  private toolchainFor({ isCpp, standard }: Flags): { toolchain: Toolchain | undefined; macros: ScannedFile } {
    const language = isCpp ? "c++" : "c";
    const key = language + standard;
    let known = this.toolchains.get(key);
    if (!known) {
      const toolchain =
        (standard && toolchainOf(this.compiler, ["-x", language, standard])) ||
        toolchainOf(this.compiler, ["-x", language]);
      known = { toolchain, macros: new ScannedFile(toolchain?.definitions ?? STANDARD_MACROS[language]) };
      this.toolchains.set(key, known);
    }
    return known;
  }
}
