// A line can start several symbols. Some are one function: the instantiations of a template, or the
// two or three symbols of a constructor. Others are not: a macro may define many functions on its
// line. Only the name tells which, so each name is reduced to a family:
//
//   _ZN3BoxIiE3getEv   Box<int>::get()    3Box3get
//   _ZN3BoxIcE3getEv   Box<char>::get()   3Box3get
//   _ZN3BoxIcE3setEc   Box<char>::set()   3Box3set

import { Hash52 } from "../base/hash.js";
import { outlineOf } from "./mangled-name.js";

const RUST_INSTANCE_HASH = /17h[0-9a-f]{16}$/;
const hash = new Hash52();

export function familyOf(name: string): string {
  if (!name.startsWith("_Z")) return withoutCloneSuffix(name);
  const outline = outlineOf(name);
  if (!outline) return name;
  // Parameter types tell overloads apart, but in a template they vary with its arguments.
  if (outline.isTemplate) return outline.path;
  const parameters = withoutCloneSuffix(name.slice(outline.end));
  return parameters === "" ? outline.path.replace(RUST_INSTANCE_HASH, "") : outline.path + parameters;
}

export function familyHash(name: string): number {
  return hash.start(0).addText(familyOf(name)).value();
}

/** The optimiser names its copies `f.part.0`, `f.isra.1` and so on. */
function withoutCloneSuffix(name: string): string {
  if (!name.includes(".")) return name;
  return name.replace(/(\.(part|isra|constprop|cold|localalias|lto_priv|llvm)(\.\d+)?)+$/, "");
}
