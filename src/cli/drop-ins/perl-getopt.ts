// The command-line rules of Perl's Getopt::Long, which lcov's tools use: one dash or two, any unambiguous
// start of a name, `--name=value`, `--no-name`, options among the operands, and no bundled letters.

import { GetoptError } from "./getopt.js";

export interface PerlFlag {
  /** The first is the one that the help shows. */
  names: string[];
  /** What the help calls its value. In brackets, the value may be left out. */
  value?: string;
  isNegatable?: boolean;
}

export interface Given<Flag> {
  flag: Flag;
  value: string;
  isOn: boolean;
}

export function perlGetopt<Flag extends PerlFlag>(
  words: string[],
  flags: Flag[],
): { given: Given<Flag>[]; operands: string[] } {
  const spellings = flags.flatMap((flag) =>
    flag.names.flatMap((name) => [
      { name, flag, isOn: true },
      ...(flag.isNegatable ? ["no-", "no"].map((no) => ({ name: no + name, flag, isOn: false })) : []),
    ]),
  );
  const given: Given<Flag>[] = [];
  const operands: string[] = [];
  for (let index = 0; index < words.length; index++) {
    if (words[index] === "--") return { given, operands: [...operands, ...words.slice(index + 1)] };
    const [, name, attached] = /^--?([^=-][^=]*)(?:=(.*))?$/s.exec(words[index]) ?? [];
    if (name === undefined) {
      operands.push(words[index]);
      continue;
    }
    const exact = spellings.filter((spelling) => spelling.name === name.toLowerCase());
    const fitting =
      exact.length > 0 ? exact : spellings.filter((spelling) => spelling.name.startsWith(name.toLowerCase()));
    if (fitting.length === 0) throw new GetoptError(`Unknown option: ${name}`);
    const [{ flag, isOn }] = fitting;
    if (fitting.some((other) => other.flag !== flag || other.isOn !== isOn))
      throw new GetoptError(`Option ${name} is ambiguous (${fitting.map((spelling) => spelling.name).join(", ")})`);
    if (!flag.value && attached !== undefined) throw new GetoptError(`Option ${name} does not take an argument`);
    const takesNext =
      flag.value && attached === undefined && (!flag.value.startsWith("[") || /^\d+$/.test(words[index + 1] ?? ""));
    if (takesNext && ++index === words.length) throw new GetoptError(`Option ${name} requires an argument`);
    given.push({ flag, isOn, value: takesNext ? words[index] : (attached ?? "") });
  }
  return { given, operands };
}
