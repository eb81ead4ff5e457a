import { ArcwiseError } from "../base/diagnostics.js";
import { decodeText, printable } from "../base/text.js";
import type { Correlation } from "../formats/instrprof/correlation.js";
import { impossibleRecords } from "../formats/instrprof/counter-sum.js";
import { INDEXED_SINCE } from "../formats/instrprof/indexed-format.js";
import { indexedVersionFor } from "../formats/instrprof/indexed-version.js";
import { encodeIndexed } from "../formats/instrprof/indexed-writer.js";
import { functionsOf, type ProfileContents } from "../formats/instrprof/named-records.js";
import { type Conflict, Profile } from "../formats/instrprof/profile.js";
import { ProfileReader } from "../formats/instrprof/profile-reader.js";
import { nameIn, type ProfilePart, TRAIT } from "../formats/instrprof/records.js";
import { renamer, thoroughRenamer } from "../formats/instrprof/renaming.js";
import { writeText } from "../formats/instrprof/text-writer.js";
import { TraceSample } from "../formats/instrprof/trace-sample.js";
import { withInput } from "../host/files.js";
import { isStandardOutput } from "../host/output.js";
import { isTerminal } from "../host/terminal.js";
import type { Rename } from "../model/rename.js";
import { functionFilterOf, inputsOf, readRemapping, type WeightedInput } from "./profdata-inputs.js";
import type { LlvmProfdataMergeOptions } from "./profdata-options.js";
import { checkIndexedVersion, lossesAt, needsShortHashes } from "./profdata-version.js";
import { faultOf, reading, ToolConsole } from "./tool-console.js";

const TRACES_KEPT = 100;
const LONGEST_TRACE = 10_000;
const MOST_ZEROS = 0.7;
const LEAST_COUNTERS = 10;

/** These keep llvm-profdata's wording, because scripts look for it. */
const CONFLICTS: Record<Conflict["cause"], string> = {
  counters: "function basic block count change detected (counter mismatch)",
  bitmap: "function bitmap size change detected (bitmap size mismatch)",
  "value sites": "function value site count change detected (counter mismatch)",
  overflow: "counter overflow",
};

/** Does what `llvm-profdata merge` does, for instrumentation and sample profiles of any version. */
export async function llvmProfdataMerge(options: LlvmProfdataMergeOptions): Promise<void> {
  if (options.sample) return (await import("./profdata-samples.js")).mergeSampleProfiles(options);
  return mergeCounterProfiles(options);
}

export async function mergeCounterProfiles(options: LlvmProfdataMergeOptions, rename?: Rename): Promise<void> {
  const { output = "-", failureMode = "any" } = options;
  if (options.indexedVersion !== undefined) checkIndexedVersion(options.indexedVersion);
  if (!options.text && !options.onOutput && isStandardOutput(output) && isTerminal(1))
    throw new ArcwiseError("usage", "an indexed profile is not for a terminal. Name a file with -o, or add --text.");
  const inputs = inputsOf(options);
  const merger = new Merger(options, await correlationOf(options), rename);
  const failures = inputs.filter((input) => !merger.add(input)).length;
  if (failureMode === "any" ? failures > 0 : failureMode === "all" && failures === inputs.length) {
    const remedy = failures < inputs.length ? ". Add --failure-mode=all to go on without the bad ones." : "";
    throw new ArcwiseError("failed", `no profile can be merged${remedy}`);
  }
  const contents = merger.contents();
  if (options.supplementInstrWithSample) await supplementFrom(options.supplementInstrWithSample, contents, options);
  merger.write(output, contents, inputs[0].path);
}

class Merger {
  private readonly console: ToolConsole;
  private readonly reader: ProfileReader;
  private readonly profile = new Profile();
  private readonly traces: TraceSample;
  private readonly vtableNames = new Map<string, Uint8Array>();
  private readonly rename: ((part: ProfilePart) => ProfilePart) | undefined;
  private first: Pick<ProfilePart, "traits" | "claimsFrontEnd"> | undefined = undefined;
  private version = 0;
  private hasNewestRaw = false;

  constructor(
    private readonly options: LlvmProfdataMergeOptions,
    correlation: Correlation | undefined,
    rename: Rename | undefined,
  ) {
    this.reader = new ProfileReader(correlation);
    this.console = new ToolConsole(options);
    this.rename =
      options.remappingFile === undefined
        ? rename && thoroughRenamer(rename)
        : renamer(readRemapping(options.remappingFile));
    this.traces = new TraceSample(
      options.temporalProfileTraceReservoirSize ?? TRACES_KEPT,
      options.temporalProfileMaxTraceLength ?? LONGEST_TRACE,
    );
  }

  /** Returns whether the input is sound. As in llvm-profdata, what can be read of a bad one is still added. */
  add({ path, weight }: WeightedInput): boolean {
    let complaints: string[];
    try {
      const { parts, fault } = withInput(path, (source) => this.reader.read(source));
      complaints = parts.flatMap((part) => this.addPart(path, part, weight) ?? []);
      if (fault) complaints.push(faultOf(path, fault));
    } catch (error) {
      complaints = [faultOf(path, error)];
    }
    for (const complaint of complaints) this.console.warn(complaint);
    return complaints.length === 0;
  }

