import { entryIn, once } from "../../base/maps.js";
import { type Code, OUTSIDE } from "../../binary/code.js";
import type { DebugInfo, SourcePlace } from "../../binary/dwarf/debug-info.js";
import type { Scope, ScopeRange } from "../../binary/dwarf/scopes.js";
import type { Program } from "../../binary/program.js";
import { type Caller, type Location, locationOf } from "../../model/function-samples.js";
import type { DiscriminatorScheme } from "./discriminators.js";

/** All the code that has one name: its hot and cold parts, and the copies that were specialised. */
export interface SourceFunction {
  name: string;
  parts: Set<ScopeRange>;
}

/** An instruction, as a compiler's profile knows it. */
export interface SourceLine {
  scope: Scope;
  lineOffset: number;
  /** As the line table has it. */
  discriminator: number;
}

/** The suffixes that LLVM adds late in a build are not there when it looks a function up. */
export function profileNameOf(name: string): string {
  return name.includes(".") ? name.replace(/\.llvm\.[^.]*$/, "").replace(/\.part\.[^.]*$/, "") : name;
}

/** Says which function and line each instruction of a program belongs to. */
export class SourceCode {
  private readonly functions = new Map<string, SourceFunction>();
  private readonly knownUnits = new Set<ScopeRange[]>();
  private readonly symbolsByAddress: () => Map<number, { name: string }[]>;

  constructor(
    readonly program: Program,
    readonly code: Code,
    readonly debugInfo: DebugInfo,
    readonly discriminators: DiscriminatorScheme,
  ) {
    this.symbolsByAddress = once(() => {
      const byAddress = new Map<number, { name: string }[]>();
      for (const symbol of program.symbols())
        if (symbol.isDefined) entryIn(byAddress, symbol.address, () => []).push(symbol);
      return byAddress;
    });
  }

  partAt(place: number): ScopeRange | undefined {
    return place === OUTSIDE ? undefined : this.debugInfo.functionAt(this.code.origin + place);
  }

  functionAt(place: number): SourceFunction | undefined {
    const part = this.partAt(place);
    if (!part) return undefined;
    const neighbours = this.debugInfo.functionsBeside(part.start);
    if (!this.knownUnits.has(neighbours)) {
      this.knownUnits.add(neighbours);
      // Every unit that had a copy of an inline function claims the one that the linker kept.
      for (const other of neighbours)
        if (this.debugInfo.functionAt(other.start) === other) this.functionOf(other).parts.add(other);
    }
    return this.functionOf(part);
  }

  allFunctions(): SourceFunction[] {
    for (const { start } of this.debugInfo.allFunctions()) this.functionAt(this.code.placeOf(start));
    return [...this.functions.values()];
  }

  symbolsAt(address: number): string[] {
    return (
      this.symbolsByAddress()
        .get(address)
        ?.map(({ name }) => name) ?? []
    );
  }

  instructionsOf({ start, end }: ScopeRange): number[] {
    const { code } = this;
    const last = Math.min(end - code.origin, code.size);
    const places: number[] = [];
    for (let place = code.from((start - code.origin) | 0); place < last; place = code.after(place)) places.push(place);
    return places;
  }

  /** The function that a branch to this place enters, if it does. */
  calleeAt(place: number): string | undefined {
    const part = this.partAt(place);
    const callee = part?.start === this.code.origin + place ? this.functionAt(place) : undefined;
    if (!part || !callee) return undefined;
    const isEntry =
      callee.parts.size === 1 || this.symbolsAt(part.start).some((name) => profileNameOf(name) === callee.name);
    return isEntry ? profileNameOf(callee.name) : undefined;
  }

  lineAt(place: number): SourceLine | undefined {
    const found: SourcePlace | undefined =
      place === OUTSIDE ? undefined : this.debugInfo.placeOf(this.code.origin + place);
    if (!found?.scope?.definition.name) return undefined;
    return {
      scope: found.scope,
      lineOffset: found.line - found.scope.definition.line,
      discriminator: found.discriminator,
    };
  }

  locationOf({ lineOffset, discriminator }: SourceLine): Location {
    return locationOf(lineOffset, this.discriminators.baseOf(discriminator));
  }

  /** Where an inlined scope is called. */
  callOf({ caller, callLine, callDiscriminator }: Scope): SourceLine | undefined {
    return caller && { scope: caller, lineOffset: callLine - caller.definition.line, discriminator: callDiscriminator };
  }

  /** Outermost first. */
  framesOf(innermost: SourceLine): Caller[] {
    const frames: Caller[] = [];
    for (let line: SourceLine | undefined = innermost; line; line = this.callOf(line.scope))
      frames.push({ name: profileNameOf(line.scope.definition.name), location: this.locationOf(line) });
    return frames.reverse();
  }

  private functionOf({ scope }: ScopeRange): SourceFunction {
    const { name } = scope.definition;
    return entryIn(this.functions, name, () => ({ name, parts: new Set() }));
  }
}
