import { textOfBytes } from "../c/preprocessed.js";
import type { Block, FunctionDefinition } from "../c/syntax.js";
import { Count } from "./counts.js";
import { Probing, type Unit } from "./probing.js";
import { RaceProbes } from "./race-probes.js";
import { StatementProbes } from "./statement-probes.js";

/** The body goes into a new block, after the probes' variables and the count of calls. `onEntry` comes first. */
export function probeFunction(
  unit: Unit,
  definition: FunctionDefinition,
  body: Block,
  isChosen: boolean,
  onEntry: string,
): Probing {
  const probing = new Probing(unit, definition, isChosen);
  const { edits, temporaries, items } = probing;
  const { name, nameToken, first, last } = definition;
  const { origins, fileOf, code, pragmas } = unit;
  const calls = new Count();
  probing.flow = calls;
  const races = probing.wantsEvenInMacros("races", nameToken) ? new RaceProbes(probing) : undefined;
  if (races && first > 0 && pragmas.bindsTo(first)) edits.after(first - 1, () => races.typeDefinition());
  else if (races) edits.before(first, () => races.typeDefinition());
  const statements = new StatementProbes(probing, races);
  if (probing.wantsEvenInMacros("functions", nameToken)) {
    const [file, line] = [fileOf[nameToken], origins.lineOf(nameToken)];
    const endLine = fileOf[last] === file ? Math.max(origins.of({ first: last, last }).endLine, line) : 0;
    items.entry = { name: textOfBytes(name), file, line, endLine, count: calls };
  }
  statements.lines.reach(nameToken, calls);
  edits.before(body.first, () => `{ ${temporaries.text()}${onEntry}${code.statement(calls)}`);
  statements.block(body);
  edits.after(body.last, `${races?.leave ?? ""}}`);
  return probing;
}
