// Walks a name that is mangled by the Itanium C++ ABI, hashing its scopes and stepping over its
// template arguments. Arguments carry no length, so that takes the whole grammar of types and
// expressions. Nothing is built on the way, which makes this many times cheaper than demangling.

import { mix } from "../base/hash.js";

const MALFORMED = new Error("malformed name");

const [A, C, D, E, F, I, J, L, M, N, Q, S, T, U, X, Z] = Buffer.from("ACDEFIJLMNQSTUXZ");
const [DOT, UNDERSCORE, ZERO, NINE, LOWER_A, LOWER_H, LOWER_T, LOWER_U] = Buffer.from("._09ahtu");

function byteSet(members: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const byte of Buffer.from(members)) set[byte] = 1;
  return set;
}

const MEMBER_QUALIFIERS = byteSet("rVKROH");
const TYPE_PREFIXES = byteSet("PKROVrCGY");
const NAME_STARTS = byteSet("NZS0123456789");
/** Internal linkage, ABI tags, modules, closures' members and friends. */
const COMPONENT_MARKS = byteSet("LBWPMF");

/** `Ss` is `basic_string<char>`: the same template as `Sb`, with its arguments built in. */
const ABBREVIATED_TEMPLATES: Record<string, Buffer> = {
  s: Buffer.from("Sb"),
  i: Buffer.from("St13basic_istream"),
  o: Buffer.from("St13basic_ostream"),
  d: Buffer.from("St14basic_iostream"),
};

/** Rust ends a path with `17h` and the hash of the instantiation. */
const RUST_HASH_LENGTH = 19;

/** What follows each operator: an (e)xpression, (t)ype or (o)perator, or a (l)ist of expressions or of (a)rguments. */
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

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= NINE;
}

export class NameWalker {
  /** After a walk: where the function's parameter types start. */
  at = 0;
  /** After a walk: a hash of the scopes and the name. */
  scopes = 0;
  isTemplate = false;
  private bytes: Uint8Array = new Uint8Array(0);
  private end = 0;

  /** Returns false if the bytes are not a mangled name. */
  walk(bytes: Uint8Array, start: number, end: number): boolean {
    if (end - start < 3 || bytes[start] !== UNDERSCORE || bytes[start + 1] !== Z) return false;
    this.bytes = bytes;
    this.at = start + 2;
    this.end = end;
    this.scopes = 0;
    this.isTemplate = false;
    try {
      this.name(true);
      if (!this.isTemplate) this.findTemplatesInParameters();
      return true;
    } catch (error) {
      // A RangeError is nesting deeper than the stack.
      if (error === MALFORMED || error instanceof RangeError) return false;
      throw error;
    }
  }

  /** A friend that is defined in a class template is no template by name. Only its parameters show what it is. */
  private findTemplatesInParameters(): void {
    const start = this.at;
    const { scopes } = this;
    let withTemplates = scopes;
    while (this.at < this.end && this.peek() !== DOT) {
      while (TYPE_PREFIXES[this.peek()]) this.at++;
      if (this.peek() === E) throw MALFORMED;
      this.scopes = withTemplates;
      this.isTemplate = false;
      if (NAME_STARTS[this.peek()]) this.name(true);
      else this.type();
      if (this.isTemplate) withTemplates = this.scopes;
    }
    this.isTemplate = withTemplates !== scopes;
    this.scopes = withTemplates;
    this.at = start;
  }

  // name := N qualifier* component+ E | Z name type* E local | [St] component [arguments]
  private name(keep: boolean): void {
    const first = this.peek();
    if (first === Z) {
      this.localName(keep);
      return;
    }
    if (first === N) {
      do this.at++;
      while (MEMBER_QUALIFIERS[this.peek()]);
      while (this.peek() !== E) this.component(keep);
      this.at++;
      return;
    }
    if (first === S && this.ahead(1) === LOWER_T) this.component(keep);
    this.component(keep);
    if (this.ahead(0) === I) this.templateArguments();
  }

