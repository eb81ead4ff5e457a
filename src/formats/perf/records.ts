import { Cursor, FormatError } from "../../base/cursor.js";
import type { Libraries } from "../../base/libraries.js";
import { eventNameOf, KERNEL, type Recording, Sample } from "../../model/recording.js";
import { EventTable } from "./events.js";
import { readSample } from "./samples.js";
import { TimeOrder } from "./time-order.js";

/** The `PERF_RECORD` codes. Those from 64 on are perf's own, not the kernel's. */
const RECORD = {
  mmap: 1,
  lost: 2,
  comm: 3,
  exit: 4,
  fork: 7,
  sample: 9,
  mmap2: 10,
  attributes: 64,
  tracingData: 66,
  buildId: 67,
  finishedRound: 68,
  auxTrace: 71,
  eventUpdate: 78,
  feature: 80,
  compressed: 81,
  compressed2: 83,
} as const;

export const FEATURE = { buildIds: 2, eventNames: 12, folder: 24 } as const;
export const RECORD_HEADER_BYTES = 8;

const MISC = {
  modeMask: 7,
  kernel: 1,
  guestKernel: 4,
  mapsData: 1 << 13,
  forkedBefore: 1 << 13,
  mapHasBuildId: 1 << 14,
  hasIdSize: 1 << 15,
} as const;
const UPDATES_NAME = 2;
const BUILD_ID_BYTES = 20;

export function sizeOfRecord(cursor: Cursor): number {
  const size = cursor.view.getUint16(cursor.position + 6, cursor.littleEndian);
  if (size < RECORD_HEADER_BYTES) throw cursor.damaged(`a record cannot have ${size} bytes`);
  return size;
}

/** Takes a recording's records in the order of the file, and acts on them in the order of their times. */
export class RecordReader {
  readonly table: EventTable = new EventTable();
  private readonly order: TimeOrder;
  private readonly sample = new Sample();
  private readonly commands = new Map<number, string>();
  private unpacker: { push(bytes: Uint8Array): void } | undefined = undefined;
  private unpacked: Buffer = Buffer.alloc(0);

  constructor(
    private readonly recording: Recording,
    private readonly littleEndian: boolean,
    private readonly libraries: Libraries,
  ) {
    this.order = new TimeOrder(littleEndian, (record) => this.act(record));
  }

  /** The cursor is confined to one record. Returns how many bytes follow it that are not records. */
  read(cursor: Cursor): number {
    const start = cursor.position;
    const type = cursor.u32();
    const body = cursor.take(4) + 4;
    const { table } = this;
    switch (type) {
      case RECORD.sample:
        this.order.add(cursor.bytes, start, cursor.end, table.timeOfSample(cursor, body));
        break;
      case RECORD.mmap:
      case RECORD.mmap2:
      case RECORD.comm:
      case RECORD.fork:
      case RECORD.exit:
        this.order.add(cursor.bytes, start, cursor.end, table.timeOfOther(cursor));
        break;
      case RECORD.finishedRound:
        this.order.endRound();
        break;
      case RECORD.lost:
        this.recording.lostSamples += cursor.seek(body + 8).i64();
        break;
      case RECORD.attributes:
        table.readIds(cursor, table.read(cursor));
        break;
      case RECORD.buildId:
        this.readBuildIds(cursor.seek(start));
        break;
      case RECORD.eventUpdate: {
        const [what, event] = [cursor.i64(), table.byId.get(cursor.i64())];
        if (what === UPDATES_NAME && event) event.name = eventNameOf(cursor.text());
        break;
      }
      case RECORD.feature:
        if (cursor.i64() === FEATURE.eventNames) table.readNames(cursor);
        break;
      case RECORD.compressed:
      case RECORD.compressed2:
        this.unpack(cursor, type === RECORD.compressed ? cursor.remaining : cursor.counted(cursor.i64()));
        break;
      case RECORD.tracingData:
        return cursor.u32();
      case RECORD.auxTrace:
        return Math.max(cursor.i64(), 0);
    }
    return 0;
  }

