import { COUNTER_REFERENCE, COUNTER_SUBTRACT, COUNTER_ZERO, type FunctionRegions } from "./function-regions.js";

const UNSEEN = 0;
const OPEN = 1;
const DONE = 2;

/** Works out regions' counts from a function's counters. Expressions nest deeply in long functions, so it keeps its own stack. */
export class CounterEvaluator {
  private values = new Float64Array(0);
  private states = new Uint8Array(0);
  private stack = new Int32Array(0);
  private counters: Float64Array = new Float64Array(0);
  private counterCount = 0;
  private isSound = true;

  /** For a function that never ran. */
  clear(fn: FunctionRegions): void {
    for (let region = 0; region < fn.regions; region++) fn.count[region] = fn.falseCount[region] = 0;
  }

  /** Returns false if the mapping asks for a counter that is not there, or an expression for itself. */
  evaluate(fn: FunctionRegions, counters: Float64Array, counterCount: number): boolean {
    if (this.values.length < fn.expressions) {
      this.values = new Float64Array(2 * fn.expressions);
      this.states = new Uint8Array(2 * fn.expressions);
      this.stack = new Int32Array(2 * fn.expressions);
    }
    this.states.fill(UNSEEN, 0, fn.expressions);
    this.counters = counters;
    this.counterCount = counterCount;
    this.isSound = true;
    for (let region = 0; region < fn.regions; region++) {
      if (this.isPending(fn.counter[region])) this.solve(fn, fn.counter[region]);
      if (this.isPending(fn.falseCounter[region])) this.solve(fn, fn.falseCounter[region]);
      fn.count[region] = this.valueOf(fn.counter[region]);
      fn.falseCount[region] = this.valueOf(fn.falseCounter[region]);
    }
    return this.isSound;
  }

  private isPending(counter: number): boolean {
    return (counter & 3) >= COUNTER_SUBTRACT && this.states[counter >>> 2] === UNSEEN;
  }

  private valueOf(counter: number): number {
    const tag = counter & 3;
    const index = counter >>> 2;
    if (tag === COUNTER_ZERO) return 0;
    if (tag === COUNTER_REFERENCE ? index < this.counterCount : this.states[index] === DONE) {
      return tag === COUNTER_REFERENCE ? this.counters[index] : this.values[index];
    }
    this.isSound = false;
    return 0;
  }

  /** Whether an expression adds or subtracts is said by whoever refers to it. */
  private solve({ operands }: FunctionRegions, root: number): void {
    const { stack, states } = this;
    stack[0] = root;
    for (let depth = 0; depth >= 0; ) {
      const expression = stack[depth] >>> 2;
      const left = operands[2 * expression];
      const right = operands[2 * expression + 1];
      states[expression] = OPEN;
      if (this.isPending(left)) stack[++depth] = left;
      else if (this.isPending(right)) stack[++depth] = right;
      else {
        const sign = (stack[depth--] & 3) === COUNTER_SUBTRACT ? -1 : 1;
        this.values[expression] = this.valueOf(left) + sign * this.valueOf(right);
        states[expression] = DONE;
      }
    }
  }
}
