import { gzipSync } from "node:zlib";
import type { Sink } from "./byte-writer.js";

const MEMBER_BYTES = 1 << 20;
const LEVEL = 4;
const SYSTEM_FIELD = 9;
const UNKNOWN_SYSTEM = 0xff;

/** Packs as a row of gzip members of one size, so that equal text gives equal bytes however it arrives. */
export class GzipSink {
  private readonly member = Buffer.allocUnsafeSlow(MEMBER_BYTES);
  private used = 0;

  constructor(private readonly sink: Sink) {}

  write(bytes: Buffer): void {
    for (let done = 0; done < bytes.length; ) {
      const copied = bytes.copy(this.member, this.used, done);
      done += copied;
      this.used += copied;
      if (this.used === MEMBER_BYTES) this.flush();
    }
  }

  flush(): void {
    if (this.used === 0) return;
    const packed = gzipSync(this.member.subarray(0, this.used), { level: LEVEL });
    packed[SYSTEM_FIELD] = UNKNOWN_SYSTEM;
    this.used = 0;
    this.sink(packed);
  }
}