  write(output: string, contents: ProfileContents, firstInput: string): void {
    const { options, console } = this;
    if (options.text) {
      console.write(output, (out) => writeText(out, contents));
      return;
    }
    const version = options.indexedVersion ?? this.versionFor(contents, firstInput);
    for (const loss of lossesAt(version, contents)) console.warn(`${output}: in indexed version ${version}, ${loss}.`);
    console.write(output, (out) => out.bytes(encodeIndexed(contents, version)));
  }

  /** Returns a complaint if the part is bad. */
  private addPart(file: string, original: ProfilePart, weight: bigint): string | undefined {
    const part = this.rename?.(original) ?? original;
    // Damaged names must show while it is known whose they are.
    nameIn(part, 0);
    const clash = this.clashOf(file, part);
    if (clash) return clash;
    const nameOf = (record: number): string => decodeText(nameIn(part, record) ?? new Uint8Array(0));
    for (const { record, cause } of this.profile.add(part, weight))
      this.console.say(printable(`${file}: ${nameOf(record)}: ${CONFLICTS[cause]}`));
    this.traces.add(part, weight);
    if (this.options.keepVtableSymbols)
      for (const name of part.vtableNames) this.vtableNames.set(decodeText(name), name);
    if (part.traits & TRAIT.memory)
      this.console.warn(`${file}: its memory profile is left out: Arcwise does not read those.`);
    const version = indexedVersionFor(part);
    this.version = Math.max(this.version, version);
    this.hasNewestRaw ||= part.format === "raw" && version === INDEXED_SINCE.packedBitmaps;
    const [impossible] = part.format === "raw" ? impossibleRecords(part) : [];
    if (impossible === undefined) return undefined;
    return `${file}: a counter of '${nameOf(impossible)}' is too large to be true. Delete the file and run the program again.`;
  }

  private clashOf(file: string, { traits, claimsFrontEnd }: ProfilePart): string | undefined {
    this.first ??= { traits, claimsFrontEnd };
    const both = traits | this.profile.traits;
    if (both & TRAIT.entryOnly && both & TRAIT.entryFirst && (traits ^ this.first.traits) & TRAIT.entryOnly)
      return `${file}: profiles of function entries alone do not merge with those of blocks. Merge each kind apart.`;
    if (!((traits ^ this.first.traits) & TRAIT.irLevel)) return undefined;
    const mixture = `${file}: IR-level and front-end profiles are mixed, and a compiler can use only one kind. Merge each kind apart.`;
    if (claimsFrontEnd || this.first.claimsFrontEnd) return mixture;
    this.console.warn(mixture);
    return undefined;
  }

  contents(): ProfileContents {
    const { options, profile, traces } = this;
    const all = functionsOf(profile, options.sparse ?? false);
    const isWanted = functionFilterOf(options);
    const functions =
      options.function || options.noFunction ? all.filter(({ name }) => isWanted(decodeText(name))) : all;
    return {
      profile,
      functions,
      vtableNames: [...this.vtableNames.values()],
      traces: traces.traces,
      tracesSeen: traces.seen,
    };
  }

  private versionFor(contents: ProfileContents, firstInput: string): number {
    if (this.hasNewestRaw && needsShortHashes(contents, firstInput)) return INDEXED_SINCE.shortHashes;
    return this.version || INDEXED_SINCE.logicalOperatorCounters;
  }
}

async function correlationOf({ debugInfo, binaryFile }: LlvmProfdataMergeOptions): Promise<Correlation | undefined> {
  const file = debugInfo ?? binaryFile;
  if (file === undefined) return undefined;
  if (debugInfo && binaryFile)
    throw new ArcwiseError("usage", "a build is correlated in one way. Give --debug-info or --binary-file, not both.");
  const [{ Correlation }, { openProgram }] = await Promise.all([
    import("../formats/instrprof/correlation.js"),
    import("../host/debug-files.js"),
  ]);
  return reading(file, () => new Correlation(openProgram(file), debugInfo ? "debug-info" : "binary"));
}

async function supplementFrom(
  file: string,
  contents: ProfileContents,
  options: LlvmProfdataMergeOptions,
): Promise<void> {
  const [{ supplement }, { sampleFileAt }] = await Promise.all([
    import("../formats/instrprof/supplement.js"),
    import("./profdata-samples.js"),
  ]);
  supplement(contents, sampleFileAt(file).profile, {
    zeroShare: options.zeroCounterThreshold ?? MOST_ZEROS,
    leastCounters: options.supplMinSizeThreshold ?? LEAST_COUNTERS,
    coldCount: options.instrProfColdThreshold === undefined ? undefined : BigInt(options.instrProfColdThreshold),
  });
}
