// GCC's AutoFDO file is made of gcov's 32-bit words and 64-bit counters:
//
//   file      magic version 0 summary? names functions modules working_set
//   function  head timestamp? name body
//   body      line_count inlined_count (place target_count count (kind name count)*)* (place name body)*
//
// A place is a line offset in the upper half of a word, and a discriminator in the lower.

export const AFDO_MAGIC = 0x67636461;
export const AFDO_TAG = {
  summary: 0xa8000000,
  names: 0xaa000000,
  functions: 0xac000000,
  modules: 0xae000000,
  workingSet: 0xaf000000,
} as const;

/** "407*", which Google's GCC 4.7 to 4.9 read. It is laid out as version 1. */
const GOOGLE_VERSION = 0x3430372a;

/** The versions in which the format changed. */
export const AFDO_SINCE = { unpaddedNames: 2, summary: 3, discriminators: 3 } as const;
export const NEWEST_AFDO_VERSION = 3;

/** `HIST_TYPE_INDIR_CALL_TOPN` */
export const CALL_TARGETS = 7;

export function afdoVersionFor(gccMajor: number): number {
  return gccMajor >= 16 ? 3 : gccMajor >= 12 ? 2 : 1;
}

export function layoutOf(version: number): number {
  return version === GOOGLE_VERSION ? 1 : version;
}

/** A `.gcda` file has the same magic number, but never these tags. */
export function isAfdo(start: Buffer): boolean {
  if (start.length < 16 || start.readUInt32LE(0) !== AFDO_MAGIC) return false;
  const tag = start.readUInt32LE(12);
  return tag === AFDO_TAG.names || tag === AFDO_TAG.summary;
}
