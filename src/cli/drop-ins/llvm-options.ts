// The command-line rules of LLVM's tools: one dash or two, `-name=value` or `-name value`, switches
// that take `=false`, `-abc` for one-letter switches, `--`, and `@file`. Names are never abbreviated.

import { printable } from "../../base/text.js";
import { expandResponseFiles } from "../../host/response-files.js";

/** A wrong command line. `complaintOf` gives the text to print. */
export class LlvmUsageError extends Error {}

export interface LlvmOption<Settings> {
  /** Without dashes. The first is the one that messages use. */
  names: string[];
  /** Undefined for an option that the help leaves out. */
  help: string | undefined;
  /** What the help calls its value. Without this it is a switch, which has a value only behind `=`. */
  value?: string;
  /** It takes every operand that follows it, as `-sources` does. */
  takesOperands?: boolean;
  /** Called for each use, in order. It may throw an LlvmUsageError. */
  apply(settings: Settings, value: string | undefined): void;
}

type Effect<Settings, Value> = (settings: Settings, value: Value) => void;

/** In each of these, `names` has the spellings with spaces between them. */
export function toggle<S>(names: string, help: string | undefined, effect: Effect<S, boolean>): LlvmOption<S> {
  const apply = (settings: S, value = ""): void => {
    if (!/^(|true|TRUE|True|1|false|FALSE|False|0)$/.test(value)) throw wrongValue(names, value, "true or false");
    effect(settings, !/^[fF0]/.test(value));
  };
  return { names: names.split(" "), help, apply };
}

export function text<S>(
  names: string,
  value: string,
  help: string | undefined,
  effect: Effect<S, string>,
): LlvmOption<S> {
  return { names: names.split(" "), help, value, apply: (settings, given = "") => effect(settings, given) };
}

/** Exact, up to 64 bits. */
export function wholeNumber<S>(names: string, help: string | undefined, effect: Effect<S, bigint>): LlvmOption<S> {
  return text(names, "N", help, (settings, given) => {
    const isNumber = /^([1-9]\d*|0[0-7]*|0x[\da-f]+|0b[01]+|0o[0-7]+)$/i.test(given);
    const number = isNumber ? BigInt(given.replace(/^0(?=\d)/, "0o")) : -1n;
    if (number < 0n || number >= 2n ** 64n) throw wrongValue(names, given, "a whole number");
    effect(settings, number);
  });
}

function realNumber<S>(names: string, help: string | undefined, effect: Effect<S, number>): LlvmOption<S> {
  return text(names, "N", help, (settings, given) => {
    if (given.trim() === "" || Number.isNaN(Number(given))) throw wrongValue(names, given, "a number");
    effect(settings, Number(given));
  });
}

export function choice<S, Choice extends string>(
  names: string,
  choices: readonly Choice[],
  help: string | undefined,
  effect: Effect<S, Choice>,
): LlvmOption<S> {
  return text(names, choices.join("|"), help, (settings, given) => {
    const chosen = choices.find((known) => known === given);
    if (chosen === undefined) throw wrongValue(names, given, `one of ${choices.join(", ")}`);
    effect(settings, chosen);
  });
}

/** An option of the real tool that Arcwise does not honour. `reason` says why, or what to do instead. */
export function refused<S>(names: string, reason: string): LlvmOption<S> {
  const apply = (): void => {
    throw new LlvmUsageError(`${spelling(names.split(" ")[0])} is not supported: ${reason}`);
  };
  return { names: names.split(" "), help: undefined, apply };
}

export function refusing<S>(names: string, reason: string): LlvmOption<S>[] {
  return names.split(/\s+/).map((name) => refused(name, reason));
}

type FieldOf<S, Value> = { [Field in keyof S]-?: Value extends S[Field] ? Field : never }[keyof S];
type Help = string | undefined;

/** Makes options that each set one field of the settings. */
export interface FieldOptions<S> {
  toggle(names: string, help: Help, field: FieldOf<S, boolean>): LlvmOption<S>;
  text(names: string, value: string, help: Help, field: FieldOf<S, string>): LlvmOption<S>;
  /** Each use adds to a list. */
  list(names: string, value: string, help: Help, field: FieldOf<S, string[]>): LlvmOption<S>;
  count(names: string, help: Help, field: FieldOf<S, number>): LlvmOption<S>;
  /** A count, or -1 for no limit. */
  limit(names: string, help: Help, field: FieldOf<S, number>): LlvmOption<S>;
  uint64(names: string, help: Help, field: FieldOf<S, bigint>): LlvmOption<S>;
  real(names: string, help: Help, field: FieldOf<S, number>): LlvmOption<S>;
  choice<Choice extends string>(names: string, choices: Choice[], help: Help, field: FieldOf<S, Choice>): LlvmOption<S>;
}

