// Pairs the brackets of C or C++ without knowing its declarations, and notes what no grammar of either allows.

import { type ExpandedCode, LOGICAL_WORDS, UNEXPANDED } from "./expanded-code.js";

export type OnFault = (token: number, cause: string) => void;

const OPENERS: Record<string, string> = { ")": "(", "]": "[", "}": "{" };
const NEEDS_OPERAND = new Set("= += -= + - / % == != <= >= || | ! ? . ->".split(" "));
const NO_OPERAND = new Set("; ) ] } , = += -= == != <= >= || / % ?".split(" "));
const LONGEST_TEMPLATE_ARGUMENTS = 400;
const TAKES_TRUTH = /enable_?if|conditional|_constant$|^template$|_[tv]$/i;

/** For each opening bracket its partner, and 0 for any other token. In C++, a template's `<` has one too. */
export function pairBrackets({ words, kinds }: ExpandedCode, isCpp: boolean, onFault: OnFault): Int32Array {
  const partners = new Int32Array(words.length);
  const open: number[] = [];
  const abandon = (depth: number): void => {
    for (const token of open.splice(depth)) onFault(token, `'${words[token]}' is never closed`);
  };
  words.forEach((word, token) => {
    if (word === "(" || word === "[" || word === "{") open.push(token);
    else if (word === ")" || word === "]" || word === "}") {
      // Only a brace ends what is open within it, so one stray bracket does not spoil the rest.
      const depth = word === "}" ? open.findLastIndex((other) => words[other] === "{") : open.length - 1;
      if (depth < 0 || words[open[depth]] !== OPENERS[word]) onFault(token, `'${word}' closes nothing`);
      else {
        abandon(depth + 1);
        partners[open.pop() ?? 0] = token;
      }
    } else if (kinds[token] === UNEXPANDED) return;
    else if (word === "@" || word === "`" || word === "\\") onFault(token, `'${word}' is not part of the language`);
    else if (
      NEEDS_OPERAND.has(word) &&
      NO_OPERAND.has(words[token + 1]) &&
      words[token - 1] !== "operator" &&
      words[token - 1] !== "["
    )
      onFault(token, `'${word}' is followed by '${words[token + 1]}'`);
  });
  abandon(0);
  if (isCpp)
    for (let token = words.indexOf("<"); token > 0; token = words.indexOf("<", token + 1))
      partners[token] = templateEnd(words, partners, token);
  return partners;
}

/** `a < b && c > d` compares, and `enable_if<a && b>::type` does not. Without `&&` or `||` inside, a mistake costs nothing. */
function templateEnd(words: string[], partners: Int32Array, open: number): number {
  if (!/^[A-Za-z_]/.test(words[open - 1]) || words[open - 1] === "operator") return 0;
  let hasLogic = false;
  for (let at = open + 1, depth = 1; at < Math.min(words.length, open + LONGEST_TEMPLATE_ARGUMENTS); at++) {
    const word = words[at];
    if (word === "<") depth++;
    else if (word === ">" || word === ">>") depth -= word.length;
    else if (partners[at] > 0) at = partners[at];
    else if (";)]}?".includes(word)) return 0;
    else hasLogic ||= LOGICAL_WORDS.has(word) && !/^(>>?|,|\.\.\.)$/.test(words[at + 1]);
    if (depth <= 0) return !hasLogic || words[at + 1] === "::" || TAKES_TRUTH.test(words[open - 1]) ? at : 0;
  }
  return 0;
}
