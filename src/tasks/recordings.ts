import { FormatError } from "../base/cursor.js";
import { ArcwiseError, type Diagnostic, warning } from "../base/diagnostics.js";
import { plural } from "../base/text.js";
import { isPerfData, readPerfData } from "../formats/perf/perf-data.js";
import { PerfScriptReader } from "../formats/perf/perf-script.js";
import { statOf } from "../host/files.js";
import { libraries } from "../host/libraries.js";
import { StreamedInput } from "../host/streamed-input.js";
import { Recording, type RecordingListener, type Sample, UNKNOWN_PROCESS } from "../model/recording.js";
import { faultOf, reading } from "./tool-console.js";

export interface RecordingFilter {
  /** The default is the first event that has samples. */
  event?: string;
  pid?: number;
}

/** Lends an open input to `use`. */
export async function withStreamedInput<Result>(
  file: string,
  use: (input: StreamedInput) => Promise<Result> | Result,
): Promise<Result> {
  if (statOf(`${file}/data.0`)?.isFile())
    throw new ArcwiseError(
      "failed",
      `${file}: it was recorded with --threads. Join it first: perf inject -i ${file} -o perf.data`,
    );
  const input = reading(file, () => new StreamedInput(file));
  try {
    return await use(input);
  } catch (error) {
    throw new ArcwiseError("failed", faultOf(file, error));
  } finally {
    input.close();
  }
}

/** Reads recordings, and gives the samples of each event to a collector of its own. Different events do not add up. */
export class RecordingReader<Collector extends { add(sample: Sample): void }> {
  readonly diagnostics: Diagnostic[] = [];
  readonly files: string[] = [];
  hasMappings = false;
  hasStackCopies = false;
  private readonly events: string[] = [];
  private readonly collectors = new Map<string, { collector: Collector; samples: number; hasBranches: boolean }>();

  constructor(
    private readonly makeCollector: () => Collector,
    private readonly filter: RecordingFilter,
    private readonly onMapping?: RecordingListener["mapping"],
  ) {}

  async read(input: StreamedInput): Promise<void> {
    const listener = { sample: (sample: Sample) => this.add(sample), mapping: this.onMapping };
    let recording: Recording;
    let fault: FormatError | undefined;
    if (isPerfData(input.start)) {
      recording = new Recording(listener);
      fault = readPerfData(input.source, input.file, recording, libraries);
    } else {
      const reader = new PerfScriptReader(listener, this.filter.pid);
      recording = reader.recording;
      fault = await readScript(input, reader);
    }
    if (fault && recording.samples === 0) throw fault;
    const warn = (id: Diagnostic["id"], message: string): void =>
      void this.diagnostics.push(warning(id, input.path, message, "counts"));
    if (fault)
      warn(
        "damaged-recording",
        `It is ${fault.fault}: ${fault.message}. The ${plural(recording.samples, "sample")} before that are used. Record again, and let perf end by itself.`,
      );
    if (recording.lostSamples > 0)
      warn(
        "lost-samples",
        `The kernel dropped ${plural(recording.lostSamples, "sample")}. Record with a lower -F, or larger buffers (-m).`,
      );
    this.files.push(input.path);
    this.events.push(...recording.events);
    this.hasMappings ||= recording.mappings > 0;
    this.hasStackCopies ||= recording.hasStackCopies;
  }

  /** With `prefersBranches`, an event that has branch stacks goes before the others. */
  chosen(prefersBranches: boolean): { event: string; collector: Collector } {
    const { event: wanted, pid } = this.filter;
    const names = [...new Set([...this.events, ...this.collectors.keys()])].filter((name) => this.collectors.has(name));
    const isWanted = (name: string): boolean =>
      wanted === undefined
        ? prefersBranches && Boolean(this.collectors.get(name)?.hasBranches)
        : name.split(":")[0] === wanted;
    const event =
      names.find((name) => name === wanted) ?? names.find(isWanted) ?? (wanted === undefined ? names[0] : undefined);
    const found = event === undefined ? undefined : this.collectors.get(event);
    if (event === undefined || !found) {
      const reason =
        names.length > 0
          ? `no samples of '${wanted}'. Choose from ${names.join(", ")}.`
          : pid !== undefined
            ? `no samples of process ${pid}. Check the number with 'perf script -F pid'.`
            : "no samples. Let the program run longer; on a machine without hardware counters, record with -e cpu-clock.";
      throw new ArcwiseError("failed", `${this.files.join(", ")}: it has ${reason}`, this.diagnostics);
    }
    const others = names
      .filter((name) => name !== event)
      .map((name) => `${name || "an unnamed event"} (${this.collectors.get(name)?.samples})`);
    if (others.length > 0 && wanted === undefined)
      this.diagnostics.push(
        warning(
          "unused-samples",
          this.files[0],
          `Only the samples of ${event} are used, not those of ${others.join(", ")}. To use another event, give 'arcwise profile' --event.`,
        ),
      );
    return { event, collector: found.collector };
  }

  private add(sample: Sample): void {
    const { pid } = this.filter;
    if (pid !== undefined && sample.pid !== pid && sample.pid !== UNKNOWN_PROCESS) return;
    let own = this.collectors.get(sample.event);
    if (!own) {
      own = { collector: this.makeCollector(), samples: 0, hasBranches: false };
      this.collectors.set(sample.event, own);
    }
    own.samples += sample.count;
    own.hasBranches ||= sample.branchCount > 0;
    own.collector.add(sample);
  }
}

async function readScript(input: StreamedInput, reader: PerfScriptReader): Promise<FormatError | undefined> {
  try {
    await input.readText((piece) => reader.push(piece));
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    reader.end();
    return error;
  }
  return reader.end();
}