  // local := (s | [d [number] _] name) [_ digit | __ number _]
  private localName(keep: boolean): void {
    this.at++;
    this.name(keep);
    this.typesToEnd();
    if ((this.ahead(1) === UNDERSCORE || isDigit(this.ahead(1))) && this.accept("d")) this.skipPast(UNDERSCORE);
    if (!this.accept("s")) this.name(keep);
    if (this.ahead(0) !== UNDERSCORE) return;
    this.at++;
    if (this.next() === UNDERSCORE) this.skipPast(UNDERSCORE);
  }

  // component := length name | arguments | S letter | S [base-36 number] _ | other
  private component(keep: boolean): void {
    const start = this.at;
    let first = this.peek();
    if (first === I) {
      this.templateArguments();
      return;
    }
    if (isDigit(first)) {
      let length = 0;
      for (; isDigit(first) && length < this.end; first = this.peek()) {
        length = length * 10 + first - ZERO;
        this.at++;
      }
      if (length > this.end - this.at) throw MALFORMED;
      this.at += length;
    } else if (first === S) {
      this.at++;
      if (this.peek() < LOWER_A) {
        // The number refers to something earlier, and varies with the arguments before it.
        this.skipPast(UNDERSCORE);
        return;
      }
      this.at++;
    } else if (!this.otherComponent(first, keep)) return;
    if (keep) this.keepComponent(start);
  }

  // other := C digit | CI digit type | D digit | Ut [number] _ | Ul type+ E [number] _ | T… | decltype | operator
  /** Returns whether all that it read belongs to the name. */
  private otherComponent(first: number, keep: boolean): boolean {
    if (first === C || (first === D && isDigit(this.ahead(1)))) {
      // The digit picks a variant of the same constructor or destructor.
      this.at++;
      if (this.next() === I && this.next()) this.type();
      if (keep) this.scopes = mix(this.scopes, first);
      return false;
    }
    if (first === U) {
      this.at++;
      if (this.next() !== LOWER_T) this.typesToEnd();
      const number = this.at;
      this.skipPast(UNDERSCORE);
      if (keep) this.keep(this.bytes, number, this.at);
      return false;
    }
    if (first === T) this.skipPast(UNDERSCORE);
    else if (first === D) this.type();
    else if (COMPONENT_MARKS[first]) this.at++;
    else if (first < LOWER_A) throw MALFORMED;
    else if (this.code() === "cv") {
      // In a template, the type that an operator converts to varies with the arguments.
      this.type();
      return !this.isTemplate;
    }
    return true;
  }

  private keepComponent(start: number): void {
    const { bytes, at } = this;
    if (at - start === RUST_HASH_LENGTH && at + 1 === this.end && bytes[start + 2] === LOWER_H) return;
    const template =
      bytes[start] === S && bytes[start + 1] !== LOWER_T
        ? ABBREVIATED_TEMPLATES[String.fromCharCode(bytes[start + 1])]
        : undefined;
    if (template) {
      this.isTemplate = true;
      this.keep(template, 0, template.length);
    } else this.keep(bytes, start, at);
  }

  private keep(bytes: Uint8Array, start: number, end: number): void {
    let { scopes } = this;
    for (let at = start; at < end; at++) scopes = mix(scopes, bytes[at]);
    this.scopes = scopes;
  }

  // arguments := (I | J) argument* E
  // argument := X expression E | literal | arguments | Q expression | type
  private templateArguments(): void {
    this.isTemplate = true;
    this.at++;
    for (let first = this.peek(); first !== E; first = this.peek()) {
      if (first === J || first === I) this.templateArguments();
      else if (first === L || first === X || first === Q) this.valueArgument(first);
      else this.type();
    }
    this.at++;
  }

  private valueArgument(first: number): void {
    if (first !== L) this.at++;
    if (first === X) this.expressionsToEnd();
    else this.expression();
  }

  private typesToEnd(): void {
    while (this.peek() !== E) this.type();
    this.at++;
  }

  // type := prefix* (name | letter | other)
  private type(): void {
    while (TYPE_PREFIXES[this.peek()]) this.at++;
    const first = this.peek();
    if (NAME_STARTS[first]) this.name(false);
    else if (first >= LOWER_A && first !== LOWER_U) this.at++;
    // A reference qualifier is the last thing in a function type.
    else if (first !== E) this.otherType(first);
  }

