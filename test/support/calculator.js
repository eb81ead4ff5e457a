// A small project in a git repository, for the tests of a whole CI job.
import fs from "node:fs";
import { CLI, mustRun, PROJECT, run } from "./run.js";
import { scratch } from "./scratch.js";

export const ENV = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Test",
  GIT_COMMITTER_NAME: "Test",
  GIT_AUTHOR_EMAIL: "test@example.invalid",
  GIT_COMMITTER_EMAIL: "test@example.invalid",
};

export const GCC = ["gcc", "--coverage"];
export const CLANG = ["clang-19", "-fprofile-instr-generate", "-fcoverage-mapping", "-fcoverage-mcdc"];

export class Calculator {
  constructor(compiler = GCC) {
    this.compiler = compiler;
    this.folder = scratch({ ".gitignore": "/build\n/out\n*.arcwise\n" });
    fs.cpSync(`${PROJECT}test/programs/calculator`, this.folder, { recursive: true });
    this.build();
  }

  /** Builds afresh, and forgets all runs. */
  build() {
    for (const name of ["build", ".arcwise"]) fs.rmSync(`${this.folder}/${name}`, { recursive: true, force: true });
    fs.mkdirSync(`${this.folder}/build`);
    const sources = ["app", "src"].flatMap((folder) =>
      fs.readdirSync(`${this.folder}/${folder}`).flatMap((name) => (name.endsWith(".c") ? `../${folder}/${name}` : [])),
    );
    mustRun([...this.compiler, ...sources, "-o", "calc"], { cwd: `${this.folder}/build` });
    return this;
  }

  /** Takes each test's steps, by its name. */
  runTests(tests) {
    for (const [name, steps] of Object.entries(tests)) this.must("run", "--test", name, "--", "build/calc", steps);
    return this;
  }

  commit() {
    if (!fs.existsSync(`${this.folder}/.git`)) this.git("init", "-q", "-b", "main");
    this.git("add", "-A");
    this.git("commit", "-qm", "Change");
    return this;
  }

  edit(name, from, to) {
    const text = this.read(name);
    if (!text.includes(from)) throw new Error(`${name} lacks ${from}`);
    fs.writeFileSync(`${this.folder}/${name}`, text.replace(from, to));
    return this;
  }

  read(name) {
    return fs.readFileSync(`${this.folder}/${name}`, "utf8");
  }

  git(...args) {
    return mustRun(["git", ...args], { cwd: this.folder, env: ENV });
  }

  arcwise(...args) {
    return run([process.execPath, CLI, ...args], { cwd: this.folder, env: ENV, encoding: "utf8" });
  }

  must(...args) {
    return mustRun([process.execPath, CLI, ...args], { cwd: this.folder, env: ENV, encoding: "utf8" });
  }

  json(...args) {
    return JSON.parse(this.arcwise("report", "--json", "-", ...args).stdout);
  }
}

/** The project after a change that adds a missed line and a function, with `old.arcwise` from before it. */
export function changedCalculator(compiler = GCC) {
  const project = new Calculator(compiler).commit().runTests({ adding: "a", dividing: "d" });
  project.must("merge", "-o", "old.arcwise");
  project.edit(
    "src/calc.c",
    "  if (b == 0)",
    "  /* The one quotient that overflows. */\n  if (b == -1)\n    return -a;\n  if (b == 0)",
  );
  return project.build().runTests({ dividing: "dz", powers: "p" });
}
