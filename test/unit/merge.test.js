import fc from "fast-check";
import { expect, test } from "vitest";
import { ByteWriter } from "../../src/base/byte-writer.js";
import { writeLcovRecord } from "../../src/formats/lcov/write-lcov.js";
import { OPENS_DECISION } from "../../src/model/coverage.js";
import { CoverageBuilder } from "../../src/model/coverage-builder.js";
import { mergeFiles } from "../../src/model/merge.js";
import { totalsOf } from "../../src/model/totals.js";

const count = fc.oneof(fc.nat(3), fc.constantFrom(2 ** 52 + 1, 2 ** 53 - 1));
const observation = fc.record({
  path: fc.constantFrom("/a.c", "/b.c"),
  line: fc.constantFrom(1, 2, 64, 70_000),
  name: fc.constantFrom("f", "g", "_Z1hIiEvv", "_Z1hIcEvv"),
  key: fc.nat(40).map((key) => key * 2 ** 29 + key),
  counts: fc.tuple(count, count),
});

function coverageOf(observations) {
  const builder = new CoverageBuilder();
  for (const { path, line, name, key, counts } of observations) {
    const source = builder.source(path);
    const slot = builder.slots.of(source, line);
    builder.addLines(Int32Array.of(slot), Float64Array.of(counts[0]), 1);
    builder.branches.add(
      slot,
      key,
      Float64Array.from(counts),
      Uint8Array.of(OPENS_DECISION, 0),
      new Float64Array(2),
      0,
      2,
    );
    const id = builder.functions.named(source, new DataView(Uint8Array.from(Buffer.from(name)).buffer), 0, name.length);
    builder.functions.add(id, builder.functions.familyByName(id), line, line + 1, counts[1]);
  }
  return mergeFiles(builder.finish());
}

function dump(files) {
  let text = "";
  const out = new ByteWriter((bytes) => {
    text += Buffer.from(bytes);
  });
  for (const file of files) writeLcovRecord(out, file, totalsOf(file));
  out.flush();
  return text;
}

const merge = (...parts) => mergeFiles(parts.flat());

test("merging is associative and commutative, nothing changes nothing, and parts merge to the whole", () => {
  const part = fc.array(observation, { maxLength: 30 });
  const laws = fc.property(part, part, part, (...parts) => {
    const [first, second, third] = parts.map(coverageOf);
    const whole = dump(coverageOf(parts.flat()));
    expect(dump(merge(merge(first, second), third))).toBe(whole);
    expect(dump(merge(first, merge(second, third)))).toBe(whole);
    expect(dump(merge(third, [], first, second))).toBe(whole);
  });
  fc.assert(laws, { seed: 1, numRuns: 200 });
});
