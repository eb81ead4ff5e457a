import type { Diagnostic } from "../base/diagnostics.js";
import type { LocatedSource } from "../host/source-locator.js";
import type { FileCoverage } from "../model/coverage.js";

export interface SourceFacts extends Omit<LocatedSource, "path"> {
  /** As an input has it, and that input's folder. */
  name: string;
  dataFolder: string;
  /** The time of the newest notes or binary that has it, or 0. */
  compiledAt: number;
}

/** What one reader made of its share of the inputs. */
export interface Share {
  files: FileCoverage[];
  diagnostics: Diagnostic[];
  /** Every source that an input names, by path. */
  sources: Map<string, SourceFacts>;
  matchedPatterns: string[];
  compilers: string[];
  /** How many compiled files could be used, and how many of those had counts. */
  objects: number;
  objectsRun: number;
  /** How many snapshots and other tools' reports could be used. */
  reports?: number;
  tests?: string[];
}
