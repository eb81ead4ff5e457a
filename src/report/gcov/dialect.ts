import type { NotesHeader } from "../../formats/gcov/notes.js";

/** How the gcov of one GCC release writes things. */
export interface Dialect {
  /** The `gcc_version` of the JSON. The data has no patch level. */
  gccVersion: string;
  /** Up to GCC 8: percentages never round to 0 or 100, and a listing says how many programs ran. */
  isEarly: boolean;
  /** GCC 9 and 10: a JSON file is named after the whole input name, and goes unannounced. */
  hasFirstJson: boolean;
  /** From GCC 11. */
  printsGrandTotal: boolean;
  /** From GCC 12. Before, gcov exits with 0 whatever happens. */
  hasExitCodes: boolean;
  /** From GCC 13. Before, JSON keys come in the order of a hash table. */
  ordersKeys: boolean;
  /** From GCC 13: each function of a group adds its lines and branches to the summaries. */
  summarizesGroups: boolean;
  /** From GCC 13: a branch that never ran is still marked as fallthrough or throw. */
  marksIdleBranches: boolean;
  /** From GCC 14: blocks go by their numbers in the graph, and the JSON is of format 2. */
  numbersBlocks: boolean;
  /** From GCC 15: function summaries have branches and calls, and the JSON has prime paths. */
  detailsFunctions: boolean;
  /** From GCC 15: a group that ends after its file's last line of code is still listed. */
  listsWholeFunctions: boolean;
}

export function dialectOf({ version, producer }: NotesHeader): Dialect {
  return dialectFor(producer === "llvm" ? 0 : version.major, `${version.major}.${version.minor}.0`);
}

/** For a run in which no notes could be read. */
export const DEFAULT_DIALECT: Dialect = dialectFor(14, "14.0.0");

function dialectFor(major: number, gccVersion: string): Dialect {
  return {
    gccVersion,
    isEarly: major <= 8,
    hasFirstJson: major === 9 || major === 10,
    printsGrandTotal: major >= 11,
    hasExitCodes: major >= 12,
    ordersKeys: major >= 13,
    summarizesGroups: major >= 13,
    marksIdleBranches: major >= 13,
    numbersBlocks: major >= 14,
    detailsFunctions: major >= 15,
    listsWholeFunctions: major >= 15,
  };
}
