import fs from "node:fs";
import path from "node:path";
import { PROJECT } from "./run.js";

export const CORPUS = path.resolve(process.env.ARCWISE_CORPUS ?? `${PROJECT}../shared/corpus`);

/** The index's rows for one folder of the corpus, by column name. */
export function corpusRows(folder) {
  const [names, ...rows] = fs
    .readFileSync(`${CORPUS}/INDEX.tsv`, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split("\t"));
  return rows
    .filter(([file]) => file.startsWith(`${folder}/`))
    .map((row) => Object.fromEntries(names.map((name, column) => [name, row[column]])));
}
