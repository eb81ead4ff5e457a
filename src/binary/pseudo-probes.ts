// Clang's -fpseudo-probe-for-profiling numbers each function's blocks and calls before it optimises, and lists
// where each number ended up. A profile by those numbers survives edits that move lines.

import { Cursor } from "../base/cursor.js";
import { MAX_FRAMES } from "../base/limits.js";
import { entryIn } from "../base/maps.js";
import { keyOfText } from "../base/md5.js";
import { decodeText } from "../base/text.js";
import type { ElfFile } from "./elf.js";
import type { Program } from "./program.js";

const KINDS = ["Block", "IndirectCall", "DirectCall"] as const;
const NO_PROBES: readonly Probe[] = [];
const KIND_MASK = 0x0f;
const IS_SENTINEL = 0x20;
const HAS_DISCRIMINATOR = 0x40;
const IS_RELATIVE = 0x80;

export interface ProbedFunction {
  name: string;
  /** Of its flow graph. */
  checksum: bigint;
}

export interface Probe {
  address: number;
  /** 1 is the function's entry. */
  index: number;
  discriminator: number;
  kind: (typeof KINDS)[number];
  owner: ProbeScope;
}

/** A function, or one inlined copy of it. */
export interface ProbeScope {
  function: ProbedFunction;
  caller: ProbeScope | undefined;
  /** The probe in the caller that it replaces. */
  callIndex: number;
  probes: Probe[];
  inlined: ProbeScope[];
}

export function hasPseudoProbes(elf: ElfFile): boolean {
  return Boolean(elf.section(".pseudo_probe") && elf.section(".pseudo_probe_desc"));
}

export class PseudoProbes {
  readonly functions: Map<bigint, ProbedFunction> = new Map();
  /** Those that are not inlined, by name. */
  readonly outermost: Map<string, ProbeScope> = new Map();
  private readonly byAddress = new Map<number, Probe[]>();
  private address = 0;

  /** `starts` has the addresses of the symbols whose probes are wanted, by their names. */
  constructor(program: Program, starts: Map<string, number>, wanted: Set<string>) {
    const [descriptions, probes] = [".pseudo_probe_desc", ".pseudo_probe"].map((name) =>
      Cursor.over(Buffer.concat(program.elf.sectionsNamed(name).map((section) => program.elf.bytesOf(section)))),
    );
    // (key checksum name_length name)*
    while (descriptions.remaining > 0) {
      const [key, checksum] = [descriptions.u64(), descriptions.u64()];
      const name = decodeText(descriptions.bytes, descriptions.take(descriptions.uleb()), descriptions.position);
      this.functions.set(key, { name, checksum });
    }
    const startsByKey = new Map([...starts].map(([name, address]) => [keyOfText(name), address]));
    while (probes.remaining > 0) {
      const key = probes.u64();
      const probed = this.functions.get(key);
      const scope =
        probed && wanted.has(probed.name) ? entryIn(this.outermost, probed.name, () => scopeOf(probed)) : undefined;
      this.address = startsByKey.get(key) ?? 0;
      this.readBody(probes, scope, startsByKey, 0);
    }
  }

  at(address: number): readonly Probe[] {
    return this.byAddress.get(address) ?? NO_PROBES;
  }

  callAt(address: number): Probe | undefined {
    return this.byAddress.get(address)?.find(({ kind }) => kind !== "Block");
  }

  // probe_count inlined_count (index flags address discriminator?)* (call_index key body)*
  private readBody(cursor: Cursor, owner: ProbeScope | undefined, starts: Map<bigint, number>, depth: number): void {
    if (depth > MAX_FRAMES) throw cursor.damaged(`its pseudo probes are nested more than ${MAX_FRAMES} deep`);
    const probes = cursor.uleb();
    const inlined = cursor.uleb();
    for (let left = probes; left > 0; left--) {
      const index = cursor.uleb();
      const flags = cursor.u8();
      // A sentinel names the part of a split function that the next probes lie in.
      if (flags & IS_RELATIVE) this.address += cursor.sleb();
      else this.address = flags & IS_SENTINEL ? (starts.get(cursor.u64()) ?? 0) : cursor.i64();
      const discriminator = flags & HAS_DISCRIMINATOR ? cursor.uleb() : 0;
      if (!owner || flags & IS_SENTINEL) continue;
      const probe = {
        address: this.address,
        index,
        discriminator,
        kind: KINDS[flags & KIND_MASK] ?? "DirectCall",
        owner,
      };
      owner.probes.push(probe);
      const others = this.byAddress.get(probe.address);
      if (others) others.push(probe);
      else this.byAddress.set(probe.address, [probe]);
    }
    for (let left = inlined; left > 0; left--) {
      const callIndex = cursor.uleb();
      const keyStart = cursor.take(8);
      const probed = owner && this.functions.get(cursor.view.getBigUint64(keyStart, true));
      const scope = probed && scopeOf(probed, owner, callIndex);
      if (scope) owner?.inlined.push(scope);
      this.readBody(cursor, scope, starts, depth + 1);
    }
  }
}

function scopeOf(probed: ProbedFunction, caller?: ProbeScope, callIndex = 0): ProbeScope {
  return { function: probed, caller, callIndex, probes: [], inlined: [] };
}
