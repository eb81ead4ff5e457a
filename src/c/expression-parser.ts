import { ASKS_ONLY, builtInResult, IS_SEALED, isBuiltIn, RETURNS } from "./builtins.js";
import { type Constant, characterConstant, characterType, numberConstant, PRECEDENCE } from "./constants.js";
import { asConstant, ExpressionMaker, expressionOf, groupOf, truthOf } from "./expression-maker.js";
import { CHARACTER, NAME, NUMBER, PUNCTUATOR, STRING } from "./lexer.js";
import type { ParseState } from "./parse-state.js";
import { CALLS, DECIDES, type Expression, HAS_BRACES, MAY_FAULT, WRITES } from "./syntax.js";
import type { TypeParser } from "./type-parser.js";
import { areCompatible, isVariablySized, makeType, OPAQUE, type Type, VOID } from "./types.js";

const ASSIGNMENTS = new Set("= += -= *= /= %= <<= >>= &= ^= |=".split(" "));
const PREFIXES = new Set("& * + - ~ ! __real__ __imag__ __real __imag".split(" "));
const QUERIES = new Set("sizeof _Alignof alignof __alignof __alignof__ _Countof".split(" "));
const ANYTHING = CALLS | WRITES | MAY_FAULT | HAS_BRACES;

export class ExpressionParser {
  private readonly make: ExpressionMaker;
  private readonly literals = new Map<string, Constant>();

  constructor(
    private readonly state: ParseState,
    private readonly types: TypeParser,
  ) {
    this.make = new ExpressionMaker(state.target, state.tokens.words);
  }

  // expression = assignment % ","
  expression(): Expression {
    let left = this.assignment();
    while (this.state.word === ",") left = this.make.comma(this.state.next(), left, this.assignment());
    return left;
  }

  // assignment = conditional (assignment-operator assignment)?
  assignment(): Expression {
    const left = this.conditional();
    return ASSIGNMENTS.has(this.state.word) ? this.make.assignment(this.state.next(), left, this.assignment()) : left;
  }

  // conditional = binary ("?" expression? ":" conditional)?
  conditional(): Expression {
    const { state } = this;
    const condition = this.binary(1);
    if (state.word !== "?") return condition;
    const token = state.next();
    const middle = state.tokens.words[state.at] === ":" ? [] : [this.expression()];
    state.expect(":");
    return this.make.conditional(token, [condition, ...middle, this.conditional()]);
  }

  // initializer = assignment | "{" (designation? initializer) % "," "}"
  initializer(): Expression {
    const { state } = this;
    if (state.word !== "{") return this.assignment();
    const first = state.next();
    const values: Expression[] = [];
    while (state.tokens.words[state.at] !== "}") {
      this.skipDesignation();
      const value = this.initializer();
      if (!value.isConstant) values.push(value);
      if (!state.accept(",")) break;
    }
    return expressionOf("list", first, state.expect("}"), OPAQUE, values, HAS_BRACES);
  }

  // designation = ("[" ... "]" | "." name)+ "="? | name ":"
  private skipDesignation(): void {
    const { state } = this;
    if (state.kind === NAME && state.peek() === ":") state.moveTo(state.at + 2);
    while (state.word === "[" || state.word === ".") {
      if (state.accept(".")) state.name();
      else state.skipBrackets();
    }
    state.accept("=");
  }

  // binary = cast (operator cast)*
  private binary(leastPrecedence: number): Expression {
    const { state, make } = this;
    for (let left = this.cast(); ; ) {
      const precedence = PRECEDENCE.get(state.word) ?? 0;
      if (precedence < leastPrecedence) return left;
      const token = state.next();
      const right = this.binary(precedence + 1);
      left = precedence <= 2 ? make.logical(token, left, right) : make.binary(token, left, right);
    }
  }

