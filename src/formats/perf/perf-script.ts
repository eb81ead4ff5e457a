// The text of `perf script`, with any fields. A sample is a header, the lines of its stack, and its branches, which
// follow the stack or end the header. llvm-profgen also lets a line with a count stand before a sample.
//
//   \t  4011c6
//   \t  401234
//    0x4011d0/0x4011b0/P/-/-/0  0x40122f/0x4011a0/P/-/-/0

import { FormatError } from "../../base/cursor.js";
import { MAX_FRAMES } from "../../base/limits.js";
import { decodeText } from "../../base/text.js";
import { AddressSpace } from "../../model/address-spaces.js";
import { type Label, Recording, type RecordingListener, Sample, UNKNOWN_PROCESS } from "../../model/recording.js";
import { frameOf, headerOf, isIndentedFrame, readRecordLine, type ScriptFrame } from "./script-lines.js";

const [TAB, NEWLINE, RETURN, SPACE, HASH, OPEN, CLOSE, SLASH, ZERO, LETTER_X] = Buffer.from("\t\n\r #()/0x");
const NO_DIGIT = 16;
const DIGITS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const digit = Number.parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(digit) ? NO_DIGIT : digit;
});
/** The `srcline` field has a line of its own. */
const SOURCE_LINE_INDENT = 2;
const FRAMES_REMEMBERED = 1 << 18;

/** Streams a recording to a listener. */
export class PerfScriptReader {
  readonly recording: Recording;
  private readonly sample = new Sample();
  /** For samples that name no process, or only a thread: the latest mappings of them all. */
  private readonly anySpace: AddressSpace;
  private readonly frames = new Map<string, ScriptFrame | undefined>();
  /** Addresses alone on their lines. They are a stack if branches follow, and otherwise a sample each. */
  private readonly loose: number[] = [];
  private isOpen = false;
  /** An empty line has been seen to end a stack. */
  private endsStacks = false;
  private count = 1;
  /** What `readHex` read last. */
  private value = 0;

  /** With `onlyPid`, a sample that names no process is taken to be of that one. */
  constructor(listener: RecordingListener, onlyPid?: number) {
    this.recording = new Recording({
      sample: (sample) => listener.sample(sample),
      mapping: (pid, mapping) => {
        if (pid === (onlyPid ?? pid) && pid !== -1) this.anySpace.map(mapping);
        listener.mapping?.(pid, mapping);
      },
    });
    this.anySpace = new AddressSpace(this.recording.processes.kernel);
    this.sample.mayHaveOffsets = true;
  }

  /** `piece` ends where a line does. */
  push(piece: Buffer): void {
    const ending = piece.includes(NEWLINE) ? NEWLINE : RETURN;
    for (let start = 0; start < piece.length; ) {
      const found = piece.indexOf(ending, start);
      const next = found < 0 ? piece.length : found + 1;
      let end = next;
      while (end > start && piece[end - 1] <= SPACE) end--;
      this.readLine(piece, start, end);
      start = next;
    }
  }

  /** Returns a fault if the text stops within a stack. That sample is left out, since it may lack its callers. */
  end(): FormatError | undefined {
    const isCut = this.isOpen && this.sample.hasStack && this.endsStacks;
    if (isCut) this.isOpen = false;
    this.finish();
    return isCut ? new FormatError("truncated", "its last stack has no empty line after it") : undefined;
  }

  private finish(): void {
    this.close();
    for (const address of this.loose.splice(0)) {
      this.open();
      this.addFrame(address, undefined);
      this.close();
    }
  }

  private readLine(bytes: Buffer, start: number, end: number): void {
    const first = skipBlanks(bytes, start, end);
    if (first === end || bytes[start] === HASH) {
      this.endsStacks ||= this.isOpen && this.sample.hasStack;
      this.finish();
      return;
    }
    if (this.isBranch(bytes, first)) {
      if (!this.isOpen) this.open();
      for (const address of this.loose.splice(0)) this.addCaller(address, undefined);
      this.readBranches(bytes, first, end);
      return;
    }
    const afterAddress = this.readHex(bytes, first);
    const address = this.value;
    const isIndented = bytes[start] === TAB;
    if (afterAddress === end) {
      if (isIndented) this.addCaller(address, undefined);
      else if (first > start || !this.readCount(bytes, start, end)) this.addLoose(address);
      return;
    }
    const second = skipBlanks(bytes, afterAddress, end);
    if (second > afterAddress && this.isBranch(bytes, second)) {
      this.finish();
      this.open();
      this.addFrame(address, undefined);
      this.readBranches(bytes, second, end);
    } else if (isIndented || (this.isOpen && first - start === SOURCE_LINE_INDENT && afterAddress === first))
      this.readFrame(decodeText(bytes, first, end));
    else this.readWordyLine(bytes, start, end);
  }

