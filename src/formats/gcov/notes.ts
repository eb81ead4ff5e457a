import type { Arena } from "../../base/arena.js";
import type { Header } from "./header.js";

/** The arc has no counter; its count follows from the others. */
export const ARC_ON_TREE = 1;
/** Stands for a call that may not return, or from the entry block, for a non-local jump. */
export const ARC_FAKE = 2;
export const ARC_FALLTHROUGH = 4;

export const ENTRY_BLOCK = 0;

export interface NotesHeader extends Header {
  /** Where the compiler ran, if it says. */
  workingDirectory: string | undefined;
  marksUnexecutedBlocks: boolean;
  /**
   * LLVM borrows GCC's format and version numbers, but gives its graphs another meaning. Only a graph
   * shows which it is, so this is undefined until a function has been read.
   */
  producer: "gcc" | "llvm" | undefined;
}

/** A Boolean expression, from `-fcondition-coverage`. */
export interface DecisionNotes {
  block: number;
  conditions: number;
}

/** One function's flow graph. It is filled again for each function, so that all work is done in warm memory. */
export class FunctionNotes {
  ident = 0;
  lineChecksum = 0;
  graphChecksum = 0;
  /** In the window of the reader's cursor. */
  nameStart = 0;
  nameEnd = 0;
  /** Written by the compiler, not by the programmer. */
  artificial = false;
  source = 0;
  /** Whether any line is in another source, as inlined code may be. */
  leavesSource = false;
  startLine = 0;
  startColumn = 0;
  endLine = 0;
  endColumn = 0;
  blocks = 0;
  exitBlock = 0;
  arcs = 0;
  /** How many arcs are not on the tree. */
  counters = 0;
  mentionCount = 0;
  decisions: DecisionNotes[] | undefined = undefined;

  /** By block: its outgoing arcs. */
  readonly firstArc: Int32Array;
  readonly arcEnd: Int32Array;
  /** By block: its part of `mentions`. */
  readonly firstMention: Int32Array;
  readonly mentionEnd: Int32Array;
  readonly arcFrom: Int32Array;
  readonly arcTo: Int32Array;
  readonly arcFlags: Uint8Array;
  /** A positive number is a line. `~source` says which source the lines after it are in. */
  readonly mentions: Int32Array;

  /** `capacity` bounds the blocks, the arcs and the mentions. */
  constructor(
    readonly capacity: number,
    arena: Arena,
  ) {
    this.firstArc = arena.int32(capacity);
    this.arcEnd = arena.int32(capacity);
    this.firstMention = arena.int32(capacity);
    this.mentionEnd = arena.int32(capacity);
    this.arcFrom = arena.int32(capacity);
    this.arcTo = arena.int32(capacity);
    this.arcFlags = arena.uint8(capacity);
    this.mentions = arena.int32(capacity);
  }
}
