import { GzipSink } from "../base/gzip-sink.js";
import { compareText } from "../base/text.js";
import { HEADER, type Provenance, trailerOf } from "../formats/snapshot/envelope.js";
import { recordOf } from "../formats/snapshot/write-record.js";
import { hearSignals } from "../host/interruption.js";
import { removeFile, writeOutputAsync } from "../host/output.js";
import { textPieces } from "../host/text-input.js";
import type { FileCoverage } from "../model/coverage.js";
import { CoverageBuilder } from "../model/coverage-builder.js";
import { openText, type SnapshotReader } from "./text-files.js";

/** Sources under their stored paths, in the order of those. Nothing is opened until the first is asked for. */
export type FileStream = AsyncGenerator<FileCoverage, void>;

export async function isSnapshot(file: string): Promise<boolean> {
  try {
    const { format, pieces } = await openText(file);
    await pieces.next();
    await pieces.return();
    return format === "snapshot";
  } catch {
    // Whoever reads it next says what is wrong with it.
    return false;
  }
}

/** A draft is ours, and is removed once it is read. */
export async function* streamOf(file: string, reader: SnapshotReader, kind?: "draft"): FileStream {
  yield* reader.files(textPieces(file));
  if (!kind) return;
  reader.isUsable = false;
  removeFile(file);
}

/** Merges ordered streams, holding one source of each. If one is out of order, a path may come twice, and nothing is lost. */
export async function* interleave(streams: FileStream[]): FileStream {
  const heads: (FileCoverage | undefined)[] = [];
  const advance = async (index: number): Promise<void> => {
    heads[index] = (await streams[index].next()).value ?? undefined;
  };
  try {
    for (let index = 0; index < streams.length; index++) await advance(index);
    for (;;) {
      const [lowest] = heads.flatMap((head) => head?.path ?? []).sort(compareText);
      if (lowest === undefined) return;
      const builder = new CoverageBuilder();
      for (let index = 0; index < streams.length; index++) {
        for (let head = heads[index]; head?.path === lowest; head = heads[index]) {
          builder.addFile(head);
          await advance(index);
        }
      }
      yield* builder.finish();
    }
  } finally {
    for (const stream of streams) await stream.return();
  }
}

const SOURCES_PER_TURN = 64;

/** Returns how many sources it wrote. `finish` is called after the last, and may throw to leave the old file in place. */
export function writeSnapshot(target: string, files: FileStream, finish: () => Promise<Provenance>): Promise<number> {
  return writeOutputAsync(target, async (sink) => {
    const packer = new GzipSink(sink);
    const writeLine = (line: string): void => packer.write(Buffer.from(`${line}\n`));
    let count = 0;
    writeLine(HEADER);
    for await (const file of files) {
      writeLine(recordOf(file));
      if (++count % SOURCES_PER_TURN === 0) await hearSignals();
    }
    writeLine(trailerOf(count, await finish()));
    packer.flush();
    return count;
  });
}
