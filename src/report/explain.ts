// Puts a line's branches, regions and conditions into words. The HTML report runs this in the browser.

import { firstAtLeast } from "../base/search.js";
import { OPENS_DECISION } from "../model/coverage.js";
import { OUTCOMES_PER_ITEM, type OutcomeMetric } from "../model/metrics.js";
import { type Extent, type Place, unpackPlace } from "../model/places.js";

import { type Topic, unpackTopic } from "../model/topics.js";
import { wordsFor } from "./topic-words.js";

export type OutcomeLists = Record<"lines" | "starts" | "counts" | "flags" | "places", ArrayLike<number>> & {
  topics?: string[];
};

export interface Quotable {
  /** Columns count bytes from 1, and the piece ends before `endColumn`. */
  pieceOf(line: number, column: number, endColumn?: number): string;
}

export interface ExplainedItem {
  metric: OutcomeMetric;
  /** Its place among the line's items of that metric, from 1. */
  number: number;
  isCovered: boolean;
  extent: Extent | undefined;
  message: string;
}

interface Facts extends Place {
  line: number;
  /** "2 of 4", among the line's items. */
  rank: string;
  /** Its own text in quotes, if that is known. */
  quoted: string | undefined;
  counts: number[];
  /** How often its decision was reached. */
  reached: number;
}

const LONGEST_QUOTE = 48;

/** For outcomes without a topic. */
const WORDS: Partial<Record<OutcomeMetric, (facts: Facts) => string>> = {
  regions: describeRegion,
  mcdc: describeCondition,
};

export function explainLine(
  metric: OutcomeMetric,
  outcomes: OutcomeLists,
  line: number,
  text: Quotable | undefined,
): ExplainedItem[] {
  const { lines, starts, counts, flags, places, topics } = outcomes;
  const size = OUTCOMES_PER_ITEM[metric];
  const first = starts[firstAtLeast(lines, line)];
  const end = starts[firstAtLeast(lines, line + 1)];
  const items: ExplainedItem[] = [];
  for (let at = first, decisionEnd = first, reached = 0; at < end; at += size) {
    if (at >= decisionEnd) {
      for (reached = counts[at], decisionEnd = at + 1; decisionEnd < end && !(flags[decisionEnd] & OPENS_DECISION); )
        reached += counts[decisionEnd++];
    }
    const place = unpackPlace(places[at], line);
    const own = Array.from({ length: size }, (_, offset) => counts[at + offset]);
    const number = items.length + 1;
    const rank = `${number} of ${(end - first) / size}`;
    const facts = { ...place, line, rank, quoted: quote(text, place.extent), counts: own, reached };
    const topic = topics?.[at] ? unpackTopic(topics[at]) : undefined;
    if (topic?.[0] === "condition") [facts.way, facts.quoted] = ["true", `'${topic[1]}'`];
    const message = describeTopic(topic, facts) ?? (WORDS[metric] ?? describeBranch)(facts);
    items.push({ metric, number, isCovered: own.every((count) => count > 0), extent: place.extent, message });
  }
  return items;
}

export function quote(text: Quotable | undefined, extent: Extent | undefined): string | undefined {
  if (!text || !extent) return undefined;
  const isOneLine = extent.endLine === extent.line;
  const words = text
    .pieceOf(extent.line, extent.column, isOneLine ? extent.endColumn : undefined)
    .trim()
    .replace(/\s+/g, " ");
  if (words === "") return undefined;
  return isOneLine && words.length <= LONGEST_QUOTE
    ? `'${words}'`
    : `'${[...words].slice(0, LONGEST_QUOTE).join("")} …'`;
}

export function times(count: number): string {
  return count === 1 ? "once" : `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} times`;
}

function describeTopic(topic: Topic | undefined, { way, quoted, counts: [count] }: Facts): string | undefined {
  const words = topic && wordsFor(topic);
  if (!words) return undefined;
  const where = way === "macro" ? `in the macro${quoted ? ` ${quoted}` : ""}, ` : "";
  return where + (count > 0 ? `${words.covered} ${times(count)}` : words.missed);
}

function describeBranch(facts: Facts): string {
  const {
    way,
    quoted,
    rank,
    counts: [count],
    reached,
  } = facts;
  const isTruth = (way === "true" || way === "false") && quoted !== undefined;
  const isLabel = isTruth && /^'(case|default)\b/.test(quoted);
  const subject = isTruth
    ? isLabel
      ? quoted.replace(/(?<!:):(?!:).*/, "'")
      : quoted
    : `branch ${rank}${whereItGoes(facts)}`;
  const outcome = !isTruth ? "taken" : !isLabel ? way : way === "true" ? "chosen" : "passed over";
  if (count > 0) return `${subject} was ${outcome} ${times(count)}`;
  return `${subject} was never ${outcome}${reached > 0 ? `, though reached ${times(reached)}` : ", nor reached"}`;
}

function whereItGoes({ way, target, line, quoted }: Facts): string {
  if (way === "throw") return ", for an exception,";
  if (way === "macro") return `, in the macro${quoted ? ` ${quoted}` : ""},`;
  if (way === "true" || way === "false") return `, for ${way},`;
  return target === undefined ? "" : target === line ? ", on within the line," : `, to line ${target},`;
}

function describeRegion({ way, quoted, rank, counts: [count] }: Facts): string {
  const subject =
    way === "macro" ? `region ${rank}, in the macro${quoted ? ` ${quoted}` : ""},` : (quoted ?? `region ${rank}`);
  return count > 0 ? `${subject} ran ${times(count)}` : `${subject} never ran`;
}

function describeCondition({ way, quoted, rank, counts: [whenTrue, whenFalse] }: Facts): string {
  const subject = `condition ${rank}${quoted ? `, ${way === "macro" ? "in " : ""}${quoted},` : ""}`;
  if (whenTrue > 0 && whenFalse > 0) return `${subject} was shown to decide the result`;
  if (whenTrue === whenFalse) return `${subject} was not shown to decide the result`;
  return `${subject} never decided the result by being ${whenTrue > 0 ? "false" : "true"}`;
}
