import { createHash } from "node:crypto";
import { addTo } from "../../base/maps.js";
import { type ElfSymbol, STB_LOCAL } from "../../binary/elf-symbols.js";
import type { Image } from "../survey/image.js";
import type { Procedure } from "../survey/procedure.js";

const STT_FILE = 4;

/** What BOLT calls a program's functions. */
export class FdataNames {
  private readonly byName = new Map<string, Procedure>();
  private readonly names = new Map<Procedure, string>();

  constructor({ symbols }: Image, procedures: Procedure[]) {
    const files = new Map<ElfSymbol, string>();
    let file = "";
    for (const symbol of symbols) {
      if (symbol.type === STT_FILE) file = symbol.name;
      else if (symbol.isFunction) files.set(symbol, file);
    }
    const seen = new Map<string, number>();
    const numbered = (name: string): string => {
      addTo(seen, name, 1);
      return `${name}/${seen.get(name)}`;
    };
    for (const procedure of procedures)
      for (const symbol of procedure.symbols) {
        const { name, binding } = symbol;
        const spellings = binding === STB_LOCAL ? [numbered(name), numbered(`${name}/${files.get(symbol)}`)] : [name];
        for (const spelling of spellings) this.byName.set(spelling, procedure);
        if (name === procedure.name) this.names.set(procedure, spellings[0]);
      }
  }

  nameOf(procedure: Procedure): string {
    return this.names.get(procedure) ?? procedure.name;
  }

  /** BOLT says how many names a function has, as in `f(*2)`. */
  procedureOf(name: string): Procedure | undefined {
    return this.byName.get(name.replace(/\(\*\d+\)$/, ""));
  }
}

/** It changes with the code, and with nothing else. */
export function codeStampOf({ elf }: Image): string {
  const hash = createHash("sha1");
  for (const section of elf.sections) if (section.isCode && section.hasBytes) hash.update(elf.bytesOf(section));
  return hash.digest("hex").slice(0, 16);
}
