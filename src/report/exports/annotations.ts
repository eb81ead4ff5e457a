// GitHub Actions' workflow commands. A runner that finds them on standard output marks those lines in the pull request.

import type { ByteWriter } from "../../base/byte-writer.js";
import { printable } from "../../base/text.js";
import type { Gap } from "../gap.js";

/** A line's gaps share an annotation, and missed lines come first, because a step shows only its first ten. */
export function writeAnnotations(out: ByteWriter, gaps: Gap[]): void {
  const byLine = new Map<string, Gap[]>();
  for (const gap of [...gaps].sort(
    (left, right) => Number(right.metric === "lines") - Number(left.metric === "lines"),
  )) {
    const key = `${gap.line} ${gap.path}`;
    if (!byLine.get(key)?.push(gap)) byLine.set(key, [gap]);
  }
  for (const alike of byLine.values()) {
    const [{ path, line, lastLine = line, metric }] = alike;
    const title = metric === "lines" ? "Changed code not covered" : "Changed code partly covered";
    const file = escaped(path).replaceAll(":", "%3A").replaceAll(",", "%2C");
    const message = escaped(alike.map((gap) => printable(gap.message)).join("\n"));
    out.text(`::warning file=${file},line=${line},endLine=${lastLine},title=${title}::${message}\n`);
  }
}

function escaped(text: string): string {
  return text.replaceAll("%", "%25").replaceAll("\r", "%0D").replaceAll("\n", "%0A");
}
