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
  /** The copies of each function that are not yet in the tree. Most are never asked about. */
  private readonly waiting = new Map<string, { scopes: Scope[]; probed: ProbeScope[] }>();
  private readonly scopeSizes = new Map<Scope, number>();

  constructor(
    functions: Iterable<SourceFunction>,
    private readonly source: SourceCode,
    private readonly probes: PseudoProbes | undefined,
    private readonly order: ContextOrder,
  ) {
    const { code, debugInfo } = source;
    const copiesOf = (name: string): { scopes: Scope[]; probed: ProbeScope[] } =>
      entryIn(this.waiting, name, () => ({ scopes: [], probed: [] }));
    const addProbed = (scope: ProbeScope): void => {
      if (scope.probes.length > 0) copiesOf(scope.function.name).probed.push(scope);
      scope.inlined.forEach(addProbed);
    };
    for (const { name, parts } of functions) {
      for (const part of parts) {
        // llvm-profgen counts a function once for each unit that describes it, and its choices follow from that.
        const claims = debugInfo.claimsOn(part.start);
        for (const place of source.instructionsOf(part))
          addTo(this.scopeSizes, part.scope.innermostAt(code.origin + place), claims * code.lengthAt(place));
      }
      const probed = probes?.outermost.get(name);
      if (probed) addProbed(probed);
    }
    for (const scope of this.scopeSizes.keys()) copiesOf(profileNameOf(scope.definition.name)).scopes.push(scope);
    // For a function with no sampled code, llvm-profgen takes the size of the function that comes first.
    const names = [...this.waiting.keys()];
    this.addCopiesOf(
      names.reduce((first, name) => (order.keyOf(name) < order.keyOf(first) ? name : first), names[0] ?? ""),
    );
  }

  /** From the copy whose callers are most like the context's, or failing that from any copy. */
  of(context: Context): number {
    this.addCopiesOf(context.name);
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

  private addCopiesOf(name: string): void {
    const { source, sizes } = this;
    const copies = this.waiting.get(name);
    if (!copies) return;
    this.waiting.delete(name);
    for (const scope of copies.scopes) {
      let node = this.root.child(0, name);
      for (let call = source.callOf(scope); call; call = source.callOf(call.scope)) {
        const location = this.probes
          ? probeIndexOf(call.discriminator)
          : locationOf(call.lineOffset, call.discriminator);
        node = node.child(location, profileNameOf(call.scope.definition.name));
      }
      addTo(sizes, node, this.scopeSizes.get(scope) ?? 0);
    }
    // A function that was inlined and then optimised away has left only its probes. Its size is known: it is 0.
    for (const scope of copies.probed) {
      let node = this.root.child(0, name);
      for (let callee = scope; callee.caller; callee = callee.caller)
        node = node.child(locationOf(callee.callIndex), callee.caller.function.name);
      addTo(sizes, node, 0);
    }
  }
}
