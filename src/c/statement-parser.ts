import type { DeclarationParser } from "./declaration-parser.js";
import type { ExpressionParser } from "./expression-parser.js";
import { ASM, STATIC_ASSERT } from "./keywords.js";
import { NAME } from "./lexer.js";
import type { ParseState } from "./parse-state.js";
import type { Block, Expression, If, Labelled, Loop, Simple, Statement, Switch } from "./syntax.js";
import type { TypeParser } from "./type-parser.js";

export class StatementParser {
  /** The tokens of the latest label, and of the latest label of the switch being parsed. */
  private lastLabel = -1;
  private lastCase = -1;
  private hasDefault = false;

  constructor(
    private readonly state: ParseState,
    private readonly types: TypeParser,
    private readonly expressions: ExpressionParser,
    private readonly declarations: DeclarationParser,
  ) {}

  // block = "{" item* "}"
  block(): Block {
    const { state } = this;
    const first = state.expect("{");
    const items: Statement[] = [];
    state.openScope();
    while (state.word !== "}") items.push(this.item());
    state.closeScope();
    return { kind: "block", first, last: state.next(), items, hasBraces: true };
  }

  // statement = label* item
  private statement(): Statement {
    const items = [this.item()];
    while (["label", "case", "default"].includes(items[items.length - 1].kind)) items.push(this.item());
    if (items.length === 1) return items[0];
    return { kind: "block", first: items[0].first, last: this.state.at - 1, items, hasBraces: false };
  }

  // item = attribute* (label | declaration | block | if | switch | loop | jump | asm | expression? ";")
  private item(): Statement {
    const { state } = this;
    const first = state.at;
    const attributes: string[] = [];
    this.types.attributes(attributes);
    const isLabel = state.kind === NAME && state.peek() === ":";
    if (!isLabel && (this.types.startsType() || (STATIC_ASSERT.includes(state.word) && !state.lookUp(state.word)))) {
      state.moveTo(first);
      return this.declarations.declaration();
    }
    const item = isLabel || state.word === "case" ? this.label() : this.unlabelled();
    item.first = first;
    if (item.kind === "empty" && attributes.includes("fallthrough")) item.kind = "fallthrough";
    if (item.kind === "return" && attributes.includes("musttail")) item.kind = "sealed";
    return item;
  }

  private unlabelled(): Statement {
    const { state } = this;
    const { word, at: first } = state;
    switch (word) {
      case "{":
        return this.block();
      case "if":
        return this.if();
      case "switch":
        return this.switch();
      case "while":
      case "do":
      case "for":
        return this.loop(word);
      case "goto":
        return this.goto();
      case "break":
      case "continue":
        state.next();
        return this.ended(word, first, undefined);
      case "return":
        state.next();
        return this.ended(word, first, this.optionalExpression(";"));
      case "__label__":
        return this.localLabels();
      default: {
        if (ASM.includes(word) && !state.lookUp(word)) return this.asm();
        const value = this.optionalExpression(";");
        return this.ended(value ? "expression" : "empty", first, value);
      }
    }
  }

  private ended(kind: Simple["kind"], first: number, value: Expression | undefined): Simple {
    return { kind, first, last: this.state.expect(";"), value };
  }

  private optionalExpression(follower: string): Expression | undefined {
    return this.state.word === follower ? undefined : this.expressions.expression();
  }

  private parenthesized(): Expression {
    this.state.expect("(");
    const inner = this.expressions.expression();
    this.state.expect(")");
    return inner;
  }

  // label = (name | "default" | "case" constant ("..." constant)?) ":"
  private label(): Labelled {
    const { state } = this;
    const { word } = state;
    const first = state.next();
    if (word === "case") {
      do this.expressions.conditional();
      while (state.accept("..."));
    }
    state.expect(":");
    if (word === "case" || word === "default") {
      this.lastCase = first;
      this.hasDefault ||= word === "default";
      return { kind: word, first, last: state.at - 1, name: "" };
    }
    this.lastLabel = first;
    const end = state.at;
    const attributes: string[] = [];
    if (state.word !== "[") this.types.attributes(attributes);
    if (!attributes.every((name) => ["unused", "hot", "cold"].includes(name))) state.moveTo(end);
    return { kind: "label", first, last: state.at - 1, name: word };
  }

  // "__label__" name % "," ";"
  private localLabels(): Statement {
    const { state } = this;
    const first = state.next();
    do state.jumps.set(state.name(), Number.NaN);
    while (state.accept(","));
    return this.ended("empty", first, undefined);
  }

  // if = "if" "(" expression ")" statement ("else" statement)?
  private if(): If {
    const { state } = this;
    const first = state.next();
    const condition = this.parenthesized();
    const whenTrue = this.statement();
    const whenFalse = state.accept("else") ? this.statement() : undefined;
    return { kind: "if", first, last: state.at - 1, condition, whenTrue, whenFalse };
  }

  // switch = "switch" "(" expression ")" statement
  private switch(): Switch {
    const { state, lastCase, hasDefault: outerHasDefault } = this;
    const first = state.next();
    const subject = this.parenthesized();
    this.hasDefault = false;
    const body = this.statement();
    const { hasDefault } = this;
    [this.lastCase, this.hasDefault] = [lastCase, outerHasDefault];
    return { kind: "switch", first, last: body.last, subject, body, hasDefault };
  }

  // loop = "while" "(" expression ")" statement | "do" statement "while" "(" expression ")" ";"
  //      | "for" "(" item expression? ";" expression? ")" statement
  private loop(kind: Loop["kind"]): Loop {
    const { state } = this;
    const first = state.next();
    let start: Statement | undefined;
    let [condition, step]: (Expression | undefined)[] = [];
    state.openScope();
    if (kind === "while") condition = this.parenthesized();
    else if (kind === "for") {
      state.expect("(");
      start = this.item();
      condition = this.optionalExpression(";");
      state.expect(";");
      step = this.optionalExpression(")");
      state.expect(")");
    }
    const body = this.statement();
    if (kind === "do") {
      state.expect("while");
      condition = this.parenthesized();
      state.expect(";");
    }
    state.closeScope();
    const hasSideEntry = Math.max(this.lastLabel, this.lastCase) > first;
    return { kind, first, last: state.at - 1, start, condition, step, body, hasSideEntry };
  }

  // "goto" (name | "*" expression) ";"
  private goto(): Statement {
    const { state } = this;
    const first = state.next();
    if (state.accept("*")) return this.ended("sealed", first, this.expressions.expression());
    const name = state.name();
    state.jumps.set(name, (state.jumps.get(name) ?? 0) + 1);
    return { kind: "goto", first, last: state.expect(";"), name };
  }

  // asm = "asm" qualifier* "(" ... ")" ";"
  private asm(): Statement {
    const { state } = this;
    const first = state.at;
    while (state.kind === NAME) state.next();
    state.skipUnknown();
    return this.ended("sealed", first, undefined);
  }
}
