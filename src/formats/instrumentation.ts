// What a linked program shows of how it was built for coverage. Stripping leaves all of it but `.comment`.

import { decodeText } from "../base/text.js";
import type { ObjectFile } from "../binary/object-file.js";
import { CoverageMap } from "./covmap/coverage-map.js";
import { commentOf, type Producers, producersOf } from "./covmap/producers.js";
import { stampsIn } from "./probes/probe-log.js";

export interface Instrumentation {
  /** Where each object that was compiled with `--coverage` writes its counts. */
  countsPaths: string[];
  /** The GCC release of the runtime that writes them, as major × 100 + minor, if that can be told. */
  runtimeRelease: number | undefined;
  /** One for each unit with our own probes. */
  probeStamps: string[];
  hasLlvmCounters: boolean;
  hasMapping: boolean;
  /** The name that `-fprofile-instr-generate=NAME` gave. */
  profilePattern: string | undefined;
  buildId: string | undefined;
  producers: Producers;
}

/** In ELF, Mach-O and PE, and on targets that copy constants to RAM. */
const STRING_SECTIONS = [".rodata", "__cstring", "__const", ".rdata", ".data"];
const COUNTER_SECTIONS = ["__llvm_prf_cnts", ".lprfc"];

export function instrumentationOf(object: ObjectFile): Instrumentation {
  const constants = contentsOf(object, STRING_SECTIONS);
  const stringsEnding = (ending: string): string[] => constants.flatMap((bytes) => stringsIn(bytes, ending));
  // A tool that reads such files has the ending too, but as a pattern or alone.
  const countsPaths = stringsEnding(".gcda").filter((name) => /[^/*\s]\.gcda$/.test(name) && !/%\.?\*?s/.test(name));
  const hasLlvmCounters = COUNTER_SECTIONS.some((name) => object.sectionsNamed(name).length > 0);
  return {
    countsPaths: [...new Set(countsPaths)],
    runtimeRelease: countsPaths.length > 0 ? runtimeReleaseOf(object) : undefined,
    probeStamps: constants.flatMap(stampsIn),
    hasLlvmCounters,
    hasMapping: CoverageMap.isIn(object),
    profilePattern: hasLlvmCounters ? stringsEnding(".profraw").find((name) => name !== "default.profraw") : undefined,
    buildId: object.buildId(),
    producers: producersOf(object),
  };
}

function contentsOf(object: ObjectFile, names: string[]): Buffer[] {
  return names
    .flatMap((name) => object.sectionsNamed(name))
    .map(({ offset, size }) => object.contents.read(offset, size));
}

function stringsIn(bytes: Buffer, ending: string): string[] {
  const found: string[] = [];
  for (let at = bytes.indexOf(`${ending}\0`); at >= 0; at = bytes.indexOf(`${ending}\0`, at + 1)) {
    let start = at;
    while (start > 0 && bytes[start - 1] >= 0x20 && bytes[start - 1] !== 0xff) start--;
    found.push(decodeText(bytes, start, at + ending.length));
  }
  return found;
}

/** libgcov compares each object's version with its own, which x86 code holds whole. The comment names the candidates. */
function runtimeReleaseOf(object: ObjectFile): number | undefined {
  const named = [...commentOf(object).matchAll(/GCC: \(.*?\) (\d+)\.(\d)\./g)];
  const releases = new Set(named.map(([, major, minor]) => Number(major) * 100 + Number(minor)));
  if (releases.size < 2 || !["x86_64", "i386"].includes(object.architecture)) return undefined;
  const code = contentsOf(object, [".text"]);
  const present = [...releases].filter((release) => {
    const major = Math.floor(release / 100);
    const reversed = `${release % 100}${major % 10}${String.fromCharCode(0x41 + Math.floor(major / 10))}`;
    return [..."*R pe"].some((phase) => code.some((bytes) => bytes.includes(phase + reversed)));
  });
  return present.length === 1 ? present[0] : undefined;
}
