import { printable } from "../base/text.js";
import { type DiagramNode, FALSE, TRUE } from "../model/formula.js";

/** For Graphviz. True edges are solid and false ones dashed, and a condition with several ways in is filled. */
export function diagramAsDot(title: string, nodes: DiagramNode<{ text: string }>[]): string {
  // Graphviz also reads entities in its strings.
  const quoted = (text: string): string => `"${printable(text).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")}"`;
  const nameOf = (target: number): string => (target === TRUE ? "true" : target === FALSE ? "false" : `c${target}`);
  const targets = nodes.flatMap(({ onTrue, onFalse }) => [onTrue, onFalse]);
  const lines = nodes.flatMap(({ leaf, onTrue, onFalse }, place) => [
    `c${place} [label=${quoted(leaf.text)}${targets.indexOf(place) < targets.lastIndexOf(place) ? ", style=filled" : ""}];`,
    `c${place} -> ${nameOf(onTrue)} [label="T"];`,
    `c${place} -> ${nameOf(onFalse)} [label="F", style=dashed];`,
  ]);
  return `digraph decision {\n${[`label=${quoted(title)};`, "true [shape=box];", "false [shape=box];", ...lines].map((line) => `  ${line}\n`).join("")}}\n`;
}
