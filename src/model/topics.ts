// What one of our own probes' outcomes is about: a kind, and then pieces of the source, with tabs between.
// Maps and snapshots store these, and `report/topic-words.ts` makes sentences of them.

export type Topic =
  | [kind: "true" | "false" | "default"]
  | [kind: "case", label: string]
  /** Of MC/DC, which is derived, so this one is never stored. */
  | [kind: "condition", text: string]
  | [kind: "zero" | "once" | "many"]
  /** Where the left operand lay: at the right one, one step from it, or anywhere on that side. */
  | [kind: "equal" | "just-below" | "just-above" | "below" | "above", operator: string, left: string, right: string]
  | [kind: "call" | "race", name: string]
  | [kind: "operator", operator: string, replacement: string, left: string, right: string]
  /** An empty replacement drops the operator. */
  | [kind: "unary", operator: string, replacement: string, expression: string]
  | [kind: "operand", operand: string, replacement: string]
  | [kind: "constant", constant: string, replacement: string, expression: string];

export function packTopic(topic: Topic): string {
  return topic.join("\t");
}

export function unpackTopic(packed: string): Topic {
  return packed.split("\t") as Topic;
}
