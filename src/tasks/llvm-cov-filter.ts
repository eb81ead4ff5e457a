import { ArcwiseError } from "../base/diagnostics.js";
import { posixPattern } from "../base/posix-pattern.js";
import { textLines } from "../base/text-file.js";
import { readWhole } from "../host/files.js";
import { type FunctionFilter, percentOf, type Summaries } from "../report/llvm-cov/summaries.js";
import type { LlvmCovShowOptions } from "./llvm-cov-options.js";
import { reading } from "./tool-console.js";

/** A function must pass one of the tests of its name, and one of those of its coverage. Undefined if there are none. */
export function functionFilterOf(options: LlvmCovShowOptions, summaries: Summaries): FunctionFilter | undefined {
  const { name: parts = [], nameRegex = [], nameAllowlist = [] } = options;
  const patterns = [
    ...nameRegex.map((pattern) => posixPattern(pattern, "--name-regex")),
    ...nameAllowlist.flatMap(readAllowlist),
  ];
  const testsNames = parts.length + nameRegex.length + nameAllowlist.length > 0;
  const bounds = [
    { measure: "lines", above: options.lineCoverageGt, below: options.lineCoverageLt },
    { measure: "regions", above: options.regionCoverageGt, below: options.regionCoverageLt },
  ] as const;
  const testsCoverage = bounds.some(({ above, below }) => (above ?? below) !== undefined);
  if (!testsNames && !testsCoverage) return undefined;
  return (record) => {
    const { name } = record;
    if (testsNames && !parts.some((part) => name.includes(part)) && !patterns.some((pattern) => pattern.test(name)))
      return false;
    if (!testsCoverage) return true;
    const summary = summaries.ofFunction(record);
    return bounds.some(({ measure, above = Number.POSITIVE_INFINITY, below = Number.NEGATIVE_INFINITY }) => {
      const percent = percentOf(summary[measure]);
      return percent > above || percent < below;
    });
  };
}

// list := ("[" section-glob "]" | "allowlist_fun:" glob)*
function readAllowlist(file: string): RegExp[] {
  let isOurs = true;
  return textLines(reading(file, () => readWhole(file))).flatMap((text, index) => {
    const line = text.trim();
    const [, section, kind, glob, category] = /^(?:\[(.*)\]|([^:]+):([^=]+)(=.+)?)$/.exec(line) ?? [];
    if (line === "" || line.startsWith("#")) return [];
    const place = `${file}:${index + 1}`;
    if (section !== undefined) isOurs = globPattern(section, place).test("llvmcov");
    else if (kind === undefined)
      throw new ArcwiseError("failed", `${place}: the line is malformed. Write 'allowlist_fun:NAME'.`);
    return isOurs && kind === "allowlist_fun" && !category ? globPattern(glob, place) : [];
  });
}

function globPattern(glob: string, place: string): RegExp {
  const translate = (text: string): string =>
    text.replace(/\\.|\[[^\]]+\]|\{[^{}]*\}|\W/gs, (token) => {
      if (token === "*" || token === "?") return token === "*" ? ".*" : ".";
      if (token.length === 1) return `\\${token}`;
      if (token.startsWith("{")) return `(${token.slice(1, -1).split(",").map(translate).join("|")})`;
      return token.replace(/^\[!/, "[^");
    });
  return posixPattern(`^(${translate(glob)})$`, place);
}
