import { formatPercent } from "../../base/percent.js";
import { plural, printable, shellWord } from "../../base/text.js";
import { bytesText } from "../style.js";
import type { OrderResult } from "./result.js";

const CALLS = {
  counted: "Calls were counted.",
  stacks: "Calls are weighed by the call stacks.",
  binary: "Calls are the program's own, weighed by their functions' counts.",
};

export function renderOrder(result: OrderResult): string {
  const { functions, ran, bytes, matched, calls, before, after, linker, linkFlags } = result;
  return [
    `${ran} of ${plural(functions, "function")} ran, or are presumed to have. They have ${bytesText(bytes)}, and ${formatPercent(matched, 1)} of the profile. ${CALLS[calls]}`,
    `Hot pages: ${before.pages} before, ${after.pages} after. Span: ${bytesText(before.span)} before, ${bytesText(after.span)} after.`,
    `Compile with -ffunction-sections, and link with: -fuse-ld=${linker} ${printable(linkFlags.map(shellWord).join(" "))}`,
    "",
  ].join("\n");
}
