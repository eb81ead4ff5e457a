import fs from "node:fs";
import { parseLcov } from "./lcov.js";
import { arcwise } from "./run.js";
import { scratch } from "./scratch.js";

/** Runs `report` with both outputs. `files` is the tracefile by path, with the folder's own path left off. */
export function report(folder, ...args) {
  const outputs = scratch();
  const result = arcwise(
    ["report", "--json", `${outputs}/report.json`, "--lcov", `${outputs}/report.info`, ...args],
    folder,
  );
  if (!fs.existsSync(`${outputs}/report.json`)) return result;
  const json = JSON.parse(fs.readFileSync(`${outputs}/report.json`, "utf8"));
  const lcov = fs.readFileSync(`${outputs}/report.info`, "latin1");
  const files = Object.fromEntries([...parseLcov(lcov)].map(([path, file]) => [path.replace(`${folder}/`, ""), file]));
  const problems = json.diagnostics.map(({ id, file }) => `${id} ${file ?? ""}`.trim());
  return { ...result, json, lcov, files, problems, paths: json.files.map(({ path }) => path) };
}

export function linesOf(file) {
  return Object.fromEntries(file.lines);
}