  // other := F type+ E | A dimension type | M type type | T… | D… | u name | U name type | unnamed type
  private otherType(first: number): void {
    if (first === U && !isDigit(this.ahead(1))) {
      this.component(false);
      return;
    }
    this.at++;
    if (first === F) this.typesToEnd();
    else if (first === T) this.templateParameter();
    else if (first === D) this.extendedType(String.fromCharCode(this.next()));
    else if (first === A) this.dimensionAndElement();
    else if (first === LOWER_U) this.name(false);
    else if (first === M || first === U) this.operands("tt");
    else throw MALFORMED;
  }

  // [number | expression] _ type
  private dimensionAndElement(): void {
    if (!isDigit(this.peek()) && this.peek() !== UNDERSCORE) this.expression();
    this.skipPast(UNDERSCORE);
    this.type();
  }

  // T [number] _ [arguments], or the declaration of a parameter: Ty | Tn type | Tp … | Tt … E
  private templateParameter(): void {
    if (this.peek() < LOWER_A) {
      this.skipPast(UNDERSCORE);
      if (this.ahead(0) === I) this.templateArguments();
    } else if (this.accept("t")) this.typesToEnd();
    else if (!this.accept("y") && this.next()) this.type();
  }

  private extendedType(kind: string): void {
    if ("tTO".includes(kind)) this.expressionsToEnd();
    else if (kind === "w") this.typesToEnd();
    else if (kind === "v") this.dimensionAndElement();
    else if ("FBU".includes(kind)) while (isDigit(this.next()));
    if ("poOwx".includes(kind)) this.type();
  }

  private expressionsToEnd(): void {
    while (this.peek() !== E) this.expression();
    this.at++;
  }

  // expression := literal | T… | name | u name argument* E | operator operand*
  private expression(): void {
    const first = this.peek();
    if (first === L) this.literal();
    else if (first === T || isDigit(first)) this.type();
    else if (first === LOWER_U && isDigit(this.ahead(1))) {
      this.at++;
      this.component(false);
      this.operands("a");
    } else this.operation(this.code());
  }

  // L _Z name type* E | L type value E
  private literal(): void {
    this.at++;
    if (this.peek() === UNDERSCORE) {
      this.at += 2;
      this.name(false);
      this.typesToEnd();
    } else {
      this.type();
      this.skipPast(E);
    }
  }

  private operation(code: string): void {
    if (code === "fp" || (code === "fL" && isDigit(this.peek()))) {
      if (!this.accept("T")) this.skipPast(UNDERSCORE);
    } else if (code === "sr") this.scopedName();
    else if (code === "on" || code === "dn") this.name(false);
    else if (code === "cv") {
      this.type();
      this.operands(this.accept("_") ? "l" : "e");
    } else if (code === "nw" || code === "na") {
      while (!this.accept("_")) this.expression();
      this.type();
      if (!this.accept("E")) this.operands("ol");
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
      else if (kind === "o") this.code();
      else {
        // These arguments have no opening letter to step over.
        this.at--;
        this.templateArguments();
      }
    }
  }

  // sr type name | sr name+ E name
  private scopedName(): void {
    const listsScopes = isDigit(this.peek());
    this.type();
    if (listsScopes) {
      const afterFirst = this.at;
      while (isDigit(this.peek())) this.type();
      this.at = this.peek() === E && isDigit(this.ahead(1)) ? this.at + 1 : afterFirst;
    }
    this.expression();
  }

  private peek(): number {
    if (this.at >= this.end) throw MALFORMED;
    return this.bytes[this.at];
  }

  /** 0 past the end. */
  private ahead(distance: number): number {
    return this.at + distance < this.end ? this.bytes[this.at + distance] : 0;
  }

  private next(): number {
    const byte = this.peek();
    this.at++;
    return byte;
  }

  private code(): string {
    return String.fromCharCode(this.next(), this.next());
  }

  private accept(letter: string): boolean {
    if (this.peek() !== letter.charCodeAt(0)) return false;
    this.at++;
    return true;
  }

  private skipPast(byte: number): void {
    while (this.next() !== byte);
  }
}
