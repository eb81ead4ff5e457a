import type { Timing } from "../../analysis/paired-timing.js";
import { formatPercent } from "../../base/percent.js";
import { plural, printable } from "../../base/text.js";
import type { Paint } from "../style.js";
import type { PgoResult } from "./result.js";

export function renderPgo(result: PgoResult, paint: Paint): string {
  const { compiler, compilerVersion, mode, sources, matched, orders, layout, timing, profile } = result;
  const rows = [
    ["Build", `${plural(sources, "source")}, ${compiler} ${compilerVersion}, mode ${mode}`],
    ["Profile", printable(profile)],
    ["Matched", `${formatPercent(matched, 1)} of the hot code`],
    ...orders.map(({ binary, before, after }) => [
      "Order",
      `${printable(binary)}: ${plural(before.pages, "hot page")} before, ${after.pages} after`,
    ]),
    ...(layout?.programs ?? []).map(({ binary, takenBranches: { before, after } }) => [
      "Layout",
      `${printable(binary)}: ${before.toLocaleString("en")} taken branches before, ${after.toLocaleString("en")} after`,
    ]),
    ...(layout ? [["", timingText(layout.timing, "the build before layout", paint)]] : []),
    ["Time", timing ? timingText(timing, "the plain build", paint) : "not measured; give --bench to compare"],
  ];
  return rows.map(([label, text]) => `${paint("bold", label.padEnd(8))} ${text}\n`).join("");
}

function timingText(timing: Timing, base: string, paint: Paint): string {
  const { ratio, low, high, isWithinNoise, pairs, seconds, baseSeconds } = timing;
  const change = `${Math.abs(100 * (1 - ratio)).toFixed(1)}% ${ratio < 1 ? "less" : "more"} time`;
  const verdict = isWithinNoise
    ? paint("yellow", "the difference is within noise")
    : paint(ratio < 1 ? "green" : "red", change);
  const times = `${seconds.toPrecision(3)} s against ${baseSeconds.toPrecision(3)} s`;
  return `${ratio.toFixed(3)} of ${base}: ${verdict}\n         95% interval ${low.toFixed(3)} to ${high.toFixed(3)}, from ${pairs} pairs; ${times}`;
}

export function renderFailedGates({ gates, timing }: PgoResult): string {
  return gates
    .filter(({ passed }) => !passed)
    .map(({ name, least, actual }) => {
      const noise = name === "min-gain" && timing?.isWithinNoise ? ", and within noise" : "";
      return `--${name} ${least} is not met: the ${name.slice("min-".length)} is ${actual.toFixed(1)}%${noise}.\n`;
    })
    .join("");
}
