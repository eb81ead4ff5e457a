// What the parser's rules share: the place in the tokens, and the names in scope.

import { NAME } from "./lexer.js";
import type { Preprocessed } from "./preprocessed.js";
import type { Block, Declared, Expression, FunctionDefinition } from "./syntax.js";
import type { Target } from "./target.js";
import type { Type } from "./types.js";

export class SyntaxFault extends Error {
  constructor(
    readonly token: number,
    message: string,
  ) {
    super(message);
  }
}

/** C's rules call one another in circles. These are the ones that are called from another file's. */
export interface Grammar {
  expression(): Expression;
  assignment(): Expression;
  conditional(): Expression;
  block(): Block;
  define(definition: FunctionDefinition): void;
}

interface Scope {
  names: Map<string, Declared> | undefined;
  tags: Map<string, Type> | undefined;
}

const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

export class ParseState {
  at = 0;
  word: string;
  /** Those of the function being parsed. */
  jumps: Map<string, number> = new Map();
  mentions: Set<string> = new Set();
  readonly scopes: Scope[] = [{ names: new Map(), tags: undefined }];

  constructor(
    readonly tokens: Preprocessed,
    readonly target: Target,
    readonly grammar: Grammar,
  ) {
    this.word = tokens.words[0];
  }

  get kind(): number {
    return this.tokens.kinds[this.at];
  }

  peek(distance = 1): string {
    return this.tokens.words[this.at + distance] ?? "";
  }

  moveTo(token: number): void {
    this.at = token;
    this.word = this.tokens.words[token];
  }

  /** Returns the token that it passed. */
  next(): number {
    if (this.word === "") throw this.unexpected();
    this.word = this.tokens.words[++this.at];
    return this.at - 1;
  }

  accept(word: string): boolean {
    if (this.word !== word) return false;
    this.next();
    return true;
  }

  expect(word: string): number {
    if (this.word !== word) throw this.unexpected();
    return this.next();
  }

  name(): string {
    if (this.kind !== NAME) throw this.unexpected();
    return this.tokens.words[this.next()];
  }

  /** Passes a bracket, its contents and its partner, which it returns. */
  skipBrackets(): number {
    const opener = this.word;
    const closer = CLOSERS[opener];
    if (typeof closer !== "string") throw this.unexpected();
    for (let depth = 0; ; this.next()) {
      if (this.word === opener) depth++;
      else if (this.word === closer && --depth === 0) return this.next();
    }
  }

  /** Passes brackets in which any name may be that of a label or a function. */
  skipUnknown(): number {
    const first = this.at;
    const last = this.skipBrackets();
    for (let token = first; token < last; token++) {
      if (this.tokens.kinds[token] !== NAME) continue;
      this.jumps.set(this.tokens.words[token], Number.NaN);
      this.mentions.add(this.tokens.words[token]);
    }
    return last;
  }

  unexpected(): SyntaxFault {
    return new SyntaxFault(this.at, this.word === "" ? "the file ends too soon" : `'${this.word}' was not expected`);
  }

  openScope(): void {
    this.scopes.push({ names: undefined, tags: undefined });
  }

  closeScope(): void {
    this.scopes.pop();
  }

  get isAtFileScope(): boolean {
    return this.scopes.length === 1;
  }

  declare(name: string, kind: Declared["kind"], type: Type, isLocal = false): Declared {
    const declared = { name, kind, type, value: undefined, isLocal };
    this.enter(declared);
    return declared;
  }

  enter(declared: Declared): void {
    const scope = this.scopes[this.scopes.length - 1];
    scope.names ??= new Map();
    scope.names.set(declared.name, declared);
  }

  lookUp(name: string): Declared | undefined {
    for (let depth = this.scopes.length - 1; depth >= 0; depth--) {
      const declared = this.scopes[depth].names?.get(name);
      if (declared) return declared;
    }
    return undefined;
  }

  declareTag(name: string, type: Type): Type {
    const scope = this.scopes[this.scopes.length - 1];
    scope.tags ??= new Map();
    scope.tags.set(name, type);
    return type;
  }

  lookUpTag(name: string, onlyHere: boolean): Type | undefined {
    const scope = onlyHere ? this.scopes.at(-1) : this.scopes.findLast(({ tags }) => tags?.has(name));
    return scope?.tags?.get(name);
  }
}
