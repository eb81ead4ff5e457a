import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, type Diagnostic, usageError, warning } from "../../base/diagnostics.js";
import { entryIn } from "../../base/maps.js";
import { plural } from "../../base/text.js";
import { filesIn, statOf } from "../../host/files.js";
import { bundledFile } from "../../host/installation.js";
import { writeOutput } from "../../host/output.js";
import { fileOnPath } from "../../host/programs.js";
import { withScratchFolder } from "../../host/scratch.js";
import { shellCommand } from "../../host/shell.js";
import { COMPILER_NAMES, COMPILERS, type Compiler, type Mode } from "../../instrument/pgo/flags.js";
import { PRELOAD_SOURCE, PRELOAD_VARIABLES } from "../../instrument/pgo/preload.js";
import { BuildTree } from "./build-tree.js";
import { type Command, Commands } from "./commands.js";
import type { PgoInstrumentOptions } from "./options.js";
import { type Compilation, type Phase, RECORD_ENDING } from "./phase.js";
import { emptied, Store } from "./store.js";

export type Steps = Omit<Phase, "mode" | "root" | "folder" | "compilers">;

export interface Build {
  compiler: Compiler;
  version: number;
  compilations: Compilation[];
  /** When it began, by the file system's clock. */
  start: number;
}

/** Runs the user's commands with our flags on every compiler that they start. */
export class Builder {
  readonly commands: Commands;
  readonly tree: BuildTree;
  readonly diagnostics: Diagnostic[] = [];
  compilers: readonly Compiler[];
  private first: Build | undefined;

  private constructor(
    readonly store: Store,
    readonly mode: Mode,
    private readonly options: PgoInstrumentOptions,
    private readonly scratch: string,
  ) {
    this.commands = new Commands(store, options);
    this.tree = new BuildTree(store);
    this.compilers = options.compiler ? [options.compiler] : COMPILERS;
  }

  static async lend<Result>(
    options: PgoInstrumentOptions,
    mode: Mode,
    use: (builder: Builder) => Promise<Result>,
  ): Promise<Result> {
    if (process.platform !== "linux")
      throw usageError(
        "a build's compilers can be reached only on Linux. Add what 'arcwise pgo flags' prints yourself.",
      );
    return withScratchFolder(async (scratch) => {
      const builder = new Builder(new Store(options.dir).claim(), mode, options, scratch);
      try {
        await builder.compilePreload();
        return await use(builder);
      } finally {
        builder.tree.dropCopies();
        builder.tree.save();
      }
    });
  }

  /** Builds everything anew. */
  async build(name: string, steps: Steps): Promise<Build> {
    this.tree.remove();
    const { compilations, start } = await this.update(name, steps);
    const byCompiler = new Map<Compiler, Compilation[]>();
    for (const own of compilations) if (own.units.length > 0) entryIn(byCompiler, own.compiler, () => []).push(own);
    const [main, other] = [...byCompiler.values()].sort((left, right) => right.length - left.length);
    if (!main) throw this.nothingCompiled(name);
    if (other && (steps.generate || steps.use))
      throw usageError(`${name} ran both ${main[0].compiler} and ${other[0].compiler}. Choose one with --compiler.`);
    const { compiler, version } = main[0];
    const build = { compiler, version, compilations: compilations.filter((own) => own.compiler === compiler), start };
    this.compilers = [compiler];
    this.check(name, build);
    this.first ??= build;
    return build;
  }

  /** Builds what is out of date. */
  update(name: string, steps: Steps): Promise<{ compilations: Compilation[]; start: number }> {
    const remedy = this.first ? "Check that it can be run twice in a row" : "Check that it works by itself";
    return this.run({ name, words: shellCommand(this.options.build), remedy }, steps);
  }

