import { ArcwiseError, type Diagnostic, usageError } from "../base/diagnostics.js";
import { once } from "../base/maps.js";
import type { Program } from "../binary/program.js";
import { writeFolded } from "../formats/stacks/folded.js";
import { encodePprof } from "../formats/stacks/pprof.js";
import { writeSpeedscope } from "../formats/stacks/speedscope.js";
import { type Demangle, isMangled, loadDemangler } from "../host/demangler.js";
import { statOf } from "../host/files.js";
import { libraries } from "../host/libraries.js";
import { isStandardOutput, writeOutput } from "../host/output.js";
import { isTerminal } from "../host/terminal.js";
import type { CallProfile } from "../model/call-profile.js";
import { hotSpotsOf, type Shares, sharesOf } from "../report/profile/hot-spots.js";
import type { ProfileResult } from "../report/profile/result.js";
import { Generation } from "./generation.js";
import { presented } from "./input-diagnostics.js";
import { checkChoice } from "./option-checks.js";
import { adviceOn } from "./profile-advice.js";
import { writeForCompiler } from "./profile-for-compiler.js";
import { ProfileInputs, type ReadProfile, type Wanted } from "./profile-inputs.js";
import { PROFILE_FORMATS, type ProfileOptions } from "./profile-options.js";
import { ProfileSources } from "./profile-sources.js";
import { programOf, SampledProgram } from "./sampled-program.js";
import { refuseOverwriting } from "./tool-console.js";

const OLDEST_AUTOFDO_GCC = 5;

/**
 * Finds where a profile is hot, and converts it for a compiler or a viewer.
 *
 * @throws {ArcwiseError} if no input is usable, or a binary is not the one that was sampled.
 */
export async function profile(options: ProfileOptions = {}): Promise<ProfileResult> {
  const inputs = options.inputs?.length ? options.inputs : ["perf.data"];
  checkOptions(options, inputs);
  const { format, output = "-", html, json, baseline } = options;
  const sources = new ProfileSources(options);
  const isForCompiler = format === "llvm" || format === "llvm-text" || format === "gcc";
  const showsHeat = !isForCompiler || [html, json, baseline].some((given) => given !== undefined);
  const programs = programsOf(options.binary ?? [], options);
  const health = (): Promise<typeof import("./profile-health.js")> => import("./profile-health.js");
  const renamer = options.remap === undefined ? undefined : await (await health()).renamerFrom(options.remap, programs);
  const renamed = new Map<string, string>();
  const rename =
    renamer &&
    ((names: Iterable<string>): Map<string, string> => {
      for (const [from, to] of renamer(names)) renamed.set(from, to);
      return renamed;
    });
  const read = await readInputs(inputs, programs, sources, options, { isForCompiler, showsHeat, rename });
  const { heat, attribution } = read;
  const diagnostics = [...read.diagnostics];
  if (read.kind === "counters" || options.repair !== undefined)
    diagnostics.push(...(await import("./profile-flow.js")).unbalancedFlowIn(inputs, options.repair));
  if (read.kind !== "recordings" && programs.length > 0)
    diagnostics.push(...(await (await health()).mismatchesOf({ ...read, file: inputs[0] }, programs)));
  if (showsHeat && heat.tree.counts.every((weight) => weight === 0))
    throw new ArcwiseError(
      "failed",
      `${inputs.join(", ")}: nothing in it ran. Run the program again, on input that keeps it busy.`,
      await presented(diagnostics, sources.root, false),
    );
  const demangle = await demanglerFor(heat);
  const shares =
    baseline === undefined ? undefined : await baselineSharesOf(baseline, programs, sources, options, diagnostics);
  if (isForCompiler) await writeForCompiler(read, inputs, programs[0] ?? read.busiestProgram, options, rename);
  const hot = showsHeat ? hotSpotsOf(heat, demangle, shares) : undefined;
  const result: ProfileResult = {
    formatVersion: 1,
    ...(attribution && { attribution }),
    ...(hot && {
      hot,
      advice: adviceOn(heat, hot, programs.length > 0 ? programs : [read.busiestProgram ?? []].flat(), demangle),
    }),
    ...(rename && { renamed: [...renamed].map(([from, to]) => ({ from, to })) }),
    diagnostics: await presented(diagnostics, sources.root, options.strict),
  };
  if (format === "folded") writeOutput(output, (out) => writeFolded(out, heat, demangle));
  else if (format === "pprof") writeOutput(output, (out) => out.bytes(encodePprof(heat, demangle, libraries)));
  else if (format === "speedscope")
    writeOutput(output, (out) => writeSpeedscope(out, heat, inputs.join(", "), demangle));
  if (json !== undefined) writeOutput(json, (out) => out.text(`${JSON.stringify(result, undefined, 2)}\n`));
  if (html !== undefined)
    await (await import("./profile-html.js")).writeProfileHtml(html, {
      heat,
      result,
      shares,
      inputs,
      sources,
      demangle,
    });
  return result;
}

