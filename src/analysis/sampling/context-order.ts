import { entryIn } from "../../base/maps.js";
import { compareUint64 } from "../../base/uint64.js";
import { discriminatorOf, lineOffsetOf } from "../../model/function-samples.js";
import { keyOf } from "../../model/sample-profile.js";
import type { Context } from "./context-tree.js";

/** Where nothing else decides, LLVM takes contexts in the order of a hash. The same order gives the same decisions. */
export class ContextOrder {
  private readonly keys = new Map<string, bigint>();

  keyOf(name: string): bigint {
    return entryIn(this.keys, name, () => keyOf(name));
  }

  childrenOf(context: Context): Context[] {
    const children = context.children();
    if (children.length < 2) return children;
    const hashOf = ({ name, location }: Context): bigint =>
      BigInt.asUintN(
        64,
        this.keyOf(name) + 33n * ((BigInt(discriminatorOf(location)) << 32n) | BigInt(lineOffsetOf(location))),
      );
    return children
      .map((child) => ({ child, hash: hashOf(child) }))
      .sort((left, right) => compareUint64(left.hash, right.hash))
      .map(({ child }) => child);
  }
}
