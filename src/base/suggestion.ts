/** A sentence that names the known word nearest to a mistyped one, or else lists them all. */
export function suggestion(word: string, known: readonly string[]): string {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, "");
  const [best] = known
    .map((candidate) => ({ candidate, edits: distance(plain(word.slice(0, 100)), plain(candidate)) }))
    .sort((left, right) => left.edits - right.edits);
  const isNear = best !== undefined && best.edits <= Math.max(2, word.length / 3);
  return isNear ? `Did you mean '${best.candidate}'?` : `The choices are ${known.join(", ")}.`;
}

function distance(left: string, right: string): number {
  let row = Array.from({ length: right.length + 1 }, (_, edits) => edits);
  for (let done = 0; done < left.length; done++) {
    const next = [done + 1];
    for (let at = 0; at < right.length; at++)
      next.push(Math.min(row[at + 1] + 1, next[at] + 1, row[at] + Number(left[done] !== right[at])));
    row = next;
  }
  return row[right.length];
}
