import path from "node:path";
import { BRANCH_SELECTIONS } from "../analysis/branch-selection.js";
import type { PathMap } from "../analysis/path-maps.js";
import { usageError } from "../base/diagnostics.js";
import { suggestion } from "../base/suggestion.js";
import { realPathOf, statOf } from "../host/files.js";
import { VARIANTS, type Variant } from "../model/decisions.js";
import type { InputOptions, MeasureOptions } from "./input-options.js";
import type { SourceSettings } from "./source-registry.js";

/** Refuses options that make no sense, and puts the rest in the form that the threads use. */
export function settingsFor(options: MeasureOptions): SourceSettings {
  const { branches, jobs, include = [], exclude = [] } = options;
  if (branches !== undefined && !BRANCH_SELECTIONS.includes(branches))
    throw usageError(`--branches takes 'source' or 'all', not '${branches}'.`);
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs >= 1))
    throw usageError("-j takes a whole number of threads, 1 or more.");
  if ([...include, ...exclude].includes(""))
    throw usageError("--include and --exclude need a pattern that is not empty.");
  if (options.diffBase === "") throw usageError("--diff-base needs a git revision, such as origin/main.");
  const root = realPathOf(options.root ?? ".");
  if (root === undefined || !statOf(root)?.isDirectory())
    throw usageError(`--root needs a folder that exists, and '${options.root ?? "."}' is not one.`);
  return {
    root,
    rootIsGiven: options.root !== undefined,
    pathMaps: (options.mapPath ?? []).map(parsePathMap),
    include,
    exclude,
    allFiles: options.allFiles ?? false,
    searchesSources: true,
  };
}

export function pathsOf({ paths }: InputOptions): string[] {
  return paths?.length ? paths : ["."];
}

function parsePathMap(text: string): PathMap {
  const split = text.indexOf("=");
  if (split <= 0)
    throw usageError(`--map-path takes FROM=TO, such as /ci/checkout=., and '${text}' is not of that form.`);
  return {
    from: text.slice(0, split),
    to: path.resolve(text.slice(split + 1)),
  };
}

export function checkVariant(variant: Variant | undefined): void {
  if (variant !== undefined && !VARIANTS.includes(variant))
    throw usageError(`--mcdc: '${variant}' is not a kind of MC/DC. ${suggestion(variant, VARIANTS)}`);
}
