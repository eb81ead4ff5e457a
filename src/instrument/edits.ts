// Changes to preprocessed text. None adds a line, so every token stays on its own.

import type { Range } from "../c/origins.js";

/** Text that is known only once the whole function has been seen may be given as a function. */
export type Text = string | (() => string);

/** `place` is three times a token, plus `BEFORE`, `INSTEAD` or `AFTER`. */
export interface Edit {
  place: number;
  text: string;
}

export const BEFORE = 0;
const INSTEAD = 1;
export const AFTER = 2;

export function textOf(text: Text): string {
  return typeof text === "string" ? text : text();
}

/** Texts at one place come out in the order in which they were given: outer openings first, inner closings first. */
export class Edits {
  private readonly places: number[] = [];
  private readonly texts: Text[] = [];

  before(token: number, text: Text): void {
    this.add(3 * token + BEFORE, text);
  }

  after(token: number, text: Text): void {
    this.add(3 * token + AFTER, text);
  }

  replace(token: number, text: string): void {
    this.add(3 * token + INSTEAD, text);
  }

  erase({ first, last }: Range): void {
    for (let token = first; token <= last; token++) this.replace(token, " ");
  }

  settleInto(settled: Edit[]): void {
    this.texts.forEach((given, index) => {
      const text = textOf(given);
      if (text !== "") settled.push({ place: this.places[index], text });
    });
  }

  private add(place: number, text: Text): void {
    this.places.push(place);
    this.texts.push(text);
  }
}
