import { gunzipSync } from "node:zlib";
import { CLI, mustRun, run } from "./run.js";
import { scratch } from "./scratch.js";

const METRICS = ["branches", "conditions", "loops", "relational", "calls", "races", "mutants"];

/** A folder of C that is built with `arcwise cc`. */
export class Probed {
  constructor(files) {
    this.folder = scratch(files);
  }

  run(command, env = {}) {
    return run(command, { cwd: this.folder, encoding: "utf8", env: { PATH: process.env.PATH, ...env } });
  }

  must(...command) {
    return mustRun(command, { cwd: this.folder, encoding: "utf8", env: { PATH: process.env.PATH } });
  }

  arcwise(...args) {
    return this.run([process.execPath, CLI, ...args]);
  }

  /** `line` has its words between spaces. It must succeed without a word. */
  cc(line) {
    const { status, stderr } = this.arcwise("cc", ...line.split(" "));
    if (status !== 0 || stderr !== "") throw new Error(`cc ${line} exited with ${status}:\n${stderr}`);
    return this;
  }

  json(...args) {
    return JSON.parse(this.must(process.execPath, CLI, "report", "--json", "-", ...args));
  }

  missing(...args) {
    return this.must(process.execPath, CLI, "missing", ...args)
      .split("\n")
      .filter(Boolean);
  }

  /** The snapshot's record of each source, by its path. */
  records(...paths) {
    const packed = Buffer.from(
      mustRun([process.execPath, CLI, "merge", "-o", "-", ...paths], { cwd: this.folder }),
      "latin1",
    );
    const records = gunzipSync(packed)
      .toString()
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    return Object.fromEntries(records.flatMap((record) => (record.path ? [[record.path, record]] : [])));
  }

  /** By name, over all sources. */
  functions(...paths) {
    const lists = Object.values(this.records(...paths)).flatMap(({ functions }) => functions ?? []);
    return Object.fromEntries(lists.flatMap(({ symbol, count }) => symbol.map((name, index) => [name, count[index]])));
  }

  /** By metric: a sorted list of "line: counts". */
  counts(source, ...paths) {
    const record = this.records(...paths)[source];
    const all = {};
    for (const metric of ["lines", "functions", ...METRICS].filter((name) => record[name])) {
      const { line, size, count } = record[metric];
      const rest = [...count];
      all[metric] = line.map((number, group) => `${number}: ${rest.splice(0, size?.[group] ?? 1)}`).sort();
    }
    return all;
  }
}