  // cast = "(" type-name ")" (cast | initializer postfix) | unary
  private cast(): Expression {
    const { state } = this;
    if (state.word !== "(" || !this.types.startsType(state.at + 1)) return this.unary();
    const first = state.next();
    const type = this.types.typeName();
    const hasBraces = state.tokens.words.slice(first, state.expect(")")).includes("{");
    if (state.tokens.words[state.at] === "{") return this.postfix(this.compoundLiteral(first, type));
    const cast = this.make.cast(first, type, this.cast());
    if (hasBraces) cast.effects |= HAS_BRACES;
    return cast;
  }

  private compoundLiteral(first: number, type: Type): Expression {
    const { last, operands } = this.initializer();
    return expressionOf("list", first, last, type, operands, HAS_BRACES);
  }

  // unary = ("++" | "--" | prefix | "__extension__") cast | query | "&&" name | primary postfix
  private unary(): Expression {
    const { state, make } = this;
    const { word } = state;
    if (PREFIXES.has(word)) return make.unary(state.next(), this.cast());
    if (state.kind === PUNCTUATOR) {
      if (word === "++" || word === "--") return make.step(state.next(), this.cast());
      if (word === "&&") {
        const first = state.next();
        state.jumps.set(state.name(), Number.NaN);
        return asConstant(expressionOf("sealed", first, first + 1, state.target.pointerTo(VOID)), undefined);
      }
    } else if (word === "__extension__") {
      const first = state.next();
      const inner = this.cast();
      return groupOf(first, inner.last, inner);
    } else if (QUERIES.has(word) && !state.lookUp(word)) return this.query();
    return this.postfix(this.primary());
  }

  // query = ("sizeof" | "_Alignof") ("(" type-name ")" | unary)
  private query(): Expression {
    const { state } = this;
    const first = state.next();
    let type: Type;
    if (state.word === "(" && this.types.startsType(state.at + 1)) {
      state.next();
      type = this.types.typeName();
      state.expect(")");
      if (state.tokens.words[state.at] === "{") type = this.postfix(this.compoundLiteral(first, type)).type;
    } else type = this.unary().type;
    const isSize = state.tokens.words[first] === "sizeof";
    const query = expressionOf("sealed", first, state.at - 1, state.target.sizeType, [], ANYTHING);
    return asConstant(
      query,
      isSize && type.size > 0 ? BigInt(type.size) : undefined,
      !isSize || !isVariablySized(type),
    );
  }

  // postfix = ("[" expression "]" | arguments | ("." | "->") name | "++" | "--")*
  private postfix(primary: Expression): Expression {
    const { state, make } = this;
    for (let left = primary; ; ) {
      const { word, at: token } = state;
      if (word === "(") {
        const operands = this.arguments([left]);
        left = make.call(token, state.at - 1, operands);
      } else if (word === "->" || word === ".") {
        left = make.member(state.next(), left);
        state.name();
      } else if (state.accept("[")) {
        const index = this.expression();
        left = make.index(token, state.expect("]"), left, index);
      } else if (word === "++" || word === "--") left = make.step(state.next(), left);
      else return left;
    }
  }

  // arguments = "(" assignment % "," ")"
  private arguments(operands: Expression[]): Expression[] {
    const { state } = this;
    state.expect("(");
    if (state.accept(")")) return operands;
    do operands.push(this.assignment());
    while (state.accept(","));
    state.expect(")");
    return operands;
  }

  // primary = name | number | character | string+ | "(" (expression | block) ")"
  private primary(): Expression {
    const { state } = this;
    const { kind, word, target } = state;
    if (kind === NAME) return this.named();
    if (kind !== NUMBER && kind !== CHARACTER && kind !== STRING && word !== "(") throw state.unexpected();
    const first = state.next();
    if (word === "(") {
      if (state.word === "{") return this.statements(first);
      const inner = this.expression();
      return groupOf(first, state.expect(")"), inner);
    }
    if (kind !== STRING) {
      const literal = this.literals.get(word) ?? (kind === NUMBER ? numberConstant : characterConstant)(word, target);
      this.literals.set(word, literal);
      return asConstant(expressionOf("sealed", first, first, literal.type), literal.value);
    }
    let widest = word;
    for (; state.kind === STRING; state.next()) if (state.word[0] !== '"') widest = state.word;
    const type = makeType("array", { target: characterType(widest, target) });
    return asConstant(expressionOf("sealed", first, state.at - 1, type), undefined);
  }

