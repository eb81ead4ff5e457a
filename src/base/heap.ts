export type Precedes<T> = (left: T, right: T) => boolean;

/** A binary heap with the last item in order on top. Equal items leave it in the order that C++'s library gives them. */
export class Heap<T> {
  constructor(
    private readonly precedes: Precedes<T>,
    private readonly items: T[] = [],
  ) {
    for (let top = (items.length >> 1) - 1; top >= 0; top--) this.sink(top, items[top]);
  }

  get size(): number {
    return this.items.length;
  }

  get top(): T {
    return this.items[0];
  }

  push(item: T): void {
    this.climb(this.items.length, 0, item);
  }

  pop(): T {
    const { top, items } = this;
    const [last] = items.splice(-1);
    if (items.length > 0) this.sink(0, last);
    return top;
  }

  /** The gap sinks to a leaf along the larger children, and the item climbs back from there. */
  private sink(top: number, item: T): void {
    const { items } = this;
    let gap = top;
    for (let child = 2 * gap + 1; child < items.length; child = 2 * gap + 1) {
      if (child + 1 < items.length && !this.precedes(items[child + 1], items[child])) child++;
      items[gap] = items[child];
      gap = child;
    }
    this.climb(gap, top, item);
  }

  private climb(from: number, top: number, item: T): void {
    const { items } = this;
    let gap = from;
    for (; gap > top && this.precedes(items[(gap - 1) >> 1], item); gap = (gap - 1) >> 1)
      items[gap] = items[(gap - 1) >> 1];
    items[gap] = item;
  }
}
