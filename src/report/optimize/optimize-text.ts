import { formatPercent } from "../../base/percent.js";
import { firstFew, plural, printable } from "../../base/text.js";
import { bytesText } from "../style.js";
import type { Obstacle, OptimizeResult } from "./result.js";

const REASONS: Record<Obstacle, string> = {
  "data-in-code": "data among the instructions",
  "inner-call": "a call into the middle",
  "label-arithmetic": "labels that may be computed with",
  "odd-branch": "loop, jrcxz or xbegin",
  "overlapping-symbols": "another function inside",
  "own-section": "not in .text",
  undecodable: "bytes that do not decode",
  "unknown-reference": "listed in a table that is not known",
  "unwind-information": "unwind information that is not understood",
};

export function renderOptimize({ functions, rewritten, kept, profile }: OptimizeResult): string {
  const lines = [
    `Rewrote ${rewritten} of ${plural(functions, "function")}${profile ? `, which hold ${formatPercent(profile.share, 1)} of the profile` : ""}.`,
  ];
  for (const { reason, names, share } of kept) {
    const shown = printable(firstFew(names));
    lines.push(
      `  ${names.length} stayed${profile ? `, with ${formatPercent(share, 1)}` : ""}: ${REASONS[reason]} (${shown})`,
    );
  }
  if (profile) {
    if (profile.uncounted > 0)
      lines.push(`  The counting build could not count inside ${plural(profile.uncounted, "function")}; perf would.`);
    const change = ({ before, after }: { before: number; after: number }, text: (value: number) => string): string =>
      `${text(before)} before, ${text(after)} after${before > 0 ? ` (${after > before ? "+" : ""}${((100 * (after - before)) / before).toFixed(1)}%)` : ""}`;
    const estimate = profile.kind === "samples" ? ", estimated from samples" : "";
    lines.push(`Taken branches: ${change(profile.takenBranches, (count) => count.toLocaleString("en"))}${estimate}`);
    lines.push(`Hot code:       ${change(profile.hotBytes, bytesText)}`);
  }
  return `${lines.join("\n")}\n`;
}
