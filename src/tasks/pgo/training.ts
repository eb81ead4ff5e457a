import path from "node:path";
import { ArcwiseError } from "../../base/diagnostics.js";
import { countsNameOf } from "../../formats/gcov/counts-names.js";
import { functionsByIdent } from "../../formats/gcov/function-names.js";
import { openProgram } from "../../host/debug-files.js";
import { statOf } from "../../host/files.js";
import { removeFile, writeOutput } from "../../host/output.js";
import { fileOnPath } from "../../host/programs.js";
import { shellCommand } from "../../host/shell.js";
import { reading } from "../tool-console.js";
import type { Build, Builder, Steps } from "./builder.js";
import { PROGRAM_LIST } from "./collect.js";
import { emptied } from "./store.js";
import { type StoredUnit, writeManifest } from "./stored-profile.js";

const REMEDY = "A profile of a failed run would mislead the compiler: mend the command, or end it with '|| true'";
/** A plain sample takes 40 bytes, and some 60,000 make a steady profile. */
const SAMPLING = { hertz: "10000", enoughBytes: 2_400_000, mostRuns: 20, mostSeconds: 60 } as const;

export function unitsOf({ compilations }: Pick<Build, "compilations">): StoredUnit[] {
  return compilations.flatMap(({ units, workingFolder, flags }) =>
    units.map(({ source, stem }) => ({
      source: path.relative(".", source),
      stem,
      counts: countsNameOf(stem, workingFolder),
      flags,
    })),
  );
}

/** Leaves beside the raw profiles what `pgoCollect` needs to know of the build that they are of. */
export function describeBuild({ store, tree, mode }: Builder, build: Build): void {
  const programs = tree.programsSince(build.start);
  const functions = (build.compiler === "gcc" && mode !== "sample" ? programs : [])
    .flatMap((file) => [...reading(file, () => functionsByIdent(openProgram(file)))])
    .map(([ident, { name }]) => [ident, name]);
  writeOutput(store.pathOf(PROGRAM_LIST), (out) => out.text(programs.join("\0")));
  writeManifest(store.raw, {
    compiler: build.compiler,
    compilerVersion: build.version,
    mode,
    units: unitsOf(build),
    functions: Object.fromEntries(functions),
  });
}

/** Runs the training into an empty raw folder. */
export async function train(builder: Builder, command: string, build: Build, steps: Steps): Promise<void> {
  const raw = emptied(builder.store.raw);
  const env = { LLVM_PROFILE_FILE: path.join(raw, "%m.profraw"), GCOV_PREFIX: undefined };
  const run = (words: string[]): Promise<unknown> =>
    builder.run({ name: "the training", words, env, remedy: REMEDY }, steps);
  if (builder.mode === "sample") {
    const perf = await perfCommandFor(builder);
    const [first, rest] = ["first.data", "rest.data"].map((name) => path.join(raw, name));
    const start = performance.now();
    await run([...perf, "-o", first, "--", ...shellCommand(command)]);
    const wanted = SAMPLING.enoughBytes / (statOf(first)?.size ?? 1);
    const runs = Math.round(
      Math.min(wanted, SAMPLING.mostRuns, (SAMPLING.mostSeconds * 1000) / (performance.now() - start)),
    );
    const repeated = [
      ...shellCommand('for run; do sh -c "$0" || exit; done'),
      command,
      ...Array(Math.max(runs - 1, 0)).fill("again"),
    ];
    if (runs > 1) await run([...perf, "-o", rest, "--", ...repeated]);
  } else await run(shellCommand(command));
  describeBuild(builder, build);
}

export function checkPerf(): void {
  if (!fileOnPath("perf"))
    throw new ArcwiseError(
      "failed",
      "--mode sample records with perf, which is not on the PATH. Install it, or use --mode instrument.",
    );
}

/** Branch stacks where the processor has them, and otherwise a timer. */
async function perfCommandFor({ commands, store }: Builder): Promise<string[]> {
  const trial = store.pathOf("trial.data");
  const [branches, timer] = [
    ["-b", "-e", "cycles:u"],
    ["-e", "cpu-clock:u", "-F", SAMPLING.hertz],
  ].map((event) => ({
    name: "perf",
    start: ["perf", "record", "--no-buildid-cache", ...event],
    words: ["perf", "record", "--no-buildid-cache", ...event, "-o", trial, "--", "true"],
    remedy: "Allow sampling with 'sysctl kernel.perf_event_paranoid=2', or use --mode instrument",
  }));
  try {
    if (!(await commands.attempt(branches)).failure) return branches.start;
    await commands.run(timer);
    return timer.start;
  } finally {
    for (const file of [trial, `${trial}.old`]) removeFile(file);
  }
}
