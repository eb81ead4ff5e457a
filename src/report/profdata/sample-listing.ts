import type { ByteWriter } from "../../base/byte-writer.js";
import { fixed } from "../../base/printf.js";
import { compareText } from "../../base/text.js";
import { greater } from "../../base/uint64.js";
import {
  COMMON_FLAG,
  METADATA_FLAG,
  NAMES_FLAG,
  OFFSETS_FLAG,
  SECTION,
  type SectionHeader,
  SUMMARY_FLAG,
} from "../../formats/sampleprof/binary-format.js";
import type { SampleFile } from "../../formats/sampleprof/sample-file.js";
import {
  discriminatorOf,
  FunctionSamples,
  type Location,
  lineOffsetOf,
  locationText,
  orderedTargets,
} from "../../model/function-samples.js";
import {
  contextOf,
  HOT_CUTOFF,
  keyOf,
  leastCountAt,
  nameOfKey,
  type SampleProfile,
  type SampleSummary,
  spelled,
  summaryOf,
} from "../../model/sample-profile.js";
import { percentileRows } from "./listing.js";
import type { SampleListingFlags } from "./options.js";

const HOT_LIST_COLUMNS = [0, 24, 42, 58];

/** In the words and the layout of `llvm-profdata show --sample`. */
export function writeSampleListing(
  out: ByteWriter,
  { profile, summary = summaryOf(profile) }: SampleFile,
  flags: SampleListingFlags,
): void {
  const write = (text: string): void => out.text(spelled(text));
  if (flags.json) write(`${jsonOf(profile)}\n`);
  else if (flags.function && !flags.allFunctions)
    write(
      textOf(
        profile.functions.get(flags.function) ??
          profile.functions.get(nameOfKey(keyOf(flags.function))) ??
          new FunctionSamples(""),
      ),
    );
  else for (const samples of profile.hottestFirst()) write(textOf(samples));
  if (flags.json) return;
  if (flags.showProfSymList)
    write(
      `======== Dump profile symbol list ========\n${[...profile.symbols]
        .sort(compareText)
        .map((name) => `${name}\n`)
        .join("")}`,
    );
  if (flags.detailedSummary) {
    const { functions, mostEntered, mostOnLine, lines, total, percentiles } = summary;
    write(
      `Total functions: ${functions}\nMaximum function count: ${mostEntered}\nMaximum block count: ${mostOnLine}\n`,
    );
    write(`Total number of blocks: ${lines}\nTotal count: ${total}\nDetailed summary:\n${percentileRows(percentiles)}`);
  }
  if (flags.hotFuncList || flags.topn) write(hotListOf(profile, summary, flags.topn || undefined));
}

function textOf(samples: FunctionSamples): string {
  return `Function: ${contextOf(samples.name, samples.callers)}: ${bodyOf(samples, "")}`;
}

function bodyOf(samples: FunctionSamples, indent: string): string {
  const lines = samples.orderedLines().map(([location, line]) => {
    const calls = orderedTargets(line).map(([name, count]) => ` ${name}:${count}`);
    return `${indent}  ${locationText(location)}: ${line.count}${calls.length > 0 ? `, calls:${calls.join("")}` : ""}\n`;
  });
  const inlined = samples
    .orderedInlined()
    .map(
      ([location, callee]) =>
        `${indent}  ${locationText(location)}: inlined callee: ${callee.name}: ${bodyOf(callee, `${indent}    `)}`,
    );
  const block = (rows: string[], title: string, none: string): string =>
    rows.length > 0 ? `${indent}Samples collected in ${title} {\n${rows.join("")}${indent}}\n` : `${indent}${none}\n`;
  return [
    samples.checksum === 0n ? "" : `CFG checksum ${samples.checksum}\n`,
    `${samples.total}, ${samples.head}, ${lines.length} sampled lines\n`,
    block(lines, "the function's body", "No samples collected in the function's body"),
    block(inlined, "inlined callsites", "No inlined callsites in this function"),
  ].join("");
}

function jsonOf(profile: SampleProfile): string {
  const placeOf = (location: Location): object => ({
    line: lineOffsetOf(location),
    discriminator: discriminatorOf(location) || undefined,
  });
  const unlessEmpty = (items: object[]): object[] | undefined => (items.length > 0 ? items : undefined);
  const objectOf = (samples: FunctionSamples, head?: bigint): object => {
    const body = samples.orderedLines().map(([location, line]) => ({
      ...placeOf(location),
      samples: line.count,
      calls: unlessEmpty(orderedTargets(line).map(([name, count]) => ({ function: spelled(name), samples: count }))),
    }));
    const callsites = unlessEmpty(
      samples.orderedInlined().map(([location, callee]) => ({ ...placeOf(location), samples: [objectOf(callee)] })),
    );
    return { name: spelled(samples.name), total: samples.total, head, body: unlessEmpty(body), callsites };
  };
  // JSON.stringify cannot write 64 bits, so counts go through it as text that no name can be.
  return JSON.stringify(
    profile.hottestFirst().map((samples) => objectOf(samples, samples.head)),
    (_, value) => (typeof value === "bigint" ? `\0${value}` : value),
    2,
  ).replace(/"\\u0000(\d+)"/g, "$1");
}

