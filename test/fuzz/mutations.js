// The ways in which files go bad. Each takes the bytes and a source of chance, and returns new bytes.

const WORDS = [0, 1, 0x7f, 0x80, 0xff, 0xffff, 0x10000, 0x3fffffff, 0x7fffffff, 0x80000000, 0xfffffff0, 0xffffffff];
const NUMBERS = [
  "0",
  "-1",
  "1e9",
  "1.5",
  "65536",
  "60000000",
  "2147483648",
  "4294967296",
  "9".repeat(25),
  "",
  "null",
  "[]",
  '"x"',
];

const spliced = (bytes, start, end, inserted) =>
  Buffer.concat([bytes.subarray(0, start), Buffer.from(inserted), bytes.subarray(end)]);

const FOR_ANY = [
  (bytes, below, at) => spliced(bytes, at, at + 1, [bytes[at] ^ (1 << below(8))]),
  (bytes, below, at) => spliced(bytes, at, at + 1, [below(256)]),
  (bytes, _, at) => bytes.subarray(0, at),
  (bytes, below, at) => spliced(bytes, at, at + 1 + below(40), []),
  (bytes, below, at) =>
    spliced(bytes, at, at, Buffer.concat(Array(1 + below(3) ** 12).fill(bytes.subarray(at, at + 1 + below(12))))),
];

const FOR_BINARY = [
  (bytes, below, at) => {
    const word = Buffer.alloc(4);
    word.writeUInt32LE(WORDS[below(WORDS.length)]);
    return spliced(bytes, at & ~3, (at & ~3) + 4, word);
  },
  (bytes, below, at) => spliced(bytes, at, at + 1, [bytes[at] + below(9) - 4]),
  (bytes, below, at) => {
    const length = 1 + below(9);
    return spliced(bytes, at, at + length, Buffer.alloc(length, [0, 0xff, 0x80][below(3)]));
  },
  (bytes, below, at) => {
    const from = below(bytes.length);
    return spliced(bytes, at, at + 8, bytes.subarray(from, from + 8));
  },
];

const FOR_TEXT = [
  (bytes, below, at) => {
    const { index = 0, 0: digits = "" } = /\d+/.exec(bytes.toString("latin1", at)) ?? {};
    return spliced(bytes, at + index, at + index + digits.length, NUMBERS[below(NUMBERS.length)]);
  },
  (bytes, below) => {
    const lines = bytes.toString("latin1").split("\n");
    lines.splice(below(lines.length), below(2), ...(below(3) ? [lines[below(lines.length)]] : []));
    return Buffer.from(lines.join("\n"), "latin1");
  },
];

/** `parts` are the stretches that the reader looks at, if that is not all of it. */
export function mutated(original, below, parts = [[0, original.length]]) {
  const own = original.includes(0) ? FOR_BINARY : FOR_TEXT;
  // What shifts a binary file's bytes mostly fails at the first check.
  const kinds = [...FOR_ANY, ...own, ...own, ...own];
  let bytes = original;
  for (let left = 1 + below(3); left > 0 && bytes.length > 0; left--) {
    const [start, size] = parts[below(parts.length)];
    bytes = kinds[below(kinds.length)](bytes, below, Math.min(start + below(size), bytes.length - 1));
  }
  return bytes;
}
