import { TripleTable } from "../../base/triple-table.js";
import type { Profile } from "./profile.js";
import { hasRun, type Trace } from "./records.js";

/** The records under one name, in the order in which they came. */
export interface NamedRecords {
  name: Uint8Array;
  keyLow: number;
  keyHigh: number;
  records: number[];
}

/** What the writers put in a file. */
export interface ProfileContents {
  profile: Profile;
  /** In order of their names' bytes. */
  functions: NamedRecords[];
  vtableNames: Uint8Array[];
  traces: Trace[];
  tracesSeen: number;
}

/** With `isSparse`, a name is left out unless one of its records ran. A record whose name is lost cannot be written. */
export function functionsOf(profile: Profile, isSparse: boolean): NamedRecords[] {
  const { keys, length } = profile.table;
  const numbers = new TripleTable();
  const functions: NamedRecords[] = [];
  for (let record = 0; record < length; record++) {
    const name = profile.nameOf(record);
    if (!name) continue;
    const number = numbers.entryOf(keys[4 * record], keys[4 * record + 1], 0);
    if (number < functions.length) functions[number].records.push(record);
    else functions.push({ name, keyLow: keys[4 * record], keyHigh: keys[4 * record + 1], records: [record] });
  }
  return functions
    .filter(({ records }) => !isSparse || records.some((record) => hasRun(profile, record)))
    .sort((left, right) => compareBytes(left.name, right.name));
}

/** For short names this is several times quicker than a call to `Buffer.compare`. */
function compareBytes(left: Uint8Array, right: Uint8Array): number {
  const length = Math.min(left.length, right.length);
  for (let at = 0; at < length; at++) if (left[at] !== right[at]) return left[at] - right[at];
  return left.length - right.length;
}
