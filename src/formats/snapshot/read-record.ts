import {
  badField,
  choiceAt,
  integerAt,
  type JsonObject,
  listAt,
  objectAt,
  objectsAt,
  textAt,
  textsAt,
} from "../../base/json-checks.js";
import { MAX_COUNT, MAX_LINE, MAX_REGION_LINES } from "../../base/limits.js";
import { encodeText } from "../../base/text.js";
import { byItemList, type FileCoverage, type Functions, type Outcomes } from "../../model/coverage.js";
import type { Decision } from "../../model/decisions.js";
import { BRANCH_KINDS, type Exclusion } from "../../model/exclusion.js";
import { byOutcomeMetric, METRICS, OUTCOMES_PER_ITEM, type OutcomeMetric } from "../../model/metrics.js";
import { type Extent, packPlace, WAYS } from "../../model/places.js";
import { END_OF_LINE, positionOf, SPAN_GAP, type Spans } from "../../model/spans.js";

/** Lists of equal length, under one name. An absent table is empty. */
class Table {
  private readonly columns: JsonObject;
  readonly length: number;

  constructor(
    private readonly name: string,
    value: unknown,
    firstColumn: string,
  ) {
    this.columns = objectAt(name, value ?? {});
    this.length = listAt(`${name}.${firstColumn}`, this.columns[firstColumn]).length;
  }

  has(column: string): boolean {
    return this.columns[column] !== undefined;
  }

  list(column: string): unknown[] {
    const list = listAt(`${this.name}.${column}`, this.columns[column]);
    if (list.length !== this.length) throw badField(`${this.name}.${column}`, `a list of ${this.length}`);
    return list;
  }

  numbers(column: string, most: number, least = 0): Float64Array {
    const name = `${this.name}.${column}`;
    const list = this.list(column);
    const numbers = new Float64Array(list.length);
    for (let index = 0; index < list.length; index++) numbers[index] = integerAt(name, list[index], least, most);
    return numbers;
  }

  lines(column: string): Int32Array {
    return new Int32Array(this.numbers(column, MAX_LINE));
  }
}

/** Throws a FormatError if anything is out of range. The lists are in order only once a builder has had them. */
export function fileIn(record: JsonObject): FileCoverage {
  const lines = new Table("lines", record.lines, "count");
  const lists = {
    lines: { numbers: lines.lines("line"), counts: lines.numbers("count", MAX_COUNT) },
    spans: spansIn(new Table("spans", record.spans, "count")),
    functions: functionsIn(new Table("functions", record.functions, "count")),
    ...byOutcomeMetric((metric) => outcomesIn(metric, record[metric])),
  };
  return {
    path: textAt("path", record.path),
    ...lists,
    decisions: objectsAt("decisions", record.decisions).map(decisionIn),
    tests: objectsAt("tests", record.tests).map((hits) => ({
      name: textAt("tests.name", hits.name),
      ...byItemList((list) => positionsIn(`tests.${list}`, hits[list], lists[list].counts.length)),
    })),
    exclusions: objectsAt("exclusions", record.exclusions).map(exclusionIn),
    fingerprints: textsAt("fingerprints", record.fingerprints),
  };
}

function spansIn(table: Table): Spans {
  const positions = (line: string, column: string): Float64Array => {
    const lines = table.lines(line);
    return table.numbers(column, END_OF_LINE).map((value, span) => positionOf(lines[span], value));
  };
  const starts = positions("line", "column");
  const ends = positions("endLine", "endColumn");
  if (ends.some((end, span) => end < starts[span])) throw badField("spans.endLine", "after the span's start");
  if (ends.some((end, span) => end - starts[span] > positionOf(MAX_REGION_LINES + 1, 0)))
    throw badField("spans.endLine", `within ${MAX_REGION_LINES} lines of the span's start`);
  return {
    starts,
    ends,
    kinds: new Uint8Array(table.numbers("kind", SPAN_GAP)),
    counts: table.numbers("count", MAX_COUNT),
  };
}

function functionsIn(table: Table): Functions {
  const symbols = textsAt("functions.symbol", table.list("symbol")).map(encodeText);
  let end = 0;
  const nameEnds = Int32Array.from(symbols, ({ length }) => {
    end += length;
    return end;
  });
  return {
    names: Buffer.concat(symbols),
    nameStarts: nameEnds.map((own, index) => own - symbols[index].length),
    nameEnds,
    families: new Int32Array(table.numbers("family", 2 ** 31 - 1, -(2 ** 31))),
    lines: table.lines("line"),
    endLines: table.lines("endLine"),
    counts: table.numbers("count", MAX_COUNT),
  };
}

