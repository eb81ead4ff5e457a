import { BINARY_SIGNATURE_BYTES, isBinary } from "../binary/objects.js";
import { COUNTS_MAGIC, hasMagic, NOTES_MAGIC, STREAM_MAGIC } from "./gcov/header.js";
import { profileFormatOf } from "./instrprof/detect.js";
import { LOG_EXTENSION, LOG_MAGIC } from "./probes/probe-log.js";
import { MAP_EXTENSION, MAP_START } from "./probes/probe-map.js";

/** `text` is anything else that was named: it may be a report, perhaps compressed. */
export type Format =
  | "gcov-notes"
  | "gcov-counts"
  | "gcov-stream"
  | "llvm-raw"
  | "llvm-merged"
  | "probe-map"
  | "probe-log"
  | "binary"
  | "text";

export type TextFormat = "snapshot" | "lcov" | "gcov-json" | "cobertura";

/** How many bytes `formatOfNamed` needs to see. */
export const SIGNATURE_BYTES: number = Math.max(BINARY_SIGNATURE_BYTES, MAP_START.length);

const FORMATS: { format: Format; extension?: string; matches: (start: Buffer) => boolean }[] = [
  { format: "gcov-notes", extension: ".gcno", matches: (start) => hasMagic(start, NOTES_MAGIC) },
  { format: "gcov-counts", extension: ".gcda", matches: (start) => hasMagic(start, COUNTS_MAGIC) },
  { format: "gcov-stream", matches: (start) => hasMagic(start, STREAM_MAGIC) },
  { format: "llvm-raw", extension: ".profraw", matches: (start) => profileFormatOf(start) === "raw" },
  { format: "llvm-merged", extension: ".profdata", matches: (start) => profileFormatOf(start) === "indexed" },
  { format: "probe-map", extension: MAP_EXTENSION, matches: (start) => startsWith(start, MAP_START) },
  { format: "probe-map", extension: "btool_map", matches: () => false },
  { format: "probe-log", extension: LOG_EXTENSION, matches: (start) => startsWith(start, LOG_MAGIC) },
  { format: "binary", matches: isBinary },
];

const TEXT_FORMATS: { format: TextFormat; start: RegExp }[] = [
  { format: "snapshot", start: /^\s*\{\s*"format"\s*:\s*"arcwise-snapshot"/ },
  { format: "gcov-json", start: /^\s*\{\s*"(format_version|gcc_version|current_working_directory|data_file)"/ },
  { format: "gcov-json", start: /^\s*\{\s*"files"\s*:\s*\[\s*(\]|\{\s*"(lines|functions|file)")/ },
  { format: "cobertura", start: /^\s*<[\s\S]*?(?<=<)coverage[\s>]/ },
  { format: "lcov", start: /^[ \t]*(TN|SF|KF):/m },
];

/** A program can have any name, but a build tree's other files mostly have these. */
const NEVER_BINARY =
  /\.([ch](c|h|pp|xx|\+\+)?|in[cl]?|def|mm?|s|asm|r(s|lib|meta)|d|p(o|lo|y|yc|ch|db)|l[ao]|gch|dwo|[cm]?[jt]s|map|json|xml|html?|css|md|txt|log|cmake|make?|mk|ninja|toml|lock|ya?ml|sh|png|svg|gz|zip|info|gcov|timestamp)$/i;

function startsWith(start: Buffer, signature: string): boolean {
  return start.toString("latin1", 0, signature.length) === signature;
}

function detectFormat(start: Buffer): Format | undefined {
  return FORMATS.find(({ matches }) => matches(start))?.format;
}

/** What a compiler or runtime would have put in a file of this name. */
export function formatSuggestedBy(name: string): Format | undefined {
  for (const { format, extension } of FORMATS) if (extension !== undefined && name.endsWith(extension)) return format;
  return undefined;
}

/** LLVM's text profiles have no signature. */
export function formatOfNamed(name: string, start: Buffer): Format {
  return detectFormat(start) ?? (name.endsWith(".proftext") ? "llvm-merged" : (formatSuggestedBy(name) ?? "text"));
}

/** `start` is the first few kilobytes, unpacked and decoded. */
export function textFormatOf(start: string): TextFormat | undefined {
  return TEXT_FORMATS.find((entry) => entry.start.test(start))?.format;
}

export function mayBeBinary(name: string): boolean {
  return !NEVER_BINARY.test(name);
}
