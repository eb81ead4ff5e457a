// btool's reporting programs, as names for `missing`, `report` and `merge` with the master directory's map.

import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, type Diagnostic } from "../../base/diagnostics.js";
import { formatPercent } from "../../base/percent.js";
import { printable } from "../../base/text.js";
import { readWhole, statOf } from "../../host/files.js";
import { withScratchFolder } from "../../host/scratch.js";
import { describeTerminal, isTerminal } from "../../host/terminal.js";
import { renderDiagnostics } from "../../report/diagnostics-text.js";
import type { Gap } from "../../report/gap.js";
import { renderTable } from "../../report/table.js";
import { btoolFiles } from "../../tasks/btool.js";
import { merge } from "../../tasks/merge.js";
import { missing } from "../../tasks/missing.js";
import { report } from "../../tasks/report.js";
import { DONE, FAILED } from "../exit-codes.js";
import { print, printError } from "../print.js";
import { type BtoolProgram, type Given, runBtoolProgram } from "./btool-flags.js";

const REPORT_LINE = /^.+:\d+:\d+: .*\bnever\b/;

/** `use` gets the map, if there is one, and the logs, with standard input as a file. */
function reading(
  operands: string,
  use: (map: string[], logs: string[], given: Given) => Promise<Diagnostic[]>,
): BtoolProgram {
  return {
    operands,
    flags: ["-test-dir", "-test-map"],
    run: (given, names) =>
      withScratchFolder(async (scratch) => {
        const { map } = btoolFiles({ dir: given["-test-dir"], map: given["-test-map"] });
        if (names.length === 0 && isTerminal(0)) throw new ArcwiseError("usage", "It needs a log.");
        const piped = path.join(scratch, "standard input");
        if (names.length === 0 || names.includes("-")) fs.writeFileSync(piped, readWhole("-"));
        const logs = (names.length > 0 ? names : ["-"]).map((name) => (name === "-" ? piped : name));
        const diagnostics = await use(statOf(map) || given["-test-map"] ? [map] : [], logs, given);
        printError(renderDiagnostics(diagnostics, describeTerminal(2).colour));
        return diagnostics.some(({ lost }) => lost === "counts" || lost === "code") ? FAILED : DONE;
      }),
  };
}

const lineOf = ({ path, line, column, message }: Gap): string =>
  `${printable(`${path}:${line}:${column}: ${message}`)}\n`;
const untaken = (paths: string[]): ReturnType<typeof missing> => missing({ paths, metrics: ["branches"] });

const LISTING = reading("[LOG...]", async (map, logs) => {
  const { gaps, diagnostics } = await untaken([...map, ...logs]);
  print(gaps.map(lineOf).join(""));
  return diagnostics;
});

const PROGRAMS: Record<string, BtoolProgram> = {
  breport: LISTING,
  btell: LISTING,
  bsummary: reading("[LOG...|REPORT]", async (map, logs) => {
    const lines =
      logs.length === 1 && statOf(logs[0]) ? readWhole(logs[0]).toString().split(/\r?\n/).filter(Boolean) : [""];
    const isReport = lines.every((line) => REPORT_LINE.test(line));
    const result = await report({ paths: isReport ? map : [...map, ...logs] });
    const { total } = result.totals.branches;
    if (isReport)
      print(`${total - lines.length} of ${total} branches taken (${formatPercent(total - lines.length, total)})\n`);
    else print(renderTable(result, { order: "name", depth: undefined, ...describeTerminal(1) }));
    return result.diagnostics;
  }),
  bmerge: {
    ...reading(
      "LOG...",
      async (map, logs, given) => (await merge({ paths: [...map, ...logs], output: given["-o"] ?? "-" })).diagnostics,
    ),
    flags: ["-test-dir", "-test-map", "-o"],
  },
  bdiff: reading("OLD-LOG NEW-LOG", async (map, logs) => {
    if (logs.length !== 2) throw new ArcwiseError("usage", "It needs two logs, the old one and the new one.");
    const [before, after] = [await untaken([...map, logs[0]]), await untaken([...map, logs[1]])];
    const keyOf = ({ path, line, item }: Gap): string => `${path} ${line} ${item}`;
    const only = (sign: string, own: Gap[], other: Gap[]): string => {
      const shared = new Set(other.map(keyOf));
      return own.flatMap((gap) => (shared.has(keyOf(gap)) ? [] : `${sign} ${lineOf(gap)}`)).join("");
    };
    print(only("<", before.gaps, after.gaps) + only(">", after.gaps, before.gaps));
    return [...before.diagnostics, ...after.diagnostics];
  }),
};

export function runBtoolReport(name: string, args: string[]): Promise<number> {
  return runBtoolProgram(name, PROGRAMS[name], args);
}
