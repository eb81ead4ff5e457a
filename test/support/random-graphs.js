// Flow graphs far more tangled than compilers make: many blocks to a line, loops that share arcs,
// functions that share lines. The counts come from walking the graph, so they add up.

export const SOURCES = ["one.c", "two.h"];
export const SOURCE_LINES = 12;

/** Returns a function that gives whole numbers below its argument. */
export function seeded(seed) {
  let state = seed * 7919 + 1;
  return (bound) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

export function randomFunctions(seed, count) {
  const below = seeded(seed);
  return Array.from({ length: count }, (_, index) => randomFunction(`f${index}`, below));
}

function randomFunction(name, below) {
  const line = 1 + below(SOURCE_LINES - 3);
  const source = SOURCES[below(4) === 0 ? 1 : 0];
  const size = 4 + below(12);
  const spread = 1 + below(4);
  const stretch = (file, least) => [file, ...Array.from({ length: least + below(2) }, () => line + below(spread))];
  const blocks = [{ arcs: [{ to: 2, fallthrough: true }] }, { arcs: [] }];
  for (let block = 2; block < size; block++) {
    const targets = new Set([block + 1 < size ? block + 1 : 1]);
    for (let extra = below(3); extra > 0; extra--) targets.add(2 + below(size - 2));
    const arcs = [...targets].map((to, index) => ({ to, fallthrough: index === 0 }));
    if (below(4) === 0 && !targets.has(1)) arcs.push({ to: 1, fake: true });
    if (below(2) === 0) arcs.reverse();
    const lines = block === 2 || below(8) > 0 ? [stretch(source, 1)] : [];
    if (lines.length > 0 && below(6) === 0) lines.push(stretch(SOURCES[below(2)], 0));
    blocks.push({ arcs, lines });
  }
  walk(blocks, below(4) === 0 ? 0 : 1 + below(30), below);
  chooseTree(blocks, below);
  return { name, source, line, endLine: line + below(4), blocks };
}

function walk(blocks, runs, below) {
  for (const { arcs } of blocks) for (const arc of arcs) arc.count = 0;
  for (let run = 0; run < runs; run++) {
    for (let block = 0, steps = 0; block !== 1; steps++) {
      const { arcs } = blocks[block];
      const arc = steps > 200 ? arcs.find(({ fallthrough }) => fallthrough) : arcs[below(arcs.length)];
      arc.count++;
      block = arc.to;
    }
  }
}

/** A random spanning tree, in which the entry and the exit are one node. */
function chooseTree(blocks, below) {
  const parents = blocks.map((_, block) => (block === 1 ? 0 : block));
  const root = (block) => (parents[block] === block ? block : root(parents[block]));
  const all = blocks.flatMap(({ arcs }, from) => arcs.map((arc) => ({ arc, from, rank: below(1000) })));
  for (const { arc, from } of all.sort((left, right) => left.rank - right.rank)) {
    arc.onTree = root(from) !== root(arc.to);
    if (arc.onTree) parents[root(from)] = root(arc.to);
  }
}
