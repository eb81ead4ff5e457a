import fs from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { PROJECT } from "./run.js";
import { scratch } from "./scratch.js";

const FIXTURES = `${PROJECT}test/fixtures`;

/** Those that hold gcov's data. */
export const FIXTURE_NAMES = fs.readdirSync(FIXTURES).filter((name) => fs.existsSync(`${FIXTURES}/${name}/main.gcno`));

/** A fresh copy of the test programs. */
export function programs() {
  const folder = scratch();
  fs.cpSync(`${PROJECT}test/programs`, folder, { recursive: true });
  return folder;
}

/** The test programs, with the data that a toolchain left beside them. */
export function fixture(name) {
  const folder = programs();
  fs.cpSync(`${FIXTURES}/${name}`, folder, { recursive: true });
  return folder;
}

/** What the toolchain's own gcov gave, with its sources taken to be in `folder`. */
export function expectedOf(name, folder) {
  const json = gunzipSync(fs.readFileSync(`${FIXTURES}/${name}/expected.json.gz`)).toString();
  const { counts, runs } = JSON.parse(json, (_, value) =>
    Array.isArray(value?.entries) ? new Map(value.entries) : value,
  );
  return {
    runs,
    counts: new Map([...counts].map(([source, file]) => [path.join(folder, path.basename(source)), file])),
  };
}
