import { encodeText } from "../base/text.js";
import { load } from "./installation.js";

/** In hexadecimal. */
export function md5OfText(text: string): string {
  return load<typeof import("node:crypto")>("node:crypto").createHash("md5").update(encodeText(text)).digest("hex");
}