export function mostWithin(samples: FunctionSamples): bigint {
  let most = 0n;
  samples.visit(({ lines }) => {
    for (const { count } of lines.values()) most = greater(most, count);
  });
  return most;
}

/** Pads each cell but the first to its column, with at least one space before it. */
export function inColumns(cells: string[], columns: number[]): string {
  return `${cells.reduce((row, cell, index) => row.padEnd(Math.max(columns[index], row.length + 1)) + cell)}\n`;
}

function hotListOf(profile: SampleProfile, summary: SampleSummary, most: number | undefined): string {
  const all = profile.hottestFirst();
  const least = leastCountAt(summary.percentiles, HOT_CUTOFF);
  const hot = all.filter((samples) => mostWithin(samples) >= least);
  const [hotTotal, total] = [hot, all].map((list) =>
    list.reduce((sum, samples) => BigInt.asUintN(64, sum + samples.total), 0n),
  );
  const share = (part: bigint | number, whole: bigint | number): string =>
    `${fixed(whole > 0 ? (Number(part) * 100) / Number(whole) : 0, 2)}%`;
  const rows = hot
    .slice(0, most)
    .map((samples) => [
      `${samples.total} (${share(samples.total, total)})`,
      `${mostWithin(samples)}`,
      `${(profile.traits.isContextSensitive && samples.head) || samples.firstCount()}`,
      contextOf(samples.name, samples.callers),
    ]);
  return [
    `${hot.length} out of ${all.length} functions with profile (${share(hot.length, all.length)}) are considered hot functions (max sample >= ${least}).\n`,
    `${hotTotal} out of ${total} profile counts (${share(hotTotal, total)}) are from hot functions.\n`,
    ...[["Total sample (%)", "Max sample", "Entry sample", "Function name"], ...rows].map((cells) =>
      inColumns([` ${cells[0]}`, ...cells.slice(1)], HOT_LIST_COLUMNS),
    ),
  ].join("");
}

const SECTIONS: Record<number, [name: string, flags: Record<string, number>]> = {
  [SECTION.summary]: [
    "ProfileSummarySection",
    {
      partial: SUMMARY_FLAG.partial,
      context: SUMMARY_FLAG.contextSensitive,
      preInlined: SUMMARY_FLAG.preInlined,
      "fs-discriminator": SUMMARY_FLAG.flowSensitive,
    },
  ],
  [SECTION.names]: [
    "NameTableSection",
    { fixlenmd5: NAMES_FLAG.fixedKeys, md5: NAMES_FLAG.keys, uniq: NAMES_FLAG.uniqueSuffixes },
  ],
  [SECTION.symbols]: ["ProfileSymbolListSection", {}],
  [SECTION.offsets]: ["FuncOffsetTableSection", { ordered: OFFSETS_FLAG.ordered }],
  [SECTION.metadata]: ["FunctionMetadata", { probe: METADATA_FLAG.probes, attr: METADATA_FLAG.attributes }],
  [SECTION.contexts]: ["CSNameTableSection", {}],
  [SECTION.functions]: ["LBRProfileSection", {}],
};

export function sectionListOf(sections: SectionHeader[]): string {
  const setIn = (bits: number, flags: Record<string, number>): string[] =>
    Object.keys(flags).filter((name) => bits & flags[name]);
  const rows = sections.map(({ type, offset, size, flags, commonFlags }) => {
    const [name, known] = SECTIONS[type] ?? ["UnknownSection", {}];
    const set = [...setIn(commonFlags, COMMON_FLAG), ...setIn(flags, known)]
      .join()
      .replace("fixlenmd5,md5", "fixlenmd5");
    return `${name} - Offset: ${offset}, Size: ${size}, Flags: {${set}}\n`;
  });
  const total = sections.reduce((sum, { size }) => sum + size, 0);
  const end = sections.reduce((last, { offset, size }) => Math.max(last, offset + size), 0);
  return `${rows.join("")}Header Size: ${sections[0].offset}\nTotal Sections Size: ${total}\nFile Size: ${end}\n`;
}
