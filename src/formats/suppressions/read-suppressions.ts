import { FormatError } from "../../base/cursor.js";
import { badField, choiceAt, integerAt, type JsonObject, objectAt, parseJson, textAt } from "../../base/json-checks.js";
import { suggestion } from "../../base/suggestion.js";
import { METRICS, type Metric } from "../../model/metrics.js";

/** One entry of a suppression file. It has a line, a function, or neither for the whole source. */
export interface Suppression {
  file: string;
  line?: number;
  lastLine?: number;
  /** What the line must contain, so that the entry does not move to other code when the source changes. */
  text?: string;
  function?: string;
  metrics?: Metric[];
  item?: number;
  reason: string;
}

const KEYS = ["file", "line", "lastLine", "text", "function", "metric", "item", "reason"];

/** Throws a FormatError that names the entry and the field. */
export function readSuppressions(text: string): Suppression[] {
  const entries = parseJson(text);
  if (!Array.isArray(entries)) throw new FormatError("damaged", "it is not a JSON list");
  return entries.map((entry, index) => {
    try {
      return suppressionIn(objectAt("it", entry));
    } catch (error) {
      throw error instanceof FormatError
        ? new FormatError("damaged", `in entry ${index + 1}, ${error.message}`)
        : error;
    }
  });
}

function suppressionIn(entry: JsonObject): Suppression {
  const stranger = Object.keys(entry).find((key) => !KEYS.includes(key));
  if (stranger !== undefined)
    throw new FormatError("damaged", `'${stranger}' is not a key. ${suggestion(stranger, KEYS).replace(/\.$/, "")}`);
  const found: Suppression = { file: textAt("file", entry.file), reason: textAt("reason", entry.reason ?? "").trim() };
  if (found.file === "") throw badField("file", "a path");
  if (found.reason === "") throw badField("reason", "given");
  if (entry.line !== undefined) found.line = integerAt("line", entry.line, 1);
  if (entry.lastLine !== undefined)
    found.lastLine = integerAt("lastLine", entry.lastLine, integerAt("line", entry.line));
  if (entry.text !== undefined) found.text = textAt("text", entry.text);
  if (entry.function !== undefined) found.function = textAt("function", entry.function);
  if (entry.metric !== undefined)
    found.metrics = [entry.metric].flat().map((name) => choiceAt("metric", name, METRICS));
  if (entry.item !== undefined) found.item = integerAt("item", entry.item, 1);
  if (found.function !== undefined && (found.line ?? found.text) !== undefined)
    throw badField("function", "for use with 'line' or 'text'");
  if (
    found.item !== undefined &&
    (found.metrics?.length !== 1 || (found.line ?? found.text) === undefined || found.lastLine)
  )
    throw badField("item", "of use without one line and one 'metric'");
  return found;
}
