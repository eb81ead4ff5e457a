// Writes raw profiles for targets and releases that cannot run here, from the format's description.
import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";

const keyOf = (name) => createHash("md5").update(name).digest().readBigUInt64LE();
const padded = (bytes) => Buffer.concat([bytes], Math.ceil(bytes.length / 8) * 8);
const leb = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...leb(value >> 7)]);

/** Each function is `{ name, hash, counters, bitmap, calls }`, where `calls` lists `[callee's index, count]`. */
export function rawProfile(functions, { version = 10, pointerBytes = 8, bigEndian = false, packs = false } = {}) {
  const number = (size, value) => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
    return bigEndian ? bytes.subarray(0, size).reverse() : bytes.subarray(0, size);
  };
  const word = (value) => number(8, value);
  const pointer = (value) => number(pointerBytes, value);
  const since = (first, ...fields) => (version >= first ? fields : []);
  const [recordsAt, countersAt, bitmapAt, codeAt] = [0x9000, 0x5000, 0x7000, 0x1000];
  const counters = [];
  const bitmap = [];
  let recordAt = recordsAt;
  const records = functions.map((fn, index) => {
    const base = version >= 8 ? recordAt : 0;
    const own = version >= 9 ? (fn.bitmap ?? []) : [];
    const record = padded(
      Buffer.concat([
        word(keyOf(fn.name)),
        word(fn.hash),
        pointer(countersAt + 8 * counters.length - base),
        ...since(9, pointer(bitmapAt + bitmap.length - base)),
        pointer(codeAt + 16 * index),
        pointer(0),
        number(4, fn.counters.length),
        number(2, fn.calls ? 1 : 0),
        Buffer.alloc(version >= 10 ? 6 : 2),
        ...since(9, number(4, own.length)),
      ]),
    );
    counters.push(...fn.counters);
    bitmap.push(...own);
    recordAt += record.length;
    return record;
  });
  const values = functions
    .filter(({ calls }) => calls)
    .flatMap(({ calls }) => [
      ...[24 + 16 * calls.length, 1, 0, 1].map((field) => number(4, field)),
      padded(Buffer.of(calls.length)),
      ...calls.flatMap(([callee, count]) => [word(codeAt + 16 * callee), word(count)]),
    ]);
  const text = Buffer.from(functions.map(({ name }) => name).join("\x01"));
  const stored = packs ? deflateSync(text) : text;
  const names = Buffer.concat([Buffer.of(...leb(text.length), ...leb(packs ? stored.length : 0)), stored]);
  const ids = Buffer.concat(since(6, word(4), padded(Buffer.from("c0ffee42", "hex"))));
  const origin = version >= 8 ? recordsAt : 0;
  const header = [
    pointerBytes === 8 ? 0xff6c70726f667281n : 0xff6c70726f665281n,
    version,
    ...since(7, ids.length),
    records.length,
    ...since(5, 0),
    counters.length,
    ...since(5, 0),
    ...since(9, bitmap.length, -bitmap.length & 7),
    names.length,
    BigInt.asUintN(8 * pointerBytes, BigInt(countersAt - origin)),
    ...since(9, BigInt.asUintN(8 * pointerBytes, BigInt(bitmapAt - origin))),
    0,
    ...since(10, 0, 0),
    version >= 10 ? 2 : 1,
    ...(version === 6 ? [ids.length] : []),
  ];
  return Buffer.concat([
    ...header.map(word),
    ids,
    ...records,
    ...counters.map(word),
    padded(Buffer.from(bitmap)),
    padded(names),
    ...values,
  ]);
}