function checkOptions(options: ProfileOptions, inputs: string[]): void {
  const { format, output, html, json, gccVersion, binary = [] } = options;
  checkChoice("--format", format, PROFILE_FORMATS);
  if (output !== undefined && format === undefined)
    throw usageError(`-o needs --format, which is one of ${PROFILE_FORMATS.join(", ")}.`);
  const isBinary = format === "llvm" || format === "gcc" || format === "pprof";
  if (isBinary && isStandardOutput(output ?? "-") && isTerminal(1))
    throw usageError(`the ${format} format is not for a terminal. Name a file with -o.`);
  if (gccVersion !== undefined && (format !== "gcc" || !(gccVersion >= OLDEST_AUTOFDO_GCC)))
    throw usageError(`--gcc-version goes with --format gcc, and takes a version from ${OLDEST_AUTOFDO_GCC} on.`);
  if ((options.debugBinary ?? options.dwp) !== undefined && binary.length === 0)
    throw usageError("--debug-binary and --dwp need --binary, the program that they describe.");
  if (options.baselineBinary?.length && options.baseline === undefined)
    throw usageError("--baseline-binary needs --baseline.");
  const outputs = [format && (output ?? "-"), html, json].filter((target) => target !== undefined);
  if (new Set(outputs).size < outputs.length) throw usageError("two outputs have the same name. Give each its own.");
  for (const target of outputs) refuseOverwriting(target, [...inputs, ...binary, options.baseline ?? []].flat());
  if (!options.inputs?.length && !statOf(inputs[0]))
    throw usageError(
      "there is no perf.data here. Name a profile, or record one: perf record -e cpu-clock -g ./program",
    );
}

function programsOf(binaries: string[], { debugBinary, dwp }: ProfileOptions): Program[] {
  return binaries.map((binary, index) => programOf(index === 0 ? { binary, debugBinary, dwp } : { binary }));
}

async function readInputs(
  inputs: string[],
  programs: Program[],
  sources: ProfileSources,
  options: ProfileOptions,
  { isForCompiler, showsHeat, rename }: { isForCompiler: boolean; showsHeat: boolean; rename: Wanted["rename"] },
): Promise<ReadProfile> {
  const isForGcc = options.format === "gcc";
  const generationFor = (program: Program): (() => Generation) =>
    once(
      () =>
        new Generation(new SampledProgram(program, { isForGcc }), {
          keepsContexts: !isForGcc,
          checksStacks: false,
          ignoresProbes: isForGcc,
        }),
    );
  if (isForCompiler && programs.length > 1)
    throw usageError("a compiler's profile is for one program. Give --binary once, and merge the results if need be.");
  const generation = isForCompiler && programs.length > 0 ? generationFor(programs[0]) : undefined;
  const read = await new ProfileInputs(programs, sources, options, {
    heat: showsHeat,
    stacks: showsHeat || !generation,
    generation,
    rename,
  }).read(inputs);
  if (!isForCompiler || generation || read.kind !== "recordings") return read;
  // No program was named, so the recording is read again for the one that turned out to be busiest.
  const { busiestProgram } = read;
  if (!busiestProgram || inputs.some((input) => !statOf(input)?.isFile()))
    throw new ArcwiseError(
      "failed",
      `${inputs.join(", ")}: it is not clear which program the profile is for. Name one that has debug information with --binary.`,
      await presented(read.diagnostics, sources.root, false),
    );
  const again = await new ProfileInputs([], sources, options, {
    heat: false,
    stacks: false,
    generation: generationFor(busiestProgram),
  }).read(inputs);
  return { ...again, heat: read.heat, busiestProgram };
}

async function baselineSharesOf(
  file: string,
  programs: Program[],
  sources: ProfileSources,
  options: ProfileOptions,
  diagnostics: Diagnostic[],
): Promise<Shares> {
  const own = options.baselineBinary?.length ? programsOf(options.baselineBinary, {}) : programs;
  const read = await new ProfileInputs(
    own,
    sources,
    { ...options, pid: undefined },
    { heat: true, stacks: true, generation: undefined },
  ).read([file]);
  diagnostics.push(...read.diagnostics);
  return sharesOf(hotSpotsOf(read.heat, await demanglerFor(read.heat)));
}

/** Loading the demangler takes time, which C does not need to spend. */
async function demanglerFor({ frames, sites }: CallProfile): Promise<Demangle> {
  const routines = [
    ...frames.map(({ routine }) => routine),
    ...[...sites.values()].flatMap(({ targets }) => [...targets.keys()]),
  ];
  if (!routines.some(({ name }) => isMangled(name))) return (name) => name;
  const demangle = await loadDemangler();
  // What -funique-internal-linkage-names adds says nothing to a reader.
  return (name) => {
    const [, symbol, suffix] =
      /^(.*?)((?:\.[a-z_]\w*(?:\.\d+)?)*(?:@.*)?)$/s.exec(name.replace(/\.__uniq\.\d+/, "")) ?? [];
    return isMangled(name) ? demangle(symbol) + suffix : name;
  };
}