  finish(): void {
    this.order.finish();
  }

  // (type misc size pid id[20] id_size padding[3] path)*
  readBuildIds(cursor: Cursor): void {
    while (cursor.remaining >= RECORD_HEADER_BYTES) {
      const next = cursor.position + sizeOfRecord(cursor);
      const misc = cursor.seek(cursor.position + 4).u16();
      const id = cursor.take(30) + 6;
      const size = Math.min(misc & MISC.hasIdSize ? cursor.bytes[id + BUILD_ID_BYTES] : BUILD_ID_BYTES, BUILD_ID_BYTES);
      const path = cursor.text();
      const isKernel = (misc & MISC.modeMask) === MISC.kernel && /vmlinux[^/]*$/.test(path);
      this.recording.moduleOf(isKernel ? KERNEL : path).buildId = cursor.bytes.toString("hex", id, id + size);
      cursor.seek(next);
    }
  }

  /** All compressed records are parts of one zstd stream, and a record may be split between two. */
  private unpack(cursor: Cursor, size: number): void {
    if (cursor.bytes.buffer === this.unpacked.buffer) throw cursor.damaged("one compressed record lies within another");
    this.unpacker ??= new (this.libraries.zstd().Decompress)((piece) => this.readUnpacked(piece));
    try {
      this.unpacker.push(new Uint8Array(cursor.bytes.subarray(cursor.position, cursor.position + size)));
    } catch (error) {
      const isUnpackers = error instanceof RangeError || typeof (error as { code?: unknown }).code === "number";
      throw isUnpackers ? new FormatError("damaged", "its compressed records cannot be unpacked") : error;
    }
  }

  private readUnpacked(piece: Uint8Array): void {
    this.unpacked = Buffer.concat([this.unpacked, piece]);
    const cursor = Cursor.over(this.unpacked, this.littleEndian);
    while (cursor.load(RECORD_HEADER_BYTES) && cursor.load(sizeOfRecord(cursor))) {
      cursor.end = cursor.position + sizeOfRecord(cursor);
      this.read(cursor);
      cursor.position = cursor.end;
    }
    this.unpacked = this.unpacked.subarray(cursor.position);
  }

  private act(cursor: Cursor): void {
    const type = cursor.u32();
    const misc = cursor.u16();
    const body = cursor.take(2) + 2;
    const { recording, sample, commands } = this;
    if (type === RECORD.sample) {
      const event = this.table.ofSample(cursor, body);
      readSample(cursor.seek(body), event, sample);
      sample.space = recording.processes.spaceOf(sample.pid);
      sample.command = commands.get(sample.pid) ?? "";
      recording.deliver(sample);
      return;
    }
    const [pid, other] = [cursor.i32(), cursor.i32()];
    if (type === RECORD.mmap || type === RECORD.mmap2) this.readMapping(cursor, pid, misc, type === RECORD.mmap2);
    else if (type === RECORD.comm && pid === other) commands.set(pid, cursor.text());
    else if (type === RECORD.exit && pid === cursor.i32()) recording.processes.end(pid);
    else if (type === RECORD.fork && pid !== other && !(misc & MISC.forkedBefore)) {
      recording.processes.fork(other, pid);
      commands.set(pid, commands.get(other) ?? "");
    }
  }

  private readMapping(cursor: Cursor, pid: number, misc: number, isLong: boolean): void {
    if (misc & MISC.mapsData || (misc & MISC.modeMask) >= MISC.guestKernel) return;
    const [start, length, offset] = [cursor.i64(), cursor.i64(), cursor.i64()];
    const identity = cursor.take(isLong ? 32 : 0);
    const idSize = isLong && misc & MISC.mapHasBuildId ? Math.min(cursor.bytes[identity], BUILD_ID_BYTES) : 0;
    this.recording.map(
      pid,
      start,
      length,
      offset,
      cursor.text(),
      cursor.bytes.toString("hex", identity + 4, identity + 4 + idSize) || undefined,
    );
  }
}
