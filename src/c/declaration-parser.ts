import { converted } from "./constants.js";
import type { ExpressionParser } from "./expression-parser.js";
import type { ParseState } from "./parse-state.js";
import type { Declaration, Variable } from "./syntax.js";
import type { Declarator, Specifiers, TypeParser } from "./type-parser.js";
import { BIT_FIELD, OPAQUE } from "./types.js";

const LASTING = ["static", "extern", "_Thread_local", "thread_local", "__thread", "constexpr"];

export class DeclarationParser {
  constructor(
    private readonly state: ParseState,
    private readonly types: TypeParser,
    private readonly expressions: ExpressionParser,
  ) {}

  // declaration = specifiers (declarator ("=" initializer)?) % "," ";" | function-definition
  declaration(): Declaration {
    const { state, types } = this;
    const first = state.at;
    const found: Declaration = {
      kind: "declaration",
      first,
      last: first,
      variables: [],
      effects: 0,
      hasCleanup: false,
    };
    if (!types.skipStaticAssertion()) this.declarators(types.specifiers(), found);
    found.last = state.at - 1;
    return found;
  }

  private declarators(specifiers: Specifiers, found: Declaration): void {
    const { state, types } = this;
    if (state.accept(";")) return;
    do {
      const start = state.at;
      const declarator = types.declarator(specifiers.type ?? OPAQUE, specifiers.attributes);
      if (declarator.nameToken < 0) throw state.unexpected();
      found.variables.push(this.variable(specifiers, declarator));
      found.effects |= declarator.effects;
      found.hasCleanup ||= declarator.attributes.includes("cleanup");
      if (declarator.parameterList && (state.word === "{" || types.startsType())) {
        this.definition(found.first, start, specifiers, declarator);
        return;
      }
    } while (state.accept(","));
    state.expect(";");
  }

  private variable({ storage, type: specified }: Specifiers, { nameToken, type }: Declarator): Variable {
    const { state } = this;
    const kind = storage.includes("typedef") ? "type" : type.kind === "function" ? "function" : "object";
    const isLocal = kind === "object" && !state.isAtFileScope && !storage.some((word) => LASTING.includes(word));
    const declared = state.declare(state.tokens.words[nameToken], kind, type, isLocal);
    const initializer = state.accept("=") ? this.expressions.initializer() : undefined;
    if (initializer && !specified && type === OPAQUE && !(initializer.type.qualifiers & BIT_FIELD))
      declared.type = state.target.decayed(initializer.type);
    if (storage.includes("constexpr"))
      [declared.kind, declared.value] = ["constant", converted(initializer?.value, declared.type)];
    return { declared, initializer: isLocal ? initializer : undefined };
  }

  // function-definition = specifiers declarator declaration* block
  private definition(first: number, start: number, { storage, words }: Specifiers, declarator: Declarator): void {
    const { state, types } = this;
    const { nameToken, parameterList, attributes, type } = declarator;
    const all = state.tokens.words;
    const parameters = new Map(declarator.parameters.map((parameter) => [parameter.name, parameter]));
    const end = state.at;
    state.openScope();
    for (const parameter of parameters.values()) state.enter(parameter);
    // Before prototypes, the parameters' types came here.
    while (state.word !== "{") {
      const specifiers = types.specifiers();
      do {
        const own = types.declarator(specifiers.type ?? OPAQUE, specifiers.attributes);
        if (own.nameToken >= 0) parameters.set(all[own.nameToken], types.declareParameter(own.nameToken, own.type));
      } while (state.accept(","));
      state.expect(";");
    }
    state.grammar.define({
      first,
      last: first,
      name: all[nameToken],
      nameToken,
      body: undefined,
      fault: undefined,
      returnType: type.target ?? OPAQUE,
      returnWords: [
        [...words, ...withoutAttributes(all.slice(start, nameToken))],
        withoutAttributes([
          ...all.slice(nameToken + 1, parameterList?.first),
          ...all.slice((parameterList?.last ?? end) + 1, end),
        ]),
      ],
      parameters: [...parameters.values()],
      attributes,
      isInline: storage.includes("inline") || storage.includes("__forceinline"),
      isStatic: storage.includes("static"),
      jumps: new Map(),
      mentions: new Set(),
    });
    state.closeScope();
  }
}

function withoutAttributes(words: string[]): string[] {
  const kept: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const isBracketed = words[at] === "[" && words[at + 1] === "[";
    if (!isBracketed && !words[at].startsWith("__attribute")) {
      kept.push(words[at]);
      continue;
    }
    if (!isBracketed) at++;
    for (let depth = 1; depth > 0 && ++at < words.length; )
      depth += Number("([".includes(words[at])) - Number(")]".includes(words[at]));
  }
  return kept;
}
