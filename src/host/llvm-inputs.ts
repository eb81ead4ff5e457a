import path from "node:path";
import { compareText } from "../base/text.js";
import { isCompilerTrial } from "../base/trials.js";
import { Discovery, distinct, type FoundFile } from "./discovery.js";

/** Linkers' inputs come last, because the programs that hold them make most of them needless. */
const UNLINKED = /\.(o|obj|a|lib)$/;
/** Compilers keep old pieces of objects here. */
const CACHED = /[/\\]incremental[/\\].*\.o$/;

export interface LlvmInputs {
  profiles: FoundFile[];
  /** Binaries that the user named. */
  named: string[];
  /** Files under the paths that may be binaries. */
  candidates: string[];
  /** The same from the root and the profiles' folders, for when the paths hold no binary. */
  candidatesElsewhere: () => string[];
}

/** Undefined if nothing suggests LLVM's source-based coverage. */
export function llvmInputsOf(discovery: Discovery, root: string): LlvmInputs | undefined {
  const found = discovery.ofFormat("llvm-raw", "llvm-merged", "binary");
  const hasRaw = found.some(({ format }) => format === "llvm-raw");
  // A merged profile that lies beside raw ones was most likely made from them.
  const profiles = distinct(
    found.filter(({ format, isNamed }) => format === "llvm-raw" || (format === "llvm-merged" && (isNamed || !hasRaw))),
  );
  const named = distinct(found.filter(({ format }) => format === "binary")).map((file) => file.path);
  // Opening every file of a GCC build, or of one with our probes, would be a waste.
  const hasNotes = [...discovery.files.values()].some(({ format }) => /^(gcov|probe)/.test(format));
  if (profiles.length + named.length === 0 && (hasNotes || discovery.otherFiles.length === 0)) return undefined;
  const candidatesElsewhere = (): string[] => {
    const nearby = new Discovery();
    if (profiles.every(({ isOptional }) => isOptional)) return [];
    for (const folder of new Set([root, ...profiles.map((file) => path.dirname(file.path))])) nearby.add(folder);
    return inReadingOrder(nearby.otherFiles);
  };
  return {
    profiles,
    named: inReadingOrder(named, true),
    candidates: inReadingOrder(discovery.otherFiles.filter((file) => !named.includes(file))),
    candidatesElsewhere,
  };
}

export function isProjects(file: string): boolean {
  return !CACHED.test(file) && !isCompilerTrial(file);
}

function inReadingOrder(files: string[], keepsAll = false): string[] {
  return files
    .filter((file) => keepsAll || isProjects(file))
    .sort((left, right) => Number(UNLINKED.test(left)) - Number(UNLINKED.test(right)) || compareText(left, right));
}
