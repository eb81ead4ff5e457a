import type { Cursor } from "../../base/cursor.js";
import { type Sample, UNKNOWN_PROCESS } from "../../model/recording.js";
import { bytesOf, FIELD, type PerfEvent } from "./events.js";

/** The bits of `read_format` and of `branch_sample_type`. */
const READ = { timeEnabled: 1, timeRunning: 2, id: 4, group: 8, lost: 16 } as const;
const BRANCH = { any: 1 << 3, callStack: 1 << 11, hardwareIndex: 1 << 17 } as const;
const BRANCH_BYTES = 24;
/** A call chain has such numbers where it passes between the kernel and a process. */
const LOWEST_CONTEXT = -4095;

/** Reads the body of a `PERF_RECORD_SAMPLE`, as far as it is of use. */
export function readSample(cursor: Cursor, event: PerfEvent, sample: Sample): void {
  const { fields } = event;
  sample.event = event.name;
  sample.depth = sample.branchCount = 0;
  sample.hasStack = false;
  if (fields & FIELD.identifier) cursor.take(8);
  if (fields & FIELD.ip) sample.addFrame(cursor.i64());
  sample.pid = fields & FIELD.tid ? cursor.view.getInt32(cursor.take(8), cursor.littleEndian) : UNKNOWN_PROCESS;
  cursor.take(bytesOf(event, FIELD.time | FIELD.addr | FIELD.id | FIELD.streamId | FIELD.cpu));
  sample.period = fields & FIELD.period ? Math.max(cursor.i64(), 0) : event.period;
  if (fields & FIELD.read) skipCounters(cursor, event.readFormat);
  if (fields & FIELD.callchain) readCallChain(cursor, sample);
  if (fields & FIELD.raw) cursor.take(cursor.u32());
  if (fields & FIELD.branchStack) readBranches(cursor, event.branchType, sample);
}

function skipCounters(cursor: Cursor, format: number): void {
  const bytesIf = (bit: number): number => (format & bit ? 8 : 0);
  const counters = format & READ.group ? cursor.counted(cursor.i64()) : 1;
  cursor.take(
    bytesIf(READ.timeEnabled) + bytesIf(READ.timeRunning) + counters * (8 + bytesIf(READ.id) + bytesIf(READ.lost)),
  );
}

function readCallChain(cursor: Cursor, sample: Sample): void {
  let isFirst = sample.depth > 0;
  for (let left = cursor.counted(cursor.i64(), 8); left > 0; left--) {
    const address = cursor.i64();
    if (address < 0 && address >= LOWEST_CONTEXT) continue;
    // The chain starts where the sample was taken, unless the kernel's part of it is hidden.
    if (!isFirst || address < 0 !== sample.frames[0] < 0) sample.addFrame(address);
    isFirst = false;
    sample.hasStack = true;
  }
}

function readBranches(cursor: Cursor, type: number, sample: Sample): void {
  const count = cursor.counted(cursor.i64(), BRANCH_BYTES);
  if (type & BRANCH.hardwareIndex) cursor.take(8);
  const isCallStack = (type & BRANCH.callStack) !== 0;
  // With only some kinds of branch, what ran between them is unknown.
  if (!isCallStack && type !== 0 && !(type & BRANCH.any)) return;
  for (let index = 0; index < count; index++) {
    const source = cursor.i64();
    const target = cursor.i64();
    cursor.take(8);
    // A frame is known by a return address, which is past the start of its call.
    if (isCallStack) sample.addFrame(source + 1);
    else sample.addBranch(source, target);
  }
  sample.hasStack ||= isCallStack;
}