  private statements(first: number): Expression {
    const block = this.state.grammar.block();
    const final = block.items.at(-1);
    const type = final?.kind === "expression" && final.value ? this.make.valueType(final.value) : OPAQUE;
    const expression = expressionOf("statements", first, this.state.expect(")"), type, [], ANYTHING | DECIDES);
    expression.block = block;
    return expression;
  }

  private named(): Expression {
    const { state } = this;
    const { word, target } = state;
    const declared = state.lookUp(word);
    if (declared?.kind === "type") throw state.unexpected();
    const token = state.next();
    if (state.word === "(" && word === "_Generic") return this.selection(token);
    if (state.word === "(" && word[0] === "_" && isBuiltIn(word)) return this.builtIn(token, word);
    if (!declared && (word === "true" || word === "false"))
      return asConstant(expressionOf("sealed", token, token, target.named("_Bool")), BigInt(word === "true"));
    if (!declared && word === "nullptr") return asConstant(expressionOf("sealed", token, token, OPAQUE), 0n);
    const expression = expressionOf("name", token, token, declared?.type ?? OPAQUE);
    expression.declared = declared;
    if (!declared || declared.kind === "function") state.mentions.add(word);
    return asConstant(expression, declared?.value, declared?.kind === "constant");
  }

  // selection = "_Generic" "(" (assignment | type-name) ("," (type-name | "default") ":" assignment)+ ")"
  private selection(first: number): Expression {
    const { state, types } = this;
    state.next();
    const subject = types.startsType() ? types.typeName() : this.make.valueType(this.assignment());
    const choices: { matches: boolean | undefined; isDefault: boolean; value: Expression }[] = [];
    while (state.accept(",")) {
      const isDefault = state.accept("default");
      const type = isDefault ? undefined : types.typeName();
      state.expect(":");
      choices.push({
        matches: type ? type.qualifiers === 0 && areCompatible(subject, type) : false,
        isDefault,
        value: this.assignment(),
      });
    }
    const last = state.expect(")");
    const matching = choices.filter(({ matches }) => matches !== false);
    const chosen =
      matching.length > 0
        ? matching.length === 1 && matching[0].matches && matching[0]
        : choices.find(({ isDefault }) => isDefault);
    return chosen ? groupOf(first, last, chosen.value) : expressionOf("sealed", first, last, OPAQUE, [], ANYTHING);
  }

  private builtIn(first: number, name: string): Expression {
    const { state } = this;
    const type = builtInResult(name, state.target);
    if (ASKS_ONLY.test(name)) return asConstant(expressionOf("sealed", first, state.skipUnknown(), type), undefined);
    if (IS_SEALED.test(name)) return expressionOf("sealed", first, state.skipUnknown(), type, [], WRITES);
    if (name === "__builtin_va_arg" || name === "__va_arg") return this.nextArgument(first);
    const operands = this.arguments([]);
    const last = state.at - 1;
    if (name === "__builtin_choose_expr") {
      const truth = truthOf(operands[0]);
      return truth === undefined
        ? expressionOf("sealed", first, last, OPAQUE, [], ANYTHING)
        : groupOf(first, last, operands[truth ? 1 : 2]);
    }
    const returns = RETURNS.test(name);
    const isHint = name.startsWith("__builtin_expect");
    const expression = expressionOf("list", first, last, type, operands, isHint ? 0 : returns ? WRITES : CALLS);
    const isConstant = returns && type !== OPAQUE && operands.every((operand) => operand.isConstant);
    return asConstant(expression, isHint ? operands[0]?.value : undefined, isConstant);
  }

  // "__builtin_va_arg" "(" assignment "," type-name ")"
  private nextArgument(first: number): Expression {
    const { state } = this;
    const open = state.next();
    const { effects } = this.assignment();
    state.expect(",");
    const type = this.types.startsType() ? this.types.typeName() : OPAQUE;
    state.moveTo(open);
    return expressionOf("sealed", first, state.skipBrackets(), type, [], effects | WRITES);
  }
}
