import { addTo, entryIn } from "../../base/maps.js";
import type { Scope } from "../../binary/dwarf/scopes.js";
import type { ProbeScope, PseudoProbes } from "../../binary/pseudo-probes.js";
import { locationOf } from "../../model/function-samples.js";
import type { ContextOrder } from "./context-order.js";
import { Context } from "./context-tree.js";
import { probeIndexOf } from "./discriminators.js";
import { profileNameOf, type SourceCode, type SourceFunction } from "./source-code.js";

/** How many bytes each function has in the profiled program, alone and wherever it is inlined. */
export class InlinedSizes {
  /** This tree runs the other way: a function's children are those that inline it. */
  private readonly root = new Context();
  private readonly sizes = new Map<Context, number>();

  constructor(
    functions: Iterable<SourceFunction>,
    source: SourceCode,
    probes: PseudoProbes | undefined,
    private readonly order: ContextOrder,
  ) {
    const nodes = new Map<Scope, Context>();
    const nodeOf = (scope: Scope): Context => {
      let node = this.root.child(0, profileNameOf(scope.definition.name));
      for (let call = source.callOf(scope); call; call = source.callOf(call.scope)) {
        const location = probes
          ? locationOf(probeIndexOf(call.discriminator))
          : locationOf(call.lineOffset, call.discriminator);
        node = node.child(location, profileNameOf(call.scope.definition.name));
      }
      return node;
    };
    for (const { name, parts } of functions) {
      for (const part of parts) {
        for (const place of source.instructionsOf(part)) {
          const scope = source.lineAt(place)?.scope;
          if (scope)
            addTo(
              this.sizes,
              entryIn(nodes, scope, () => nodeOf(scope)),
              source.code.lengthAt(place),
            );
        }
      }
      const probed = probes?.outermost.get(name);
      if (probed) this.addVanished(probed);
    }
  }

  /** From the copy whose callers are most like the context's, or failing that from any copy. */
  of(context: Context): number {
    let size: number | undefined;
    let node = this.root;
    for (let callee: Context | undefined = context, location = 0; callee?.caller; callee = callee.caller) {
      const next = node.knownChild(location, callee.name);
      if (!next) break;
      node = next;
      size = this.sizes.get(node) ?? size;
      location = callee.location;
    }
    for (let other: Context | undefined = node; size === undefined && other; ) {
      [other] = this.order.childrenOf(other);
      size = other && this.sizes.get(other);
    }
    return size ?? 0;
  }

  /** A function that was inlined and then optimised away has left only its probes. Its size is known: it is 0. */
  private addVanished(scope: ProbeScope): void {
    let node = this.root.child(0, scope.function.name);
    for (let callee = scope; callee.caller; callee = callee.caller)
      node = node.child(locationOf(callee.callIndex), callee.caller.function.name);
    if (scope.probes.length > 0) addTo(this.sizes, node, 0);
    for (const inlined of scope.inlined) this.addVanished(inlined);
  }
}
