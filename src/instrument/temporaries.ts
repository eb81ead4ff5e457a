import type { Type } from "../c/types.js";
import type { CounterCode } from "./counter-code.js";

type Spelled = Pick<Type, "name">;

/** The variables that probes add to a function. Being local, they are right under recursion and threads. */
export class Temporaries {
  private readonly declarations: string[] = [];
  private readonly pools = new Map<string, { names: string[]; used: number }>();

  /** `prefix` tells those of an inner block from the function's. */
  constructor(
    private readonly code: CounterCode,
    private readonly prefix: string,
  ) {}

  /** One that is free again after the current full expression. */
  borrow(type: Spelled): string {
    const pool = this.pools.get(type.name) ?? { names: [], used: 0 };
    this.pools.set(type.name, pool);
    pool.names[pool.used] ??= this.own(type);
    return pool.names[pool.used++];
  }

  own(type: Spelled, initializer = "", dimension = ""): string {
    const name = `arcwise_${this.prefix}${this.declarations.length}`;
    this.declarations.push(
      `${this.code.excuse(type)}${type.name} ${name}${dimension}${initializer && ` = ${initializer}`}; `,
    );
    return name;
  }

  endExpression(): void {
    for (const pool of this.pools.values()) pool.used = 0;
  }

  text(): string {
    return this.declarations.join("");
  }
}
