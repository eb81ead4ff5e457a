// A preprocessor for looking at sources, never for compiling them. Unlike a compiler's, it goes on after a missing
// header, reads each file once however many units include it, and takes only the macros from a system's headers.

import { ifValue } from "./if-expression.js";
import { DIRECTIVE, type Tokens, tokenize } from "./lexer.js";
import { MacroExpander } from "./macro-expander.js";
import { type Macro, parseMacro } from "./macros.js";
import { type Source, sourceOf } from "./origins.js";

export interface Header {
  path: string;
  isSystem: boolean;
  /** Its folder's place in the search path, or -1. */
  place: number;
}

export interface Defined {
  macro(): Macro;
  isSystem: boolean;
}

/** Gets the stretches of one file that are not skipped, in order. */
export interface CodeReader {
  take(first: number, end: number): void;
  finish(): void;
}

export interface Surroundings {
  /** `name` has its quotes or angle brackets. With `isNext`, the search starts after the includer's folder. */
  find(name: string, includer: Header, isNext: boolean): Header | undefined;
  open(header: Header): ScannedFile | undefined;
  /** Undefined if the file's code is not wanted. */
  reader(header: Header, source: Source, macros: ReadonlyMap<string, Defined>): CodeReader | undefined;
  onMissing(includer: Header, line: number, name: string): void;
  onFault(header: Header, line: number, cause: string): void;
}

interface Line {
  token: number;
  name: string;
  rest: string;
  /** These are made when first needed, and serve every unit. */
  words?: Tokens;
  macro?: Macro;
}

const DEEPEST_INCLUDE = 200;

export class ScannedFile {
  readonly source: Source;
  readonly lines: Line[] = [];

  /** `text` has a character for each byte. */
  constructor(text: string) {
    this.source = sourceOf(text);
    const { kinds, starts, ends, length } = this.source;
    for (
      let token = kinds.indexOf(DIRECTIVE);
      token >= 0 && token < length;
      token = kinds.indexOf(DIRECTIVE, token + 1)
    ) {
      const [, name, rest] =
        /^(?:#|%:)\s*(\w*)\s*(.*)/s.exec(text.slice(starts[token], ends[token]).replace(/\\\r?\n/g, "")) ?? [];
      this.lines.push({ token, name, rest });
    }
  }
}

/** For one unit. */
export class Preprocessor {
  private readonly macros = new Map<string, Defined>();
  private readonly onlyOnce = new Set<string>();
  private depth = 0;

  constructor(private readonly surroundings: Surroundings) {}

  read(header: Header, file: ScannedFile | undefined = this.surroundings.open(header)): void {
    if (!file || this.onlyOnce.has(header.path)) return;
    const { source, lines } = file;
    const reader = this.surroundings.reader(header, source, this.macros);
    /** For each open `#if`: whether this branch is read, and whether none after it can be. */
    const open: { isActive: boolean; isSettled: boolean }[] = [];
    let next = 0;
    for (const line of lines) {
      const top = open.at(-1);
      const isActive = top?.isActive ?? true;
      if (isActive && line.token > next) reader?.take(next, line.token);
      next = line.token + 1;
      if (line.name.startsWith("if")) {
        const holds = isActive && this.holds(line, header, source);
        open.push({ isActive: holds, isSettled: holds || !isActive });
      } else if (line.name === "endif") open.pop();
      else if (top && line.name.startsWith("el")) {
        top.isActive = !top.isSettled && (line.name === "else" || this.holds(line, header, source));
        top.isSettled ||= top.isActive;
      } else if (isActive) this.obey(line, header, source);
    }
    if (open.length > 0) this.surroundings.onFault(header, source.lines[source.length], "an #if has no #endif");
    if (open.at(-1)?.isActive ?? true) reader?.take(next, source.length);
    reader?.finish();
  }

  private obey(line: Line, header: Header, source: Source): void {
    const { name, rest } = line;
    if (name === "define" || name === "undef") {
      const [defined] = /^[^\s(/]*/.exec(rest) ?? [""];
      const macro = (): Macro => {
        line.macro ??= parseMacro(rest.slice(defined.length));
        return line.macro;
      };
      if (name === "define") this.macros.set(defined, { macro, isSystem: header.isSystem });
      else this.macros.delete(defined);
    } else if (name === "pragma" && /^once\b/.test(rest)) this.onlyOnce.add(header.path);
    else if (name.startsWith("include") || name === "import") {
      const wanted = /^("[^"]*"|<[^>]*>)/.exec(rest)?.[0] ?? this.expanded(line).join("");
      const found = this.surroundings.find(wanted, header, name === "include_next");
      if (!found) this.surroundings.onMissing(header, source.lines[line.token], wanted);
      else if (++this.depth <= DEEPEST_INCLUDE) {
        this.read(found);
        this.depth--;
      } else this.surroundings.onFault(header, source.lines[line.token], "its headers include one another without end");
    }
  }

  private holds(line: Line, header: Header, source: Source): boolean {
    const isDefined = (name: string): boolean => this.macros.has(name) || name === "__has_include";
    if (line.name.endsWith("def"))
      return isDefined(/^[^\s/]*/.exec(line.rest)?.[0] ?? "") !== line.name.endsWith("ndef");
    const value = ifValue(this.expanded(line), {
      isDefined,
      hasHeader: (name) => this.surroundings.find(name, header, false) !== undefined,
    });
    if (value === undefined)
      this.surroundings.onFault(header, source.lines[line.token], `the condition of #${line.name} makes no sense`);
    return value ?? false;
  }

  private expanded(line: Line): string[] {
    line.words ??= tokenize(`;${line.rest}`);
    const { words, length } = line.words;
    const expander = new MacroExpander(line.words, (name) => this.macros.get(name)?.macro());
    const result: string[] = [];
    for (let at = 1; at < length; ) {
      const isAskedAbout = words[at - 1] === "defined" || (words[at - 1] === "(" && words[at - 2] === "defined");
      if (isAskedAbout || !this.macros.has(words[at])) result.push(words[at++]);
      else {
        for (const { word } of expander.expandAt(at)) result.push(word);
        at = expander.next;
      }
    }
    return result;
  }
}
