// Expands one use of a macro again, only to learn which tokens of the result the user wrote. In
// `assert(a && b)` the `&&` is the user's and the `if` around it is not. The compiler's output stays
// the authority: the result is compared with it, and never compiled.

import { MAX_EXPANSION_TOKENS } from "../base/limits.js";
import { closeOf, DIRECTIVE, type Tokens } from "./lexer.js";
import type { Macro } from "./macros.js";

export interface Piece {
  word: string;
  /** Tokens of the source: this one if it is written there, or else those of the macro's use. */
  from: number;
  to: number;
  isWritten: boolean;
  /** The macros that it came out of, which it cannot start again. */
  hidden: Hidden | undefined;
}

interface Hidden {
  name: string;
  rest: Hidden | undefined;
}

/** The word of a token whose spelling only the compiler knows. */
export const ANY_WORD = "\0";

const BUILT_IN = new Set(
  "LINE FILE FILE_NAME BASE_FILE COUNTER DATE TIME TIMESTAMP INCLUDE_LEVEL".split(" ").map((name) => `__${name}__`),
);
const PRAGMA: Macro = { parameters: ["text"], isVariadic: false, body: [] };
const ONE_UNKNOWN_WORD: Macro = { parameters: undefined, isVariadic: false, body: [ANY_WORD] };

export class MacroExpander {
  /** The source's next token. */
  next = 0;
  /** How many tokens this use has moved so far. */
  private work = 0;

  constructor(
    private readonly source: Tokens,
    private readonly defined: (name: string) => Macro | undefined,
  ) {}

  macroNamed(name: string): Macro | undefined {
    return this.defined(name) ?? (BUILT_IN.has(name) ? ONE_UNKNOWN_WORD : name === "_Pragma" ? PRAGMA : undefined);
  }

  /** What the source's token at `first` becomes, with as many of the following ones as it takes. */
  expandAt(first: number): Piece[] {
    this.next = first;
    this.work = 0;
    try {
      return this.expand([this.takeFromSource()], true);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      // It has outgrown the limit or the stack, and is left as it is written.
      const end = this.next;
      this.next = first;
      return Array.from({ length: end - first }, () => this.takeFromSource());
    }
  }

  private spend(tokens: number): void {
    this.work += tokens;
    if (this.work > MAX_EXPANSION_TOKENS) throw new RangeError("a macro's expansion is too large");
  }

  /** `pending` is in reverse. Only outside an argument may a macro take its arguments from the source. */
  private expand(pending: Piece[], readsOn: boolean): Piece[] {
    const done: Piece[] = [];
    this.spend(pending.length);
    for (let piece = pending.pop(); piece; piece = pending.pop()) {
      const macro = this.macroNamed(piece.word);
      const following = pending.at(-1)?.word ?? (readsOn ? this.source.words[this.next] : "");
      if (!macro || (macro.parameters && following !== "(") || hides(piece.hidden, piece.word)) {
        done.push(piece);
        continue;
      }
      const use = added(piece, piece.word);
      const given = macro.parameters ? this.takeArguments(macro, use, pending, readsOn) : [];
      use.hidden = { name: use.word, rest: use.hidden };
      const result = this.substitute(macro.body, macro, given, use);
      for (let index = result.length - 1; index >= 0; index--) pending.push(result[index]);
    }
    return done;
  }

  /** Only a name that could start a macro needs to remember where it has been, and a bracket that could end one. */
  private passedOn(piece: Piece, use: Piece): Piece {
    const { word, from, to, isWritten, hidden } = piece;
    if (word !== ")" && !this.defined(word)) return piece;
    return { word, from, to, isWritten, hidden: hides(hidden, word) ? { name: word, rest: use.hidden } : use.hidden };
  }

  private takeFromSource(): Piece {
    const at = this.next++;
    return { word: this.source.words[at], from: at, to: at, isWritten: true, hidden: undefined };
  }

  private takeArguments(macro: Macro, use: Piece, pending: Piece[], readsOn: boolean): Piece[][] {
    const given: Piece[][] = [[]];
    for (let depth = 0; pending.length > 0 || (readsOn && this.next < this.source.length); ) {
      if (pending.length === 0 && this.source.kinds[this.next] === DIRECTIVE) break;
      const piece = pending.pop() ?? this.takeFromSource();
      use.to = Math.max(use.to, piece.to);
      if (piece.word === "(" && depth++ === 0) continue;
      if (piece.word === ")" && --depth === 0) {
        // A macro whose expansion ended before this bracket may start again.
        if (piece.hidden !== use.hidden) use.hidden = common(use.hidden, piece.hidden);
        break;
      }
      const takesRest = macro.isVariadic && given.length === macro.parameters?.length;
      if (piece.word === "," && depth === 1 && !takesRest) given.push([]);
      else given[given.length - 1].push(piece);
    }
    return given;
  }

  private substitute(body: string[], macro: Macro, given: Piece[][], use: Piece): Piece[] {
    const { parameters = [], isVariadic } = macro;
    const rest = (isVariadic && given[parameters.length - 1]) || [];
    const expanded: Piece[][] = [];
    const result: Piece[] = [];
    let wasEmpty = true;
    for (let at = 0; at < body.length; at++) {
      const pastes = body[at] === "##" && at + 1 < body.length;
      if (pastes) at++;
      const parameter = parameters.indexOf(body[at]);
      let part: Piece[];
      if (body[at] === "#" && macro.parameters) {
        at = body[at + 1] === "__VA_OPT__" ? closeOf(body, at + 2) : at + 1;
        part = [added(use, ANY_WORD)];
      } else if (body[at] === "__VA_OPT__" && isVariadic) {
        const inner = body.slice(at + 2, closeOf(body, at + 1));
        at += inner.length + 2;
        part = rest.length > 0 ? this.substitute(inner, macro, given, use) : [];
      } else if (parameter < 0) part = [added(use, body[at])];
      else if (pastes || body[at + 1] === "##") part = given[parameter] ?? [];
      else {
        expanded[parameter] ??= this.expand((given[parameter] ?? []).toReversed(), false).map((piece) =>
          this.passedOn(piece, use),
        );
        part = expanded[parameter];
      }
      const left: Piece | undefined = pastes && !wasEmpty ? result.at(-1) : undefined;
      let first = 0;
      // GNU's `, ## __VA_ARGS__` drops the comma if there are none.
      if (left?.word === "," && isVariadic && parameter === parameters.length - 1) result.length -= Number(!part[0]);
      else if (left && part[0]) result[result.length - 1] = added(use, left.word + part[first++].word);
      this.spend(part.length);
      while (first < part.length) result.push(part[first++]);
      wasEmpty = part.length === 0 && !left;
    }
    return result;
  }
}

/** A token that this use of a macro adds. */
function added({ from, to, hidden }: Piece, word: string): Piece {
  return { word, from, to, isWritten: false, hidden };
}

function common(one: Hidden | undefined, other: Hidden | undefined): Hidden | undefined {
  if (!one || one === other) return one;
  const rest = common(one.rest, other);
  return !hides(other, one.name) ? rest : rest === one.rest ? one : { name: one.name, rest };
}

function hides(hidden: Hidden | undefined, name: string): boolean {
  for (let entry = hidden; entry; entry = entry.rest) if (entry.name === name) return true;
  return false;
}