function outcomesIn(metric: OutcomeMetric, value: unknown): Outcomes {
  const groups = new Table(metric, value, "line");
  const outcomes = new Table(metric, value, "count");
  const lines = groups.lines("line");
  const sizes = groups.numbers("size", outcomes.length, 1);
  const starts = new Int32Array(groups.length + 1);
  for (let group = 0; group < sizes.length; group++)
    starts[group + 1] = Math.min(starts[group] + sizes[group], 2 ** 30);
  if (starts[groups.length] !== outcomes.length || sizes.some((size) => size % OUTCOMES_PER_ITEM[metric] !== 0))
    throw badField(`${metric}.size`, "a division of the counts");
  const ways = outcomes.list("way");
  const details = outcomes.list("place");
  const places = new Float64Array(outcomes.length);
  for (let group = 0; group < lines.length; group++) {
    for (let outcome = starts[group]; outcome < starts[group + 1]; outcome++) {
      const way = choiceAt("way", ways[outcome], WAYS);
      const detail = details[outcome];
      const place = Array.isArray(detail)
        ? { way, extent: extentIn(detail) }
        : { way, target: integerAt("place", detail) };
      places[outcome] = packPlace(place, lines[group]);
    }
  }
  return {
    lines,
    keys: groups.numbers("key", 2 ** 52),
    starts,
    counts: outcomes.numbers("count", MAX_COUNT),
    flags: new Uint8Array(outcomes.numbers("flags", 0xff)),
    places,
    ...(outcomes.has("topic") && { topics: textsAt(`${metric}.topic`, outcomes.list("topic")) }),
  };
}

function extentIn(value: unknown): Extent {
  const list = listAt("place", value);
  const at = (index: number): number => integerAt("place", list[index], 0, 2 ** 31);
  return { line: at(0), column: at(1), endLine: at(2), endColumn: at(3) };
}

function decisionIn(decision: JsonObject): Decision {
  const conditions = objectsAt("conditions", decision.conditions);
  if (conditions.length === 0) throw badField("conditions", "a list of some");
  return {
    extent: extentIn(decision.place),
    variant: decision.masking === true ? "masking" : "unique-cause",
    ...(decision.partial === true && { isPartial: true }),
    conditions: conditions.map(({ place, text, constant, value, negated, onTrue, onFalse }) => ({
      ...(place !== undefined && { extent: extentIn(place) }),
      ...(text !== undefined && { text: textAt("text", text) }),
      isConstant: constant === true,
      ...(typeof value === "boolean" && { value }),
      ...(negated === true && { isNegated: true }),
      onTrue: integerAt("onTrue", onTrue, -1, conditions.length - 1),
      onFalse: integerAt("onFalse", onFalse, -1, conditions.length - 1),
    })),
    vectors: objectsAt("vectors", decision.vectors).map((vector) => {
      const values = textAt("values", vector.values);
      if (values.length !== conditions.length || /[^TF-]/.test(values))
        throw badField("values", "a letter for each condition");
      return { values, result: vector.result === true, tests: textsAt("vectors.tests", vector.tests) };
    }),
  };
}

function positionsIn(name: string, value: unknown, items: number): Int32Array {
  const positions: number[] = [];
  let next = 0;
  listAt(name, value).forEach((run, index) => {
    const end = next + integerAt(name, run, 0, items - next);
    for (; index % 2 === 1 && next < end; next++) positions.push(next);
    next = end;
  });
  return Int32Array.from(positions);
}

function exclusionIn({ firstLine, lastLine, metrics, item, only, origin, reason }: JsonObject): Exclusion {
  return {
    firstLine: integerAt("firstLine", firstLine),
    lastLine: integerAt("lastLine", lastLine),
    ...(metrics !== undefined && {
      metrics: listAt("metrics", metrics).map((name) => choiceAt("metrics", name, METRICS)),
    }),
    ...(item !== undefined && { item: integerAt("item", item, 1) }),
    ...(only !== undefined && { only: choiceAt("only", only, BRANCH_KINDS) }),
    origin: textAt("origin", origin),
    reason: textAt("reason", reason),
  };
}
