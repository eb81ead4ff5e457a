import { printable } from "../base/text.js";
import type { FlowGraph } from "./survey/flow-graph.js";
import type { Survey } from "./survey/survey.js";

/** Each procedure is a cluster. Tail calls are dotted, tables dashed, and the ways to landing pads red. */
export function graphvizOf(graphs: FlowGraph[], survey: Survey, nameOf: (name: string) => string): string {
  const quoted = (...lines: string[]): string =>
    `"${lines.map((line) => printable(line).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")).join("\\n")}"`;
  const node = (address: number): string => `"${address.toString(16)}"`;
  const drawn = new Set(graphs.flatMap(({ live }) => live.map(({ start }) => start)));
  const lines = ["digraph {", "  node [shape=box];"];
  const edges: string[] = [];
  for (const graph of graphs) {
    const { name, start, obstacle } = graph.procedure;
    lines.push(
      `  subgraph "cluster ${start.toString(16)}" {`,
      `    label=${quoted(nameOf(name), ...(obstacle ? [`stays: ${obstacle}`] : []))};`,
    );
    for (const block of graph.live) {
      const label = quoted(`+0x${(block.start - start).toString(16)}, ${block.size} bytes`, `count ${block.count}`);
      lines.push(`    ${node(block.start)} [label=${label}${block.count > 0 ? ", style=filled" : ""}];`);
      for (const edge of block.edges) {
        const style = block.endsInIndirectJump ? "dashed" : drawn.has(edge.address) ? "solid" : "dotted";
        // After a call that does not return, there is nothing to go on to.
        if (edge === block.next && !edge.to && edge.count === 0) continue;
        const callee = drawn.has(edge.address)
          ? undefined
          : (survey.image.program.functions().at(edge.address)?.symbol.name ?? "");
        if (callee !== undefined)
          edges.push(`  ${node(edge.address)} [label=${quoted(nameOf(callee))}, shape=ellipse];`);
        edges.push(`  ${node(block.start)} -> ${node(edge.address)} [label="${edge.count}", style=${style}];`);
      }
      for (const pad of block.calls.length > 0 ? graph.padsOf(block) : [])
        edges.push(`  ${node(block.start)} -> ${node(pad)} [color=red];`);
    }
    lines.push("  }");
  }
  return `${[...lines, ...edges, "}"].join("\n")}\n`;
}
