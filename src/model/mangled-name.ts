// Walks a name that is mangled by the Itanium C++ ABI, keeping its scopes and dropping its template
// arguments. Arguments carry no length, so stepping over them takes the whole grammar of types and
// expressions. Nothing is built on the way, which makes this many times cheaper than demangling.

export interface Outline {
  /** The scopes and the name, still mangled. */
  path: string;
  isTemplate: boolean;
  /** Where the function's parameter types start. */
  end: number;
}

/** Undefined if the name does not follow the grammar. */
export function outlineOf(symbol: string): Outline | undefined {
  try {
    return new NameWalker(symbol).outline();
  } catch (error) {
    // A RangeError is nesting deeper than the stack.
    if (error === MALFORMED || error instanceof RangeError) return undefined;
    throw error;
  }
}

const MALFORMED = new Error("malformed name");

/** `Ss` is `basic_string<char>`: the same template as `Sb`, with its arguments built in. */
const ABBREVIATED_TEMPLATES: Record<string, string> = {
  Ss: "Sb",
  Si: "St13basic_istream",
  So: "St13basic_ostream",
  Sd: "St14basic_iostream",
};

/** What follows each operator in an expression: an (e)xpression, (t)ype, (o)perator, or a (l)ist of expressions or (a)rguments. */
const OPERANDS = new Map(
  Object.entries({
    "": "tr",
    e: "ps ng ad de co nt dl da sz az te nx sp sZ tw aw gs",
    eee: "qu dX",
    t: "st at ti",
    te: "dc sc cc rc",
    l: "cl il",
    tl: "tl",
    a: "sP",
    oe: "fl fr",
    oee: "fL fR",
  }).flatMap(([operands, codes]) => codes.split(" ").map((code) => [code, operands] as const)),
);

const isDigit = (character: string): boolean => character >= "0" && character <= "9";

class NameWalker {
  private at = 2;
  private path = "";
  private isTemplate = false;

  constructor(private readonly symbol: string) {}

  outline(): Outline {
    this.name(true);
    return { path: this.path, isTemplate: this.isTemplate, end: this.at };
  }

  // name := N qualifier* component+ E | Z name type* E local | [St] component [arguments]
  private name(keep: boolean): void {
    if (this.accept("N")) {
      while ("rVKROH".includes(this.peek())) this.at++;
      while (!this.accept("E")) this.component(keep);
    } else if (this.accept("Z")) {
      this.name(keep);
      this.typesToEnd();
      this.localEntity(keep);
    } else {
      if (this.peek() === "S" && this.peek(1) === "t") this.component(keep);
      this.component(keep);
      this.optionalArguments();
    }
  }

  // local := (s | [d [number] _] name) [_ digit | __ number _]
  private localEntity(keep: boolean): void {
    if (this.peek() === "d" && (this.peek(1) === "_" || isDigit(this.peek(1)))) this.skipPast("_");
    if (!this.accept("s")) this.name(keep);
    if (this.symbol[this.at] !== "_") return;
    this.at += 2;
    if (this.symbol[this.at - 1] === "_") this.skipPast("_");
  }

  private component(keep: boolean): void {
    const start = this.at;
    const first = this.peek();
    if (first === "I") this.optionalArguments();
    else if (first === "C" || (first === "D" && isDigit(this.peek(1)))) this.constructorOrDestructor(keep);
    else if (first === "U") this.unnamedType(keep);
    else {
      this.plainComponent(first);
      if (keep) this.keep(this.symbol.slice(start, this.at));
    }
  }

  // component := length name | L length name | B tag | W module | M | S… | T… | decltype | operator
  private plainComponent(first: string): void {
    if (isDigit(first)) this.sourceName();
    else if (first === "S") this.substitution();
    else if (first === "T") this.skipPast("_");
    else if (first === "D") this.type();
    else if (first >= "a") this.operatorName();
    else if ("LBWPMF".includes(first)) this.at++;
    else throw MALFORMED;
  }

  private keep(component: string): void {
    const template = component[0] === "S" ? ABBREVIATED_TEMPLATES[component] : undefined;
    if (template) this.isTemplate = true;
    this.path += template ?? component;
  }

  // C digit | CI digit type | D digit. The digit picks a variant of the same function.
  private constructorOrDestructor(keep: boolean): void {
    const kind = this.next();
    const inherited = this.accept("I");
    this.at++;
    if (inherited) this.type();
    if (keep) this.path += kind;
  }

  // Ut [number] _ | Ul type+ E [number] _
  private unnamedType(keep: boolean): void {
    this.at++;
    if (this.next() === "l") this.typesToEnd();
    const start = this.at;
    this.skipPast("_");
    if (keep) this.path += `U${this.symbol.slice(start, this.at)}`;
  }

  // two letters | cv type | li name
  private operatorName(): void {
    const code = this.next() + this.next();
    if (code === "cv") this.type();
    else if (code === "li") this.sourceName();
  }

  private sourceName(): void {
    let length = 0;
    while (isDigit(this.peek())) length = length * 10 + this.symbol.charCodeAt(this.at++) - 0x30;
    this.at += length;
    if (length === 0 || this.at > this.symbol.length) throw MALFORMED;
  }

