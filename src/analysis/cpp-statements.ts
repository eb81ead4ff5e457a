// Cuts C++ into statements, as far as can be done without its headers, and notes what in each can branch.
// The header of an `if` or a loop, a function's heading and a block's closing brace are statements too.

export interface Statement {
  firstLine: number;
  lastLine: number;
  /** The lines of a lambda's body, which have statements of their own. */
  holes: [first: number, last: number][];
  /** The decisions that its words call for, in the order in which they are compiled. */
  sites: ("written" | "made")[];
  /** How many decisions the compiler may add for its keywords, at most. */
  allowance: number;
  /** Whether it has anything for which a compiler adds decisions. */
  mayBeAddedTo: boolean;
  /** Whether `sites` may be out of step with the compiler. */
  isIntricate: boolean;
  isHeader: boolean;
  /** Whether a macro, and so any branch, may hide in it. */
  macro: "none" | "possible" | "likely";
}

interface Token {
  text: string;
  line: number;
  /** For a brace that opens statements, and not a list of values. */
  opensBlock?: boolean;
}

const TOKEN =
  /\/\/.*|\/\*[\s\S]*?\*\/|^[ \t]*#(?:.*\\\n)*.*|\w*R"([^(\s]*)\([\s\S]*?\)\1"|"(?:\\[\s\S]|[^"\\\n])*"|'(?:\\.|[^'\\\n])+'|\d[\w.']*|\w+|->\*?|\.\*|::|&&|\|\||\S|\n/gm;

const HEADERS = new Set(["if", "while", "for", "switch"]);
const STARTS_STATEMENT = new Set([...HEADERS, ";", "try", "do"]);
const LOGIC = new Set(["&&", "||", "and", "or"]);
const NOT_CALLS = new Set([
  "return",
  "sizeof",
  "alignof",
  "decltype",
  "noexcept",
  "catch",
  "throw",
  "else",
  "do",
  "operator",
  "int",
  "bool",
  "char",
  "long",
  "void",
  "double",
  "float",
]);
const PRECEDES_EXPRESSION = new Set(["return", "delete", "throw", "else", "do", "co_await", "co_return", "co_yield"]);

/** For each: the decisions that it has wherever it stands, and the most that it can have. */
const MADE = new Map<string, [usual: number, most: number]>([
  ["delete", [1, 1]],
  ["dynamic_cast", [1, 1]],
  ["->*", [1, 1]],
  [".*", [1, 1]],
  ["typeid", [0, 1]],
  ["new", [0, 1]],
  ["static", [0, 2]],
  ["thread_local", [0, 1]],
  ["co_await", [0, 0]],
  ["co_yield", [0, 0]],
  ["co_return", [0, 0]],
]);

/** `text` starts on `firstLine`, outside any comment. `isFunction` tells known functions from what may be macros. */
export function statementsIn(text: string, firstLine: number, isFunction: (name: string) => boolean): Statement[] {
  return new Splitter(tokensOf(text, firstLine), isFunction).run();
}

