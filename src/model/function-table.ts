import type { Arena } from "../base/arena.js";
import { FIRST_LENGTH, grown } from "../base/grown.js";
import { Interner } from "../base/interner.js";
import { MAX_COUNT } from "../base/limits.js";
import type { Functions } from "./coverage.js";
import { familyOf } from "./function-family.js";
import { type HitLists, HitLog } from "./hit-log.js";

/** Adds up functions by source and name. Function 0 means none. */
export class FunctionTable {
  readonly hits: HitLog = new HitLog();
  private readonly names = new Interner();
  private families = new Int32Array(FIRST_LENGTH);
  /** 0 until it is asked for. */
  private familiesByName = new Int32Array(FIRST_LENGTH);
  private lines = new Int32Array(FIRST_LENGTH);
  private endLines = new Int32Array(FIRST_LENGTH);
  private counts = new Float64Array(FIRST_LENGTH);
  private readonly bySource: number[][] = [];

  /** Returns the function's number. Its name is `length` bytes of `from`. */
  named(source: number, from: DataView, start: number, length: number): number {
    const known = this.names.size;
    const id = this.names.intern(from, start, length, source);
    if (id > known) this.create(source, id);
    return id;
  }

  namedBy(source: number, name: Uint8Array): number {
    return this.named(source, new DataView(name.buffer, name.byteOffset, name.length), 0, name.length);
  }

  /** One name may have several bodies, chosen by `#if`. The first in the file stands for them all. */
  add(id: number, family: number, line: number, endLine: number, count: number): void {
    this.counts[id] += count;
    if (this.hits.test !== 0 && count > 0) this.hits.note(id, this.hits.test);
    // Two compilers may give one function two families; any rule that ignores their order will do.
    this.families[id] = Math.min(this.families[id], family);
    if (line < this.lines[id] || (line === this.lines[id] && endLine > this.endLines[id])) {
      this.lines[id] = line;
      this.endLines[id] = endLine;
    }
  }

  /** For data that does not say which functions are instantiations of one another. */
  familyByName(id: number): number {
    const { bytes, ends } = this.names;
    this.familiesByName[id] ||= familyOf(bytes, ends[id - 1], ends[id]);
    return this.familiesByName[id];
  }

  extract(source: number, arena: Arena, hits?: HitLists): Functions {
    const ids = (this.bySource[source] ?? []).sort(this.compare);
    const { bytes: names, ends } = this.names;
    const column = (): Int32Array => arena.int32(ids.length);
    const functions = {
      names,
      nameStarts: column(),
      nameEnds: column(),
      families: column(),
      lines: column(),
      endLines: column(),
      counts: arena.float64(ids.length),
    };
    for (let index = 0; index < ids.length; index++) {
      const id = ids[index];
      functions.nameStarts[index] = ends[id - 1];
      functions.nameEnds[index] = ends[id];
      functions.families[index] = this.families[id];
      functions.lines[index] = this.lines[id];
      functions.endLines[index] = this.endLines[id];
      functions.counts[index] = Math.min(this.counts[id], MAX_COUNT);
      if (hits) this.hits.listInto(hits, id, index);
    }
    return functions;
  }

  /** Any fixed order will do within a family, and hashes compare sooner than names with long common starts. */
  private readonly compare = (left: number, right: number): number => {
    const { lines, families } = this;
    const { bytes, ends, hashes } = this.names;
    if (lines[left] !== lines[right]) return lines[left] - lines[right];
    if (families[left] !== families[right]) return families[left] < families[right] ? -1 : 1;
    if (hashes[left] !== hashes[right]) return hashes[left] < hashes[right] ? -1 : 1;
    return Buffer.compare(bytes.subarray(ends[left - 1], ends[left]), bytes.subarray(ends[right - 1], ends[right]));
  };

  private create(source: number, id: number): void {
    if (id === this.lines.length) {
      this.families = grown(this.families, 0);
      this.familiesByName = grown(this.familiesByName, this.families.length);
      this.lines = grown(this.lines, this.families.length);
      this.endLines = grown(this.endLines, this.families.length);
      this.counts = grown(this.counts, this.families.length);
    }
    this.families[id] = this.lines[id] = 0x7fffffff;
    while (this.bySource.length <= source) this.bySource.push([]);
    this.bySource[source].push(id);
  }
}