  /** Any command may compile, as `make check` does. */
  async run(command: Command, steps: Steps): Promise<{ compilations: Compilation[]; start: number }> {
    const folder = emptied(this.store.pathOf("builds", "records"));
    const file = path.join(folder, "phase.json");
    const phase: Phase = { ...steps, mode: this.mode, root: process.cwd(), folder, compilers: this.compilers };
    writeOutput(file, (out) => out.text(JSON.stringify(phase)));
    const start = fs.statSync(file).ctimeMs;
    const env = { ...this.environmentFor(file), ...command.env };
    const records = (): Compilation[] =>
      filesIn(folder)
        .filter((record) => record.endsWith(RECORD_ENDING))
        .sort()
        .flatMap((record) => JSON.parse(fs.readFileSync(record, "utf8") || "[]"));
    const { failure } = await this.commands
      .attempt({ ...command, env })
      .finally(() => this.tree.add(records().flatMap(({ outputs }) => outputs)));
    const compilations = records();
    const refusal = compilations.find((own) => own.refusal)?.refusal;
    if (refusal) throw usageError(refusal);
    if (failure) throw failure();
    return { compilations: compilations.filter(({ outputs }) => outputs.length > 0), start };
  }

  private environmentFor(phase: string): NodeJS.ProcessEnv {
    const { LD_PRELOAD, ASAN_OPTIONS } = process.env;
    return {
      LD_PRELOAD: [LD_PRELOAD, path.join(this.scratch, "preload.so")].filter(Boolean).join(":"),
      ASAN_OPTIONS: [ASAN_OPTIONS, "verify_asan_link_order=0"].filter(Boolean).join(":"),
      [PRELOAD_VARIABLES.node]: process.execPath,
      [PRELOAD_VARIABLES.wrapper]: bundledFile("pgo-wrapper.cjs"),
      [PRELOAD_VARIABLES.phase]: phase,
      // A cache sees the command without our flags, and would hand back the last build's object.
      CCACHE_DISABLE: "1",
      RUSTC_WRAPPER: "",
      CARGO_INCREMENTAL: "0",
      // Tools that the build makes and runs are instrumented too, and are not what is to be trained.
      LLVM_PROFILE_FILE: path.join(this.scratch, "%m.profraw"),
      GCOV_PREFIX: path.join(this.scratch, "counts"),
      GCOV_PREFIX_STRIP: undefined,
    };
  }

  private async compilePreload(): Promise<void> {
    const [source, library] = ["preload.c", "preload.so"].map((name) => path.join(this.scratch, name));
    const compiler = ["cc", "gcc", "clang"].find((name) => fileOnPath(name)) ?? "cc";
    writeOutput(source, (out) => out.text(PRELOAD_SOURCE));
    await this.commands.run({
      name: "the compiler for this machine",
      words: [compiler, "-shared", "-fPIC", "-O1", "-w", source, "-o", library],
      remedy: "It makes the library that passes flags to your build: put a working cc on the PATH",
    });
  }

  private nothingCompiled(name: string): ArcwiseError {
    const wanted = this.compilers.map((compiler) => COMPILER_NAMES[compiler]).join(" or ");
    return new ArcwiseError(
      "failed",
      `${name} compiled nothing with ${wanted}. If all was up to date, let it clean first, as in --build 'make clean && make'. A compiler that is linked statically, or runs in a container or a daemon, is out of reach: give it what 'arcwise pgo flags' prints.`,
    );
  }

  private check(name: string, { compilations }: Build): void {
    const sourcesOf = (some: Compilation[]): string[] => some.flatMap(({ units }) => units.map(({ source }) => source));
    const warn = (files: string[], what: string): void => {
      if (files.length > 0) this.diagnostics.push(warning("partial-rebuild", files[0], what));
    };
    const remedy = "Let the build clean first, as in --build 'make clean && make'.";
    if (this.first) {
      const compiled = new Set(sourcesOf(compilations));
      const missed = sourcesOf(this.first.compilations).filter((source) => !compiled.has(source) && statOf(source));
      warn(
        missed,
        `Of what the first build compiled, ${name} left out ${plural(missed.length, "source")}, such as this. ${remedy}`,
      );
      return;
    }
    const written = new Set(compilations.flatMap(({ outputs }) => outputs));
    const old = compilations
      .flatMap(({ linkInputs }) => linkInputs)
      .filter((file) => file.endsWith(".o") && !written.has(file) && !/\/(crt\w*|S?crt1)\.o$/.test(file));
    warn(
      old,
      `The build linked ${plural(old.length, "object")} that it did not compile, such as this; those gain nothing. ${remedy}`,
    );
    if (!compilations.some(({ isOptimised }) => isOptimised))
      this.diagnostics.push(
        warning(
          "unoptimised-build",
          undefined,
          "The build does not optimise, so a profile will change little. Build with -O2, CMake's Release or cargo's --release.",
        ),
      );
  }
}
