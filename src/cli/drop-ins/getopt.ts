// The command-line rules of GNU tools, which scripts rely on: `-abc`, `-oDIR`, options after
// operands, `--name=value`, any unambiguous start of a long name, `--`, and `@file`.

import { expandResponseFiles } from "../../host/response-files.js";

export interface Flag {
  /** Each letter is a spelling. */
  short: string;
  long: string[];
  /** What the help calls its value, if it takes one. */
  value?: string;
  help: string;
}

/** The message is worded as getopt words it. */
export class GetoptError extends Error {}

export function getopt<F extends Flag>(
  args: string[],
  flags: F[],
): { given: { flag: F; value: string }[]; operands: string[] } {
  const given: { flag: F; value: string }[] = [];
  const operands: string[] = [];
  const words = expandResponseFiles(args, GetoptError);
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    const nextWord = (complaint: string): string => {
      if (++index === words.length) throw new GetoptError(complaint);
      return words[index];
    };
    if (word === "--") return { given, operands: operands.concat(words.slice(index + 1)) };
    if (word.startsWith("--")) {
      const [, name, value] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
      const flag = longFlag(name, flags);
      if (!flag.value && value !== undefined)
        throw new GetoptError(`option '--${flag.long[0]}' doesn't allow an argument`);
      given.push({
        flag,
        value: flag.value ? (value ?? nextWord(`option '--${flag.long[0]}' requires an argument`)) : "",
      });
    } else if (word.startsWith("-") && word.length > 1) {
      for (let at = 1; at < word.length; at++) {
        const flag = flags.find(({ short }) => short.includes(word[at]));
        if (!flag) throw new GetoptError(`invalid option -- '${word[at]}'`);
        given.push({
          flag,
          value: flag.value ? word.slice(at + 1) || nextWord(`option requires an argument -- '${word[at]}'`) : "",
        });
        if (flag.value) break;
      }
    } else operands.push(word);
  }
  return { given, operands };
}

function longFlag<F extends Flag>(name: string, flags: F[]): F {
  const exact = flags.find(({ long }) => long.includes(name));
  const candidates = exact ? [exact] : flags.filter(({ long }) => long.some((spelling) => spelling.startsWith(name)));
  if (candidates.length === 0) throw new GetoptError(`unrecognized option '--${name}'`);
  if (candidates.length === 1) return candidates[0];
  throw new GetoptError(
    `option '--${name}' is ambiguous; possibilities: ${candidates.map(({ long }) => `'--${long[0]}'`).join(" ")}`,
  );
}

export function flagsHelp(flags: Flag[]): string {
  const spellings = flags.map(
    ({ short, long, value }) => `  ${short ? `-${short[0]},` : "   "} --${long[0]}${value ? ` ${value}` : ""}`,
  );
  const width = Math.max(...spellings.map(({ length }) => length));
  return flags.map(({ help }, index) => `${spellings[index].padEnd(width)}  ${help}\n`).join("");
}
