// Reads the profile that a program is laid out by, and checks that it is of that build.

import { Locator } from "../analysis/sampling/locator.js";
import { passagesIn, SampleCounter } from "../analysis/sampling/sample-counter.js";
import { ArcwiseError, type Diagnostic, usageError, warning } from "../base/diagnostics.js";
import { formatPercent } from "../base/percent.js";
import { textLines } from "../base/text-file.js";
import { type Code, OUTSIDE } from "../binary/code.js";
import { profileFormatOf } from "../formats/detect-profile.js";
import { type Fdata, type Place, readFdata } from "../formats/fdata/fdata.js";
import type { CountedCode } from "../optimize/profile/counted-code.js";
import { codeStampOf, FdataNames } from "../optimize/profile/fdata-names.js";
import { checkFit } from "./attribution.js";
import { RecordingReader, withStreamedInput } from "./recordings.js";

/** BOLT sees a few blocks otherwise than we do. Another build's records mostly miss. */
const MOST_MISFITS = 0.02;
const ELSEWHERE = Number.NaN;

export async function addProfiles(
  counted: CountedCode,
  files: string[],
  event: string | undefined,
): Promise<Diagnostic[]> {
  const { program } = counted.survey.image;
  const locator = new Locator(program);
  const code = (): Code => program.code() as Code;
  const options = { isFrameUnsettled: undefined, keepsContexts: false, usesBranches: true };
  const recordings = new RecordingReader(() => new SampleCounter(locator, code(), options), { event });
  const { diagnostics } = recordings;
  const kinds = new Set<boolean>();
  for (const file of files)
    await withStreamedInput(file, async (input) => {
      const format = input.start.length > 0 && profileFormatOf(file, input.start, input.unpackedStart());
      if (format === "fdata") {
        const fdata = readFdata(textLines(input.whole()));
        kinds.add(fdata.hasBranches);
        addFdata(counted, fdata, file, diagnostics);
      } else if (format === "perf-data" || format === "perf-script") await recordings.read(input);
      else
        throw new ArcwiseError(
          "failed",
          `${file}: ${format ? "it has no addresses of code" : "it is empty"}. Name a recording of ${program.path}, or the .fdata of its counting build, which --instrument makes.`,
        );
    });
  if (recordings.files.length > 0) {
    const { collector } = recordings.chosen(true);
    checkFit(collector, locator, recordings);
    kinds.add(collector.hasBranches);
    addRecorded(counted, collector, code().origin);
  } else if (event !== undefined)
    throw usageError(`--event chooses among the samples of a recording, and ${files[0]} is not one.`);
  if (kinds.size > 1)
    throw usageError(`${files.join(", ")}: counts of branches do not add up with plain samples. Give one kind.`);
  counted.settle();
  if (counted.weights.size === 0)
    throw new ArcwiseError(
      "failed",
      `${files[0]}: nothing of ${program.path} ran in it. Profile a run that does some work.`,
      diagnostics,
    );
  return diagnostics;
}

function addRecorded(
  counted: CountedCode,
  { hasBranches, hits, branches, ranges }: SampleCounter,
  origin: number,
): void {
  const addressOf = (place: number): number => (place === OUTSIDE ? ELSEWHERE : origin + place);
  for (const [place, count] of hasBranches ? [] : hits) counted.addSamples(origin + place, count);
  for (const { from, to, count } of passagesIn(branches)) counted.addBranch(addressOf(from), addressOf(to), count);
  for (const { from, to, count } of passagesIn(ranges)) counted.addRange(addressOf(from), addressOf(to), count);
}

function addFdata(counted: CountedCode, { records }: Fdata, file: string, diagnostics: Diagnostic[]): void {
  const { image, procedures } = counted.survey;
  const names = new FdataNames(image, procedures);
  const stamp = codeStampOf(image);
  const own = records.filter(({ build = stamp }) => build === stamp);
  counted.isFromCountingBuild ||= own.some(({ build }) => build !== undefined);
  const refuse = (reason: string): never => {
    throw new ArcwiseError(
      "failed",
      `${file}: it is the profile of another build than ${image.program.path}: ${reason}. Profile this build.`,
    );
  };
  if (own.length === 0 && records.length > 0) refuse("the code that was counted differs");
  if (own.length < records.length)
    diagnostics.push(
      warning(
        "other-build",
        file,
        "Some of its runs are of another build, and are left out. Delete it before profiling a new build.",
      ),
    );
  /** Undefined for a place that this build does not have. Stubs have no symbols. */
  const addressOf = ({ symbol, offset }: Place): number | undefined => {
    if (symbol === undefined || /@(plt|got)|^__BOLT_/i.test(symbol)) return ELSEWHERE;
    const procedure = names.procedureOf(symbol);
    return procedure && offset <= procedure.size ? procedure.start + offset : undefined;
  };
  const misfits = own.filter(({ from, to, count }) => {
    const [source, target] = [addressOf(from), to ? addressOf(to) : ELSEWHERE];
    if (source === undefined || target === undefined) return true;
    return !(to ? counted.addBranch(source, target, count) : counted.addSamples(source, count));
  });
  if (misfits.length > own.length * MOST_MISFITS)
    refuse(`${formatPercent(misfits.length, own.length)} of its records do not fit the code`);
}