export function optionsFor<S extends object>(): FieldOptions<S> {
  const set = (field: keyof S) => (settings: S, value: unknown) => void Object.assign(settings, { [field]: value });
  return {
    toggle: (names, help, field) => toggle(names, help, set(field)),
    text: (names, value, help, field) => text(names, value, help, set(field)),
    list: (names, value, help, field) =>
      text(names, value, help, (settings, item) => set(field)(settings, [settings[field] ?? [], item].flat())),
    count: (names, help, field) => wholeNumber(names, help, (settings, count) => set(field)(settings, Number(count))),
    limit: (names, help, field) =>
      text(names, "N", help, (settings, given) => {
        if (!/^(-1|\d+)$/.test(given)) throw wrongValue(names, given, "a whole number, or -1");
        set(field)(settings, Number(given));
      }),
    uint64: (names, help, field) => wholeNumber(names, help, set(field)),
    real: (names, help, field) => realNumber(names, help, set(field)),
    choice: (names, choices, help, field) => choice(names, choices, help, set(field)),
  };
}

function wrongValue(names: string, given: string, wanted: string): LlvmUsageError {
  return new LlvmUsageError(`${spelling(names.split(" ")[0])} takes ${wanted}, not '${given}'`);
}

function spelling(name: string): string {
  return name.length === 1 ? `-${name}` : `--${name}`;
}

export interface ParsedLine {
  operands: string[];
  /** The line asks for this instead of a run, and was not read further. */
  asksFor: "help" | "version" | undefined;
}

/** Applies the options to `settings`. Throws an LlvmUsageError. */
export function parseLlvmOptions<S>(args: string[], options: LlvmOption<S>[], settings: S): ParsedLine {
  const named = (name: string): LlvmOption<S> | undefined => options.find(({ names }) => names.includes(name));
  const words = expandResponseFiles(args, LlvmUsageError);
  const operands: string[] = [];
  let taker: LlvmOption<S> | undefined;
  let optionsHaveEnded = false;
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    const [, name, attached] = (optionsHaveEnded ? null : /^--?([^=]+)(?:=(.*))?$/s.exec(word)) ?? [];
    if (word === "--" && !optionsHaveEnded) optionsHaveEnded = true;
    else if (name === undefined && taker) taker.apply(settings, word);
    else if (name === undefined) operands.push(word);
    else if (!named(name) && /^(h|help(-list)?(-hidden)?|version)$/.test(name))
      return { operands, asksFor: name === "version" ? "version" : "help" };
    else {
      const used = named(name) ? [named(name)] : word.startsWith("--") ? [undefined] : [...name].map(named);
      used.forEach((option, place) => {
        const isLast = place === used.length - 1;
        if (!option || (option.value !== undefined && !isLast)) throw unknownOption(word, name, options);
        if (option.takesOperands) {
          taker = option;
          if (attached !== undefined) option.apply(settings, attached);
        } else if (option.value === undefined || attached !== undefined)
          option.apply(settings, isLast ? attached : undefined);
        else if (++index < words.length) option.apply(settings, words[index]);
        else throw new LlvmUsageError(`${spelling(option.names[0])} needs a value`);
      });
    }
  }
  return { operands, asksFor: undefined };
}

function unknownOption<S>(word: string, name: string, options: LlvmOption<S>[]): LlvmUsageError {
  const pairsOf = (of: string): string[] => [...of].map((_, at) => ` ${of}`.slice(at, at + 2));
  const likeness = (known: string): number =>
    pairsOf(known).filter((pair) => pairsOf(name).includes(pair)).length / Math.max(known.length, name.length);
  const [nearest] = options.flatMap(({ names }) => names).sort((left, right) => likeness(right) - likeness(left));
  const hint = nearest !== undefined && likeness(nearest) > 0.5 ? `. Did you mean '${spelling(nearest)}'?` : "";
  return new LlvmUsageError(`Unknown command line argument '${word}'${hint}`);
}

/** `command` is such as `llvm-cov show`. */
export function complaintOf(command: string, error: LlvmUsageError): string {
  return `${command}: ${printable(error.message)}\nTry 'arcwise ${command} --help' for the options.\n`;
}

export function optionsHelp<S>(options: LlvmOption<S>[]): string {
  const listed = options.filter(({ help }) => help !== undefined);
  const spellings = listed.map(({ names, value }) => `  ${names.map(spelling).join(", ")}${value ? ` ${value}` : ""}`);
  const width = Math.max(...spellings.map(({ length }) => length));
  return listed.map(({ help }, index) => `${spellings[index].padEnd(width)}  ${help}\n`).join("");
}
