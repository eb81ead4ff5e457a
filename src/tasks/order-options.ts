import type { Linker } from "../report/order/result.js";

export const ORDERS = ["cdsort", "c3", "pettis-hansen", "first-call"] as const;
export const NODE_WEIGHTS = ["self", "entry", "max"] as const;

/** The options of `arcwise order`. */
export interface OrderOptions {
  /** The linked program or library whose functions are to be ordered. */
  binary: string;
  /** Anything that `profile` reads. */
  profile: string[];
  /** The build that the profile was made with, if that is another. */
  profileBinary?: string[];
  /** The default is the one that linked the binary. */
  linker?: Linker;
  /** `-` is standard output. */
  output: string;
  /** The default is `cdsort`. */
  algorithm?: (typeof ORDERS)[number];
  /** Lighter calls are ignored: a weight, or a share of the heaviest's, such as `1%`. */
  edgeCutoff?: number | string;
  /** How hot a function is: by all its counts, which is the default, by its entries, or by its highest count. */
  nodeWeight?: (typeof NODE_WEIGHTS)[number];
  /** Keep hot, plain, start-up, exit and unlikely functions apart. */
  groupByPrefix?: boolean;
  event?: string;
  /** Give diagnostics about lost data the severity `error`. */
  strict?: boolean;
}
