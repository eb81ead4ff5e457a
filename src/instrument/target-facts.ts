// A compiler that cannot list its macros is asked about its types in the one way that every preprocessor answers.

const SIZES = [
  ["SHORT", "USHRT_MAX"],
  ["INT", "UINT_MAX"],
  ["LONG", "ULONG_MAX"],
  ["LONG_LONG", "ULLONG_MAX"],
];
const PASSED_ON = ["__STDC_VERSION__", "__STDC_HOSTED__", "__STDC_NO_ATOMICS__", "_OPENMP", "_MSC_VER"];

const fact = (name: string, value: string): string => `"${name}" ${value} ;`;

export const FACTS_SOURCE: string = [
  "#include <limits.h>",
  fact("__CHAR_BIT__", "CHAR_BIT"),
  `#if CHAR_MIN == 0\n${fact("__CHAR_UNSIGNED__", "1")}\n#endif`,
  ...SIZES.flatMap(([type, most]) =>
    // The shifts are in two steps because C89's preprocessor may have only 32 bits.
    [16, 24, 32, 64].map(
      (bits) =>
        `#if ${most} >> ${bits / 2} >> ${bits / 2 - 1} == 1\n${fact(`__SIZEOF_${type}__`, `${bits} bits`)}\n#endif`,
    ),
  ),
  ...PASSED_ON.map((name) => `#ifdef ${name}\n${fact(name, name)}\n#endif`),
  "",
].join("\n");

/** By the names that GCC has for them. */
export function factsIn(output: string): Map<string, string> {
  const facts = new Map(
    [...output.matchAll(/"(_\w+)"\s+([^;"]*?)\s*;/g)].map(([, name, value]) => [name, value.replace(/[()]/g, "")]),
  );
  const byteBits = Number.parseInt(facts.get("__CHAR_BIT__") ?? "", 10) || 8;
  for (const [name, value] of facts)
    if (value.endsWith("bits")) facts.set(name, String(Number.parseInt(value, 10) / byteBits));
  return facts;
}
