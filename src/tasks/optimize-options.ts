export const BLOCK_ORDERS = ["ext-tsp", "original", "reverse", "random"] as const;
export const FUNCTION_ORDERS = ["cdsort", "c3", "pettis-hansen", "original"] as const;

/** The options of `arcwise optimize`. */
export interface OptimizeOptions {
  /** An x86-64 program or library that was linked with `--emit-relocs`. */
  binary: string;
  /** Recordings, or `.fdata` files. */
  profile?: string[];
  event?: string;
  output?: string;
  /** Write a counting build, whose runs add their counts to `profileOut`. */
  instrument?: boolean;
  profileOut?: string;
  /** The default is `ext-tsp`. `reverse` and `random` are for testing, and rewrite all functions. */
  blockOrder?: (typeof BLOCK_ORDERS)[number];
  /** For the `random` order. */
  seed?: number;
  /** The default is `cdsort`. */
  functionOrder?: (typeof FUNCTION_ORDERS)[number];
  /** With false, cold blocks stay with their functions. */
  split?: boolean;
  /** A file for the flow graphs, in Graphviz's form: those of `function`, or else of all that ran. */
  graph?: string;
  function?: string[];
  json?: string;
  /** Give diagnostics about lost data the severity `error`. */
  strict?: boolean;
}
