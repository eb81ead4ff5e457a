import { FormatError } from "../../base/cursor.js";
import { greater, highHalf, joinHalves, lowHalf } from "../../base/uint64.js";
import { type CounterKind, counterKind, mergeCounters, type Scale, scaleCounters } from "./counter-kinds.js";
import { type CountsFile, type CountsRecord, functionsIn, isSummary } from "./counts-file.js";
import { type Header, SINCE, TAG_FUNCTION } from "./header.js";
import { movedIdents } from "./idents.js";

const GREATEST_WORD = 2 ** 32 - 1;

export function scaledFile(file: CountsFile, scale: Scale): CountsFile {
  const scaled = (record: CountsRecord): CountsRecord => ({
    ...record,
    counters: new Map(
      [...record.counters].map(([tag, values]) => [tag, scaleCounters(kindOf(tag, file.header), values, scale)]),
    ),
  });
  return { ...file, records: file.records.map(scaled) };
}

/**
 * For an object that is compiled to another path. The file does not say which functions are static, so each is there
 * under every ident that it may have; GCC passes over the rest.
 */
export function movedFile(file: CountsFile, oldStems: string[], newStem: string): CountsFile {
  const functions = functionsIn(file);
  const taken = new Set(functions.map(({ words }) => words[0]));
  const copies = functions.flatMap(({ words: [ident, ...checksums], ...record }) =>
    oldStems
      .flatMap((oldStem) => movedIdents(ident, oldStem, newStem))
      .filter((moved) => !taken.has(moved) && taken.add(moved))
      .map((moved) => ({ ...record, words: [moved, ...checksums] })),
  );
  return { ...file, records: [...file.records, ...copies] };
}

/** `mismatched` are the idents of the functions that differ, of which `left`'s counts stay. Throws a FormatError if nothing fits. */
export function mergedFiles(left: CountsFile, right: CountsFile): { file: CountsFile; mismatched: number[] } {
  const { header } = left;
  if (header.version.major !== right.header.version.major)
    throw new FormatError(
      "version",
      `one is of version ${header.version.spelling}, and the other of ${right.header.version.spelling}`,
    );
  const [own, theirs] = [left, right].map(({ records }) => records.filter(({ tag }) => tag === TAG_FUNCTION));
  if (own.length !== theirs.length)
    throw new FormatError("damaged", `one has ${own.length} functions, and the other ${theirs.length}`);
  const byIdent = new Map(functionsIn(right).map((record) => [record.words[0], record]));
  const mismatched: number[] = [];
  // An empty record stands for an inline function whose counts were in another object of that program.
  const merged = new Map(own.map((record, index) => [record, record.words.length === 0 ? theirs[index] : record]));
  own.forEach((record, index) => {
    if (record.words.length === 0 || theirs[index].words.length === 0) return;
    const sum = mergedFunctions(record, byIdent.get(record.words[0]), header);
    if (sum) merged.set(record, sum);
    else mismatched.push(record.words[0]);
  });
  const file = { ...left, records: left.records.map((record) => merged.get(record) ?? record) };
  return { file: withSummaryAdded(file, right), mismatched };
}

/** runs sum_max; or before GCC 9: checksum num runs sum_all:64 run_max:64 sum_max:64 histogram */
export function withSummaryAdded(file: CountsFile, other: CountsFile): CountsFile {
  const sum = (record: CountsRecord): CountsRecord => {
    const theirs = other.records.find(({ tag }) => tag === record.tag)?.words ?? [];
    const words = [...record.words];
    const isOld = file.header.version.release < SINCE.workingDirectory;
    for (const at of isOld ? [2] : [0, 1])
      if (at < words.length) words[at] = Math.min(words[at] + (theirs[at] ?? 0), GREATEST_WORD);
    for (const at of isOld && words.length >= 9 && theirs.length >= 9 ? [3, 5, 7] : []) {
      const [one, two] = [words, theirs].map((list) => joinHalves(list[at], list[at + 1]));
      const value = at !== 5 ? one + two : greater(one, two);
      words.splice(at, 2, lowHalf(value), highHalf(value));
    }
    return { ...record, words };
  };
  return { ...file, records: file.records.map((record) => (isSummary(record) ? sum(record) : record)) };
}

function mergedFunctions(
  left: CountsRecord,
  right: CountsRecord | undefined,
  header: Header,
): CountsRecord | undefined {
  // The checksum of the graph decides. A function that has only moved keeps its counts.
  if (!right || left.words[2] !== right.words[2]) return undefined;
  try {
    const counters = new Map(right.counters);
    for (const [tag, values] of left.counters) {
      const theirs = counters.get(tag);
      counters.set(tag, theirs ? mergeCounters(kindOf(tag, header), values, theirs) : values);
    }
    return { ...left, counters: new Map([...counters].sort(([one], [other]) => one - other)) };
  } catch (error) {
    if (error instanceof FormatError && error.fault === "damaged") return undefined;
    throw error;
  }
}

function kindOf(tag: number, header: Header): CounterKind {
  const kind = counterKind(tag, header);
  if (!kind) throw new FormatError("version", `it has counters of the unknown kind ${tag.toString(16)}`);
  return kind;
}
