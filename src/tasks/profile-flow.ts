import path from "node:path";
import { ArcwiseError, type Diagnostic, warning } from "../base/diagnostics.js";
import { firstFew, plural } from "../base/text.js";
import { readCountsFile, writeCountsFile } from "../formats/gcov/counts-file.js";
import { repairFlow } from "../formats/gcov/flow-repair.js";
import { readWhole, statOf, withFile } from "../host/files.js";
import { writeOutput } from "../host/output.js";
import { counterFilesIn } from "./counted-functions.js";
import { faultOf, refuseOverwriting } from "./tool-console.js";

/** Checks GCC's counts against their notes. With `output`, it writes balanced copies of them all under that folder. */
export function unbalancedFlowIn(inputs: string[], output?: string): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  let checked = 0;
  for (const input of inputs)
    for (const file of counterFilesIn([input]).gcc) {
      const target = output && path.join(output, path.relative(input, file) || path.basename(file));
      refuseOverwriting(target, [file]);
      const notes = notesFor(file);
      try {
        const counts = readCountsFile(readWhole(file));
        const names = notes ? withFile(notes, (source) => repairFlow(source, counts)) : [];
        checked += Number(notes !== undefined);
        if (target) writeOutput(target, (out) => out.bytes(writeCountsFile(counts)));
        const remedy = target ? `That is mended in ${target}` : "Mend it with 'arcwise profile --repair DIR'";
        const message = `The flow of ${plural(names.length, "function")} (${firstFew(names.map((name) => `'${name}'`))}) does not add up: threads raced on the counters, or ran while they were written. ${remedy}; -fprofile-update=atomic prevents races.`;
        if (names.length > 0) diagnostics.push(warning("unbalanced-flow", file, message));
      } catch (error) {
        // Whoever reads the counts for their own sake tells of their damage.
        if (error instanceof ArcwiseError) throw error;
        faultOf(file, error);
      }
    }
  if (output === undefined || checked > 0) return diagnostics;
  throw new ArcwiseError(
    "failed",
    `${inputs[0]}: --repair needs GCC's .gcda files and their notes, which have the flow graphs. Build with -ftest-coverage too.`,
  );
}

/** -fprofile-generate=FOLDER spells the object's path in the counts' name. */
function notesFor(counts: string): string | undefined {
  const spelled = path.basename(counts).replaceAll("#", "/").replaceAll("^", "..");
  return [counts, spelled]
    .map((file) => file.replace(/\.gcda$/, ".gcno"))
    .find((file) => file.endsWith(".gcno") && statOf(file));
}
