/** A function of a linked program. Weights are in the profile's own unit. */
export interface GraphNode {
  size: number;
  /** Of the work in its own code. It is above 0, since only what ran is in a graph. */
  weight: number;
}

export interface GraphEdge {
  from: number;
  to: number;
  weight: number;
  /** Where the call is in its function. */
  offset: number;
}

/** Edges know their nodes by number. */
export interface CallGraph<Node extends GraphNode = GraphNode> {
  nodes: Node[];
  edges: GraphEdge[];
}

const CLONE_SUFFIX =
  /\.(part|constprop|isra|cold|lto_priv|llvm|__uniq|specialized|localalias|argprom|argelim)(\.\d+)?$/;

/** A symbol's name, and then those of the functions that a compiler made it from. */
export function originsOf(name: string): string[] {
  const origin = name.replace(CLONE_SUFFIX, "");
  return origin === name ? [name] : [name, ...originsOf(origin)];
}

/** The rarely run part that a compiler split from a function. */
export function isColdPart(name: string): boolean {
  return /\.cold(\.\d+)?$/.test(name);
}
