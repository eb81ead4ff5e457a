import fc from "fast-check";
import { expect, test } from "vitest";
import { ByteWriter } from "../../src/base/byte-writer.js";
import { Interner } from "../../src/base/interner.js";
import { formatPercent } from "../../src/base/percent.js";
import { decodeText, encodeText } from "../../src/base/text.js";

test.each([
  [0, 0, "n/a"],
  [0, 5, "0.0%"],
  [1, 1_000_000, "0.1%"],
  [2, 3, "66.7%"],
  [999_999, 1_000_000, "99.9%"],
  [5, 5, "100.0%"],
])("%i of %i is %s", (covered, total, text) => {
  expect(formatPercent(covered, total)).toBe(text);
});

test("any bytes survive being text", () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.string({ unit: "binary", maxLength: 3 }).map((text) => Buffer.from(text)),
  );
  const survives = fc.property(fc.array(piece), (pieces) => {
    const bytes = Buffer.concat(pieces);
    expect(encodeText(decodeText(bytes))).toEqual(bytes);
  });
  fc.assert(survives, { seed: 1, numRuns: 500 });
});

test("a writer keeps order and digits across its flushes", () => {
  const chunks = [];
  const out = new ByteWriter((bytes) => chunks.push(Buffer.from(bytes)));
  const numbers = [0, 9, 10, 2 ** 31 - 1, 2 ** 31, 2 ** 53, -1];
  const long = "é".repeat(50_001);
  let expected = "";
  for (const number of numbers) {
    out.integer(number, 0x20);
    out.text(long);
    expect(out.bytesUntilControl(Buffer.from(`${long}\nrest`), 0, 100_007)).toBe(100_002);
    expected += `${number} ${long}${long}`;
  }
  out.flush();
  expect(Buffer.concat(chunks).toString()).toBe(expected);
});

test("an interner gives equal runs in one scope one number, however many it holds", () => {
  const interner = new Interner();
  const intern = (index) => {
    const bytes = Uint8Array.from(Buffer.from(` name${index >> 1}`));
    return interner.intern(new DataView(bytes.buffer), 1, bytes.length - 1, index & 1);
  };
  const all = Array.from({ length: 40_000 }, (_, index) => index);
  for (let pass = 0; pass < 2; pass++) expect(all.filter((index) => intern(index) !== index + 1)).toEqual([]);
});
