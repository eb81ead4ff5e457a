import { formatPercent } from "../../base/percent.js";
import { printable } from "../../base/text.js";
import type { Attribution } from "./result.js";

export function describeAttribution({ event, samples, attributed, hasBranches }: Attribution): string {
  const kind = [printable(event), "samples", hasBranches ? "with branch stacks" : ""].filter(Boolean).join(" ");
  return `Attributed ${attributed} of ${samples} ${kind} (${formatPercent(attributed, samples)}).`;
}
