import { addBranchRecords } from "../analysis/heat/from-branches.js";
import { addSampleProfile } from "../analysis/heat/from-samples.js";
import { StackCollector } from "../analysis/heat/stack-collector.js";
import { Locator } from "../analysis/sampling/locator.js";
import type { SampleCounter } from "../analysis/sampling/sample-counter.js";
import { ArcwiseError, type Diagnostic, usageError, warning } from "../base/diagnostics.js";
import { textLines } from "../base/text-file.js";
import type { Program } from "../binary/program.js";
import { type ProfileFormat, profileFormatOf } from "../formats/detect-profile.js";
import { readFdata } from "../formats/fdata/fdata.js";
import { readSampleFile } from "../formats/sampleprof/sample-file.js";
import { readFolded } from "../formats/stacks/folded.js";
import { readPprof } from "../formats/stacks/pprof.js";
import { statOf } from "../host/files.js";
import { libraries } from "../host/libraries.js";
import type { StreamedInput } from "../host/streamed-input.js";
import { CallProfile } from "../model/call-profile.js";
import type { Sample } from "../model/recording.js";
import type { Rename } from "../model/rename.js";
import type { SampleProfile } from "../model/sample-profile.js";
import type { Attribution } from "../report/profile/result.js";
import type { CountedFunction } from "./counted-functions.js";
import type { Generation } from "./generation.js";
import { storedSamplesIn } from "./pgo/stored-profile.js";
import { SampleMerger } from "./profdata-samples.js";
import type { ProfileOptions } from "./profile-options.js";
import { RecordedHeat } from "./profile-recordings.js";
import type { ProfileSources } from "./profile-sources.js";
import { RecordingReader, withStreamedInput } from "./recordings.js";
import { debugInfoOf } from "./sampled-program.js";

export type InputKind = "recordings" | "sample profiles" | "stacks" | "BOLT's profiles" | "counters";

const KINDS: Record<ProfileFormat, InputKind> = {
  "perf-data": "recordings",
  "perf-script": "recordings",
  "sample-profile": "sample profiles",
  addresses: "sample profiles",
  fdata: "BOLT's profiles",
  folded: "stacks",
  pprof: "stacks",
  counters: "counters",
};

export interface Wanted {
  /** Where it is hot. */
  heat: boolean;
  /** The same for a recording, which also tells its busiest program. */
  stacks: boolean;
  /** Makes a compiler's profile from addresses. */
  generation: (() => Generation) | undefined;
  /** Lines are of no use, so no debug information, notes or mapping is needed. */
  isByFunction?: boolean;
  rename?: Rename;
}

export interface ReadProfile {
  kind: InputKind;
  heat: CallProfile;
  /** What a compiler can read, if the inputs are that or can be made into it. */
  samples?: SampleProfile;
  /** Of an instrumented build. */
  functions?: CountedFunction[];
  attribution?: Attribution;
  /** Of a recording: the program that a compiler's profile would most likely be wanted for. */
  busiestProgram?: Program;
  diagnostics: Diagnostic[];
}

interface Collectors {
  stacks: StackCollector | undefined;
  counter: SampleCounter | undefined;
  add(sample: Sample): void;
}

/** Reads profiles of any one kind. */
export class ProfileInputs {
  private kind: { name: InputKind; file: string } | undefined;
  private readonly heat = new CallProfile();
  private readonly merger = new SampleMerger();
  private readonly recordings: RecordingReader<Collectors>;
  private readonly locators: Locator[];

  constructor(
    private readonly programs: Program[],
    private readonly sources: ProfileSources,
    private readonly options: ProfileOptions,
    private readonly wanted: Wanted,
  ) {
    this.locators = programs.map((program) => new Locator(program));
    const collectors = (): Collectors => {
      const [stacks, counter] = [
        wanted.stacks ? new StackCollector(this.locators) : undefined,
        wanted.generation?.().newCounter(),
      ];
      return {
        stacks,
        counter,
        add(sample) {
          stacks?.add(sample);
          counter?.add(sample);
        },
      };
    };
    this.recordings = new RecordingReader(collectors, options);
  }