  private readCount(bytes: Buffer, start: number, end: number): boolean {
    const count = Number(bytes.toString("latin1", start, end));
    if (!Number.isSafeInteger(count) || end - start >= 16) return false;
    this.finish();
    this.count = count;
    return true;
  }

  private addLoose(address: number): void {
    if (this.isOpen) this.addCaller(address, undefined);
    else if (this.loose.push(address) > MAX_FRAMES) this.finish();
  }

  private readFrame(text: string): void {
    const frame = this.frameOf(text);
    if (frame) this.addCaller(frame.address, frame.label);
  }

  private readWordyLine(bytes: Buffer, start: number, end: number): void {
    let branches = start;
    while (branches < end && !(bytes[branches] === SPACE && this.isBranch(bytes, branches + 1))) branches++;
    const line = decodeText(bytes, start, branches);
    const expectsFrame = this.isOpen && (this.sample.hasStack || this.sample.depth === 0);
    if (expectsFrame && isIndentedFrame(line)) {
      this.readFrame(line.trim());
      return;
    }
    this.finish();
    if (line.includes("PERF_RECORD_")) {
      readRecordLine(line, this.recording);
      return;
    }
    const { rest, ...header } = headerOf(line);
    this.open();
    Object.assign(this.sample, header);
    this.sample.space = this.recording.processes.known(header.pid) ?? this.anySpace;
    if (!this.recording.events.includes(header.event)) this.recording.events.push(header.event);
    const place = this.frameOf(rest);
    if (place) this.addFrame(place.address, place.label);
    if (branches < end) this.readBranches(bytes, branches + 1, end);
  }

  private frameOf(text: string): ScriptFrame | undefined {
    const { frames } = this;
    if (frames.size > FRAMES_REMEMBERED) frames.clear();
    const frame = frames.get(text) ?? frameOf(text, this.recording);
    frames.set(text, frame);
    return frame;
  }

  private open(): void {
    const { sample } = this;
    this.isOpen = true;
    sample.count = this.count;
    this.count = sample.period = 1;
    sample.depth = sample.branchCount = 0;
    sample.hasStack = false;
    sample.event = sample.command = "";
    sample.pid = UNKNOWN_PROCESS;
    sample.space = this.anySpace;
  }

  private close(): void {
    const { sample } = this;
    if (this.isOpen && sample.depth + sample.branchCount > 0) this.recording.deliver(sample);
    this.isOpen = false;
  }

  private addCaller(address: number, label: Label | undefined): void {
    if (!this.isOpen) this.open();
    if (!this.sample.hasStack) this.sample.depth = 0;
    this.sample.hasStack = true;
    this.addFrame(address, label);
  }

  private addFrame(address: number, label: Label | undefined): void {
    this.sample.labels[this.sample.depth] = label;
    this.sample.addFrame(address);
  }

  private isBranch(bytes: Buffer, at: number): boolean {
    return (
      bytes[at] === ZERO &&
      bytes[at + 1] === LETTER_X &&
      bytes[skipFileName(bytes, this.readHex(bytes, at + 2))] === SLASH
    );
  }

  /** They end the sample. */
  private readBranches(bytes: Buffer, start: number, end: number): void {
    const { sample } = this;
    for (let at = start; at < end && bytes[at + 1] === LETTER_X; at = skipBlanks(bytes, at, end)) {
      at = skipFileName(bytes, this.readHex(bytes, at + 2));
      const source = this.value;
      if (bytes[at] !== SLASH || bytes[at + 2] !== LETTER_X) break;
      at = skipFileName(bytes, this.readHex(bytes, at + 3));
      // A line that is cut short must not give a wrong address.
      if (at < end || end < bytes.length) sample.addBranch(source, this.value);
      while (at < end && bytes[at] > SPACE) at++;
    }
    this.close();
  }

  /** Returns where the digits end. The top of a 64-bit space comes out negative. */
  private readHex(bytes: Buffer, start: number): number {
    let high = 0;
    let low = 0;
    let at = start;
    for (; at < bytes.length; at++) {
      const digit = DIGITS[bytes[at]];
      if (digit === NO_DIGIT) break;
      high = (high << 4) | (low >>> 28);
      low = (low << 4) | digit;
    }
    this.value = high * 2 ** 32 + (low >>> 0);
    return at;
  }
}

function skipBlanks(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] <= SPACE) at++;
  return at;
}

/** With the `dso` field, each address of a branch has its file behind it, in brackets. */
function skipFileName(bytes: Buffer, start: number): number {
  if (bytes[start] !== OPEN) return start;
  let at = start;
  while (at < bytes.length && bytes[at] >= SPACE && bytes[at] !== CLOSE) at++;
  return at + 1;
}
