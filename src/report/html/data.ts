// What the page is given. The index is part of the page. The rest comes in chunks, when it is needed:
//
//   chunk := base64(deflate(length json text*))     length is 4 bytes, big-endian
//
// A chunk of sources has a list of `FileData`, and then their texts as they are on disk.

import type { AppliedExclusion } from "../../analysis/exclusions.js";
import type { LineRange } from "../../analysis/patch.js";
import type { Watermarks } from "../../base/percent.js";
import type { Decision } from "../../model/decisions.js";
import type { OutcomeMetric } from "../../model/metrics.js";
import type { Totals } from "../../model/totals.js";
import type { OutcomeLists } from "../explain.js";
import type { Report } from "../summary.js";

export const LENGTH_BYTES = 4;
/** A chunk in a file of its own is a script that calls this, because a page on file:// may not fetch. */
export const RECEIVER = "arcwiseChunk";

export interface Index extends Omit<Report, "files" | "formatVersion"> {
  title: string;
  version: string;
  files: FileEntry[];
  /** The number of the chunk with the `Catalog`. */
  catalog: number;
  /** Where the chunks are. Absent if they are in the page. */
  folder?: string;
  tabSize?: number;
  watermarks?: Watermarks;
  /** Start in the dark theme, whatever the system's is. */
  isDark?: boolean;
  /** The sources' text was left out on purpose. */
  hidesText?: boolean;
  /** It shows a profile, not coverage. Its catalog is then a `ProfileCatalog`, and its files' data is only `textBytes`. */
  profile?: { summary: string; hottest: [name: string, share: string][] };
}

export interface FileEntry {
  path: string;
  totals: Totals;
  chunk: number;
  /** Its place in that chunk. */
  slot: number;
  exclusions?: number;
  baseline?: { totals?: Totals; gained: number; lost: number };
}

/** What spans all sources. A `file` is a place in the index's list. */
export interface Catalog {
  functions: FunctionEntry[];
  tests: TestEntry[];
  exclusions: (AppliedExclusion & { file: number })[];
  inputFiles: string[];
}

/** A `CallProfile` in lists, which refer to each other by place. A file of -1 is none. */
export interface ProfileCatalog {
  unit: string;
  hasCallCounts: boolean;
  routines: [name: string, module: string, file: number, line: number][];
  frames: [routine: number, file: number, line: number, isInlined: number][];
  /** All but the root, which is node 0. */
  nodes: [parent: number, frame: number, weight: number][];
  calls: [frames: number[], callee: number, weight: number, isIndirect: number][];
  baseline?: [name: string, share: number][];
  inputFiles: string[];
}

export interface FunctionEntry {
  name: string;
  file: number;
  line: number;
  count: number;
  totals: Totals;
}

export interface TestEntry {
  name: string;
  files: { file: number; lines: number; ownLines: number }[];
}

export interface FileData {
  /** How many bytes its text has. Absent if it was not found. */
  textBytes?: number;
  isChanged: boolean;
  lines: { numbers: number[]; counts: number[] };
  functions: FunctionData[];
  outcomes: Record<OutcomeMetric, OutcomeLists>;
  /** Those of more than one condition. */
  decisions: Decision[];
  /** `runs` say in turn how many of `lines` the test passed over, and how many it ran. */
  tests: { name: string; runs: number[] }[];
  exclusions: AppliedExclusion[];
  changedLines: LineRange[];
  gained: number[];
  lost: number[];
}

export interface FunctionData {
  name: string;
  line: number;
  endLine: number;
  count: number;
  /** Absent if there is only one. */
  instantiations?: { name: string; count: number }[];
}
