import { BIT_FIELD, makeType, OPAQUE, type Type, withQualifiers } from "./types.js";

/** The text of a macro that the compiler defines by itself. */
export type Predefined = (name: string) => string | undefined;

export type CompilerFamily = "gcc" | "clang" | "tcc" | "other";

const INTEGER_RANKS = ["_Bool", "char", "short", "int", "long", "long long", "__int128"];
const FLOAT_RANKS = ["float", "double", "long double"];
/** These define `__GNUC__` too, and take neither all of GCC's options nor all of its C. */
const LOOKALIKES = [
  "__INTEL_COMPILER",
  "__NVCOMPILER",
  "__PGI",
  "__PCC__",
  "__CC_ARM",
  "__TI_COMPILER_VERSION__",
  "__IAR_SYSTEMS_ICC__",
];

/** The compiler, and its machine's arithmetic. */
export class Target {
  readonly family: CompilerFamily;
  /** Such as 199901. C89 has 0. */
  readonly standard: number;
  readonly int: Type;
  readonly sizeType: Type;
  readonly differenceType: Type;
  private readonly pointerSize: number;
  private readonly types = new Map<string, Type>();
  private readonly pointers = new Map<Type, Type>();

  constructor(
    readonly predefined: Predefined,
    /** Whether an enumeration takes the smallest type that holds it. */
    readonly hasShortEnums: boolean,
  ) {
    const isGcc = this.has("__GNUC__") && !LOOKALIKES.some((name) => this.has(name));
    this.family = this.has("__clang__") ? "clang" : this.has("__TINYC__") ? "tcc" : isGcc ? "gcc" : "other";
    this.standard = this.number("__STDC_VERSION__");
    this.pointerSize = this.number("__SIZEOF_POINTER__");
    this.defineArithmeticTypes();
    this.int = this.named("int");
    this.sizeType = this.typeOfMacro("__SIZE_TYPE__");
    this.differenceType = this.typeOfMacro("__PTRDIFF_TYPE__");
  }

  get isGnu(): boolean {
    return this.family === "gcc" || this.family === "clang";
  }

  has(macro: string): boolean {
    return this.predefined(macro) !== undefined;
  }

  number(macro: string): number {
    return Number.parseInt(this.predefined(macro) ?? "", 10) || 0;
  }

  named(name: string): Type {
    return this.types.get(name) ?? OPAQUE;
  }

  /** The type that keywords such as `long unsigned int` spell, in any order. */
  spelledBy(words: string[]): Type {
    const has = (word: string): boolean => words.includes(word);
    const longs = "long ".repeat(words.filter((word) => word === "long").length);
    if (has("float") || has("double") || has("_Bool")) return this.named(longs + words.find((word) => word !== "long"));
    const base = ["char", "short", "__int128"].find(has) ?? (longs.trim() || "int");
    return this.named(has("unsigned") ? `unsigned ${base}` : has("signed") && base === "char" ? "signed char" : base);
  }

  typeOfMacro(macro: string): Type {
    const words = this.predefined(macro)?.split(/\s+/);
    return words?.every((word) => /^((un)?signed|char|short|int|long)$/.test(word)) ? this.spelledBy(words) : OPAQUE;
  }

  unsigned(type: Type): Type {
    return this.named(`unsigned ${INTEGER_RANKS[type.rank]}`);
  }

  pointerTo(target: Type): Type {
    const pointer = this.pointers.get(target) ?? makeType("pointer", { target, size: this.pointerSize });
    this.pointers.set(target, pointer);
    return pointer;
  }

  /** The type of an object's value. A bit-field stays one. */
  decayed(type: Type): Type {
    if (type.kind === "array") return this.pointerTo(type.target ?? OPAQUE);
    return type.kind === "function" ? this.pointerTo(type) : withQualifiers(type, type.qualifiers & BIT_FIELD);
  }

  promoted(type: Type): Type {
    if (type.kind !== "integer") return this.decayed(type);
    const { int } = this;
    const declared = this.named(type.name);
    const isNarrowed = type.bits < declared.bits;
    // Compilers disagree about bit-fields of long types, unless they are GNU's and narrower than an int.
    if (isNarrowed && type.rank > int.rank && (type.bits >= int.bits || !this.isGnu)) return OPAQUE;
    if (!isNarrowed && type.rank >= int.rank) return declared;
    return type.bits < int.bits || type.isSigned ? int : this.unsigned(int);
  }

  /** The usual arithmetic conversions. */
  common(leftType: Type, rightType: Type): Type {
    const [left, right] = [this.promoted(leftType), this.promoted(rightType)];
    if (left.name === "" || right.name === "" || left.kind === "void" || right.kind === "void") return OPAQUE;
    if (left.kind !== right.kind) return left.kind === "float" ? left : right;
    if (left.isSigned === right.isSigned) return left.rank >= right.rank ? left : right;
    const [signed, unsigned] = left.isSigned ? [left, right] : [right, left];
    return unsigned.rank >= signed.rank ? unsigned : signed.bits > unsigned.bits ? signed : this.unsigned(signed);
  }

  private defineArithmeticTypes(): void {
    const define = (kind: "integer" | "float", name: string, fields: Partial<Type>): void =>
      void this.types.set(name, makeType(kind, { name, ...fields }));
    const sizeOf = (name: string): number =>
      this.number(`__SIZEOF_${name.replace("__", "").replace(" ", "_").toUpperCase()}__`);
    const byteBits = this.number("__CHAR_BIT__") || 8;
    define("integer", "_Bool", { bits: 1 });
    INTEGER_RANKS.forEach((name, rank) => {
      const size = name === "char" ? 1 : sizeOf(name) || (name === "short" && this.family === "tcc" ? 2 : 0);
      if (size === 0) return;
      const fields = { rank, size, bits: size * byteBits };
      define("integer", name, { ...fields, isSigned: name !== "char" || !this.has("__CHAR_UNSIGNED__") });
      define("integer", `unsigned ${name}`, fields);
      if (name === "char") define("integer", "signed char", { ...fields, isSigned: true });
    });
    FLOAT_RANKS.forEach((name, rank) => {
      define("float", name, { rank, size: sizeOf(name), isSigned: true });
    });
  }
}
