import type { ByteWriter } from "../../base/byte-writer.js";
import { compareUint64 } from "../../base/uint64.js";
import type { ProfileContents } from "./named-records.js";
import { SymbolNames } from "./names.js";
import { type FunctionRecord, recordAt, TRAIT } from "./records.js";
import { DIRECTIVES, TRACES_DIRECTIVE, UNKNOWN_TARGET } from "./text-format.js";
import { MEMOP_SIZES, sitesOf, VALUE_KINDS } from "./value-profile.js";

const KIND_NAMES = ["IPVK_IndirectCallTarget", "IPVK_MemOPSize", "IPVK_VTableTarget"];

export function writeText(out: ByteWriter, contents: ProfileContents): void {
  const { profile, functions, traces } = contents;
  let unsaid = profile.traits;
  for (const { name, traits, comment } of DIRECTIVES) {
    if ((unsaid & traits) !== traits) continue;
    out.ascii(`# ${comment}\n:${name}\n`);
    unsaid &= ~traits;
  }
  const names = new SymbolNames();
  for (const { keyLow, keyHigh, name } of functions) names.set(keyLow, keyHigh, name);
  for (const name of contents.vtableNames) names.add(name);
  if (profile.traits & TRAIT.temporal) {
    out.ascii(`:${TRACES_DIRECTIVE}\n# Num Temporal Profile Traces:\n${traces.length}\n`);
    out.ascii(`# Temporal Profile Trace Stream Size:\n${contents.tracesSeen}\n`);
    for (const trace of traces)
      out.text(`# Weight:\n${trace.weight}\n${trace.functions.map((key) => `${names.textOf(key) ?? ""},`).join("")}\n`);
    out.ascii("\n");
  }
  for (const { name, records } of functions) {
    const decoded = records.map((record) => recordAt(profile, record, name));
    for (const record of decoded.sort((left, right) => compareUint64(left.hash, right.hash)))
      out.text(recordText(record, names));
  }
}

export function recordText({ name, hash, counters, bitmap, values }: FunctionRecord, names: SymbolNames): string {
  const lines = [
    name,
    "# Func Hash:",
    hash,
    "# Num Counters:",
    counters.length,
    "# Counter Values:",
    counters.join("\n"),
  ];
  if (bitmap.length > 0) {
    const bytes = Array.from(bitmap, (byte) => `0x${byte.toString(16)}\n`).join("");
    lines.push("# Num Bitmap Bytes:", `$${bitmap.length}`, "# Bitmap Byte Values:", bytes);
  }
  const kinds = VALUE_KINDS.filter((kind) => sitesOf(values, kind).length > 0);
  if (kinds.length > 0) lines.push("# Num Value Kinds:", kinds.length);
  for (const kind of kinds) {
    lines.push(`# ValueKind = ${KIND_NAMES[kind]}:`, kind, "# NumValueSites:", sitesOf(values, kind).length);
    for (const site of sitesOf(values, kind)) {
      lines.push(site.length);
      for (const { value, count } of site)
        lines.push(`${kind === MEMOP_SIZES ? value : (names.textOf(value) ?? UNKNOWN_TARGET)}:${count}`);
    }
  }
  return `${lines.join("\n")}\n\n`;
}
