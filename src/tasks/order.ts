import path from "node:path";
import { type ProfiledProgram, profiledProgramOf } from "../analysis/heat/call-graph.js";
import { ArcwiseError, type Diagnostic, usageError, warning } from "../base/diagnostics.js";
import { formatPercent } from "../base/percent.js";
import type { Program } from "../binary/program.js";
import { commentOf } from "../formats/covmap/producers.js";
import { writeOutput } from "../host/output.js";
import { extentOf, type OrderSettings, orderOf, packed } from "../optimize/order/function-order.js";
import { linkerFileOf, linkFlagsFor } from "../optimize/order/linker-files.js";
import { LINKERS, type Linker, type OrderResult } from "../report/order/result.js";
import { presented } from "./input-diagnostics.js";
import { checkChoice } from "./option-checks.js";
import { NODE_WEIGHTS, ORDERS, type OrderOptions } from "./order-options.js";
import { ProfileInputs } from "./profile-inputs.js";
import { ProfileSources } from "./profile-sources.js";
import { programOf } from "./sampled-program.js";
import { reading, refuseOverwriting } from "./tool-console.js";

/** Inlining takes functions out of a program, so a sound profile need not match whole. */
const LEAST_MATCH = 0.02;
const POOR_MATCH = 0.5;

/**
 * Writes the file that makes a linker put a program's hot functions together.
 *
 * @throws {ArcwiseError} if the profile is not of the program, or the program has no symbols.
 */
export function order(options: OrderOptions): Promise<OrderResult> {
  return orderBuild(options, false);
}

/** A build that `isGuided` by the profile has inlined just what the instrumented one did, so its idle functions did not run. */
export async function orderBuild(options: OrderOptions, isGuided: boolean): Promise<OrderResult> {
  const { binary, profile, profileBinary = [], output } = options;
  const settings = settingsOf(options);
  refuseOverwriting(output, [binary, ...profile, ...profileBinary]);
  const program = programOf({ binary });
  if (!program.elf.section(".symtab") && !program.debugFile.section(".symtab"))
    throw new ArcwiseError("failed", `${binary}: it is stripped. Name the program as the linker wrote it.`);
  const diagnostics: Diagnostic[] = [];
  const profiled = await profiledProgram(program, options, isGuided, diagnostics);
  const linker = options.linker ?? linkerOf(program);
  const ordered = reading(binary, () => orderOf(profiled, settings));
  writeOutput(output, (out) => out.text(linkerFileOf(linker, ordered)));
  const { ran } = ordered;
  return {
    linker,
    linkFlags: linkFlagsFor(linker, output === "-" ? "FILE" : output),
    functions: profiled.functions.length,
    ran: ran.length,
    bytes: ran.reduce((sum, { size }) => sum + size, 0),
    matched: profiled.matched,
    calls: profiled.calls,
    before: extentOf(ran.flatMap(({ ranges }) => ranges)),
    after: extentOf(packed(ran)),
    diagnostics: await presented(diagnostics, process.cwd(), options.strict),
  };
}

function settingsOf(options: OrderOptions): OrderSettings {
  const { algorithm = "cdsort", nodeWeight = "self", edgeCutoff = 0, groupByPrefix = false } = options;
  checkChoice("--linker", options.linker, LINKERS);
  checkChoice("--algorithm", algorithm, ORDERS);
  checkChoice("--node-weight", nodeWeight, NODE_WEIGHTS);
  if (!options.profile?.length) throw usageError("name a profile with --profile.");
  if (algorithm === "first-call" && (options.edgeCutoff !== undefined || options.nodeWeight || groupByPrefix))
    throw usageError("first-call order goes by time alone. Drop --edge-cutoff, --node-weight and --group-by-prefix.");
  const [, number, percent] = /^(\d+(?:\.\d+)?)(%?)$/.exec(String(edgeCutoff)) ?? [];
  if (number === undefined)
    throw usageError(`--edge-cutoff takes a weight, or a share of the heaviest call such as 1%, not '${edgeCutoff}'.`);
  return {
    algorithm,
    nodeWeight,
    edgeCutoff: percent ? { shareOfHeaviest: Number(number) / 100 } : { weight: Number(number) },
    groupsByPrefix: groupByPrefix,
  };
}

async function profiledProgram(
  program: Program,
  { profile, profileBinary = [], event, algorithm }: OrderOptions,
  isGuided: boolean,
  diagnostics: Diagnostic[],
): Promise<ProfiledProgram> {
  const others = profileBinary.map((binary) => programOf({ binary }));
  const programs = others.length > 0 ? others : [program];
  const wanted = { heat: true, stacks: true, generation: undefined, isByFunction: true };
  const read = await new ProfileInputs(programs, new ProfileSources({}), { event }, wanted).read(profile);
  diagnostics.push(...read.diagnostics);
  if (isGuided) read.heat.idle = undefined;
  const modules = new Set(["", ...programs.map((own) => path.basename(own.path))]);
  const profiled = reading(program.path, () =>
    profiledProgramOf(read.heat, program, ({ module }) => read.kind === "stacks" || modules.has(module)),
  );
  const share = `${formatPercent(profiled.matched, 1)} of the profile is in functions of ${program.path}`;
  const remedy = "If another build made it, name that with --profile-binary; or make the profile again";
  if (profiled.matched < LEAST_MATCH)
    throw new ArcwiseError("failed", `${profile[0]}: ${share}. ${remedy}.`, diagnostics);
  if (profiled.matched < POOR_MATCH) diagnostics.push(warning("poor-match", profile[0], `Only ${share}. ${remedy}.`));
  if (algorithm === "first-call" && profiled.nodes.every(({ firstCall }) => firstCall === undefined))
    throw new ArcwiseError(
      "failed",
      `${profile[0]}: it does not say when each function first ran. Use a recording, GCC's -fprofile-generate, or Clang's with -mllvm -pgo-temporal-instrumentation.`,
    );
  return profiled;
}

function linkerOf({ elf }: Program): Linker {
  if (elf.section(".note.gnu.gold-version")) return "gold";
  return commentOf(elf).includes("Linker: ") ? "lld" : "bfd";
}
