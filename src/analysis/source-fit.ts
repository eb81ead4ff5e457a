import type { SourceText } from "../base/source-text.js";
import type { FileCoverage } from "../model/coverage.js";
import { lineAt } from "../model/spans.js";

export function lastCountedLine({ lines, spans }: FileCoverage): number {
  return Math.max(lines.numbers.at(-1) ?? 0, lineAt(spans.starts.at(-1) ?? 0));
}

/** A line that shows that the text is not the one that was compiled: a count past its end, or a function's end with no brace or macro. */
export function misfitLine(file: FileCoverage, text: SourceText): number | undefined {
  const { functions } = file;
  const last = lastCountedLine(file);
  if (last > text.lineCount) return last;
  return functions.endLines.find(
    (end, index) => end > functions.lines[index] && !/[})]|[A-Z_]{3}/.test(text.textOf(end)),
  );
}
