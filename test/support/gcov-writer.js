// Writes notes and counts from a plain description, in the layout of any GCC release.
//
// A function is { name, source, line, endLine, blocks }. Block 0 is the entry. Each block is
// { lines: [[source, line...]...], arcs: [{ to, count, onTree, fake, fallthrough }...] }.

const WORD = 4;

class Words {
  constructor({ release, bigEndian }) {
    this.release = release;
    this.bigEndian = bigEndian;
    this.unit = release >= 1200 ? 1 : WORD;
  }

  of(...values) {
    const bytes = Buffer.alloc(values.length * WORD);
    for (const [index, value] of values.entries())
      bytes[this.bigEndian ? "writeUInt32BE" : "writeUInt32LE"](value >>> 0, index * WORD);
    return bytes;
  }

  text(text) {
    const bytes = Buffer.from(text);
    const size = (Math.floor(bytes.length / this.unit) + 1) * this.unit;
    return Buffer.concat([this.of(size / this.unit), bytes, Buffer.alloc(size - bytes.length)]);
  }

  record(tag, ...parts) {
    const data = Buffer.concat(parts);
    return Buffer.concat([this.of(tag, data.length / this.unit), data]);
  }

  since(release, ...parts) {
    return this.release >= release ? Buffer.concat(parts) : Buffer.alloc(0);
  }

  header(magic, stamp) {
    const [major, minor] = [Math.floor(this.release / 100), this.release % 100];
    const spelling = major >= 7 ? `${String.fromCharCode(65 + major / 10)}${major % 10}${minor}*` : `${this.release}*`;
    return Buffer.concat([this.of(magic, Buffer.from(spelling).readUInt32BE(), stamp), this.since(1200, this.of(0))]);
  }
}

const DEFAULTS = { release: 1202, bigEndian: false, stamp: 77, directory: ".", unknownRecords: false };
const UNKNOWN_TAG = 0x017f0000;

export function writeNotes(functions, options = {}) {
  const { stamp, directory, unknownRecords, ...layout } = { ...DEFAULTS, ...options };
  const words = new Words(layout);
  const parts = [
    words.header(0x67636e6f, stamp),
    words.since(900, words.text(directory)),
    words.since(800, words.of(1)),
  ];
  for (const [index, fn] of functions.entries()) {
    const { name, source, line, endLine = line, blocks, artificial = false } = fn;
    const origin = [words.since(800, words.of(artificial)), words.text(source), words.of(line)];
    const extent = [words.since(800, words.of(1, endLine)), words.since(900, words.of(1))];
    parts.push(words.record(0x01000000, identity(words, fn, index), words.text(name), ...origin, ...extent));
    parts.push(
      words.record(0x01410000, layout.release >= 800 ? words.of(blocks.length) : words.of(...blocks.map(() => 0))),
    );
    if (unknownRecords) parts.push(words.record(UNKNOWN_TAG, words.of(1, 2, 3)));
    for (const [block, { arcs = [] }] of blocks.entries()) {
      const fields = arcs.flatMap(({ to, onTree, fake, fallthrough }) => [
        to,
        (onTree ? 1 : 0) | (fake ? 2 : 0) | (fallthrough ? 4 : 0),
      ]);
      if (arcs.length > 0) parts.push(words.record(0x01430000, words.of(block, ...fields)));
    }
    for (const [block, { lines = [] }] of blocks.entries()) {
      const stretches = lines.flatMap(([file, ...numbers]) => [words.of(0), words.text(file), words.of(...numbers)]);
      if (lines.length > 0) parts.push(words.record(0x01450000, words.of(block), ...stretches, words.of(0, 0)));
    }
  }
  return Buffer.concat(parts);
}

export function writeCounts(functions, options = {}) {
  const { stamp, unknownRecords, ...layout } = { ...DEFAULTS, ...options };
  const words = new Words(layout);
  const parts = [words.header(0x67636461, stamp), words.since(900, words.record(0xa1000000, words.of(1, 0)))];
  for (const [index, fn] of functions.entries()) {
    const counters = fn.blocks.flatMap(({ arcs = [] }) =>
      arcs.filter(({ onTree }) => !onTree).map(({ count }) => BigInt.asUintN(64, BigInt(count))),
    );
    parts.push(words.record(0x01000000, identity(words, fn, index)));
    if (unknownRecords) parts.push(words.record(UNKNOWN_TAG, words.of(4)));
    parts.push(
      words.record(0x01a10000, ...counters.map((count) => words.of(Number(count & 0xffffffffn), Number(count >> 32n)))),
    );
  }
  return Buffer.concat([...parts, words.of(0)]);
}

function identity(words, { checksum = 5 }, index) {
  return Buffer.concat([words.of(1000 + index, checksum), words.since(407, words.of(checksum))]);
}

/** `if (…) …; else …;` over four lines from `line`: the condition, the two arms and the return. */
export function ifElse(name, source, line, thenCount, elseCount) {
  const on = (offset) => [[source, line + offset]];
  const blocks = [
    { arcs: [{ to: 2, onTree: true, fallthrough: true }] },
    {},
    {
      lines: on(0),
      arcs: [
        { to: 3, count: thenCount, fallthrough: true },
        { to: 4, count: elseCount },
      ],
    },
    { lines: on(1), arcs: [{ to: 5, onTree: true, fallthrough: true }] },
    { lines: on(2), arcs: [{ to: 5, onTree: true, fallthrough: true }] },
    { lines: on(3), arcs: [{ to: 1, onTree: true }] },
  ];
  return { name, source, line, endLine: line + 3, blocks };
}

/** The notes and counts of one object, by file name. */
export function objectFiles(stem, functions, options) {
  return { [`${stem}.gcno`]: writeNotes(functions, options), [`${stem}.gcda`]: writeCounts(functions, options) };
}
