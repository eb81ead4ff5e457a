import { PACKED_DISCRIMINATORS, WHOLE_DISCRIMINATORS } from "../analysis/sampling/discriminators.js";
import { Locator } from "../analysis/sampling/locator.js";
import { SourceCode } from "../analysis/sampling/source-code.js";
import { ArcwiseError, type Diagnostic, warning } from "../base/diagnostics.js";
import { plural } from "../base/text.js";
import type { DebugInfo } from "../binary/dwarf/debug-info.js";
import type { Program } from "../binary/program.js";
import { describes, openElf, openProgram } from "../host/debug-files.js";
import { reading } from "./tool-console.js";

/** The files that make up a program that was sampled. */
export interface ProgramFiles {
  binary: string;
  /** A file that has its debug information. */
  debugBinary?: string;
  /** The package of its split debug information. */
  dwp?: string;
}

const FLOW_SENSITIVE_MARK = "__llvm_fs_discriminator__";

export function programOf({ binary, debugBinary, dwp }: ProgramFiles): Program {
  const [debugFile, packaged] = [debugBinary, dwp].map((file) =>
    file ? reading(file, () => openElf(file)) : undefined,
  );
  const program = reading(binary, () => openProgram(binary, { debugFile, package: packaged }));
  if (!program.elf.isLinked)
    throw new ArcwiseError(
      "failed",
      `${binary}: it is an object file. Name the program or the library that it is linked into.`,
    );
  if (debugFile && !describes(debugFile, program.elf))
    throw new ArcwiseError(
      "failed",
      `${debugBinary}: it is the debug information of another build than ${binary}. Name the file that was split from that one.`,
    );
  return program;
}

export function debugInfoOf({ path, debugInfo }: Program): DebugInfo {
  const found = reading(path, debugInfo);
  if (found) return found;
  const remedy =
    "Build it with -g, and for Clang -fdebug-info-for-profiling; or name the file that has it with --debug-binary";
  throw new ArcwiseError("failed", `${path}: it has no debug information. ${remedy}.`);
}

/** Its major version, if GCC compiled the program. */
export function gccOf(program: Program): number | undefined {
  const producers = program.debugInfo()?.producers() ?? [];
  // Start-up files come from GCC whatever compiles the rest.
  if (producers.some((producer) => /clang|rustc/i.test(producer))) return undefined;
  const majors = producers.flatMap((producer) => /^GNU (?!AS)\D.*? (\d+)\.\d/.exec(producer)?.[1] ?? []).map(Number);
  return majors.length > 0 ? Math.max(...majors) : undefined;
}

/** A program that a compiler's profile can be made for. */
export class SampledProgram {
  readonly locator: Locator;
  readonly source: SourceCode;
  readonly isFlowSensitive: boolean;

  constructor(
    readonly program: Program,
    { isForGcc = false, ignoresBuildId = false }: { isForGcc?: boolean; ignoresBuildId?: boolean },
  ) {
    const { path, elf } = program;
    const refuse = (reason: string): never => {
      throw new ArcwiseError("failed", `${path}: ${reason}`);
    };
    const debugInfo = debugInfoOf(program);
    const code =
      reading(path, program.code) ??
      refuse(`its code is for ${elf.architecture}, and profiles can be made for x86 and AArch64.`);
    if (code.sections.length === 0)
      refuse("it has only debug information. Name the program with --binary, and this file with --debug-binary.");
    const symbolNames = elf.section(".strtab") ? elf : program.debugFile;
    this.isFlowSensitive = symbolNames
      .sectionsNamed(".strtab")
      .some((section) => symbolNames.bytesOf(section).includes(FLOW_SENSITIVE_MARK));
    const isWhole = this.isFlowSensitive || (isForGcc && gccOf(program) !== undefined);
    this.source = new SourceCode(program, code, debugInfo, isWhole ? WHOLE_DISCRIMINATORS : PACKED_DISCRIMINATORS);
    this.locator = new Locator(program, ignoresBuildId);
  }
}

export function missingSplitFiles(program: Program): Diagnostic[] {
  const missing = [...(program.debugInfo()?.missingSplitFiles ?? [])];
  if (missing.length === 0) return [];
  const message = `The debug information of ${plural(missing.length, "unit")} is in files that are absent or of another build, such as ${missing[0]}. Put them back, or name their package with --dwp.`;
  return [warning("missing-debug-info", program.path, message, "counts")];
}
