// Tables keep what lies on one line in a small binary tree. A node is a number, its children are at
// twice that number and the next place, and 0 means none.

const SHORT_RUN = 12;

/** Appends a tree's nodes to `found`, and returns the new length. */
export function listTree(root: number, children: Int32Array, found: Int32Array, length: number): number {
  let size = length;
  found[size++] = root;
  for (let next = length; next < size; next++) {
    const link = 2 * found[next];
    if (children[link] !== 0) found[size++] = children[link];
    if (children[link + 1] !== 0) found[size++] = children[link + 1];
  }
  return size;
}

/** Most runs are so short that calling the built-in sort would cost more than sorting. */
export function sortRun(
  items: Int32Array,
  start: number,
  end: number,
  compare: (left: number, right: number) => number,
): void {
  if (end - start > SHORT_RUN) {
    items.subarray(start, end).sort(compare);
    return;
  }
  for (let next = start + 1; next < end; next++) {
    const item = items[next];
    let place = next;
    for (; place > start && compare(items[place - 1], item) > 0; place--) items[place] = items[place - 1];
    items[place] = item;
  }
}
