// A line can start several symbols. Some are one function: the instantiations of a template, or the
// two or three symbols of a constructor. Others are not: a macro may define many functions on its
// line. Only the name tells which, so each name is reduced to a hash of its scopes, its family:
//
//   _ZN3BoxIiE3getEv   Box<int>::get()    Box, get
//   _ZN3BoxIcE3getEv   Box<char>::get()   Box, get
//   _ZN3BoxIcE3setEc   Box<char>::set()   Box, set

import { mix } from "../base/hash.js";
import { decodeText } from "../base/text.js";
import { NameWalker } from "./mangled-name.js";

const DOT = 0x2e;
/** The optimiser names its copies `f.part.0`, `f.isra.1` and so on. */
const CLONE_SUFFIX = /^(\.(part|isra|constprop|cold|localalias|lto_priv|llvm)(\.\d+)?)+$/;

const walker = new NameWalker();

/** The name is `bytes` from `start` up to `end`. */
export function familyOf(bytes: Uint8Array, start: number, end: number): number {
  const isMangled = walker.walk(bytes, start, end);
  // Parameter types tell overloads apart, but in a template they vary with its arguments.
  if (isMangled && walker.isTemplate) return walker.scopes;
  let family = isMangled ? walker.scopes : 0;
  for (let at = isMangled ? walker.at : start; at < end; at++) {
    if (bytes[at] === DOT && CLONE_SUFFIX.test(decodeText(bytes, at, end))) break;
    family = mix(family, bytes[at]);
  }
  return family;
}
