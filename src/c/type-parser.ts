// The rules that spell types: specifiers, declarators, structures and enumerations.

import { converted } from "./constants.js";
import { ASM, KEYWORDS, type Keyword, MAY_BE_A_NAME, STATIC_ASSERT } from "./keywords.js";
import { NAME } from "./lexer.js";
import type { Range } from "./origins.js";
import type { ParseState } from "./parse-state.js";
import type { Declared } from "./syntax.js";
import {
  BIT_FIELD,
  CONST,
  limitsOf,
  makeType,
  OPAQUE,
  qualified,
  type Type,
  VOID,
  VOLATILE,
  withQualifiers,
} from "./types.js";

export interface Specifiers {
  /** Absent if the initialiser gives it. */
  type: Type | undefined;
  storage: string[];
  attributes: string[];
  /** The words that spell the type again. */
  words: string[];
}

export interface Declarator {
  /** -1 if it has no name. */
  nameToken: number;
  type: Type;
  attributes: string[];
  /** Those of its array lengths. */
  effects: number;
  /** If it declares a function: the brackets, and what is declared in them. */
  parameterList: Range | undefined;
  parameters: Declared[];
}

type Derivation = (type: Type) => Type;

const CHANGES_THE_TYPE =
  /^(vector_size|(ext|neon|neon_poly)_vector_type|mode|address_space|matrix_type|altivec|overloadable|hardbool)$/;

export class TypeParser {
  constructor(private readonly state: ParseState) {}

  /** Whether a type name or a declaration starts at this token. */
  startsType(at: number = this.state.at): boolean {
    const { words, kinds } = this.state.tokens;
    if (kinds[at] !== NAME) return false;
    if (words[at] === "__extension__") return this.startsType(at + 1);
    return this.keywordAt(at) !== undefined || this.state.lookUp(words[at])?.kind === "type" || this.isVendors(at);
  }

  // type-name = specifiers abstract-declarator
  typeName(): Type {
    const specifiers = this.specifiers();
    return this.declarator(specifiers.type ?? OPAQUE, specifiers.attributes).type;
  }

  // specifiers = (storage | qualifier | basic | record | enum | typeof | typedef-name | attribute)*
  specifiers(): Specifiers {
    const { state } = this;
    const found: Specifiers = { type: undefined, storage: [], attributes: [], words: [] };
    const basic: string[] = [];
    let [qualifiers, isOpaque, isInferred] = [0, false, false];
    for (;;) {
      if (this.attributes(found.attributes)) continue;
      const first = state.at;
      const keyword = this.keywordAt(first);
      const role = keyword?.role;
      if (role === "storage" || role === "ignored") {
        found.storage.push(keyword?.word ?? "");
        state.next();
        continue;
      }
      const hasType = found.type !== undefined || basic.length > 0;
      const named = keyword || hasType || state.kind !== NAME ? undefined : state.lookUp(state.word);
      if (!keyword && named?.kind !== "type" && !this.isVendors(first)) break;
      state.next();
      if (named) found.type = named.type;
      else if (role === "basic") basic.push(keyword?.word ?? "");
      else if (role === "record") found.type = this.record(found.attributes);
      else if (role === "enum") found.type = this.enumeration();
      else if (role === "typeof") found.type = this.typeOf(keyword?.word === "typeof");
      else if (role === "void") found.type = VOID;
      else if (role === "inferred") isInferred = true;
      else if (role === "const") qualifiers |= CONST;
      else if (role === "volatile" || role === "atomic") {
        qualifiers |= VOLATILE;
        if (role === "atomic" && state.word === "(") found.type = this.typeOf(true);
      } else {
        isOpaque = true;
        if (role) found.type ??= OPAQUE;
        if (keyword?.word.endsWith("Int")) state.skipBrackets();
      }
      for (let token = first; token < state.at && state.tokens.words[token] !== "{"; token++)
        found.words.push(state.tokens.words[token]);
    }
    const hasType = found.type !== undefined || basic.length > 0;
    if (!hasType && (isInferred || (found.storage.includes("auto") && state.target.standard > 201710))) return found;
    if (!hasType) found.words.push("int");
    found.type = qualified(isOpaque ? OPAQUE : (found.type ?? state.target.spelledBy(basic)), qualifiers);
    return found;
  }

