// Reads what a compiler says of instrumented code.

import type { Preprocessed } from "../c/preprocessed.js";
import type { FunctionDefinition } from "../c/syntax.js";

function plainLines(complaints: string): string[] {
  return complaints.replace(/\p{Cc}\[[\d;]*[mK]/gu, "").split("\n");
}

export function firstError(complaints: string): string {
  const lines = plainLines(complaints);
  return (lines.find((line) => /error/i.test(line)) ?? lines[0]).replace(/^.*?error:\s*/, "").trim();
}

/** The functions in which the compiler found errors, each with one of them. */
export function culpritsIn(
  complaints: string,
  probed: FunctionDefinition[],
  { files, fileOf, lines }: Preprocessed,
): [FunctionDefinition, string][] {
  return plainLines(complaints).flatMap((complaint) => {
    const [, file, line] = /^(.*?):(\d+):.*error/i.exec(complaint) ?? [];
    const isThere = ({ first, last }: FunctionDefinition): boolean => {
      for (let token = first; token <= last; token++)
        if (lines[token] === Number(line) && file.endsWith(files[fileOf[token]].name)) return true;
      return false;
    };
    return file === undefined
      ? []
      : probed.filter(isThere).map((definition): [FunctionDefinition, string] => [definition, firstError(complaint)]);
  });
}
