import type { Cursor } from "../../base/cursor.js";
import { eventNameOf } from "../../model/recording.js";

/** The bits of `sample_type`. */
export const FIELD = {
  ip: 0x1,
  tid: 0x2,
  time: 0x4,
  addr: 0x8,
  read: 0x10,
  callchain: 0x20,
  id: 0x40,
  cpu: 0x80,
  period: 0x100,
  streamId: 0x200,
  raw: 0x400,
  branchStack: 0x800,
  stackUser: 0x2000,
  identifier: 0x10000,
} as const;

const SAMPLE_ID_ALL = 18n;
const SHORTEST_ATTRIBUTES = 64;
const BRANCH_TYPE_OFFSET = 72;
/** By `type` and `config`, for a recording that does not name its events. */
const USUAL_NAMES = [
  ["cycles", "instructions", "cache-references", "cache-misses", "branches", "branch-misses"],
  ["cpu-clock", "task-clock", "page-faults", "context-switches", "cpu-migrations"],
];

/** From a `perf_event_attr`: what was counted, and which fields its records have. */
export interface PerfEvent {
  name: string;
  fields: number;
  readFormat: number;
  branchType: number;
  /** Of a sample that does not give its own. */
  period: number;
  /** Records other than samples end in some of the fields too. */
  hasTrailer: boolean;
}

/** The size of those of the fields of one word each that an event has. */
export function bytesOf(event: PerfEvent, fields: number): number {
  let size = 0;
  for (let rest = event.fields & fields; rest !== 0; rest &= rest - 1) size += 8;
  return size;
}

/** Tells which event a record belongs to, and when it happened. */
export class EventTable {
  readonly events: PerfEvent[] = [];
  readonly byId: Map<number, PerfEvent> = new Map();

  /** Leaves the cursor behind the attributes. */
  read(cursor: Cursor): PerfEvent {
    const start = cursor.position;
    const [type, size, config, period] = [
      cursor.u32(),
      cursor.u32() || SHORTEST_ATTRIBUTES,
      cursor.i64(),
      cursor.i64(),
    ];
    const [fields, readFormat, flags] = [cursor.i64() | 0, cursor.i64() | 0, cursor.u64()];
    const event = {
      name: USUAL_NAMES[type]?.[config % 2 ** 32] ?? `event ${type}:${config}`,
      fields,
      readFormat,
      branchType: size > BRANCH_TYPE_OFFSET ? cursor.seek(start + BRANCH_TYPE_OFFSET).i64() | 0 : 0,
      period: Math.max(period, 1),
      // These are bit fields, which a big-endian compiler fills from the top.
      hasTrailer: ((flags >> (cursor.littleEndian ? SAMPLE_ID_ALL : 63n - SAMPLE_ID_ALL)) & 1n) === 1n,
    };
    cursor.seek(start + size);
    this.events.push(event);
    return event;
  }

  /** To the cursor's end. */
  readIds(cursor: Cursor, event: PerfEvent): void {
    while (cursor.remaining >= 8) this.byId.set(cursor.i64(), event);
  }

  // count attributes_size (attributes id_count name_length name id*)*
  readNames(cursor: Cursor): void {
    const [count, size] = [cursor.u32(), cursor.u32()];
    for (let index = 0; index < count; index++) {
      cursor.take(size);
      const [ids, length] = [cursor.u32(), cursor.u32()];
      const next = cursor.position + length + 8 * ids;
      const name = eventNameOf(cursor.text());
      if (this.events[index]) this.events[index].name = name;
      cursor.seek(next);
    }
  }

  /** In these the cursor is confined to the record's body, and `body` is where that starts. */
  ofSample(cursor: Cursor, body: number): PerfEvent {
    const [first] = this.events;
    if (!first) throw cursor.damaged("a sample comes before any event is described");
    if (this.events.length === 1 || !(first.fields & (FIELD.identifier | FIELD.id))) return first;
    const skipped =
      first.fields & FIELD.identifier ? 0 : bytesOf(first, FIELD.ip | FIELD.tid | FIELD.time | FIELD.addr);
    return this.byId.get(cursor.seek(body + skipped).i64()) ?? first;
  }

  /** 0 if it has none. */
  timeOfSample(cursor: Cursor, body: number): number {
    const event = this.ofSample(cursor, body);
    return event.fields & FIELD.time
      ? cursor.seek(body + bytesOf(event, FIELD.identifier | FIELD.ip | FIELD.tid)).i64()
      : 0;
  }

  timeOfOther(cursor: Cursor): number {
    const [first] = this.events;
    if (!first?.hasTrailer) return 0;
    const event = (first.fields & FIELD.identifier && this.byId.get(cursor.seek(cursor.end - 8).i64())) || first;
    const fromEnd = bytesOf(event, FIELD.time | FIELD.id | FIELD.streamId | FIELD.cpu | FIELD.identifier);
    return event.fields & FIELD.time ? cursor.seek(cursor.end - fromEnd).i64() : 0;
  }
}
