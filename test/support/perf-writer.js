// Writes perf.data in the forms that no one machine's perf would.

const FIELDS = 0x1 | 0x2 | 0x4 | 0x20 | 0x100 | 0x800 | 0x10000;
const USER_CONTEXT = -512;
const ATTRIBUTES_BYTES = 112;
const PACKED_PIECE_BYTES = 333;

/**
 * A record is `{ map, pid }`, `{ fork: [parent, child] }`, `{ lost }`, "round", or a sample: `{ stack, branches, pid,
 * event, period }`. Each may have a `time`; the default is its place.
 */
export function perfData(
  records,
  { isPipe = false, isBigEndian = false, isPacked = false, events = 1, buildIds = {} } = {},
) {
  const sized = (size) => (value) => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
    return isBigEndian ? bytes.subarray(0, size).reverse() : bytes.subarray(0, size);
  };
  const [u16, u32, u64] = [2, 4, 8].map(sized);
  const text = (words) => Buffer.from(words.padEnd((words.length + 8) & ~7, "\0"));
  const record = (type, parts, misc = 2) => {
    const body = Buffer.concat(parts);
    return Buffer.concat([u32(type), u16(misc), u16(8 + body.length), body]);
  };
  const attributes = (event) => {
    const start = Buffer.concat([
      u32(1),
      u32(ATTRIBUTES_BYTES),
      ...[event, 1, FIELDS, 0, 1n << (isBigEndian ? 45n : 18n), 0, 0, 0, 8].map(u64),
    ]);
    return Buffer.concat([start], ATTRIBUTES_BYTES);
  };
  const encoded = records.map((own, place) => {
    if (own === "round") return record(68, []);
    const { map, fork, lost, stack, branches = [], pid = 7, event = 0, period = 1, time = place } = own;
    const trailer = [u32(pid), u32(pid), u64(time), u64(100)];
    if (map)
      return record(10, [
        u32(pid),
        u32(pid),
        ...[map.start, map.length, map.offset, 0, 0, 0].map(u64),
        u32(5),
        u32(2),
        text(map.path),
        ...trailer,
      ]);
    if (fork) return record(7, [...[fork[1], fork[0], fork[1], fork[0]].map(u32), u64(time), ...trailer]);
    if (lost) return record(2, [u64(100), u64(lost), ...trailer]);
    const chain = stack.length > 1 ? [USER_CONTEXT, ...stack] : [];
    const rest = [time, period, chain.length, ...chain, branches.length, ...branches.flatMap((ends) => [...ends, 0])];
    return record(9, [u64(100 + event), u64(stack[0]), u32(pid), u32(pid), ...rest.map(u64)]);
  });
  const data = Buffer.concat(
    isPacked ? zstdPieces(Buffer.concat(encoded)).map((piece) => record(81, [piece])) : encoded,
  );
  const ids = Object.entries(buildIds).map(([path, id]) =>
    record(67, [u32(-1), Buffer.concat([Buffer.from(id, "hex")], 24), text(path)]),
  );
  const magic = Buffer.from(isBigEndian ? "2ELIFREP" : "PERFILE2");
  const each = (make) => Array.from({ length: events }, (_, event) => make(event));
  if (isPipe)
    return Buffer.concat([
      magic,
      u64(16),
      ...each((event) => record(64, [attributes(event), u64(100 + event)])),
      ...ids,
      data,
    ]);
  const entries = Buffer.concat(each((event) => Buffer.concat([attributes(event), u64(104 + 8 * event), u64(8)])));
  const start = 104 + 8 * events + entries.length;
  const header = [104, ATTRIBUTES_BYTES + 16, 104 + 8 * events, entries.length, start, data.length, 0, 0, 4, 0, 0, 0];
  const idTable = Buffer.concat(ids);
  return Buffer.concat([
    magic,
    ...header.map(u64),
    ...each((event) => u64(100 + event)),
    entries,
    data,
    u64(start + data.length + 16),
    u64(idTable.length),
    idTable,
  ]);
}

/** One zstd frame of stored blocks that never ends, cut without regard to the records in it. */
function zstdPieces(bytes) {
  return Array.from({ length: Math.ceil(bytes.length / PACKED_PIECE_BYTES) }, (_, index) => {
    const block = bytes.subarray(index * PACKED_PIECE_BYTES, (index + 1) * PACKED_PIECE_BYTES);
    const header = Buffer.alloc(3);
    header.writeUIntLE(block.length << 3, 0, 3);
    return Buffer.concat([Buffer.from(index === 0 ? "28b52ffd0048" : "", "hex"), header, block]);
  });
}
