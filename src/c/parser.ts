// Parses preprocessed C, from K&R to C23, with GCC's and Clang's extensions. The compiler has the last
// word on what is valid, so the parser is lenient, and a fault costs only the declaration that has it.

import { DeclarationParser } from "./declaration-parser.js";
import { ExpressionParser } from "./expression-parser.js";
import { ASM, KEYWORDS } from "./keywords.js";
import { closeOf, NAME } from "./lexer.js";
import { ParseState, SyntaxFault } from "./parse-state.js";
import { type Preprocessed, textOfBytes } from "./preprocessed.js";
import { StatementParser } from "./statement-parser.js";
import type { FunctionDefinition, TranslationUnit } from "./syntax.js";
import type { Target } from "./target.js";
import { TypeParser } from "./type-parser.js";
import { OPAQUE } from "./types.js";

/** `isWanted` is false for the tokens of a system's headers, where no function's body is parsed. */
export function parse(tokens: Preprocessed, target: Target, isWanted: (token: number) => boolean): TranslationUnit {
  return new Parser(tokens, target, isWanted).unit();
}

class Parser {
  private readonly functions: FunctionDefinition[] = [];
  private usedWords: Set<string> | undefined;
  private readonly state: ParseState;
  private readonly declarations: DeclarationParser;
  private readonly statements: StatementParser;

  constructor(
    tokens: Preprocessed,
    target: Target,
    private readonly isWanted: (token: number) => boolean,
  ) {
    this.state = new ParseState(tokens, target, {
      expression: () => expressions.expression(),
      assignment: () => expressions.assignment(),
      conditional: () => expressions.conditional(),
      block: () => this.statements.block(),
      define: (definition) => this.define(definition),
    });
    const types = new TypeParser(this.state);
    const expressions = new ExpressionParser(this.state, types);
    this.declarations = new DeclarationParser(this.state, types, expressions);
    this.statements = new StatementParser(this.state, types, expressions, this.declarations);
  }

  // unit = (declaration | asm)*
  unit(): TranslationUnit {
    const { state, functions } = this;
    const { mentions } = state;
    while (state.word !== "") {
      const first = state.at;
      if (state.word === "extern" && !this.isWanted(first) && this.skipUnusedPrototype()) continue;
      const fault = this.attempt(() => {
        if (!ASM.includes(state.word) || state.peek() !== "(") this.declarations.declaration();
        else state.moveTo(this.closeOf(first + 1) + 1);
      });
      if (fault !== undefined) this.skipDeclaration(first, fault);
    }
    return { functions, mentions, globals: state.scopes[0].names ?? new Map() };
  }

  /** Most of a small unit is a system's prototypes, and it calls few of them. */
  private skipUnusedPrototype(): boolean {
    const { state } = this;
    const { words, length } = state.tokens;
    this.usedWords ??= new Set(words.filter((_, token) => token < length && this.isWanted(token)));
    let open = state.at;
    while (open < length && words[open] !== "(" && words[open] !== ";" && words[open] !== "{") open++;
    const name = words[open - 1];
    if (
      words[open] !== "(" ||
      words[open + 1] === "*" ||
      KEYWORDS.has(name) ||
      this.usedWords.has(name) ||
      state.lookUp(name)
    )
      return false;
    let end = open;
    for (; words[end] === "(" || state.tokens.kinds[end] === NAME; end++)
      if (words[end] === "(") end = this.closeOf(end);
    if (words[end] !== ";") return false;
    state.declare(name, "function", OPAQUE);
    state.moveTo(end + 1);
    return true;
  }

  private define(definition: FunctionDefinition): void {
    const { state } = this;
    const { jumps, mentions, at: open } = state;
    const isNested = state.scopes.length > 2;
    [state.jumps, state.mentions] = [definition.jumps, definition.mentions];
    if (this.isWanted(definition.nameToken))
      definition.fault = this.attempt(() => {
        definition.body = this.statements.block();
      });
    if (!definition.body) state.moveTo(Math.min(this.closeOf(open) + 1, state.tokens.length));
    if (definition.fault !== undefined) for (const word of state.tokens.words.slice(open, state.at)) mentions.add(word);
    if (isNested) for (const name of definition.jumps.keys()) jumps.set(name, Number.NaN);
    [state.jumps, state.mentions] = [jumps, mentions];
    definition.last = state.at - 1;
    this.functions.push(definition);
  }

  /** Returns why it failed, if it did. */
  private attempt(parseSome: () => void): string | undefined {
    const { scopes, tokens } = this.state;
    const depth = scopes.length;
    try {
      parseSome();
      return undefined;
    } catch (error) {
      scopes.length = depth;
      if (error instanceof SyntaxFault) return `${textOfBytes(error.message)} on line ${tokens.lines[error.token]}`;
      if (error instanceof RangeError) return "it is nested too deeply";
      throw error;
    }
  }

  /** If it looks like a function, that is noted with its fault. */
  private skipDeclaration(first: number, fault: string): void {
    const { state } = this;
    const { words, kinds, length } = state.tokens;
    let [nameToken, at, isData] = [-1, first, false];
    for (; at < length && words[at] !== ";"; at++) {
      if (words[at] === "=") isData = true;
      else if (words[at] === "(") {
        const name = words[at - 1];
        if (kinds[at - 1] === NAME && !KEYWORDS.has(name) && (nameToken < 0 || words[nameToken][0] === "_"))
          nameToken = at - 1;
        at = this.closeOf(at);
      } else if (words[at] === "{") {
        at = this.closeOf(at);
        if (nameToken < 0 || isData) continue;
        this.functions.push(unreadFunction(first, Math.min(at, length - 1), nameToken, words[nameToken], fault));
        break;
      }
    }
    for (const word of words.slice(first, at)) state.mentions.add(word);
    state.moveTo(Math.min(at + 1, length));
  }

  private closeOf(open: number): number {
    return closeOf(this.state.tokens.words, open, this.state.tokens.length);
  }
}

function unreadFunction(
  first: number,
  last: number,
  nameToken: number,
  name: string,
  fault: string,
): FunctionDefinition {
  return {
    first,
    last,
    name,
    nameToken,
    body: undefined,
    fault,
    returnType: OPAQUE,
    returnWords: [[], []],
    parameters: [],
    attributes: [],
    isInline: false,
    isStatic: false,
    jumps: new Map(),
    mentions: new Set(),
  };
}
