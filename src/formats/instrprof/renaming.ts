import { decodeText } from "../../base/text.js";
import { setUint64 } from "../../base/uint64.js";
import { nameIn, type ProfilePart, RecordTable } from "./records.js";

/** Gives functions new names. As in llvm-profdata, indirect calls keep their old targets. */
export function renamer(newNames: Map<string, Uint8Array>): (part: ProfilePart) => ProfilePart {
  const renamed = new WeakMap<RecordTable, RecordTable>();
  return (part) => {
    const table = renamed.get(part.table) ?? renamedTable(part, newNames);
    renamed.set(part.table, table);
    return { ...part, table };
  };
}

function renamedTable(part: ProfilePart, newNames: Map<string, Uint8Array>): RecordTable {
  const { keys, firstCounter, counterCount, bitmapStart, bitmapLength, length } = part.table;
  const table = new RecordTable();
  for (let record = 0; record < length; record++) {
    table.add(keys, 4 * record, firstCounter[record], counterCount[record], bitmapStart[record], bitmapLength[record]);
    const oldName = nameIn(part, record);
    const newName = oldName && newNames.get(decodeText(oldName));
    if (newName) setUint64(table.keys, 4 * record, part.names.add(newName));
  }
  return table;
}
