import { decodeText, encodeText } from "../../base/text.js";
import { setUint64 } from "../../base/uint64.js";
import type { Rename } from "../../model/rename.js";
import { withoutFile } from "./names.js";
import { nameIn, type ProfilePart, RecordTable } from "./records.js";
import { INDIRECT_CALLS, sitesOf } from "./value-profile.js";

/** Gives functions new names. As in llvm-profdata, indirect calls keep their old targets. */
export function renamer(newNames: Map<string, Uint8Array>): (part: ProfilePart) => ProfilePart {
  const renamed = new WeakMap<RecordTable, RecordTable>();
  return (part) => {
    const table = renamed.get(part.table) ?? renamedTable(part, newNames);
    renamed.set(part.table, table);
    return { ...part, table };
  };
}

/** Also renames the targets of indirect calls. A static function keeps the file before its name. */
export function thoroughRenamer(rename: Rename): (part: ProfilePart) => ProfilePart {
  const newNames = new Map<string, Uint8Array>();
  const seen = new WeakSet<RecordTable>();
  const renameRecords = renamer(newNames);
  return (part) => {
    const names = Array.from({ length: seen.has(part.table) ? 0 : part.table.length }, (_, record) =>
      decodeText(nameIn(part, record) ?? new Uint8Array(0)),
    );
    const changes = names.length > 0 ? rename(names.map(withoutFile)) : undefined;
    seen.add(part.table);
    for (const name of names) {
      const bare = withoutFile(name);
      if (changes?.has(bare)) newNames.set(name, encodeText(name.slice(0, -bare.length) + changes.get(bare)));
    }
    for (const values of part.values.values())
      for (const target of sitesOf(values, INDIRECT_CALLS).flat()) {
        const newName = newNames.get(part.names.textOf(target.value) ?? "");
        if (newName) target.value = part.names.add(newName);
      }
    return renameRecords(part);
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
