import path from "node:path";
import { FormatError } from "../base/cursor.js";
import { ArcwiseError, usageError } from "../base/diagnostics.js";
import { withForwardSlashes } from "../base/paths.js";
import { plural, printable } from "../base/text.js";
import { greater } from "../base/uint64.js";
import type { Scale } from "../formats/gcov/counter-kinds.js";
import { TAG_OBJECT_SUMMARY } from "../formats/gcov/counts.js";
import { mergedFiles, scaledFile, withSummaryAdded } from "../formats/gcov/counts-arithmetic.js";
import {
  arcsOf,
  type CountsFile,
  functionsIn,
  isSummary,
  readCountsFile,
  writeCountsFile,
} from "../formats/gcov/counts-file.js";
import { splitStream } from "../formats/gcov/stream.js";
import { filesUnder, readWhole, statOf } from "../host/files.js";
import { writeOutput } from "../host/output.js";
import { renderOverlap } from "../report/gcov/overlap.js";
import type {
  GcovToolMergeOptions,
  GcovToolMergeStreamOptions,
  GcovToolOverlapOptions,
  GcovToolRewriteOptions,
} from "./gcov-tool-options.js";
import { faultOf, reading, ToolConsole } from "./tool-console.js";

/** Does what `gcov-tool merge` does, one file at a time. */
export async function gcovToolMerge(options: GcovToolMergeOptions): Promise<void> {
  const { inputs, output = "merged_profile" } = options;
  if (inputs.length < 2) throw usageError("merge needs two folders of .gcda files.");
  const weights = weightsOf(options.weight, inputs.length);
  const tool = new Tool(options);
  const listings = inputs.map((folder) => new Set(namesIn(folder)));
  const names = new Set(listings.flatMap((listing) => [...listing]));
  let written = 0;
  for (const name of names) {
    const parts = inputs.map((folder, index) =>
      listings[index].has(name) ? tool.read(path.join(folder, name)) : undefined,
    );
    const sum = tool.sum(name, parts, weights);
    if (sum) write(path.join(output, name), sum);
    written += Number(sum !== undefined);
  }
  if (written === 0) throw nothingIn(inputs);
}

/** Does what `gcov-tool merge-stream` does: it makes or updates the files that the stream names. */
export async function gcovToolMergeStream(options: GcovToolMergeStreamOptions = {}): Promise<void> {
  const { input = "-" } = options;
  const weights = weightsOf(options.weight, 2);
  const tool = new Tool(options);
  const bytes = reading(input, () => readWhole(input));
  const { entries, fault } = splitStream(bytes);
  // Updating some files and failing would make a second try count those twice.
  if (fault) throw new ArcwiseError("failed", `${faultOf(input, fault)} No file was changed.`);
  const streamed = new Map<string, CountsFile[]>();
  for (const { name, start, end } of entries) {
    if (!name.endsWith(".gcda"))
      throw new ArcwiseError("failed", `${input}: it names '${name}', which is not a .gcda file. No file was changed.`);
    const file = reading(input, () => readCountsFile(bytes.subarray(start, end)));
    // A stream has no summary, and a compiler wants one.
    if (!file.records.some(isSummary))
      file.records.unshift({ tag: TAG_OBJECT_SUMMARY, words: [0, 0], counters: new Map() });
    streamed.set(name, [...(streamed.get(name) ?? []), file]);
  }
  const results = [...streamed].map(([name, files]) => {
    const old = statOf(name) && reading(name, () => readCountsFile(readWhole(name)));
    const isStale = old && old.header.stamp !== files[0].header.stamp;
    if (isStale) tool.warn(`${name}: its counts are from another compilation than the stream's, and are replaced.`);
    return {
      name,
      sum: tool.sum(name, [isStale ? undefined : old, ...files], [weights[0], ...files.map(() => weights[1])]),
    };
  });
  for (const { name, sum } of results) {
    tool.announce("writing", name);
    if (sum) write(name, sum);
  }
}

/** Does what `gcov-tool rewrite` does. */
export async function gcovToolRewrite(options: GcovToolRewriteOptions): Promise<void> {
  const { input, normalize, output = "rewrite_profile" } = options;
  if (normalize !== undefined && options.scale !== undefined)
    throw usageError("--scale and --normalize cannot be used together.");
  if (normalize !== undefined && !(normalize >= 1)) throw usageError("--normalize takes a count, 1 or more.");
  const given = options.scale === undefined ? undefined : scaleOf(options.scale);
  const profile = new Tool(options).readAll(input);
  const highest = [...profile.values()].flatMap(functionsIn).flatMap(arcsOf).reduce(greater, 1n);
  const scale = normalize === undefined ? given : byFactor(Math.fround(normalize) / Math.fround(Number(highest)));
  for (const [name, file] of profile)
    write(path.join(output, name), scale ? reading(path.join(input, name), () => scaledFile(file, scale)) : file);
}

