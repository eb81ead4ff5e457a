import { ArcwiseError } from "./diagnostics.js";

const CLASSES: Record<string, string> = {
  alnum: "0-9A-Za-z",
  alpha: "A-Za-z",
  blank: " \\t",
  cntrl: "\\0-\\x1f\\x7f",
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-/:-@[-`{-~",
  space: " \\t-\\r",
  upper: "A-Z",
  xdigit: "0-9A-Fa-f",
};

/** A POSIX extended regular expression, as LLVM's tools take them: a backslash only quotes, and not within brackets. */
export function posixPattern(pattern: string, option: string): RegExp {
  const source = pattern.replace(
    /\\([A-Za-z0])|\\.|\[(\^?)(\]?(?:\[:\w+:\]|[^\]])*)\]/gs,
    (whole, letter, not, set) => {
      if (set === undefined) return letter ?? whole;
      const members = set.replace(/\[:(\w+):\]|[\\\]]/g, (member: string, name?: string) =>
        name === undefined ? `\\${member}` : (CLASSES[name] ?? member),
      );
      return `[${not}${members}]`;
    },
  );
  try {
    return new RegExp(source, "s");
  } catch {
    throw new ArcwiseError(
      "usage",
      `${option}: '${pattern}' is not a regular expression. Quote its special characters with a backslash.`,
    );
  }
}
