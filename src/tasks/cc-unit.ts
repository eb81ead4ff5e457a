import fs from "node:fs";
import path from "node:path";
import { isSystemFile } from "../analysis/source-filter.js";
import { ArcwiseError } from "../base/diagnostics.js";
import type { Ending } from "../base/ending.js";
import { version } from "../base/version.js";
import { Origins, type Source, sourceOf } from "../c/origins.js";
import { parse } from "../c/parser.js";
import { MAIN_FILE, type Preprocessed, readPreprocessed } from "../c/preprocessed.js";
import type { FunctionDefinition } from "../c/syntax.js";
import { Target } from "../c/target.js";
import type { ProbeMap } from "../formats/probes/probe-map.js";
import type { Captured, Children } from "../host/children.js";
import { tuneEngineFor } from "../host/engine-tuning.js";
import { readIfPossible, statOf } from "../host/files.js";
import { removeFile, writeOutput, writing } from "../host/output.js";
import { type CompilerCommand, lastOption } from "../instrument/compiler-command.js";
import { culpritsIn, firstError } from "../instrument/complaints.js";
import { type Instrumented, instrument, type Naming, type ParsedUnit } from "../instrument/instrument.js";
import { Pragmas } from "../instrument/pragmas.js";
import type { ProbeSettings } from "../instrument/settings.js";
import { FACTS_SOURCE, factsIn } from "../instrument/target-facts.js";
import type { CcOptions } from "./cc-options.js";
import { probeSettings } from "./cc-settings.js";
import { Steps } from "./cc-steps.js";

/** What all the sources of one command share. */
export interface CcJob {
  options: CcOptions;
  command: CompilerCommand;
  choose: ProbeSettings["choose"];
  children: Children;
  scratch: string;
}

/** With a map if all went well. */
export type UnitResult = Ending & { map?: ProbeMap };

/** After so many refusals by the compiler, the whole unit is compiled as it was. */
const MOST_ATTEMPTS = 4;

/** Takes one C source through the preprocessor, the probes and the compiler. */
export class UnitCompiler {
  private readonly steps: Steps;
  /** Read while the preprocessor runs. */
  private ownSource: Source | undefined;

  constructor(
    private readonly job: CcJob,
    private readonly source: string,
    private readonly output: string,
    private readonly names: Pick<Naming, "base" | "output">,
  ) {
    this.steps = new Steps(job.command, source, output, job.scratch);
  }

  async compile(): Promise<UnitResult> {
    const read = await this.preprocess();
    if (!("tokens" in read)) return this.explainFailure(read);
    const { tokens, target, pragmas } = read;
    const parsed = this.parse(tokens, target, pragmas);
    const settings = this.settingsFor(parsed);
    const refused = new Map<FunctionDefinition, string>();
    let unit = instrument(parsed, settings, this.naming(target), refused);
    let [made, checked] = await this.makeAndCheck(unit, parsed);
    if (checked.exitCode !== 0) {
      if (made?.exitCode === 0 && statOf(this.output)?.isFile()) removeFile(this.output);
      return checked;
    }
    made ??= await this.makeObject(unit, target);
    for (let attempt = 1; made.exitCode !== 0; attempt++) {
      if (unit.probed.length === 0 || made.exitCode === undefined) return this.explainFailure(made);
      const { complaints } = made;
      const culprits = attempt < MOST_ATTEMPTS ? culpritsIn(complaints, unit.probed, tokens) : [];
      const everyOne = unit.probed.map((definition): [FunctionDefinition, string] => [
        definition,
        firstError(complaints),
      ]);
      for (const [definition, error] of culprits.length > 0 ? culprits : everyOne)
        refused.set(definition, `the compiler refused its probes (${error})`);
      unit = instrument(parsed, settings, this.naming(target), refused);
      made = await this.makeObject(unit, target);
    }
    return { exitCode: 0, map: unit.map };
  }

  /** Only GCC and Clang can check a source without writing its object, and so do both at once. */
  private async makeAndCheck(
    unit: Instrumented,
    { target, pragmas }: ParsedUnit,
  ): Promise<[Captured | undefined, Ending]> {
    const { children } = this.job;
    if (!target.isGnu) return [undefined, await children.run(this.steps.plain())];
    return Promise.all([this.makeObject(unit, target), children.run(this.steps.check(target, pragmas.hasControls))]);
  }

  async emit(): Promise<UnitResult> {
    const read = await this.preprocess();
    if (!("tokens" in read)) {
      if (read.error || read.signal) return { error: read.error, exitCode: read.exitCode, signal: read.signal };
      throw new ArcwiseError(
        "failed",
        `${this.source}: it cannot be preprocessed: ${firstError(read.complaints)}. Check that it compiles.`,
      );
    }
    const parsed = this.parse(read.tokens, read.target, read.pragmas);
    const { text, map } = instrument(parsed, this.settingsFor(parsed), this.naming(read.target), new Map());
    writeOutput(this.output, (out) => out.bytes(Buffer.from(text(), "latin1")));
    return { exitCode: 0, map };
  }

