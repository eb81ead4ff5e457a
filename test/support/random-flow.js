// Random C with every kind of jump, and an interpreter that counts what the program will do by the
// metrics' definitions, with none of the arithmetic that the probes use.
import { seeded } from "./random-graphs.js";

const HEAD = `#pragma btool_prevent
#include <setjmp.h>
#include <stdlib.h>
static unsigned v = 1, fuel;
static jmp_buf top;
static int pick(void) { if (--fuel == 0) exit(0); if (fuel % 97 == 0) longjmp(top, 1); v = v * 1103515245u + 12345u; return v >> 20 & 1; }
#define TWICE(x) do { if (v & 512) { x; } v += 7; } while (0)
#pragma btool_unprevent`.split("\n");
const FUNCTIONS = 4;

class Jump {
  constructor(to) {
    this.to = to;
  }
}

export class RandomFlow {
  lines = [...HEAD];
  /** Each has a metric, a line, and the counts of its outcomes. */
  items = [];
  v = 1;
  labels = 0;
  functions = [];

  constructor(seed, fuel = 3000) {
    this.below = seeded(seed);
    this.fuel = fuel;
    for (let index = 0; index < FUNCTIONS; index++) this.functions.push(this.function(index));
    const calls = this.functions.map((_, index) => `f${index}();`).join(" ");
    this.lines.push(
      "#pragma btool_prevent",
      `int main(void) { fuel = ${fuel}; setjmp(top); for (;;) { pick(); ${calls} } }`,
    );
    while (this.fuel > 0) this.until("top", () => [() => this.pick(), ...this.functions].map((call) => call()));
  }

  get text() {
    return `${this.lines.join("\n")}\n`;
  }

  /** By metric: a sorted list of "line: counts". */
  get expected() {
    const all = {};
    for (const { metric, line, counts } of this.items)
      all[metric] = [...(all[metric] ?? []), `${line}: ${counts}`].sort();
    return all;
  }

  pick() {
    if (--this.fuel === 0 || this.fuel % 97 === 0) throw new Jump("top");
    this.v = (Math.imul(this.v, 1103515245) + 12345) >>> 0;
    return (this.v >>> 20) & 1;
  }

  /** Whether `run` ended by that jump. */
  until(to, run) {
    try {
      run();
      return false;
    } catch (jump) {
      if (jump.to !== to) throw jump;
      return true;
    }
  }

  /** An item on the line that is written next. */
  item(metric, size = 1) {
    const counts = new Array(size).fill(0);
    this.items.push({ metric, line: this.lines.length + 1, counts });
    return counts;
  }

  line(text, run = () => {}) {
    const counts = this.item("lines");
    this.lines.push(text);
    return () => {
      counts[0]++;
      return run();
    };
  }

  function(index) {
    const calls = this.item("functions");
    const head = this.line(`static void f${index}(void)`);
    const body = this.block({ depth: 4, labels: [] });
    return () => {
      calls[0]++;
      head();
      this.until("return", body);
    };
  }

  condition(depth) {
    const kind = this.below(depth > 0 ? 7 : 3);
    const shift = 8 + this.below(16);
    if (kind === 0) return { text: `v >> ${shift} & 1`, run: () => (this.v >>> shift) & 1 };
    if (kind === 1) {
      const made = this.item("calls");
      return { text: "pick()", run: () => ++made[0] && this.pick() };
    }
    if (kind === 2) {
      const operator = ["<", "<=", ">", ">="][this.below(4)];
      const [near, low] = [this.item("relational", 2), operator === "<" || operator === ">=" ? 1 : 2];
      const run = () => {
        const value = (this.v >>> shift) & 3;
        if (value === low || value === low + 1) near[value - low]++;
        return operator[0] === "<" ? value <= low : value > low;
      };
      return { text: `(v >> ${shift} & 3) ${operator} 2`, run };
    }
    if (kind === 3) {
      const inner = this.condition(depth - 1);
      return { ...inner, text: `!(${inner.text})`, run: () => !inner.run() };
    }
    if (kind === 4) {
      const [test, one, other] = [
        this.counted("branches", this.condition(depth - 1)),
        this.condition(depth - 1),
        this.condition(depth - 1),
      ];
      return { text: `(${test.text}) ? (${one.text}) : (${other.text})`, run: () => (test.run() ? one : other).run() };
    }
    const [left, right] = [0, 1]
      .map(() => this.condition(depth - 1))
      .map((part) => (part.isLogical ? part : this.counted("conditions", part)));
    const run = kind === 5 ? () => left.run() && right.run() : () => left.run() || right.run();
    return { text: `(${left.text}) ${kind === 5 ? "&&" : "||"} (${right.text})`, run, isLogical: true };
  }

  counted(metric, { text, run }) {
    const counts = this.item(metric, 2);
    const counting = () => {
      const value = run();
      counts[value ? 0 : 1]++;
      return value;
    };
    return { text, run: counting };
  }

