// How alike two profiles are. Each arc has a share of its profile's total, and the smaller of its two shares overlaps.

import { fixed } from "../../base/printf.js";
import { printable } from "../../base/text.js";
import { arcsOf, type CountsFile, functionsIn } from "../../formats/gcov/counts-file.js";

export interface OverlapFlags {
  /** A line for each function. */
  function?: boolean;
  /** A line for each object. */
  object?: boolean;
  /** Name objects by their whole paths. */
  fullname?: boolean;
  /** List only what is hot. */
  hotonly?: boolean;
  /** The share of all counts from which one arc is hot. The default is 0.005. */
  hotThreshold?: number;
}

/** By a function's ident: its arcs' shares. */
type Shares = Map<number, number[]>;

/** The overlap, and the share of each profile. */
type Score = [number, number, number];

const DEFAULT_THRESHOLD = 0.005;

/** Takes each profile's files by their relative paths. */
export function renderOverlap(
  profiles: Map<string, CountsFile>[],
  flags: OverlapFlags,
): { text: string; overlap: number } {
  const threshold = flags.hotThreshold ?? DEFAULT_THRESHOLD;
  const sides = profiles.map(sharesOf);
  const heatOf = (shares: Shares | undefined): string => {
    const highest = [...(shares?.values() ?? [])].flat().reduce((most, share) => Math.max(most, share), 0);
    return !shares ? "absent" : highest === 0 ? "zero" : highest > threshold ? "hot" : "cold";
  };
  const objects = [...new Set(sides.flatMap((side) => [...side.keys()]))].map((name) => {
    const [left, right] = sides.map((side) => side.get(name));
    return {
      name: printable(flags.fullname ? `./${name}` : name.replace(/.*\//, "")),
      left,
      right,
      heats: [heatOf(left), heatOf(right)],
    };
  });
  let text = "";
  const all: Score[] = [];
  const listed: Score[] = [];
  for (const { name, left, right, heats } of objects.filter((object) => object.heats.join() !== "zero,zero")) {
    if (flags.function) text += `\n   processing ${name.padStart(36)}:\n`;
    const scores = [...new Set([...(left?.keys() ?? []), ...(right?.keys() ?? [])])].map((ident) => {
      const arcs = [left?.get(ident) ?? [], right?.get(ident) ?? []];
      const score = scoreOf(arcs[0], arcs[1]);
      const isListed =
        left && right && arcs.flat().some((share) => share > 0 && (!flags.hotonly || share >= threshold));
      const [overlap, ...shares] = score.map((share) => fixed(100 * share, 5));
      if (flags.function && isListed)
        text += `   \tfunc_id=${String(ident | 0).padStart(10)} \toverlap =${overlap}% (${shares.join("% ")}%)\n`;
      return score;
    });
    all.push(sumOf(scores));
    if (!flags.object || (flags.hotonly && !heats.includes("hot"))) continue;
    listed.push(sumOf(scores));
    text += scoreLine("obj=", name, sumOf(scores));
  }
  if (flags.object) text += scoreLine("SUM:", "", sumOf(listed));
  const [overlap] = sumOf(all);
  const verdict = overlap > 0 ? `\nProgram level overlap result is ${fixed(100 * overlap, 2)}%\n\n` : "";
  return { text: text + statistics(objects.map(({ heats }) => heats)) + verdict, overlap };
}

function sharesOf(profile: Map<string, CountsFile>): Map<string, Shares> {
  const total =
    [...profile.values()]
      .flatMap(functionsIn)
      .flatMap(arcsOf)
      .reduce((sum, count) => sum + Number(count), 0) || 1;
  const sharesIn = (file: CountsFile): Shares =>
    new Map(functionsIn(file).map((fn) => [fn.words[0], arcsOf(fn).map((count) => Number(count) / total)]));
  return new Map([...profile].map(([name, file]) => [name, sharesIn(file)]));
}

function scoreOf(left: number[], right: number[]): Score {
  const sum = (shares: number[]): number => shares.reduce((total, share) => total + share, 0);
  return [
    left.length === right.length ? sum(left.map((share, arc) => Math.min(share, right[arc]))) : 0,
    sum(left),
    sum(right),
  ];
}

function sumOf(scores: Score[]): Score {
  return scores.reduce((sum, score) => [sum[0] + score[0], sum[1] + score[1], sum[2] + score[2]], [0, 0, 0]);
}

function scoreLine(label: string, name: string, score: Score): string {
  const [overlap, ...shares] = score.map((share, index) => fixed(100 * share, 2).padStart(index === 0 ? 6 : 5));
  return `   ${label}${name.padStart(36)}  overlap = ${overlap}% (${shares.join("% ")}%)\n`;
}

/** Takes each object's two heats. */
function statistics(objects: string[][]): string {
  const count = (test: (heats: string[]) => boolean): string => String(objects.filter(test).length).padStart(12);
  const row = (
    label: string,
    isOfKind: (own: string, other: string) => boolean,
    isShared?: (heats: string[]) => boolean,
  ): string => {
    const cells = [count(([left, right]) => isOfKind(left, right)), count(([left, right]) => isOfKind(right, left))];
    return `${`${label} files:`.padStart(15)}  ${[...cells, ...(isShared ? [count(isShared)] : [])].join("\t")}\n`;
  };
  const alike = (heat: string): string =>
    row(
      heat,
      (own) => own === heat,
      (heats) => (heat === "hot" ? heats.includes(heat) : heats.every((own) => own === heat)),
    );
  return [
    "  Statistics:\n                    profile1_#     profile2_#       overlap_#\n",
    row(
      "gcda",
      (own) => own !== "absent",
      (heats) => !heats.includes("absent"),
    ),
    row("unique", (_, other) => other === "absent"),
    ...["hot", "cold", "zero"].map(alike),
  ].join("");
}