  private async preprocess(): Promise<Pick<ParsedUnit, "tokens" | "target" | "pragmas"> | Captured> {
    const { command, scratch } = this.job;
    const started = this.outputOf(this.steps.preprocess(true));
    tuneEngineFor(statOf(this.source)?.size ?? 0, 1);
    this.ownSource = readSource(this.source);
    let result = await started;
    if (result.exitCode !== 0 && !result.error) result = await this.outputOf(this.steps.preprocess(false));
    if (result.exitCode !== 0) return result;
    const tokens = readPreprocessed(result.text);
    if (tokens.files.length <= MAIN_FILE) return { ...result, complaints: "its preprocessor writes no line markers" };
    let facts = (name: string): string | undefined => tokens.macros.predefined(name);
    if (facts("__SIZEOF_INT__") === undefined) {
      const file = path.join(scratch, "facts.c");
      writing(file, () => fs.writeFileSync(file, FACTS_SOURCE));
      const answers = factsIn((await this.outputOf(this.steps.preprocess(false, [file]))).text);
      facts = (name) => answers.get(name);
    }
    const isShort =
      lastOption(command, /^-f(no-)?short-enums$/) === "-fshort-enums" || facts("__ARM_SIZEOF_MINIMAL_ENUM") === "1";
    const target = new Target(facts, isShort);
    // Only GCC and Clang mark their systems' headers. The unit's own source is never one.
    for (const file of target.isGnu ? [] : tokens.files.slice(MAIN_FILE + 1))
      file.isSystem = isSystemFile(process.cwd(), path.resolve(file.name));
    return { tokens, target, pragmas: new Pragmas(tokens) };
  }

  private async outputOf(command: string[]): Promise<Captured & { text: string }> {
    const file = path.join(this.job.scratch, "output");
    const descriptor = writing(file, () => fs.openSync(file, "w"));
    const running = this.job.children.capture(command, descriptor);
    fs.closeSync(descriptor);
    return { ...(await running), text: fs.readFileSync(file, "latin1") };
  }

  private parse(tokens: Preprocessed, target: Target, pragmas: Pragmas): ParsedUnit {
    const syntax = parse(tokens, target, (token) => !tokens.files[tokens.fileOf[token]].isSystem);
    const origins = new Origins(tokens, (name) => (name === this.source ? this.ownSource : readSource(name)));
    return { tokens, target, pragmas, syntax, origins };
  }

  private settingsFor({ target, syntax }: ParsedUnit): ProbeSettings {
    const { options, command, choose } = this.job;
    return probeSettings(options, command, target, syntax, choose);
  }

  private naming(target: Target): Naming {
    const numbers = target.family === "clang" ? ["__clang_major__", "__clang_minor__"] : ["__GNUC__", "__GNUC_MINOR__"];
    const name = target.isGnu
      ? `${target.family === "gcc" ? "GCC" : "Clang"} ${numbers.map((macro) => target.number(macro)).join(".")}`
      : path.basename(this.job.command.program.at(-1) ?? "");
    return { ...this.names, compiler: `${name} with Arcwise ${version}'s probes`, directory: process.cwd() };
  }

  private makeObject({ text, isChanged }: Instrumented, target: Target): Promise<Captured> {
    const { children, scratch } = this.job;
    if (!isChanged) return children.capture(this.steps.plainAndQuiet(target));
    const file = path.join(scratch, `${path.parse(this.source).name}.${target.isGnu ? "i" : "c"}`);
    writing(file, () => fs.writeFileSync(file, text(), "latin1"));
    return children.capture(this.steps.compile(target, file));
  }

  /** Most likely the source is at fault, and the compiler says that best. */
  private async explainFailure({ error, exitCode, signal, complaints }: Captured): Promise<Ending> {
    if (error || signal) return { error, exitCode, signal };
    const plain = await this.job.children.run(this.steps.plain());
    if (plain.exitCode !== 0) return plain;
    if (statOf(this.output)?.isFile()) removeFile(this.output);
    const remedy =
      "The compiler must write preprocessed C for -E, and compile it. Any declarations of Arcwise's functions must be as in its manual.";
    throw new ArcwiseError(
      "failed",
      `${this.source}: it compiles, but not with probes: ${firstError(complaints)}. ${remedy}`,
    );
  }
}

function readSource(name: string): Source | undefined {
  const bytes = statOf(name)?.isFile() ? readIfPossible(name) : undefined;
  return bytes && sourceOf(bytes.toString("latin1"));
}
