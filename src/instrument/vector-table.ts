// `(a || b) && (c || d) && ...` has twice the paths with each pair, so 64 conditions cannot have a counter for each.
// The vectors that do run go into a hash table among the counters instead. If that fills up, each outcome of each
// condition still has a slot for the first vector in which it is not masked, so masking MC/DC stays exact.

import { SLOT_HEAD, slotSize, type VectorTable } from "../formats/probes/mapped-decisions.js";
import type { Probing } from "./probing.js";

/** By a condition's place: where it leads when false and when true, past any constants whose values are known. */
export type Edges = [onFalse: number, onTrue: number][];

const MOST_TRIES = 16;

/** Gives the table's place, and the C for an edge. */
export function vectorTable(
  probing: Probing,
  edges: Edges,
  first: number,
): [VectorTable, (condition: number, value: number) => string] {
  const { code, counts, settings } = probing.unit;
  const conditions = edges.length;
  const size = slotSize(conditions);
  const bytes = size - SLOT_HEAD;
  const hashed = (settings.variant === "masking" ? 256 : 4096) / (settings.runtime === "freestanding" ? 16 : 1);
  const [overflow] = counts.row(1 + (2 * conditions + hashed) * size);
  const bits = probing.temporaries.own({ name: "unsigned char" }, "", `[${bytes}]`);
  const at = (offset: string): string => code.counter("k", offset);
  const keep = code.helper(`keep ${bytes}`, () => ({
    result: "int",
    parameters: "long k, const unsigned char *bits",
    body: `int i;
      if (!${at("0")} && ${code.claim(at("0"))}) { for (i = 0; i < ${bytes}; i++) ${at(`${SLOT_HEAD} + i`)} = bits[i]; ${code.bump("k", "1")}; }
      for (i = 0; i < ${bytes}; i++) if (${at(`${SLOT_HEAD} + i`)} != bits[i]) return 0;
      return ${at("1")} != 0;`,
  }));
  const record = code.helper(`record ${first} ${edges.join()}`, () => ({
    parameters: "long k, const unsigned char *bits",
    body: `static const int next[] = { ${edges.join()} };
      unsigned char isOnPath[${conditions}], isDetour[${conditions}];
      unsigned long hash = 0;
      int i, result;
      for (i = 0; i < ${bytes}; i++) hash = hash % 65521 * 257 + bits[i];
      for (i = 0; i < ${MOST_TRIES}; i++) if (${keep}(k + 1 + (${2 * conditions} + (long)((hash + i * (i + 1) / 2) % ${hashed})) * ${size}, bits)) return;
      ${at("0")} = 1;
      for (i = 0; i < ${conditions}; i++) isOnPath[i] = 0;
      for (result = ${first}; result >= 0; result = next[2 * result + (bits[result / 8] >> result % 8 & 1)]) isOnPath[result] = 1;
      for (i = ${conditions - 1}; i >= 0; i--) {
        int value = bits[i / 8] >> i % 8 & 1, own = next[2 * i + value], other = next[2 * i + !value];
        int turns = other < 0 ? other != result : isDetour[other];
        isDetour[i] = !isOnPath[i] && (turns || (own < 0 ? own != result : isDetour[own]));
        if (isOnPath[i] && turns) ${keep}(k + 1 + (2L * i + value) * ${size}, bits);
      }`,
  }));
  const clear = Array.from({ length: bytes }, (_, byte) => `${bits}[${byte}] = 0, `).join("");
  const action = (condition: number, value: number): string =>
    (condition === first ? clear : "") +
    (value ? `${bits}[${condition >> 3}] |= ${1 << (condition & 7)}, ` : "") +
    (edges[condition][value] < 0 ? `${record}(${code.index(overflow)}, ${bits}), ` : "");
  return [[overflow.ref, 2 * conditions + hashed], action];
}