function tokensOf(text: string, firstLine: number): Token[] {
  const tokens: Token[] = [];
  const open: Token[] = [];
  let line = firstLine;
  for (const [word] of text.replace(/\r\n?/g, "\n").matchAll(TOKEN)) {
    const token: Token = { text: word, line };
    if (word.includes("\n")) line += word.split("\n").length - 1;
    if (/^(\s|#|\/[/*])/.test(word)) continue;
    const inner = word === "}" ? open.pop() : open.at(-1);
    if (inner && STARTS_STATEMENT.has(word)) inner.opensBlock = true;
    // Empty braces are a body if they follow a heading.
    if (word === "}" && inner && inner === tokens.at(-1))
      inner.opensBlock = /^(\)|const|override|noexcept|final|else)$/.test(tokens.at(-2)?.text ?? "");
    if (word === "{") open.push(token);
    tokens.push(token);
  }
  return tokens;
}

class Splitter {
  private readonly statements: Statement[] = [];
  private current: Statement | undefined;
  private depth = 0;
  /** By open brace: for a block, the statement that it interrupts. */
  private readonly braces: ({ outer: Statement | undefined; depth: number; line: number } | undefined)[] = [];

  constructor(
    private readonly tokens: Token[],
    private readonly isFunction: (name: string) => boolean,
  ) {}

  run(): Statement[] {
    this.tokens.forEach(({ text, line, opensBlock }, index) => {
      if (opensBlock) this.openBlock(line);
      else if (text === "}" && (this.braces.at(-1) || this.braces.length === 0))
        this.closeBlock(line, this.tokens[index + 1]?.text);
      else this.add(this.extend(line), text, index);
    });
    return this.statements;
  }

  private extend(line: number): Statement {
    if (!this.current) {
      const facts = { allowance: 0, mayBeAddedTo: false, isIntricate: false, isHeader: false };
      this.current = { firstLine: line, lastLine: line, holes: [], sites: [], macro: "none", ...facts };
      this.statements.push(this.current);
    }
    this.current.lastLine = line;
    return this.current;
  }

  /** A constructor builds its arrays and virtual bases at its heading. */
  private openBlock(line: number): void {
    const outer = this.extend(line);
    outer.mayBeAddedTo ||= this.braces.length === 0;
    this.braces.push({ outer, depth: this.depth, line });
    this.current = undefined;
    this.depth = 0;
  }

  /** Objects are destroyed at the brace. A lambda's statement goes on after it. */
  private closeBlock(line: number, next = ""): void {
    const { outer, depth = 0, line: opened = 0 } = this.braces.pop() ?? {};
    this.current = undefined;
    this.extend(line).mayBeAddedTo = true;
    this.current =
      outer &&
      (depth > 0 || /^[;,()}]$/.test(next)) &&
      next !== "" &&
      (next !== "}" || this.braces.at(-1) === undefined)
        ? outer
        : undefined;
    this.current?.holes.push([opened + 1, line - 1]);
    this.depth = this.current ? depth : 0;
  }

  private add(statement: Statement, text: string, index: number): void {
    const made = MADE.get(text);
    if (made) {
      statement.mayBeAddedTo = true;
      statement.allowance += made[1];
      if (made[0] > 0) statement.sites.push("made");
      else statement.isIntricate ||= text !== "new" || statement.isHeader;
    } else if (HEADERS.has(text)) statement.isHeader = true;
    else if (text === "?" || (LOGIC.has(text) && !this.isReference(index))) {
      statement.sites.push("written");
      // These are sure to be one decision each only where the result is not kept as a value.
      statement.isIntricate ||= text === "?" ? statement.isHeader : !statement.isHeader;
    } else if (text === "case") statement.sites.push("written");
    else if (text === "(") this.depth++;
    else if (text === ")") this.closeBracket(statement);
    else if (text === ";" && this.depth === 0) this.current = undefined;
    else if (text === "{") {
      this.braces.push(undefined);
      statement.mayBeAddedTo = true;
    } else if (text === "}") this.braces.pop();
    else if (text === "[") statement.mayBeAddedTo ||= this.isDeclared(index - 1);
    else if (/^[A-Za-z_]/.test(text) && statement.macro !== "likely")
      statement.macro = this.macroAt(index) ?? statement.macro;
  }

  private closeBracket(statement: Statement): void {
    this.depth = Math.max(this.depth - 1, 0);
    if (this.depth > 0 || !statement.isHeader) return;
    statement.sites.push("written");
    this.current = undefined;
  }

  /** `auto&& x`, `<T&&>` and `(T&&, U)` have no operator. */
  private isReference(index: number): boolean {
    return this.tokens[index - 1]?.text === "auto" || /^[>,)]$/.test(this.tokens[index + 1]?.text ?? "");
  }

  /** Whether the name there follows a type. */
  private isDeclared(index: number): boolean {
    const before = this.tokens[index - 1]?.text ?? "";
    return /^\w/.test(before) && !PRECEDES_EXPRESSION.has(before);
  }

  private macroAt(index: number): Statement["macro"] | undefined {
    const { text } = this.tokens[index];
    const isCalled = this.tokens[index + 1]?.text === "(";
    if (/^[A-Z_][A-Z\d_]+$/.test(text)) return isCalled ? "likely" : text === "NULL" ? undefined : "possible";
    if (!isCalled || NOT_CALLS.has(text) || /^(::|\.|->|~)$/.test(this.tokens[index - 1]?.text ?? "")) return undefined;
    const isVariable = this.isDeclared(index) || (this.tokens[index - 1]?.text === ">" && this.depth === 0);
    return isVariable || this.isFunction(text) ? undefined : "possible";
  }
}