  /** Adds the names of any attributes here, without their underscores, and says if there were some. */
  attributes(names: string[]): boolean {
    const { state } = this;
    const first = state.at;
    for (;;) {
      if (this.keywordAt(state.at)?.role === "attribute") state.next();
      else if (state.word !== "[" || state.peek() !== "[") return state.at > first;
      const open = state.at;
      const close = state.skipBrackets();
      for (let token = open; token < close; token++) {
        if (state.tokens.kinds[token] !== NAME) continue;
        names.push(state.tokens.words[token].replace(/^__(.*)__$/, "$1"));
        if (names.at(-2) === "cleanup") state.mentions.add(state.tokens.words[token]);
      }
    }
  }

  // declarator = pointer* (name | "(" declarator ")")? suffix* (asm-label | attribute)*
  declarator(base: Type, baseAttributes: string[]): Declarator {
    const { state } = this;
    const attributes = [...baseAttributes];
    const found: Declarator = {
      nameToken: -1,
      type: base,
      attributes,
      effects: 0,
      parameterList: undefined,
      parameters: [],
    };
    const derivations = this.derivations(found);
    while (this.attributes(attributes) || ASM.includes(state.word)) {
      if (!ASM.includes(state.word)) continue;
      state.next();
      state.skipBrackets();
    }
    // Some embedded compilers place a variable with `@ address`.
    if (state.accept("@")) state.grammar.conditional();
    if (attributes.some((name) => CHANGES_THE_TYPE.test(name))) found.type = withQualifiers(OPAQUE, base.qualifiers);
    for (const derive of derivations) found.type = derive(found.type);
    return found;
  }

  /** In the order in which they apply to the base type. */
  private derivations(found: Declarator): Derivation[] {
    const { state } = this;
    const pointers: Derivation[] = [];
    while (state.accept("*") || state.accept("^")) pointers.push(this.pointer(found));
    this.qualifiers(found);
    let inner: Derivation[] = [];
    if (state.word === "(" && this.opensInnerDeclarator()) {
      state.next();
      inner = this.derivations(found);
      state.expect(")");
    } else if (state.kind === NAME && !ASM.includes(state.word)) found.nameToken = state.next();
    const suffixes: Derivation[] = [];
    for (;;) {
      if (state.word === "[" && this.attributes(found.attributes)) continue;
      if (state.word === "[") suffixes.push(this.array(found));
      else if (state.word === "(") suffixes.push(this.parameters(found, inner.length + suffixes.length === 0));
      else return [...pointers, ...suffixes.reverse(), ...inner];
    }
  }

  private opensInnerDeclarator(): boolean {
    const { state } = this;
    const open = state.next();
    do this.attributes([]);
    while (this.keywordAt(state.at)?.role === "ignored" && state.next());
    const isInner = ["*", "^", "(", "["].includes(state.word) || (state.kind === NAME && !this.startsType());
    state.moveTo(open);
    return isInner;
  }

  private pointer(found: Declarator): Derivation {
    const qualifiers = this.qualifiers(found);
    return (type) => (qualifiers < 0 ? OPAQUE : qualified(this.state.target.pointerTo(type), qualifiers));
  }

  /** Negative if one of them is a vendor's own. */
  private qualifiers(found: Declarator): number {
    const { state } = this;
    for (let qualifiers = 0; ; state.next()) {
      this.attributes(found.attributes);
      const role = this.keywordAt(state.at)?.role;
      if (role === "const") qualifiers |= CONST;
      else if (role === "volatile" || role === "atomic") qualifiers |= VOLATILE;
      else if (this.isVendors(state.at)) qualifiers = -1;
      else if (role !== "ignored") return qualifiers;
    }
  }