/** Does what `gcov-tool overlap` does, and returns the overlap, from 0 to 1. */
export async function gcovToolOverlap(options: GcovToolOverlapOptions): Promise<number> {
  if (options.inputs.length !== 2) throw usageError("overlap needs two folders of .gcda files.");
  const tool = new Tool(options);
  const { text, overlap } = renderOverlap(
    options.inputs.map((folder) => tool.readAll(folder)),
    options,
  );
  tool.write(undefined, (out) => out.text(text));
  return overlap;
}

class Tool extends ToolConsole {
  constructor(private readonly options: GcovToolMergeStreamOptions) {
    super(options);
  }

  announce(verb: string, file: string): void {
    if (this.options.verbose) this.say(`${verb} file: ${printable(file)}`);
  }

  /** A damaged file costs only itself. */
  read(file: string): CountsFile | undefined {
    this.announce("reading", file);
    try {
      return readCountsFile(readWhole(file));
    } catch (error) {
      this.warn(`${faultOf(file, error)} It is left out.`);
      return undefined;
    }
  }

  readAll(folder: string): Map<string, CountsFile> {
    const profile = new Map<string, CountsFile>();
    for (const name of namesIn(folder)) {
      const file = this.read(path.join(folder, name));
      if (file) profile.set(name, file);
    }
    if (profile.size === 0) throw nothingIn([folder]);
    return profile;
  }

  /** The first part that is there sets the shape, and what does not fit it is left out. */
  sum(name: string, parts: (CountsFile | undefined)[], weights: number[]): CountsFile | undefined {
    let sum: CountsFile | undefined;
    parts.forEach((part, index) => {
      if (!part) return;
      try {
        const weighted = weights[index] === 1 ? part : scaledFile(part, (count) => count * BigInt(weights[index]));
        // gcov-tool weights the first of a file's versions by merging it with itself, which doubles its summary.
        if (!sum) sum = index > 0 || weights[index] > 1 ? withSummaryAdded(weighted, part) : weighted;
        else sum = this.add(name, sum, weighted);
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        this.warn(
          `${name}: mismatched profiles: ${error.message}. Input ${index + 1} is left out for this file; merge only runs of one build.`,
        );
      }
    });
    return sum;
  }

  private add(name: string, sum: CountsFile, part: CountsFile): CountsFile {
    const { file, mismatched } = mergedFiles(sum, part);
    if (mismatched.length > 0)
      this.warn(
        `${name}: cfg_checksum mismatch in ${plural(mismatched.length, "function")}, of which only the first counts are kept. Merge only runs of one build.`,
      );
    return file;
  }
}

/** Relative to the folder, and in order. */
function namesIn(folder: string): string[] {
  if (!statOf(folder)?.isDirectory())
    throw new ArcwiseError("failed", `${folder}: cannot access directory. Name a folder of .gcda files.`);
  const files = reading(folder, () => filesUnder(folder)).filter((file) => file.endsWith(".gcda"));
  return files.map((file) => withForwardSlashes(path.relative(folder, file))).sort();
}

function write(target: string, file: CountsFile): void {
  writeOutput(target, (out) => out.bytes(writeCountsFile(file)));
}

function nothingIn(folders: string[]): ArcwiseError {
  return new ArcwiseError("failed", `${folders.join(", ")}: no usable .gcda file is there. Run the program first.`);
}

function weightsOf(weights: number[] | undefined, inputs: number): number[] {
  if (weights && (weights.length !== inputs || !weights.every((weight) => Number.isSafeInteger(weight) && weight >= 0)))
    throw usageError(
      `--weight takes ${inputs} whole numbers that are not negative, such as 1,3. For a fraction, use rewrite --scale first.`,
    );
  return weights ?? Array(inputs).fill(1);
}

/** Both round as gcov-tool does: a fraction divides first, and a factor has single precision. */
function scaleOf(text: string): Scale {
  const [above, below] = /^(\d+)\/([1-9]\d*)$/.exec(text)?.slice(1).map(BigInt) ?? [];
  if (above !== undefined) return (count) => ((count + below / 2n) / below) * above;
  if (!/^[\d.]/.test(text) || !Number.isFinite(Math.fround(Number(text))))
    throw usageError(`--scale takes a factor such as 0.5 or 2/3, not '${text}'.`);
  return byFactor(Number(text));
}

function byFactor(factor: number): Scale {
  return (count) =>
    BigInt(Math.trunc(Math.min(Math.fround(Math.fround(Number(count)) * Math.fround(factor)), 2 ** 63)));
}
