// For JSON from outside. Each check returns its value with a type, or throws a FormatError that names the field.

import { FormatError } from "./cursor.js";
import { MAX_LINE } from "./limits.js";

export type JsonObject = Record<string, unknown>;

export function badField(name: string, expected: string): FormatError {
  return new FormatError("damaged", `'${name}' is not ${expected}`);
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new FormatError("damaged", `it is not JSON: ${(error as Error).message}`);
  }
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function objectAt(name: string, value: unknown): JsonObject {
  if (!isObject(value)) throw badField(name, "an object");
  return value;
}

/** An absent list is empty. */
export function listAt(name: string, value: unknown): unknown[] {
  if (value !== undefined && !Array.isArray(value)) throw badField(name, "a list");
  return value ?? [];
}

export function objectsAt(name: string, value: unknown): JsonObject[] {
  return listAt(name, value).map((entry) => objectAt(name, entry));
}

export function textAt(name: string, value: unknown): string {
  if (typeof value !== "string") throw badField(name, "text");
  return value;
}

export function textsAt(name: string, value: unknown): string[] {
  return listAt(name, value).map((entry) => textAt(name, entry));
}

export function numberAt(name: string, value: unknown): number {
  if (typeof value !== "number") throw badField(name, "a number");
  return value;
}

export function integerAt(name: string, value: unknown, least = 0, most: number = MAX_LINE): number {
  if (!Number.isInteger(value) || (value as number) < least || (value as number) > most)
    throw badField(name, `a whole number from ${least} to ${most}`);
  return value as number;
}

export function choiceAt<Choice extends string>(name: string, value: unknown, choices: readonly Choice[]): Choice {
  if (!choices.includes(value as Choice)) throw badField(name, `one of ${choices.join(", ")}`);
  return value as Choice;
}
