import { MAX_BUFFERED_BYTES } from "../base/limits.js";
import { SourceText } from "../base/source-text.js";
import { statOf, withFile } from "./files.js";

const FIRST_BYTES = 1 << 20;

/** Reads sources one after another into the same memory. */
export class SourceReader {
  private buffer = Buffer.allocUnsafeSlow(FIRST_BYTES);

  /** It holds until the next call. An input may name a pipe or a device as its source, and those are not opened. */
  read(file: string): SourceText | undefined {
    const stats = statOf(file);
    if (!stats?.isFile() || stats.size > MAX_BUFFERED_BYTES) return undefined;
    if (stats.size > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(2 * stats.size);
    try {
      const bytes = this.buffer.subarray(0, stats.size);
      return new SourceText(
        bytes.subarray(
          0,
          withFile(file, (source) => source(bytes, 0)),
        ),
      );
    } catch {
      return undefined;
    }
  }
}
