import type { Block, Statement } from "../c/syntax.js";
import { Count } from "./counts.js";
import { type Text, textOf } from "./edits.js";
import type { Probing } from "./probing.js";

/** Compilers limit how deeply blocks nest. */
const MOST_ADDED_BLOCKS = 24;

/** Adds statements between those of a function, with the braces that the grammar then needs. */
export class StatementSites {
  /** What has been added beside the statement that stands alone, as the body of another. */
  private beside: Text[] | undefined;
  /** In the current block: the probes before its declarations, while no statement has come yet. */
  private beforeDeclarations: Count[] | undefined;

  /** A token whose pragma has already been given a block of ours. */
  private inside = -1;

  private readonly values = new Set<Statement | undefined>();

  constructor(private readonly probing: Probing) {}

  /** Whether it ends a statement expression, and so must stay last. */
  isValue(statement: Statement): boolean {
    return this.values.has(statement);
  }

  before(token: number, text: Text): void {
    const { edits, unit } = this.probing;
    this.beside?.push(text);
    if (token !== this.inside && unit.pragmas.bindsTo(token)) edits.after(token - 1, text);
    else edits.before(token, text);
  }

  after(token: number, text: Text): void {
    this.beside?.push(text);
    this.probing.edits.after(token, text);
  }

  /** How often a statement starts. */
  countAt({ first, kind }: Statement): Count {
    const { probing } = this;
    if (kind !== "declaration") this.beforeDeclarations = undefined;
    if (probing.flow) return probing.flow;
    const count = new Count();
    const opensBlock =
      this.beforeDeclarations !== undefined && this.beforeDeclarations.push(count) <= MOST_ADDED_BLOCKS;
    // In C89 no declaration may follow a statement, but a block may.
    this.before(first, () => probing.unit.code.statement(count) + (opensBlock && count.hasProbe ? "{ " : ""));
    probing.flow = count;
    return count;
  }

  /** A count for the end of a statement, in case it turns out to be needed. */
  countAfter({ last }: Statement): Count {
    const count = new Count();
    this.after(last, () => this.probing.unit.code.statement(count));
    return count;
  }

  /** `walk` goes through a statement that is the body of another. */
  body({ first, last }: Statement, walk: () => void): void {
    const outer = this.beside;
    const beside: Text[] = [];
    const brace = (text: string) => (): string => (beside.some((added) => textOf(added) !== "") ? text : "");
    this.beside = undefined;
    this.before(first, brace("{"));
    this.beside = beside;
    this.beforeDeclarations = undefined;
    walk();
    this.probing.edits.after(last, brace("}"));
    this.beside = outer;
  }

  /** As `body`, but the braces come after the statement's pragma, and start with `opening`. */
  governed({ first, last }: Statement, opening: () => string, walk: () => void): void {
    const { beside, probing } = this;
    probing.edits.before(first, () => `{ ${opening()}`);
    [this.beside, this.beforeDeclarations, this.inside] = [undefined, undefined, first];
    walk();
    probing.edits.after(last, "}");
    this.beside = beside;
  }

  /** `walk` goes through a block's items. One that has a value must end with it. */
  block({ last, hasBraces, items }: Block, hasValue: boolean, walk: () => void): void {
    const outer = this.beside;
    const probes: Count[] = [];
    if (hasValue) this.values.add(items.at(-1));
    if (hasBraces) this.beside = undefined;
    this.beforeDeclarations = hasBraces && !hasValue ? probes : undefined;
    walk();
    if (probes.length > 0)
      this.probing.edits.before(last, () =>
        "}".repeat(probes.slice(0, MOST_ADDED_BLOCKS).filter(({ hasProbe }) => hasProbe).length),
      );
    [this.beside, this.beforeDeclarations] = [outer, undefined];
  }
}
