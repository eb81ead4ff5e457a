import { tokenize } from "./lexer.js";

export interface Macro {
  /** Absent if it takes no arguments. The last one of a variadic macro takes all that are left. */
  parameters: string[] | undefined;
  isVariadic: boolean;
  body: string[];
}

interface Definition {
  /** The first token that it holds for. */
  from: number;
  /** What follows the name. Absent after `#undef`. */
  text: string | undefined;
  parsed: Macro | undefined;
  earlier: Definition | undefined;
}

const DEFINITION = /^#\s*(define|undef)\s+([^\s(]+)/;

/** The macros that the preprocessor listed, at each point of its output. */
export class MacroTable {
  private readonly latest = new Map<string, Definition>();

  /** False if the directive is about something else. */
  note(directive: string, from: number): boolean {
    const match = DEFINITION.exec(directive);
    if (!match) return false;
    const text = match[1] === "define" ? directive.slice(match[0].length) : undefined;
    this.latest.set(match[2], { from, text, parsed: undefined, earlier: this.latest.get(match[2]) });
    return true;
  }

  at(name: string, token: number): Macro | undefined {
    let definition = this.latest.get(name);
    while (definition && definition.from > token) definition = definition.earlier;
    if (definition?.text === undefined) return undefined;
    definition.parsed ??= parseMacro(definition.text);
    return definition.parsed;
  }

  /** The text of a name's first definition, if that came before any code. */
  predefined(name: string): string | undefined {
    let definition = this.latest.get(name);
    while (definition?.earlier) definition = definition.earlier;
    return definition?.from === 0 ? definition.text?.trim() : undefined;
  }
}

/** `text` is what follows its name. */
export function parseMacro(text: string): Macro {
  // The first word keeps a body that starts with `#` from being taken for a directive.
  const words = tokenize(`;${text}`).words.slice(1, -1);
  if (!text.startsWith("(")) return { parameters: undefined, isVariadic: false, body: words };
  const close = words.indexOf(")");
  const parameters = words.slice(1, close).filter((word) => word !== "," && word !== "...");
  const isVariadic = words[close - 1] === "...";
  if (isVariadic && (words[close - 2] === "," || close === 2)) parameters.push("__VA_ARGS__");
  return { parameters, isVariadic, body: words.slice(close + 1) };
}
