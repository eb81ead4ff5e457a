// What `arcwise cc` costs: in a folder with SQLite's amalgamation, a driver and its input.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { isInstalled, PROJECT } from "../test/support/run.js";
import { arcwise } from "./jobs.js";

const INPUTS = ["sqlite3.c", "sqlite3.h", "sqlrun.c", "train.sql"];

export function hasSqlite(folder) {
  return INPUTS.every((name) => fs.existsSync(path.join(folder, name)));
}

/** Each row is a label, our command and the one that it is set beside. They run in `scratch`. */
export function compileRows(folder, scratch) {
  for (const name of INPUTS) fs.copyFileSync(path.join(folder, name), path.join(scratch, name));
  fs.copyFileSync(`${PROJECT}examples/triangle/triangle.c`, path.join(scratch, "small.c"));
  const whole = (source) => [arcwise("cc", "gcc", "-c", source), ["gcc", "-c", source]];
  return [
    [
      "sqlite3.c, probes",
      arcwise("cc", "--emit", "probed.i", "gcc", "sqlite3.c"),
      ["gcc", "-E", "sqlite3.c", "-o", "plain.i"],
    ],
    ["sqlite3.c, -c", ...whole("sqlite3.c")],
    ["small file, -c", ...whole("small.c")],
  ];
}

/** Builds each program only when its turn comes. */
export function* runRows(scratch) {
  const build = (name, compiler) => {
    const [program, ...args] = [...compiler, "-O2", "-w", "sqlite3.c", "sqlrun.c", "-lm", "-o", name];
    execFileSync(program, args, { cwd: scratch, stdio: "pipe" });
    return [`./${name}`, "train.sql"];
  };
  const probed = (metrics, compiler) => arcwise("cc", `--metrics=${metrics}`, compiler);
  const builds = {
    gcc: {
      "gcc --coverage": ["gcc", "--coverage"],
      "lines, branches": probed("lines,branches", "gcc"),
      "GCT's four": probed("branches,conditions,loops,relational", "gcc"),
      "with mcdc, GCC": probed("lines,branches,conditions,mcdc", "gcc"),
    },
    "clang-19": {
      "-fcoverage-mcdc": ["clang-19", "-fprofile-instr-generate", "-fcoverage-mapping", "-fcoverage-mcdc"],
      "with mcdc, Clang": probed("lines,branches,conditions,mcdc", "clang-19"),
    },
  };
  for (const [compiler, variants] of Object.entries(builds).filter(([name]) => isInstalled(name))) {
    const plain = build(`plain-${compiler}`, [compiler]);
    for (const [label, command] of Object.entries(variants))
      yield [label, build(label.replace(/\W/g, ""), command), plain];
  }
}
