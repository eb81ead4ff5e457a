// Every output lists its metrics from this table, so a new one needs a row here, words in
// `report/explain.ts`, and a reader that measures it.

/** The metrics whose items are outcomes on a line. */
export const OUTCOME_METRICS = [
  "branches",
  "regions",
  "conditions",
  "mcdc",
  "loops",
  "relational",
  "calls",
  "races",
  "mutants",
] as const;

export type OutcomeMetric = (typeof OUTCOME_METRICS)[number];

export type Metric = "lines" | "functions" | OutcomeMetric;

export const METRICS: readonly Metric[] = ["lines", "functions", ...OUTCOME_METRICS];

export const HEADINGS: Record<Metric, string> = {
  lines: "Lines",
  functions: "Functions",
  branches: "Branches",
  regions: "Regions",
  conditions: "Conditions",
  mcdc: "MC/DC",
  loops: "Loops",
  relational: "Relational",
  calls: "Calls",
  races: "Races",
  mutants: "Mutants",
};

/** What one item of each is called. */
export const NOUNS: Record<Metric, string> = {
  lines: "line",
  functions: "function",
  branches: "branch",
  regions: "region",
  conditions: "condition outcome",
  mcdc: "condition",
  loops: "loop case",
  relational: "boundary value",
  calls: "call",
  races: "race",
  mutants: "mutant",
};

/** An item is covered when this many outcomes in a row all happened. */
export const OUTCOMES_PER_ITEM: Record<OutcomeMetric, number> = byOutcomeMetric((metric) =>
  metric === "mcdc" ? 2 : 1,
);

export function isMetric(name: string): name is Metric {
  return (METRICS as readonly string[]).includes(name);
}

export function isOutcomeMetric(name: string): name is OutcomeMetric {
  return (OUTCOME_METRICS as readonly string[]).includes(name);
}

export function byOutcomeMetric<Value>(make: (metric: OutcomeMetric) => Value): Record<OutcomeMetric, Value> {
  const values = {} as Record<OutcomeMetric, Value>;
  for (const metric of OUTCOME_METRICS) values[metric] = make(metric);
  return values;
}
