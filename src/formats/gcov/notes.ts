import type { FormatError } from "../../base/cursor.js";
import { decodeText } from "../../base/text.js";
import type { GcovVersion } from "./header.js";

/** The arc has no counter; its count follows from the others. */
export const ARC_ON_TREE = 1;
/** Stands for a call that may not return, or from the entry block, for a non-local jump. */
export const ARC_FAKE = 2;
export const ARC_FALLTHROUGH = 4;

/**
 * The flow graphs of one object's functions. Blocks and arcs are numbered through the whole file, so
 * each fact about them is one flat array.
 */
export interface Notes {
  bytes: Buffer;
  version: GcovVersion;
  /** LLVM borrows GCC's format and version numbers, but gives its graphs another meaning. */
  producer: "gcc" | "llvm";
  stamp: number;
  /** Where the compiler ran, if it says. */
  workingDirectory: string | undefined;
  marksUnexecutedBlocks: boolean;
  /** As the compiler spelled them, in order of first mention. */
  sources: string[];
  functions: FunctionNotes[];

  /** By block: its outgoing arcs. */
  firstArc: Int32Array;
  arcEnd: Int32Array;
  /** By block: its part of `mentions`. */
  firstMention: Int32Array;
  mentionEnd: Int32Array;

  arcFrom: Int32Array;
  arcTo: Int32Array;
  arcFlags: Uint8Array;
  /** A positive number is a line. `~source` says which source the lines after it are in. */
  mentions: Int32Array;

  /** What could not be read. The functions that it touched are left out. */
  faults: FormatError[];
}

export interface FunctionNotes {
  ident: number;
  lineChecksum: number;
  graphChecksum: number;
  nameStart: number;
  nameEnd: number;
  /** Written by the compiler, not by the programmer. */
  artificial: boolean;
  source: number;
  /** Whether any line is in another source, as inlined code may be. */
  leavesSource: boolean;
  startLine: number;
  startColumn: number;
  endLine: number;
  endColumn: number;
  /** The first block is the entry. */
  firstBlock: number;
  blockEnd: number;
  exitBlock: number;
  firstArc: number;
  arcEnd: number;
  /** How many arcs are not on the tree. */
  counters: number;
  decisions: DecisionNotes[] | undefined;
}

/** A Boolean expression, from `-fcondition-coverage`. */
export interface DecisionNotes {
  block: number;
  conditions: number;
}

export function functionName(notes: Notes, fn: FunctionNotes): string {
  return decodeText(notes.bytes, fn.nameStart, fn.nameEnd);
}
