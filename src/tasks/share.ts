import type { Diagnostic } from "../base/diagnostics.js";
import type { FileCoverage } from "../model/coverage.js";

/** What one reader made of its share of the inputs. */
export interface Share {
  files: FileCoverage[];
  diagnostics: Diagnostic[];
  missingSources: string[];
  matchedPatterns: string[];
  compilers: string[];
  /** How many compiled files could be used, and how many of those had counts. */
  objects: number;
  objectsRun: number;
  /** How many snapshots and other tools' reports could be used. */
  reports?: number;
  tests?: string[];
}
