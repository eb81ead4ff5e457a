// What is known about the compilers' built-in functions, which no header declares.

import type { Target } from "./target.js";
import { OPAQUE, type Type } from "./types.js";

/** They ask about their arguments, which are not evaluated. */
export const ASKS_ONLY: RegExp =
  /^__builtin_(constant_p|classify_type|object_size|offsetof|types_compatible_p|has_attribute|counted_by_ref)$/;

/** Their arguments must stay as they are, and may be types. */
export const IS_SEALED: RegExp =
  /^__(builtin_(c23_)?(ms_)?va_(start|end|copy)|builtin_(dynamic_object_size|convertvector|bit_cast|astype|tgmath|assume|call_with_static_chain|va_arg_types)|va_start)$/;

/** They call nothing, and always come back. */
export const RETURNS: RegExp =
  /^__(builtin_(expect\w*|prefetch|bswap\d+|(clz|ctz|popcount|parity|ffs|clrsb)l*|is\w+|signbit\w*|\w+_overflow\w*|(huge_val|inf|nan|fabs)\w*|assume_aligned|alloca)|(atomic|sync|c11_atomic)_\w+)$/;

const RESULTS: [name: RegExp, type: string][] = [
  [/^expect/, "long"],
  [
    /^((clz|ctz|popcount|parity|ffs|clrsb)l*|is(nan|inf\w*|finite|normal)|constant_p|classify_type|types_compatible_p|(mem|str|strn)cmp|abs)$/,
    "int",
  ],
  [/^(strlen|offsetof|(dynamic_)?object_size)$/, "size_t"],
  [/^(huge_val|inf|nan|fabs)$/, "double"],
  [/^(huge_val|inf|nan|fabs)f$/, "float"],
  [/^(huge_val|inf|nan|fabs)l$/, "long double"],
];

export function isBuiltIn(name: string): boolean {
  return /^__(builtin|atomic|sync|c11_atomic|va)_/.test(name);
}

export function builtInResult(name: string, target: Target): Type {
  const type = RESULTS.find(([pattern]) => pattern.test(name.replace("__builtin_", "")))?.[1];
  // To tcc, `__builtin_expect` is its first argument, type and all.
  if (type === undefined || !target.isGnu) return OPAQUE;
  return type === "size_t" ? target.sizeType : target.named(type);
}