  async read(files: string[]): Promise<ReadProfile> {
    for (const file of files.map((given) => storedSamplesIn(given) ?? given)) {
      if (statOf(file)?.isDirectory() && !statOf(`${file}/data.0`)) this.expect("counters", file);
      else await withStreamedInput(file, (input) => this.readOne(input));
    }
    const { heat, programs, sources, options } = this;
    const kind = this.kind?.name ?? "counters";
    if (this.wanted.rename && kind !== "counters" && kind !== "sample profiles")
      throw usageError(`--remap renames the functions of a compiler's profile, and ${files[0]} is not one.`);
    if (kind === "recordings") return this.finishRecordings();
    if (options.event !== undefined || options.pid !== undefined)
      throw usageError(`--event and --pid choose among the samples of a recording, and ${files[0]} is not one.`);
    const diagnostics: Diagnostic[] = [];
    if (kind === "counters" && this.wanted.heat) {
      const { addCounters } = await import("./profile-counters.js");
      const { isByFunction, rename } = this.wanted;
      return {
        kind,
        heat,
        ...(await addCounters(heat, files, programs, sources, { ...options, isByFunction, rename })),
      };
    }
    if (kind !== "sample profiles") return { kind, heat, diagnostics };
    const samples = this.merger.merged(
      (message) => diagnostics.push(warning("mismatched-function", undefined, `${message}.`, "counts")),
      new Map(this.wanted.rename?.(this.merger.names())),
    );
    if (this.wanted.heat) addSampleProfile(heat, samples, sources.finderIn(programs, heat));
    return { kind, heat, samples, diagnostics };
  }

  private async readOne(input: StreamedInput): Promise<void> {
    const { path, start } = input;
    if (start.length === 0)
      throw new ArcwiseError("failed", `${path}: it is empty. Make it again: its writer may have been killed.`);
    const format = profileFormatOf(path, start, input.unpackedStart());
    this.expect(KINDS[format], path);
    if (format === "perf-data" || format === "perf-script") {
      for (const program of this.wanted.isByFunction ? [] : this.programs) debugInfoOf(program);
      await this.recordings.read(input);
    } else if (format === "sample-profile") this.merger.add(path, readSampleFile(input.whole()).profile);
    else if (format === "fdata") addBranchRecords(this.heat, readFdata(textLines(input.whole())).records);
    else if (format === "folded") readFolded(textLines(input.whole()), this.heat);
    else if (format === "pprof") readPprof(input.whole(), this.heat, libraries);
    else if (format === "addresses")
      throw usageError(
        `${path}: it has counts by address. Turn them into a profile first: arcwise llvm-profgen --unsymbolized-profile ${path} --binary PROGRAM -o FILE`,
      );
    else if (!input.file)
      throw usageError(
        `${path}: it is no recording or sample profile, and counters cannot be read from a pipe. Name a file.`,
      );
  }

  private expect(name: InputKind, file: string): void {
    this.kind ??= { name, file };
    if (this.kind.name !== name)
      throw usageError(
        `${file}: ${name} do not add up with ${this.kind.name}, such as ${this.kind.file}. Give one kind, or compare the two with --baseline.`,
      );
  }

  private finishRecordings(): ReadProfile {
    const { recordings } = this;
    const generation = this.wanted.generation?.();
    const { event, collector } = recordings.chosen(generation !== undefined);
    const { diagnostics, hasMappings, hasStackCopies, files } = recordings;
    const facts = { file: files[0], event, hasMappings, hasStackCopies, diagnostics };
    const result: ReadProfile = { kind: "recordings", heat: this.heat, diagnostics };
    if (collector.stacks) {
      const recorded = new RecordedHeat(collector.stacks, this.locators, this.sources, facts);
      Object.assign(result, {
        heat: recorded.profile,
        attribution: recorded.attribution,
        busiestProgram: recorded.busiestProgram(),
      });
    }
    if (generation && collector.counter) {
      const { counts, attribution } = generation.countsOf(collector.counter, facts);
      result.attribution = attribution;
      result.samples = generation.profileOf(counts);
      diagnostics.push(...generation.adviceOn(result.samples));
    }
    return result;
  }
}
