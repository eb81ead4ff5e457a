import { encodeText } from "../base/text.js";
import { load } from "./installation.js";

/** In hexadecimal. */
export function md5OfText(text: string): string {
  return md5OfBytes(encodeText(text), "hex");
}

export function md5OfBytes(bytes: Uint8Array, encoding: "hex" | "base64"): string {
  return load<typeof import("node:crypto")>("node:crypto").createHash("md5").update(bytes).digest(encoding);
}
