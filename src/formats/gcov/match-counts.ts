import { SINCE } from "./header.js";
import type { FunctionNotes, Notes } from "./notes.js";
import type { Counts, FunctionCounts } from "./read-counts.js";

export interface Match {
  /** In the order of the notes' functions; undefined for one without usable counts. */
  records: (FunctionCounts | undefined)[];
  /** Functions whose counts are from other code. */
  mismatched: FunctionNotes[];
  /** How many records are of functions that the notes do not have. */
  strangers: number;
  /** Whether the counts stop at the end of a record, but before the last function. */
  endsEarly: boolean;
}

/** Whether the two files come from one compilation. */
export function belongTogether(notes: Notes, counts: Counts): boolean {
  return notes.stamp === counts.stamp && notes.version.major === counts.version.major;
}

export function matchCounts(notes: Notes, counts: Counts): Match {
  const { functions } = notes;
  const records = new Array<FunctionCounts | undefined>(functions.length).fill(undefined);
  const positions = new Map<number, number>();
  for (let index = 0; index < functions.length; index++) positions.set(functions[index].ident, index);
  const mismatched: FunctionNotes[] = [];
  let strangers = 0;
  for (const record of counts.functions) {
    const index = positions.get(record.ident);
    if (index === undefined) strangers++;
    else if (fits(notes, functions[index], record)) records[index] = record;
    // The last record of a file that is cut short lacks its counters, which is no mismatch.
    else if (counts.closed || record.arcs || record !== counts.functions.at(-1)) mismatched.push(functions[index]);
  }
  return { records, mismatched, strangers, endsEarly: !counts.closed && !counts.fault && lacksTail(notes, counts) };
}

function fits(notes: Notes, fn: FunctionNotes, record: FunctionCounts): boolean {
  if (fn.lineChecksum !== record.lineChecksum || fn.graphChecksum !== record.graphChecksum) return false;
  if ((record.arcs?.length ?? 0) !== fn.counters) return false;
  if (notes.version.release < SINCE.conditions || record.conditions === undefined) return true;
  return record.conditions.length === 2 * (fn.decisions?.length ?? 0);
}

function lacksTail({ functions }: Notes, counts: Counts): boolean {
  const last = counts.functions.at(-1);
  if (last !== undefined && last.arcs === undefined) return true;
  return counts.functions.length + counts.placeholders < functions.length && last?.ident !== functions.at(-1)?.ident;
}
