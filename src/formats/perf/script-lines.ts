// The lines of `perf script` that are not worth reading byte by byte. Any of their fields may be absent:
//
//   sqlrun 412/413 [002] 8.101: 250000 cpu-clock:  4011c6 parse+0x16 (/bin/sqlrun)
//   sqlrun 412 8.100: PERF_RECORD_MMAP2 412/412: [0x401000(0x2000) @ 0x1000 fe:00 21 3]: r-xp /bin/sqlrun

import { eventNameOf, type Label, type Recording, UNKNOWN_PROCESS } from "../../model/recording.js";

const MAPPING = /PERF_RECORD_MMAP2? (-?\d+)\/-?\d+: \[(\w+)\((\w+)\) @ (\w+)(?: <(\w+)>)?[^\]]*\]: (\S+) (.*)$/;
const FORK = /PERF_RECORD_FORK\((\d+):\d+\):\((\d+):\d+\)/;
const TIME_AND_EVENT =
  /(?:^|\s)(?:\d+\.\d+:(?:\s+(\d+)(?=\s\S|\s+\S+:(?:\s|$)|\s*$))?(?:\s+([^\s(]+):)?|([A-Za-z][^\s(]*):)(?=\s|$)/;
/** perf prints an address 16 wide. */
const PADDED_ADDRESS = /^(.*\S|) +?(?=[ \da-f]{15}[\da-f](?: |$))( *[\da-f]+(?: .*)?)$/;
const PROCESS = /^(.*?)(?:(?:^|\s+)(-?\d+)(?:\/-?\d+)?)?(?:\s+\[-?\d+\])?(?:\s+(\d+))?$/;
const FRAME = /^([\da-f]{1,16})(?: +(.*?))??(?:\+0x([\da-f]+))?(?: +\((\/.*|\[.*\]|[^\s()]*)\))?$/;

export interface SampleHeader {
  command: string;
  pid: number;
  period: number;
  event: string;
  /** The rest of the line, which may be a frame. */
  rest: string;
}

export interface ScriptFrame {
  address: number;
  label: Label | undefined;
}

/** `start` is the first lines of a text. */
export function isPerfScript(start: string[]): boolean {
  return start.some(
    (line) =>
      MAPPING.test(line) ||
      /0x[\da-f]+(\(.*\))?\/0x[\da-f]+|^\t\s*[\da-f]+( |$)|\s\d+\.\d{6,9}:\s|^# (captured on|cmdline)\b/.test(line) ||
      isIndentedFrame(line) ||
      PADDED_ADDRESS.test(line),
  );
}

/** An editor may have turned the tabs of a stack into spaces. A header can start alike, if the command is `dd`. */
export function isIndentedFrame(line: string): boolean {
  return /^ +[\da-f]+ .* \(.*\)$/.test(line) && !/\s\d+(\.\d+| +\S+):\s/.test(line);
}

/** The top of a 64-bit space comes out negative. */
function addressOf(digits: string): number {
  const bare = digits.replace(/^0x/, "");
  return (Number.parseInt(bare.slice(0, -8) || "0", 16) | 0) * 2 ** 32 + Number.parseInt(bare.slice(-8), 16);
}

export function readRecordLine(line: string, recording: Recording): void {
  const [, pid, start, length, offset, buildId, protection, path] = MAPPING.exec(line) ?? [];
  if (protection?.includes("x"))
    recording.map(Number(pid), addressOf(start), addressOf(length), addressOf(offset), path, buildId);
  const [, child, parent] = FORK.exec(line) ?? [];
  if (child !== parent && recording.processes.known(Number(parent)))
    recording.processes.fork(Number(parent), Number(child));
}

export function headerOf(line: string): SampleHeader {
  const middle = TIME_AND_EVENT.exec(line);
  const [, front = line, rest = ""] = middle
    ? [line, line.slice(0, middle.index), line.slice(middle.index + middle[0].length)]
    : (PADDED_ADDRESS.exec(line) ?? []);
  const [, command = "", pid = UNKNOWN_PROCESS, earlyPeriod] = PROCESS.exec(front.trim()) ?? [];
  const event = eventNameOf(middle?.[2] ?? middle?.[3] ?? "");
  return { command, pid: Number(pid), period: Number(middle?.[1] ?? earlyPeriod ?? 1), event, rest: rest.trim() };
}

export function frameOf(text: string, recording: Recording): ScriptFrame | undefined {
  const [, address, symbol = "", offset, path] = FRAME.exec(text) ?? [];
  if (address === undefined) return undefined;
  const isInlined = path === "inlined";
  const label = {
    symbol: symbol === "[unknown]" ? "" : symbol,
    offset: offset === undefined ? undefined : Number.parseInt(offset, 16),
    module: path === undefined || isInlined || path === "[unknown]" ? undefined : recording.moduleOf(path),
    isInlined,
  };
  return { address: addressOf(address), label: label.symbol || label.module ? label : undefined };
}
