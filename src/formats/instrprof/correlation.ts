// A program that is built with -profile-correlate writes only its counters, which keeps it and its profiles small.
// Which function each counter belongs to is in its debug information, or in sections that are not loaded.

import { Cursor, FormatError } from "../../base/cursor.js";
import { encodeText } from "../../base/text.js";
import { setUint64 } from "../../base/uint64.js";
import { AT, TAG } from "../../binary/dwarf/entries.js";
import { readSized } from "../../binary/dwarf/forms.js";
import type { Program } from "../../binary/program.js";
import { paddedTo8 } from "./fields.js";
import { SymbolNames } from "./names.js";
import type { RawHeader } from "./raw-header.js";
import { TIMESTAMP_BYTES } from "./raw-layout.js";
import { RecordTable, TRAIT } from "./records.js";

const OP_ADDR = 0x03;
const OP_ADDRX = 0xa1;
const OP_GNU_ADDR_INDEX = 0xfb;

interface CorrelatedFunction {
  key: bigint;
  hash: bigint;
  /** Of its first counter. */
  address: number;
  counters: number;
}

export class Correlation {
  readonly names: SymbolNames = new SymbolNames();
  private readonly functions: CorrelatedFunction[];
  private readonly counters: { address: number; size: number };
  private table: RecordTable | undefined = undefined;

  /** Throws a FormatError if the program does not say where its counters are. */
  constructor(
    private readonly program: Program,
    from: "debug-info" | "binary",
  ) {
    const counters = program.elf.sections.find(({ name }) => name === "__llvm_prf_cnts");
    const found = from === "binary" ? this.fromSections() : this.fromDebugInfo();
    // Every unit that had a copy of an inline function describes the counters that the linker kept, or none.
    const isKept = ({ address }: CorrelatedFunction): boolean =>
      counters !== undefined && address >= counters.address && address < counters.address + counters.size;
    this.functions = [...new Map(found.filter(isKept).map((own) => [own.address, own])).values()];
    if (!counters || this.functions.length === 0)
      throw new FormatError(
        "foreign",
        `it describes no counters, as a build with ${from === "binary" ? "" : "-g "}-mllvm -profile-correlate=${from} does`,
      );
    this.counters = counters;
  }

  /** Throws a FormatError if the profile is of another build. */
  tableFor({ binaryIds, counters, counterBytes, traits }: RawHeader): RecordTable {
    const { buildId, path } = this.program;
    if (
      counters * counterBytes !== this.counters.size ||
      (buildId && binaryIds.length > 0 && !binaryIds.includes(buildId))
    )
      throw new FormatError("foreign", `it was written by another build than ${path}`);
    if (this.table) return this.table;
    const table = new RecordTable();
    const skipped = traits & TRAIT.temporal ? TIMESTAMP_BYTES / counterBytes : 0;
    const keys = new Int32Array(4);
    for (const own of this.functions) {
      const first = (own.address - this.counters.address) / counterBytes;
      if (!Number.isInteger(first) || own.counters <= skipped || first + own.counters > counters)
        throw new FormatError("damaged", `${path} puts a function's counters outside it`);
      setUint64(keys, 0, own.key);
      setUint64(keys, 2, own.hash);
      table.add(keys, 0, first + skipped, own.counters - skipped, 0, 0);
    }
    this.table = table;
    return table;
  }

  /** The counters of a function are a variable, with annotations for children. */
  private fromDebugInfo(): CorrelatedFunction[] {
    const functions: CorrelatedFunction[] = [];
    for (const unit of this.program.debugInfo()?.wholeUnits() ?? []) {
      unit.walk<CorrelatedFunction | undefined>(
        ({ tag, hasChildren }) => tag === TAG.llvmAnnotation || (tag === TAG.variable && hasChildren),
        (entry, tag, _, owner) => {
          const name = unit.text(entry, AT.name);
          if (tag === TAG.variable) {
            if (!name?.startsWith("__profc_") || !entry.has(AT.location)) return undefined;
            const expression = unit.blockOf(entry, AT.location);
            const operation = expression.u8();
            const isIndexed = operation === OP_ADDRX || operation === OP_GNU_ADDR_INDEX;
            const address = isIndexed
              ? unit.indexedAddress(expression.uleb())
              : operation === OP_ADDR
                ? readSized(expression, unit.addressBytes)
                : 0;
            return functions[functions.push({ key: 0n, hash: 0n, address, counters: 0 }) - 1];
          }
          if (owner && name === "Function Name")
            owner.key = this.names.add(encodeText(unit.text(entry, AT.constValue) ?? ""));
          else if (owner && name === "CFG Hash") owner.hash = unit.exact(entry, AT.constValue);
          else if (owner && name === "Num Counters") owner.counters = entry.number(AT.constValue);
          return owner;
        },
      );
    }
    return functions;
  }

  // (key hash counters bitmap function values counter_count ...)*, as in a raw profile, but with whole addresses
  private fromSections(): CorrelatedFunction[] {
    const { elf } = this.program;
    const [data, names] = [elf.section("__llvm_covdata"), elf.section("__llvm_covnames")];
    if (!data || !names) return [];
    this.names.addSection(elf.bytesOf(names));
    const cursor = Cursor.over(elf.bytesOf(data), elf.littleEndian);
    const pointerBytes = elf.isWide ? 8 : 4;
    const size = paddedTo8(32 + 4 * pointerBytes);
    return Array.from({ length: Math.floor(data.size / size) }, (_, record) => ({
      key: cursor.seek(record * size).u64(),
      hash: cursor.u64(),
      address: readSized(cursor, pointerBytes),
      counters: cursor.seek(cursor.position + 3 * pointerBytes).u32(),
    }));
  }
}
