// lld orders symbols. gold and GNU ld order sections, whose names a linked program no longer has: so each function is
// listed under every name that -ffunction-sections may have given its section.

import type { LinkedFunction } from "../../analysis/heat/linked-functions.js";
import { isColdPart, originsOf } from "../../model/call-graph.js";
import type { Linker } from "../../report/order/result.js";
import { type FunctionOrder, isStartUpCode } from "./function-order.js";

/** The words for a compiler driver that make its linker read an order. */
export function linkFlagsFor(linker: Linker, file: string): string[] {
  const words = {
    lld: ["--no-warn-symbol-ordering", "--symbol-ordering-file", file],
    gold: ["--section-ordering-file", file],
    bfd: ["-T", file],
  };
  return file.includes(",") ? words[linker].flatMap((word) => ["-Xlinker", word]) : [`-Wl,${words[linker].join(",")}`];
}

export function linkerFileOf(linker: Linker, { ran, nearby, cold }: FunctionOrder): string {
  const lines = (all: string[]): string => `${[...new Set(all)].join("\n")}\n`;
  // None of the three can quote such a name.
  const namesOf = ({ names }: LinkedFunction): string[] => names.filter((name) => /^[\w.$\u0080-\uffff]+$/.test(name));
  if (linker === "lld") return lines([...ran, ...nearby].flatMap(namesOf));
  const split = new Set(
    [...ran, ...nearby, ...cold].flatMap(({ names: [name] }) => (isColdPart(name) ? originsOf(name)[1] : [])),
  );
  const sectionsOf = (linked: LinkedFunction): string[] =>
    namesOf(linked).flatMap((name) =>
      name.endsWith(".cold")
        ? ["unlikely.", "split."].map((prefix) => `.text.${prefix}${originsOf(name)[1]}`)
        : ["", "hot.", "startup.", "exit.", "unknown.", ...(split.has(name) ? [] : ["unlikely."])].map(
            (prefix) => `.text.${prefix}${name}`,
          ),
    );
  const own = ran.filter((linked) => !isStartUpCode(linked));
  // gold puts whatever is not listed first.
  if (linker === "gold")
    return lines([...own.flatMap(sectionsOf), ".text", ...[...nearby, ...cold].flatMap(sectionsOf), ".text*"]);
  const inputsOf = (some: LinkedFunction[]): string[] =>
    some.map(sectionsOf).flatMap((sections) => (sections.length > 0 ? `*(${sections.join(" ")})` : []));
  const startUp = "*crt1.o(.text) *crtbegin*.o(.text)";
  return `SECTIONS {\n  .text.hot : {\n${[...inputsOf(own), startUp, ...inputsOf(nearby)].map((line) => `    ${line}\n`).join("")}  }\n} INSERT BEFORE .text;\n`;
}
