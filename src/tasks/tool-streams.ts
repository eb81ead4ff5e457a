/** Where a drop-in's output goes, if not to the process's own streams. */
export interface ToolStreams {
  /** Receives what would go to standard output. */
  onOutput?: (bytes: Uint8Array) => void;
  /** Receives each line that would go to standard error. */
  onMessage?: (message: string) => void;
}
