import { entryIn } from "../../base/maps.js";
import type { Layout } from "../layout/plan.js";
import { Fragment, type Target } from "./assembly.js";

/** Where each kind of reference to an old address is to lead. An address in code that stays is its own answer. */
export class NewPlaces {
  private readonly blocks = new Map<number, Fragment>();
  /** A counting build has code on the way for what comes through a pointer or a table. */
  private readonly detours = new Map<number, Fragment>();
  private readonly keptAddresses = new Set<number>();

  constructor(layouts: Layout[]) {
    for (const { graph } of layouts) {
      const { procedure, live } = graph;
      for (const { start } of live) this.blocks.set(start, new Fragment());
      if (procedure.keepsAddress) this.keptAddresses.add(procedure.start);
    }
  }

  /** Of a block that moves. */
  labelOf(address: number): Fragment {
    return entryIn(this.blocks, address, () => new Fragment());
  }

  detourOf(address: number): Fragment {
    return entryIn(this.detours, address, () => new Fragment());
  }

  /** For a branch or a call in new code. */
  direct(address: number): Target {
    return this.blocks.get(address) ?? { address };
  }

  /** For a table, and for a branch or a call in old code. */
  indirect(address: number): Target {
    return this.detours.get(address) ?? this.direct(address);
  }

  /** For an address that is taken. */
  pointer(address: number): Target {
    return this.keptAddresses.has(address) ? { address } : this.indirect(address);
  }
}
