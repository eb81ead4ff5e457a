// LLVM names a function by the first 64 bits of an MD5 (RFC 1321). A binary has tens of thousands of
// short names, for which a call into Node's crypto costs several times the hashing itself.

import { encodeText } from "./text.js";
import { joinHalves } from "./uint64.js";

const SINES = Int32Array.from({ length: 64 }, (_, step) => Math.floor(Math.abs(Math.sin(step + 1)) * 2 ** 32));
const SHIFTS = Uint8Array.of(7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21);
const WORD_OF_STEP = Uint8Array.from(
  { length: 64 },
  (_, step) => [step, 5 * step + 1, 3 * step + 5, 7 * step][step >> 4] & 15,
);
const BLOCK_BYTES = 64;

const block = new Int32Array(16);
const state = new Int32Array(4);

/** Puts the low and the high half of the key in `key`. */
export function md5Key(bytes: Uint8Array, start: number, end: number, key: Int32Array): void {
  state[0] = 0x67452301;
  state[1] = 0xefcdab89;
  state[2] = 0x98badcfe;
  state[3] = 0x10325476;
  let at = start;
  for (; at + BLOCK_BYTES <= end; compress()) {
    for (let word = 0; word < 16; word++, at += 4)
      block[word] = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  }
  const rest = end - at;
  block.fill(0);
  for (let index = 0; index < rest; index++) block[index >> 2] |= bytes[at + index] << (8 * (index & 3));
  block[rest >> 2] |= 0x80 << (8 * (rest & 3));
  if (rest >= BLOCK_BYTES - 8) {
    compress();
    block.fill(0);
  }
  block[14] = (end - start) << 3;
  block[15] = (end - start) >>> 29;
  compress();
  key[0] = state[0];
  key[1] = state[1];
}

/** For work that need not be quick. */
export function keyOfText(name: string): bigint {
  const bytes = encodeText(name);
  md5Key(bytes, 0, bytes.length, state);
  return joinHalves(state[0], state[1]);
}

function compress(): void {
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  for (let step = 0; step < 64; step++) {
    const round = step >> 4;
    const mixed =
      round === 0 ? (b & c) | (~b & d) : round === 1 ? (d & b) | (~d & c) : round === 2 ? b ^ c ^ d : c ^ (b | ~d);
    const sum = (a + mixed + SINES[step] + block[WORD_OF_STEP[step]]) | 0;
    const shift = SHIFTS[4 * round + (step & 3)];
    a = d;
    d = c;
    c = b;
    b = (b + ((sum << shift) | (sum >>> (32 - shift)))) | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
}
