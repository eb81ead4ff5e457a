import type { ByteWriter } from "../../base/byte-writer.js";
import { formatPercent, gradeOf } from "../../base/percent.js";
import type { Tally } from "../../model/totals.js";

const COLOURS = { good: "#2b7d3a", fair: "#946300", poor: "#c4302b" };
const NEUTRAL = "#555";
const CHARACTER_WIDTH = 6.6;
const PADDING = 6;

/** Line coverage, as an SVG image for a README. */
export function writeBadge(out: ByteWriter, { covered, total }: Tally): void {
  const score = formatPercent(covered, total);
  let width = 0;
  const parts = [
    ["coverage", NEUTRAL],
    [score, total > 0 ? COLOURS[gradeOf(covered, total)] : "#767676"],
  ].map(([words, colour]) => {
    const start = width;
    const length = Math.round(words.length * CHARACTER_WIDTH);
    width += length + 2 * PADDING;
    const text = `<text x="${start + PADDING}" y="14" textLength="${length}" fill="#fff">${words}</text>`;
    return `<rect x="${start}" width="${width - start}" height="20" fill="${colour}"/>${text}`;
  });
  const label = `coverage: ${score} of lines (${covered}/${total})`;
  out.ascii(
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="20" role="img" aria-label="${label}"><title>${label}</title>` +
      `<clipPath id="corners"><rect width="${width}" height="20" rx="3"/></clipPath>` +
      `<g clip-path="url(#corners)" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11">${parts.join("")}</g></svg>\n`,
  );
}