  block(place) {
    const label = this.below(3) === 0 ? `end${this.labels++}` : undefined;
    const inner = { ...place, depth: place.depth - 1, labels: label ? [...place.labels, label] : place.labels };
    this.lines.push("{");
    const statements = Array.from({ length: 1 + this.below(4) }, () => this.statement(inner));
    this.lines.push(label ? `${label}: ; }` : "}");
    return () => this.until(label ?? "nowhere", () => statements.map((run) => run()));
  }

  body(place) {
    return this.below(4) === 0 ? this.plain(place) : this.block(place);
  }

  statement(place) {
    const kind = place.depth > 0 ? this.below(10) : 9;
    if (kind < 3) return this.if(place, kind === 0);
    if (kind < 5) return this.loop(place, this.below(3));
    if (kind === 5) return this.switch(place);
    if (kind === 6) return this.guardedJump(place);
    return this.plain(place);
  }

  plain() {
    const kind = this.below(5);
    const mix = () => {
      this.v = (Math.imul(this.v, 69069) + 1) >>> 0;
    };
    if (kind === 0) return this.line("v = v * 69069u + 1;", mix);
    if (kind === 1) {
      const value = this.condition(2);
      return this.line(`{ unsigned r = !!(${value.text}); v += r; }`, () => {
        const added = value.run() ? 1 : 0;
        this.v = (this.v + added) >>> 0;
      });
    }
    const made = this.item("calls");
    const callee = this.below(this.functions.length + 2);
    const [name, call] = this.functions[callee] ? [`f${callee}`, this.functions[callee]] : ["pick", () => this.pick()];
    const run = () => ++made[0] && call();
    if (kind > 2) return this.line(`${name}();`, run);
    return this.line(`TWICE(${name}());`, () => {
      if (this.v & 512) run();
      this.v = (this.v + 7) >>> 0;
    });
  }

  guardedJump(place) {
    const test = this.counted("branches", this.condition(1));
    const head = this.line(`if (${test.text})`, test.run);
    const targets = [
      "return",
      ...place.labels,
      ...(place.breaks ? ["break"] : []),
      ...(place.continues ? ["continue"] : []),
    ];
    const to = targets[this.below(targets.length)];
    const jump = this.line(to.startsWith("end") ? `goto ${to};` : `${to};`, () => {
      throw new Jump(to);
    });
    return () => head() && jump();
  }

  if(place, hasElse) {
    const test = this.counted("branches", this.condition(3));
    const head = this.line(`if (${test.text})`, test.run);
    const whenTrue = this.body(place);
    const whenFalse =
      hasElse && this.lines.push("else")
        ? this.below(2)
          ? this.if({ ...place, depth: place.depth - 1 }, this.below(2) === 0)
          : this.body(place)
        : () => {};
    return () => (head() ? whenTrue() : whenFalse());
  }

  /** Its body starts with a call that uses fuel, so that it ends. */
  loop(place, kind) {
    const isDo = kind === 0;
    const passes = this.item("loops", isDo ? 2 : 3);
    const header = (before, after) => {
      const test = this.counted("branches", this.condition(2));
      return this.line(before + test.text + after, test.run);
    };
    let test = isDo ? this.lines.push("do") : kind === 1 ? header("while (", ")") : header("for (; ", "; v += 256)");
    this.lines.push("{");
    const made = this.item("calls");
    const first = this.line("pick();", () => ++made[0] && this.pick());
    const body = this.body({ ...place, breaks: true, continues: true });
    this.lines.push("}");
    if (isDo) test = header("while (", ");");
    return () => {
      let count = 0;
      try {
        this.until("break", () => {
          while ((isDo && count === 0) || test()) {
            count++;
            this.until("continue", () => [first(), body()]);
            if (kind === 2) this.v = (this.v + 256) >>> 0;
          }
        });
      } finally {
        passes[Math.min(count, 2) - Number(isDo)]++;
      }
    };
  }

  switch(place) {
    const hasDefault = this.below(2) === 0;
    const unmatched = hasDefault ? [] : this.item("branches");
    const head = this.line("switch (v >> 12 & 3) {", () => (this.v >>> 12) & 3);
    const cases = [0, 1, 2].map((value) => {
      const chosen = this.item("branches");
      this.lines.push(hasDefault && value === 1 ? "default:" : `case ${value}:`);
      const body = value < 2 && this.below(4) === 0 ? () => {} : this.body({ ...place, breaks: true });
      return { chosen, body, leave: this.below(2) === 0 ? this.line("break;", () => true) : () => false };
    });
    this.lines.push("}");
    return () => {
      const value = head();
      const start = value === 3 && hasDefault ? 1 : value;
      (cases[start]?.chosen ?? unmatched)[0]++;
      this.until("break", () => cases.slice(start).some(({ body, leave }) => [body(), leave()][1]));
    };
  }
}
