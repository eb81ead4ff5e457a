import { formatPercent } from "../../base/percent.js";
import type { Advice } from "../../model/advice.js";
import { bytesText } from "../style.js";
import { renderTable, type TableSettings } from "./tables.js";
import { placeText, shortName } from "./words.js";

export function renderAdvice(
  advice: Advice,
  isShown: (...names: string[]) => boolean,
  settings: TableSettings,
): string {
  const { uninlinedCalls, dominantTargets, workingSet } = advice;
  const hasSizes = workingSet[0].bytes !== undefined;
  return [
    renderTable(
      "Hot calls that were not inlined: try -flto, inline, or a profile-guided build",
      [" Share", " Callee", "Caller → callee"],
      uninlinedCalls
        .filter(({ caller, callee }) => isShown(caller, callee))
        .map(({ caller, callee, share, calleeBytes }) => [
          formatPercent(share, 1),
          bytesText(calleeBytes),
          `${shortName(caller)} → ${shortName(callee)}`,
        ]),
      settings,
    ),
    renderTable(
      "Indirect calls with one dominant target: test for it, and call it directly",
      [" Share", "Call → target"],
      dominantTargets
        .filter(({ caller }) => isShown(caller))
        .map(({ caller, file, line, target, share }) => [
          formatPercent(share, 1),
          `${shortName(caller)}${file || line > 0 ? ` (${placeText(file, line)})` : ""} → ${shortName(target)}`,
        ]),
      settings,
    ),
    renderTable(
      "Working set",
      [" Profile", " Functions", "Code"].slice(0, hasSizes ? 3 : 2),
      (settings.focus === undefined ? workingSet : []).map(({ share, functions, bytes }) => [
        formatPercent(share, 1),
        String(functions),
        ...(bytes === undefined ? [] : [bytesText(bytes)]),
      ]),
      { ...settings, top: workingSet.length },
    ),
  ].join("");
}
