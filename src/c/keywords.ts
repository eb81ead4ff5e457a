// The words that can start or continue a declaration, in standard C and in GCC's, Clang's and Microsoft's.

export type Role =
  | "storage"
  /** It says nothing about the type. */
  | "ignored"
  | "const"
  | "volatile"
  | "atomic"
  | "basic"
  | "void"
  /** A type whose arithmetic is not followed. */
  | "exotic"
  | "record"
  | "enum"
  | "typeof"
  | "inferred"
  | "attribute";

export interface Keyword {
  role: Role;
  /** Its standard spelling. */
  word: string;
}

const WORDS: Record<Role, string> = {
  storage: "typedef extern static auto register inline _Thread_local __thread __forceinline thread_local constexpr",
  ignored:
    "restrict _Noreturn __extension__ _Nonnull _Nullable _Nullable_result _Null_unspecified __cdecl __stdcall __fastcall __thiscall __vectorcall __unaligned __private_extern__",
  const: "const",
  volatile: "volatile",
  atomic: "_Atomic",
  basic: "char short int long signed unsigned float double _Bool __int128 bool",
  void: "void",
  exotic:
    "_Complex __complex __complex__ _Imaginary _BitInt _ExtInt __builtin_va_list __builtin_ms_va_list __builtin_sysv_va_list __fp16 __bf16 __float80 __float128 __ibm128 __ieee128 _Float16 _Float32 _Float64 _Float128 _Float32x _Float64x _Float128x _Decimal32 _Decimal64 _Decimal128 _Fract _Accum _Sat __int8 __int16 __int32 __int64 __int20 __int24 __uint24 __int128_t __uint128_t",
  record: "struct union",
  enum: "enum",
  typeof: "typeof typeof_unqual",
  inferred: "__auto_type",
  attribute: "__attribute__ __attribute __declspec _Alignas alignas",
};

const ALSO_WITH_UNDERSCORES = ["inline", "restrict", "const", "volatile", "signed", "typeof", "typeof_unqual"];

/** These are keywords only in some dialects, so a declaration of the name comes first. */
export const MAY_BE_A_NAME: RegExp =
  /^(bool|alignas|thread_local|constexpr|typeof\w*|inline|restrict|_Float\w+|__u?int\d+(_t)?|__builtin_\w+|__float\d+)$/;

export const KEYWORDS: ReadonlyMap<string, Keyword> = new Map(
  Object.entries(WORDS).flatMap(([role, words]) =>
    words
      .split(" ")
      .flatMap((word) =>
        [word, ...(ALSO_WITH_UNDERSCORES.includes(word) ? [`__${word}`, `__${word}__`] : [])].map(
          (spelling): [string, Keyword] => [spelling, { role: role as Role, word: word === "bool" ? "_Bool" : word }],
        ),
      ),
  ),
);

export const ASM: readonly string[] = ["asm", "__asm", "__asm__"];
export const STATIC_ASSERT: readonly string[] = ["_Static_assert", "static_assert"];
