import type { FunctionTable } from "../../model/function-table.js";

interface Listed {
  line: number;
  endLine: number;
  count: number;
  /** Symbols with one such number are one function. Without it, their names decide. */
  alias: number | undefined;
}

/** Gathers one record's functions, whose lines and counts are listed apart and in any order. */
export class ListedFunctions {
  private readonly byId = new Map<number, Listed>();

  declare(id: number, line: number, endLine: number, alias: number | undefined): void {
    const listed = this.entry(id);
    listed.alias ??= alias;
    if (listed.line === 0 || line < listed.line) Object.assign(listed, { line, endLine });
  }

  count(id: number, count: number): void {
    this.entry(id).count += count;
  }

  /** `sizes` says how many of the symbols so far, in their order, each function has. */
  group(sizes: number[]): void {
    const listed = this.byId.values();
    sizes.forEach((size, alias) => {
      for (let left = Math.min(size, this.byId.size); left > 0; left--) {
        const { value } = listed.next();
        if (value) value.alias = alias;
      }
    });
  }

  moveTo(table: FunctionTable): void {
    const families = new Map<number | undefined, number>();
    for (const [id, { alias }] of this.byId) {
      const family = table.familyByName(id);
      if (alias !== undefined) families.set(alias, Math.min(families.get(alias) ?? family, family));
    }
    // Two functions of one line that the tracefile keeps apart stay apart, whatever their names say.
    const taken = new Set<string>();
    for (const { alias, line } of new Map([...this.byId.values()].map((entry) => [entry.alias, entry])).values()) {
      let family = families.get(alias);
      if (family === undefined) continue;
      while (taken.has(`${line} ${family}`)) family = (family + 1) | 0;
      taken.add(`${line} ${family}`);
      families.set(alias, family);
    }
    for (const [id, { line, endLine, count, alias }] of this.byId)
      table.add(id, families.get(alias) ?? table.familyByName(id), line, endLine, count);
    this.byId.clear();
  }

  private entry(id: number): Listed {
    const listed = this.byId.get(id) ?? { line: 0, endLine: 0, count: 0, alias: undefined };
    this.byId.set(id, listed);
    return listed;
  }
}
