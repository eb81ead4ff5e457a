// lcovrc := (key "=" value | "#" comment)*

import os from "node:os";
import path from "node:path";
import { textLines } from "../../base/text-file.js";
import { readWhole, statOf } from "../../host/files.js";
import { reading } from "../../tasks/tool-console.js";
import { GetoptError } from "./getopt.js";
import { applyCompat, applyFilters, applyIgnoredErrors, numberOf, type Settings } from "./lcov-flags.js";

const SYSTEM_FILE = "/etc/lcovrc";
const DEEPEST_INCLUDE = 10;

type Entry = [key: string, value: string];

const SWITCHES: Record<string, keyof Settings> = {
  function_coverage: "functionCoverage",
  branch_coverage: "branchCoverage",
  mcdc_coverage: "mcdcCoverage",
  checksum: "checksum",
  external: "external",
  capture_all: "all",
  follow_symlinks: "follow",
  no_exception_branch: "filterBranches",
  forget_testcase_names: "forgetTestNames",
  list_full_path: "listFullPath",
  demangle_cpp: "demangleCpp",
  dark_mode: "darkMode",
};
const NUMBERS: Record<string, keyof Settings> = {
  list_width: "listWidth",
  list_truncate_max: "listTruncateMax",
  list_max_width: "listWidth",
  fail_under_lines: "failUnderLines",
  fail_under_branches: "failUnderBranches",
  num_spaces: "numSpaces",
  precision: "precision",
  hi_limit: "hiLimit",
  med_limit: "medLimit",
};
const LISTS: Record<string, keyof Settings> = {
  include: "include",
  exclude: "exclude",
  substitute: "substitute",
  omit_lines: "omitLines",
  erase_functions: "eraseFunctions",
  build_directory: "buildDirectory",
};
const HANDLERS: Record<string, (settings: Settings, value: string) => string | undefined> = {
  filter: applyFilters,
  ignore_errors: applyIgnoredErrors,
  compat: applyCompat,
};
/** These ask for what Arcwise always does. */
const GRANTED =
  /^(auto_base=1|compat_libtool=1|sort=1|legend=1|intermediate=.*|charset=utf-8|parallel=.*|stop_on_error=0|no_(prefix|source)=0)$/i;

/** Applies lcovrc and then each `--rc`, and returns warnings. A key for another of the tools is left to that one. */
export function applyLcovrc(settings: Settings, tool: string, named: string[], overrides: string[]): string[] {
  const usual = [
    path.join(os.homedir(), ".lcovrc"),
    path.join(process.env.LCOV_HOME ?? "/", "etc/lcovrc"),
    SYSTEM_FILE,
  ].find((file) => statOf(file));
  const files = named.length > 0 ? named : usual ? [usual] : [];
  const own = overrides.map((text): Entry => {
    const [, key, value] = /^\s*(\w+)\s*=\s*(.*)$/s.exec(text) ?? [];
    if (key === undefined) throw new GetoptError(`--rc takes KEY=VALUE, not '${text}'`);
    return [key, value];
  });
  const markers = new Map<string, string>();
  const warnings: string[] = [];
  for (const [origin, entries] of [
    ...files.map((file) => [file, entriesOf(file, 0)] as const),
    ["--rc", own] as const,
  ]) {
    const idle = entries.filter(([key, value]) => {
      const [, owner, name] = /^(?:(lcov|geninfo|genhtml)_)?(.*)$/.exec(key) ?? [];
      const isShared = owner === "lcov" && name.endsWith("_coverage");
      if (owner && !isShared && (owner === "genhtml") !== (tool === "genhtml")) return origin === "--rc";
      if (/^excl_(br_)?(line|start|stop)$/.test(name)) return !markers.set(name, value);
      return !apply(settings, name, value, warnings);
    });
    // A distribution's own file lists every key, at its default.
    if (idle.length > 0 && origin !== SYSTEM_FILE)
      warnings.push(
        `${origin}: ${[...new Set(idle.map(([key]) => key))].join(", ")} has no effect in Arcwise's ${tool}.`,
      );
  }
  settings.ownMarkers = ownMarkers(markers);
  return warnings;
}

/** Returns whether the key is known. */
function apply(settings: Settings, name: string, value: string, warnings: string[]): boolean {
  const set = (key: keyof Settings, own: unknown): boolean => Boolean(Object.assign(settings, { [key]: own }));
  const listed = (key: keyof Settings, own: string): boolean =>
    set(key, [...((settings[key] as string[] | undefined) ?? []), own]);
  if (Object.hasOwn(SWITCHES, name)) return set(SWITCHES[name], value !== "0" && value !== "");
  if (Object.hasOwn(NUMBERS, name)) return set(NUMBERS[name], numberOf(name, value));
  if (Object.hasOwn(LISTS, name)) return listed(LISTS[name], value);
  if (name === "source_directory") return set("sourceDirectory", value) && set("baseDirectory", value);
  if (name === "header") return set("title", value);
  if ((name === "no_prefix" || name === "no_source") && value === "1")
    return set(name === "no_prefix" ? "prefix" : "source", false);
  if (name === "adjust_src_path") {
    const [from, to = ""] = value.split(/\s*=>\s*/);
    return listed("substitute", `s\x01${/^\/.*\/$/.test(from) ? from.slice(1, -1) : `\\Q${from}\\E`}\x01${to}\x01g`);
  }
  if (!Object.hasOwn(HANDLERS, name)) return GRANTED.test(`${name}=${value}`);
  const warning = HANDLERS[name](settings, value);
  if (warning !== undefined) warnings.push(warning);
  return true;
}

function ownMarkers(markers: Map<string, string>): Settings["ownMarkers"] {
  return ["excl_", "excl_br_"].flatMap((prefix) => {
    const [line, start, stop] = ["line", "start", "stop"].map((part) => markers.get(prefix + part));
    const usual = (part: string): string => `LCOV_${prefix.toUpperCase()}${part}`;
    const onlyBranches = prefix === "excl_br_";
    return [
      ...(line ? [{ start: line, onlyBranches }] : []),
      ...(start || stop ? [{ start: start ?? usual("START"), stop: stop ?? usual("STOP"), onlyBranches }] : []),
    ];
  });
}

function entriesOf(file: string, depth: number): Entry[] {
  if (depth > DEEPEST_INCLUDE) throw new GetoptError(`${file}: config_file includes itself`);
  return textLines(reading(file, () => readWhole(file))).flatMap((line): Entry[] => {
    const [, key, text] = /^\s*(\w+)\s*=\s*(.*?)\s*$/.exec(line.replace(/(^|\s)#.*/, "")) ?? [];
    const value = text?.replace(/\$ENV\{(\w+)\}/g, (_, name) => process.env[name] ?? "");
    return key === undefined ? [] : key === "config_file" ? entriesOf(value, depth + 1) : [[key, value]];
  });
}
