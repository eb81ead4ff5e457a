import type { Locator } from "../analysis/sampling/locator.js";
import type { SampleCounter } from "../analysis/sampling/sample-counter.js";
import { ArcwiseError, type Diagnostic, warning } from "../base/diagnostics.js";
import { formatPercent } from "../base/percent.js";
import type { Program } from "../binary/program.js";
import type { Module } from "../model/address-spaces.js";
import type { AddressProfile } from "../model/run-counts.js";
import type { Attribution } from "../report/profile/result.js";
import { missingSplitFiles, type SampledProgram } from "./sampled-program.js";

/** Less than both of these is no basis for a profile. A recording of a whole system may have a small share, but many. */
const LEAST_SHARE = 0.02;
const PLENTY = 1000;
/** Addresses of another build fall inside an instruction about two times in three; those of this one, hardly ever. */
const MOST_MISFITS = 0.1;
const MODULES_NAMED = 3;

export function otherBuildOf({ buildId }: Program, recorded: Module): string {
  return `It is not the build that was recorded: its build id is ${buildId ?? "absent"}, and that of ${recorded.path} was ${recorded.buildId}. Name that build, or record again.`;
}

/** The modules with the most samples. */
function busiestOf(samplesByPath: Map<string, number>, samples: number): string {
  return [...samplesByPath]
    .sort((left, right) => right[1] - left[1])
    .slice(0, MODULES_NAMED)
    .map(([path, count]) => `${path || "no known file"} (${formatPercent(count, samples)})`)
    .join(", ");
}

function isEnough(attributed: number, samples: number): boolean {
  return attributed > 0 && (attributed >= PLENTY || attributed >= samples * LEAST_SHARE);
}

type Fit = Pick<SampleCounter, "samples" | "attributed" | "addresses" | "misfits" | "elsewhere">;

/** Throws an ArcwiseError unless the samples are of this build. With `takesFew`, one sample will do. */
export function checkFit(
  { samples, attributed, addresses, misfits, elsewhere }: Fit,
  { program, otherBuild }: Locator,
  { hasMappings, diagnostics }: { hasMappings: boolean; diagnostics: Diagnostic[] },
  takesFew = false,
): void {
  const refuse = (reason: string): never => {
    throw new ArcwiseError("failed", `${program.path}: ${reason}`, diagnostics);
  };
  if (!isEnough(attributed, takesFew ? 0 : samples)) {
    const remedy =
      !hasMappings && program.elf.isMovable && elsewhere.has("")
        ? "The text does not say where it was loaded: make it with 'perf script --show-mmap-events'."
        : `The others are in ${busiestOf(elsewhere, samples)}. Name the program that was recorded, under the file name that it had.`;
    refuse(
      otherBuild ? otherBuildOf(program, otherBuild) : `Only ${attributed} of ${samples} samples are in it. ${remedy}`,
    );
  }
  if (misfits > addresses * MOST_MISFITS)
    refuse(
      `It is not the build that was recorded: ${formatPercent(Math.min(misfits, addresses), addresses)} of the addresses do not fit its instructions. Name that build, or record again.`,
    );
  if (otherBuild)
    diagnostics.push(
      warning("other-build", program.path, `Some samples are left out. ${otherBuildOf(program, otherBuild)}`, "counts"),
    );
}

/** Says how much of a recording is about a program's source. Throws an ArcwiseError if that is next to nothing. */
export function attributionOf(
  counter: SampleCounter,
  counts: AddressProfile,
  { program, locator, source }: SampledProgram,
  recording: { event: string; hasMappings: boolean; diagnostics: Diagnostic[] },
): Attribution {
  const { samples } = counter;
  const { event, diagnostics } = recording;
  checkFit(counter, locator, recording);
  let [described, all] = [0, 0];
  const weigh = (place: number, count: number): void => {
    all += count;
    if (source.partAt(place)) described += count;
  };
  if (counts.isEstimated) for (const [place, count] of counter.hits) weigh(place, count);
  else for (const { branches } of counts.contexts) for (const { to, count } of branches) weigh(to, count);
  diagnostics.push(...missingSplitFiles(program));
  const attributed = Math.round((counter.attributed * described) / Math.max(all, 1));
  if (!isEnough(attributed, samples)) {
    const reason = `Only ${attributed} of its ${counter.attributed} samples are in code that has debug information. Build the code that runs with -g.`;
    throw new ArcwiseError("failed", `${program.path}: ${reason}`, diagnostics);
  }
  return { event, samples, attributed, hasBranches: !counts.isEstimated };
}
