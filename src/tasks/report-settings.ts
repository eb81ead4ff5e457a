import path from "node:path";
import { BRANCH_SELECTIONS } from "../analysis/branch-selection.js";
import { ArcwiseError } from "../base/diagnostics.js";
import { realPathOf, statOf } from "../host/files.js";
import type { ReportOptions } from "./report-options.js";
import type { SourceSettings } from "./source-registry.js";

/** Refuses options that make no sense, and puts the rest in the form that the threads use. */
export function settingsFor(options: ReportOptions): SourceSettings {
  const { branches, jobs, include = [], exclude = [] } = options;
  if (branches !== undefined && !BRANCH_SELECTIONS.includes(branches))
    throw usage(`--branches takes 'source' or 'all', not '${branches}'.`);
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs >= 1))
    throw usage("-j takes a whole number of threads, 1 or more.");
  checkOutputs(outputsOf(options));
  if ([...include, ...exclude].includes("")) throw usage("--include and --exclude need a pattern that is not empty.");
  const root = realPathOf(options.root ?? ".");
  if (root === undefined || !statOf(root)?.isDirectory())
    throw usage(`--root needs a folder that exists, and '${options.root ?? "."}' is not one.`);
  return {
    root,
    rootIsGiven: options.root !== undefined,
    pathMaps: (options.mapPath ?? []).map(parsePathMap),
    include,
    exclude,
    allFiles: options.allFiles ?? false,
  };
}

export function outputsOf({ lcov = [], json = [] }: ReportOptions): string[] {
  return [lcov, json].flat();
}

function checkOutputs(outputs: string[]): void {
  if (outputs.includes("")) throw usage("An output needs a file name, or - for standard output.");
  const places = outputs.map((output) => path.resolve(output));
  const repeated = places.findIndex((place, index) => places.indexOf(place) < index);
  if (repeated >= 0) throw usage(`Two outputs are written to '${outputs[repeated]}'. Give each its own file.`);
}

function parsePathMap(text: string): { from: string; to: string } {
  const split = text.indexOf("=");
  if (split <= 0) throw usage(`--map-path takes FROM=TO, such as /ci/checkout=., and '${text}' is not of that form.`);
  return {
    from: path.normalize(text.slice(0, split)).replace(/(?<=.)[/\\]$/, ""),
    to: path.resolve(text.slice(split + 1)),
  };
}

function usage(message: string): ArcwiseError {
  return new ArcwiseError("usage", message);
}