  // suffix = "[" (qualifier | "static")* ("*" | assignment)? "]"
  private array(found: Declarator): Derivation {
    const { state } = this;
    state.next();
    do this.qualifiers(found);
    while (state.accept("static"));
    if (state.word === "*" && state.peek() === "]") state.next();
    const length = state.word === "]" ? undefined : state.grammar.assignment();
    state.expect("]");
    found.effects |= length?.effects ?? 0;
    const isVariable = length?.isConstant === false;
    return (target) => makeType("array", { target, isVariable, size: Number(length?.value ?? 0) * target.size });
  }

  // suffix = "(" (specifiers declarator | name | "...") % "," ")"
  private parameters(found: Declarator, isOwn: boolean): Derivation {
    const { state } = this;
    const first = state.next();
    const parameters: Declared[] = [];
    state.openScope();
    while (state.word !== ")") {
      if (!state.accept("...")) {
        const specifiers = this.specifiers();
        const { nameToken, type } = this.declarator(specifiers.type ?? OPAQUE, specifiers.attributes);
        if (nameToken >= 0) parameters.push(this.declareParameter(nameToken, type));
      }
      // With a semicolon, GCC declares a parameter ahead of its place.
      if (!state.accept(",") && !state.accept(";")) break;
    }
    state.closeScope();
    const last = state.expect(")");
    if (isOwn) [found.parameterList, found.parameters] = [{ first, last }, parameters];
    return (target) => makeType("function", { target });
  }

  declareParameter(nameToken: number, type: Type): Declared {
    const { state } = this;
    const adjusted = type.kind === "array" || type.kind === "function" ? state.target.decayed(type) : type;
    return state.declare(state.tokens.words[nameToken], "object", adjusted, true);
  }

  // typeof = "typeof" "(" (type-name | expression) ")"
  private typeOf(keepsQualifiers: boolean): Type {
    const { state } = this;
    state.expect("(");
    const type = this.startsType() ? this.typeName() : state.grammar.expression().type;
    state.expect(")");
    return type.qualifiers & BIT_FIELD ? OPAQUE : keepsQualifiers ? type : withQualifiers(type, 0);
  }

  // record = ("struct" | "union") name? ("{" member* "}")?
  private record(attributes: string[]): Type {
    const { state } = this;
    this.attributes(attributes);
    const tag = state.kind === NAME ? state.name() : "";
    let type = tag ? state.lookUpTag(tag, state.word === "{" || state.word === ";") : undefined;
    type ??= state.declareTag(
      tag,
      makeType("record", { record: { members: undefined, completeAt: Number.POSITIVE_INFINITY } }),
    );
    if (!state.accept("{")) return type;
    const members = new Map<string, Type>();
    while (!state.accept("}")) this.member(members);
    if (type.record) [type.record.members, type.record.completeAt] = [members, state.at];
    return type;
  }

  // member = specifiers (declarator (":" constant)?) % "," ";"
  private member(members: Map<string, Type>): void {
    const { state } = this;
    if (state.accept(";") || this.skipStaticAssertion()) return;
    const { type: base = OPAQUE, attributes } = this.specifiers();
    if (state.word === ";")
      for (const [name, type] of base.record?.members ?? []) members.set(name, qualified(type, base.qualifiers));
    do {
      let { nameToken, type } = this.declarator(base, attributes);
      if (state.accept(":")) {
        const bits = Number(state.grammar.conditional().value);
        const qualifiers = type.qualifiers | BIT_FIELD;
        type = type.kind === "integer" && bits > 0 ? makeType("integer", { ...type, bits, qualifiers }) : OPAQUE;
        this.attributes([]);
      }
      if (nameToken >= 0) members.set(state.tokens.words[nameToken], type);
    } while (state.accept(","));
    if (state.word !== "}") state.expect(";");
  }

