import { decodeText } from "../base/text.js";
import { readIfPossible } from "./files.js";

const MOST_RESPONSE_FILES = 2000;

/** `@file` stands for the words in that file. If it cannot be read, it is an ordinary word. */
export function expandResponseFiles(args: string[], Complaint: new (message: string) => Error): string[] {
  const words: string[] = [];
  const pending = [...args].reverse();
  let filesRead = 0;
  for (let word = pending.pop(); word !== undefined; word = pending.pop()) {
    const bytes = word.startsWith("@") ? readIfPossible(word.slice(1)) : undefined;
    if (!bytes) words.push(word);
    else if (++filesRead > MOST_RESPONSE_FILES)
      throw new Complaint(`'${word}' names itself, or too many other @-files`);
    else for (const inner of splitWords(decodeText(bytes)).reverse()) pending.push(inner);
  }
  return words;
}

/** As a shell would, with no expansion. */
export function splitWords(text: string): string[] {
  const words = text.match(/(?:\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s\\"'])+/gs) ?? [];
  return words.map((word) =>
    word.replace(
      /\\(.)|(["'])((?:\\.|(?!\2).)*)\2/gs,
      (_, escaped?: string, _quote?: string, quoted = "") => escaped ?? quoted.replace(/\\(.)/gs, "$1"),
    ),
  );
}
