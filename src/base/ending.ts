/** How another program ended. */
export interface Ending {
  /** As in a shell, 127 if it was not found and 126 if it could not be started. Absent after a signal. */
  exitCode?: number;
  /** The signal that ended it. */
  signal?: string;
  /** Why it could not be started. */
  error?: string;
}