  skipStaticAssertion(): boolean {
    const { state } = this;
    const start = state.at;
    state.accept("__extension__");
    if (!STATIC_ASSERT.includes(state.word) || state.lookUp(state.word)) {
      state.moveTo(start);
      return false;
    }
    state.next();
    state.skipBrackets();
    state.expect(";");
    return true;
  }

  // enum = "enum" name? (":" specifiers)? ("{" (name ("=" constant)?) % "," "}")?
  private enumeration(): Type {
    const { state } = this;
    const attributes: string[] = [];
    this.attributes(attributes);
    const tag = state.kind === NAME ? state.name() : "";
    const fixed =
      state.word === ":" && this.startsType(state.at + 1) && state.next() ? this.specifiers().type : undefined;
    if (!state.accept("{")) return fixed ? state.declareTag(tag, fixed) : (state.lookUpTag(tag, false) ?? OPAQUE);
    const constants: Declared[] = [];
    for (let value: bigint | undefined = -1n; state.word !== "}"; ) {
      const name = state.name();
      this.attributes([]);
      value = state.accept("=") ? state.grammar.conditional().value : value === undefined ? undefined : value + 1n;
      // One whose value is not known here is nearly always a size, and the standard wants it to fit an int.
      const fits = value === undefined || converted(value, state.target.int) === value;
      const constant = state.declare(name, "constant", fixed ?? (fits ? state.target.int : OPAQUE));
      constant.value = value;
      constants.push(constant);
      if (!state.accept(",")) break;
    }
    state.expect("}");
    this.attributes(attributes);
    const type = fixed ?? this.typeHolding(constants, attributes);
    // Compilers differ in the constants' types once one of them is too large for an int.
    if (constants.some((constant) => constant.type === OPAQUE))
      for (const constant of constants) constant.type = OPAQUE;
    return state.declareTag(tag, type);
  }

  private typeHolding(constants: Declared[], attributes: string[]): Type {
    const { target } = this.state;
    if (target.family === "other" || target.has("_MSC_VER") || attributes.includes("mode")) return OPAQUE;
    const isShort = target.hasShortEnums || attributes.includes("packed");
    if (isShort && !target.isGnu) return OPAQUE;
    const names = [...(isShort ? ["char", "short"] : []), "int"];
    const holder = names
      .flatMap((name) => [target.named(`unsigned ${name}`), target.spelledBy(["signed", name])])
      .find((type) => {
        const [least, most] = limitsOf(type);
        return constants.every(({ value }) => value !== undefined && least <= value && value <= most);
      });
    return holder ?? OPAQUE;
  }

  private keywordAt(at: number): Keyword | undefined {
    const { words, kinds } = this.state.tokens;
    const keyword = kinds[at] === NAME ? KEYWORDS.get(words[at]) : undefined;
    if (!keyword || !MAY_BE_A_NAME.test(words[at])) return keyword;
    const takesArguments = keyword.role === "typeof" || keyword.role === "attribute";
    const isDeclaredHere = takesArguments ? words[at + 1] !== "(" : /^[;=:]$/.test(words[at + 1]);
    return isDeclaredHere || this.state.lookUp(words[at]) ? undefined : keyword;
  }

  /** An unknown reserved word where only a keyword can stand, as in `__flash char *p` or `void __interrupt f()`. */
  private isVendors(at: number): boolean {
    const { words, kinds } = this.state.tokens;
    if (kinds[at] !== NAME || words[at][0] !== "_" || KEYWORDS.has(words[at]) || ASM.includes(words[at])) return false;
    const next = words[at + 1];
    const isFollowed =
      kinds[at + 1] === NAME ? KEYWORDS.get(next)?.role !== "attribute" && !ASM.includes(next) : next === "*";
    return (
      isFollowed && !/^__(real|imag|label|alignof|func|FUNCTION)(__)?$/.test(words[at]) && !this.state.lookUp(words[at])
    );
  }
}
