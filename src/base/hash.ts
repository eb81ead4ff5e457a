// Hashes that tell shapes and names apart. They are quick, not cryptographic.

export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Independent of `mix`, for a second lane. */
export function mixAgain(hash: number, word: number): number {
  const product = Math.imul(hash + word + 1, 0x85ebca6b);
  return product ^ (product >>> 13);
}

/** Two lanes as 52 bits, which are exact in a double. */
export function joinLanes(first: number, second: number): number {
  return (second >>> 12) * 2 ** 32 + (first >>> 0);
}

export function hashOfBytes(bytes: Uint8Array, start = 0, end: number = bytes.length): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = mix(hash, bytes[at] + 1);
  return hash;
}
