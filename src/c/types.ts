// C's types, as far as probes need them. A type that might be got wrong is `opaque`: nothing is ever
// copied or converted on the strength of a guess.

export type TypeKind = "void" | "integer" | "float" | "pointer" | "array" | "function" | "record" | "opaque";

export interface Type {
  kind: TypeKind;
  /** How an arithmetic type is spelled. */
  name: string;
  /** Orders the integer types, and the floating ones. */
  rank: number;
  /** The bits that hold an integer's value: a bit-field's width. */
  bits: number;
  isSigned: boolean;
  /** In bytes; 0 if it is not known. */
  size: number;
  /** What is pointed to, held or returned. */
  target: Type | undefined;
  /** Shared by every mention of one tag. */
  record: RecordBody | undefined;
  qualifiers: number;
  /** An array whose length is worked out as the program runs. */
  isVariable: boolean;
}

export interface RecordBody {
  /** With those of anonymous members. Absent while the type is incomplete. */
  members: Map<string, Type> | undefined;
  /** The token from which it is complete. */
  completeAt: number;
}

export const CONST = 1;
/** Also for `_Atomic`: each read of such an object matters. */
export const VOLATILE = 2;
export const BIT_FIELD = 4;

export function makeType(kind: TypeKind, fields: Partial<Type> = {}): Type {
  return {
    kind,
    name: fields.name ?? "",
    rank: fields.rank ?? 0,
    bits: fields.bits ?? 0,
    isSigned: fields.isSigned ?? false,
    size: fields.size ?? 0,
    target: fields.target,
    record: fields.record,
    qualifiers: fields.qualifiers ?? 0,
    isVariable: fields.isVariable ?? false,
  };
}

export const OPAQUE: Type = makeType("opaque");
export const VOID: Type = makeType("void", { name: "void" });

export function withQualifiers(type: Type, qualifiers: number): Type {
  return qualifiers === type.qualifiers ? type : makeType(type.kind, { ...type, qualifiers });
}

export function qualified(type: Type, added: number): Type {
  if (added !== 0 && type.kind === "array" && type.target)
    return makeType("array", { ...type, target: qualified(type.target, added) });
  return withQualifiers(type, type.qualifiers | added);
}

export function isArithmetic({ kind }: Type): boolean {
  return kind === "integer" || kind === "float";
}

export function isVariablySized(type: Type | undefined): boolean {
  return type?.kind === "array" && (type.isVariable || isVariablySized(type.target));
}

/** The lowest and the highest value of an integer type. */
export function limitsOf({ bits, isSigned }: Type): [bigint, bigint] {
  const count = 1n << BigInt(bits);
  return isSigned ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

/** Undefined if that cannot be told. The outermost qualifiers do not count. */
export function areCompatible(left: Type, right: Type): boolean | undefined {
  if (left.kind === "opaque" || right.kind === "opaque") return undefined;
  if (left.kind !== right.kind) return false;
  if (left.kind === "record") return left.record === right.record;
  if (!left.target || !right.target) return left.name === right.name;
  if (left.target.qualifiers !== right.target.qualifiers) return false;
  const areTargets = areCompatible(left.target, right.target);
  // Parameters and lengths are not kept.
  return left.kind === "pointer" || areTargets === false ? areTargets : undefined;
}