  // S letter | S [base-36 number] _
  private substitution(): void {
    if (this.peek(1) >= "a") this.at += 2;
    else this.skipPast("_");
  }

  // arguments := I argument* E
  private optionalArguments(): void {
    if (this.symbol[this.at] !== "I") return;
    this.at++;
    this.isTemplate = true;
    this.argumentsToEnd();
  }

  // argument := X expression E | literal | J argument* E | Q expression | type
  private argumentsToEnd(): void {
    while (!this.accept("E")) {
      if (this.accept("X")) this.expressionsToEnd();
      else if (this.accept("J") || this.accept("I")) this.argumentsToEnd();
      else if (this.peek() === "L" || this.accept("Q")) this.expression();
      else this.type();
    }
  }

  private typesToEnd(): void {
    while (!this.accept("E")) this.type();
  }

  private type(): void {
    while ("PKROVrCGY".includes(this.peek())) this.at++;
    const first = this.peek();
    if (first === "N" || first === "Z" || first === "S" || isDigit(first)) this.name(false);
    // A reference qualifier is the last thing in a function type.
    else if (first === "E") return;
    else this.builtInType(this.next());
  }

  private builtInType(first: string): void {
    switch (first) {
      case "u":
      case "U":
        if (first === "U" && !isDigit(this.peek())) {
          this.at--;
          this.unnamedType(false);
          break;
        }
        this.name(false);
        if (first === "U") this.type();
        break;
      case "F":
        this.typesToEnd();
        break;
      case "A":
        this.dimensionAndElement();
        break;
      case "M":
        this.type();
        this.type();
        break;
      case "T":
        this.templateParameter();
        break;
      case "D":
        this.extendedType(this.next());
        break;
      default:
        if (first < "a") throw MALFORMED;
    }
  }

  // (number | expression)? _ type
  private dimensionAndElement(): void {
    if (!isDigit(this.peek()) && this.peek() !== "_") this.expression();
    this.skipPast("_");
    this.type();
  }

  // T [number] _ [arguments], or the declaration of a parameter: Ty | Tn type | Tp … | Tt … E
  private templateParameter(): void {
    if (this.peek() >= "a") {
      const kind = this.next();
      if (kind === "t") this.typesToEnd();
      else if (kind !== "y") this.type();
      return;
    }
    this.skipPast("_");
    this.optionalArguments();
  }

  private extendedType(kind: string): void {
    if (kind === "t" || kind === "T" || kind === "O") this.expressionsToEnd();
    else if (kind === "w") this.typesToEnd();
    else if (kind === "v") this.dimensionAndElement();
    else if ("FBU".includes(kind)) while (isDigit(this.next()));
    if ("poOwx".includes(kind)) this.type();
  }

  private expressionsToEnd(): void {
    while (!this.accept("E")) this.expression();
  }

  private expression(): void {
    const first = this.peek();
    if (this.accept("L")) this.literal();
    else if (first === "T" || isDigit(first)) this.type();
    else if (first === "u" && isDigit(this.peek(1))) {
      this.at++;
      this.sourceName();
      this.argumentsToEnd();
    } else this.operation(this.next() + this.next());
  }

  // L _Z name type* E | L type value E
  private literal(): void {
    this.accept("_");
    if (this.accept("Z")) {
      this.name(false);
      this.typesToEnd();
      return;
    }
    this.type();
    this.skipPast("E");
  }

  private operation(code: string): void {
    if (code === "fp" || (code === "fL" && isDigit(this.peek()))) {
      if (!this.accept("T")) this.skipPast("_");
    } else if (code === "sr") this.scopedName();
    else if (code === "on" || code === "dn") this.name(false);
    else if (code === "cv") {
      this.type();
      this.operands(this.accept("_") ? "l" : "e");
    } else if (code === "nw" || code === "na") {
      while (!this.accept("_")) this.expression();
      this.type();
      if (this.accept("E")) return;
      this.at += 2;
      this.expressionsToEnd();
    } else if (code === "pp" || code === "mm") {
      this.accept("_");
      this.expression();
    } else this.operands(OPERANDS.get(code) ?? "ee");
  }

  private operands(kinds: string): void {
    for (const kind of kinds) {
      if (kind === "e") this.expression();
      else if (kind === "t") this.type();
      else if (kind === "l") this.expressionsToEnd();
      else if (kind === "a") this.argumentsToEnd();
      else this.at += 2;
    }
  }

  // sr type name | sr name+ E name
  private scopedName(): void {
    const listsScopes = isDigit(this.peek());
    this.type();
    if (listsScopes) {
      const afterFirst = this.at;
      while (isDigit(this.peek())) this.type();
      if (this.peek() === "E" && isDigit(this.peek(1))) this.at++;
      else this.at = afterFirst;
    }
    this.expression();
  }

  private peek(ahead = 0): string {
    if (this.at + ahead >= this.symbol.length) throw MALFORMED;
    return this.symbol[this.at + ahead];
  }

  private next(): string {
    const character = this.peek();
    this.at++;
    return character;
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private skipPast(character: string): void {
    while (this.next() !== character);
  }
}
