import { entryIn } from "../../base/maps.js";
import type { AddressRange } from "../../base/range-map.js";
import type { Program } from "../../binary/program.js";

/** The code that goes by a name. A linker's order cannot tell static functions of one name apart, so they are one. */
export interface LinkedFunction {
  /** Its own name comes first, and then its aliases. */
  names: string[];
  ranges: AddressRange[];
  size: number;
  /** The name of the section that it lies in. */
  section: string;
}

/** In the order of their addresses. */
export function linkedFunctionsOf(program: Program): LinkedFunction[] {
  const functions = program.functions();
  const byName = new Map<string, LinkedFunction>();
  const symbols = program
    .symbols()
    .filter(({ isFunction, section }) => isFunction && program.elf.sections[section]?.name.startsWith(".text"))
    .sort((left, right) => left.address - right.address);
  for (const symbol of symbols) {
    const range = functions.at(symbol.address);
    if (!range) continue;
    const { name } = range.symbol;
    const section = program.elf.sections[symbol.section].name;
    const own = entryIn(byName, name, () => ({ names: [name], ranges: [], size: 0, section }));
    if (!own.names.includes(symbol.name)) own.names.push(symbol.name);
    if (own.ranges.includes(range)) continue;
    own.ranges.push(range);
    own.size += range.end - range.start;
  }
  return [...byName.values()];
}
