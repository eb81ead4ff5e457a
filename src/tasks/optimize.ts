import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, type Diagnostic, usageError, warning } from "../base/diagnostics.js";
import { entryIn } from "../base/maps.js";
import { isMangled, loadDemangler } from "../host/demangler.js";
import { tuneEngineFor } from "../host/engine-tuning.js";
import { nativePath, statOf } from "../host/files.js";
import { isStandardOutput, writeOutput, writing } from "../host/output.js";
import { hasDebugSections } from "../optimize/emit/elf-writer.js";
import { graphvizOf } from "../optimize/graphviz.js";
import { type Layout, type LayoutSettings, planOf, takenAfter } from "../optimize/layout/plan.js";
import { CountedCode } from "../optimize/profile/counted-code.js";
import { rewrite } from "../optimize/rewrite.js";
import { Image, refusalOf } from "../optimize/survey/image.js";
import type { Procedure } from "../optimize/survey/procedure.js";
import { Survey } from "../optimize/survey/survey.js";
import type { Obstacle, OptimizeResult } from "../report/optimize/result.js";
import { presented } from "./input-diagnostics.js";
import { BLOCK_ORDERS, FUNCTION_ORDERS, type OptimizeOptions } from "./optimize-options.js";
import { addProfiles } from "./optimize-profile.js";
import { checkChoice } from "./option-checks.js";
import { programOf } from "./sampled-program.js";
import { reading, refuseOverwriting } from "./tool-console.js";

/** A byte of a program takes about as long as this many of coverage data. */
const WORK_PER_BYTE = 16;

/**
 * Lays a linked program's code out again by its profile, or writes the build that counts for that profile.
 *
 * @throws {ArcwiseError} if the program cannot be rewritten, or the profile is of another build.
 */
export async function optimize(options: OptimizeOptions): Promise<OptimizeResult> {
  const { binary, profile = [], output, graph, json, profileOut } = options;
  const settings = settingsOf(options);
  const program = programOf({ binary });
  const refusal = reading(binary, () => refusalOf(program));
  if (refusal) throw new ArcwiseError("failed", `${binary}: ${refusal}`);
  tuneEngineFor(program.elf.contents.size * WORK_PER_BYTE, 1);
  const survey = reading(binary, () => new Survey(new Image(program)));
  const counted = new CountedCode(survey);
  const diagnostics: Diagnostic[] = profile.length > 0 ? await addProfiles(counted, profile, options.event) : [];
  const isForAll = profile.length === 0 || settings.blockOrder === "reverse" || settings.blockOrder === "random";
  const wanted = survey.procedures.filter(
    (procedure) => isForAll || counted.weights.has(procedure) || counted.unsampled.has(procedure),
  );
  const graphs = wanted.flatMap((procedure) => counted.graphOf(procedure) ?? []);
  if (graph !== undefined) await writeGraphs(graph, counted, wanted, options);
  const layouts = planOf(
    graphs.filter(({ procedure }) => !procedure.obstacle),
    counted,
    settings,
  );
  if (output !== undefined && layouts.length === 0)
    throw new ArcwiseError(
      "failed",
      `${binary}: none of the functions that ran can be moved, the first because of ${wanted[0]?.obstacle ?? "its symbol"}. Use 'arcwise order' instead.`,
    );
  const { file, hotBytes } = reading(binary, () => rewrite(survey, layouts, profileOut && path.resolve(profileOut)));
  if (output !== undefined) {
    writeOutput(output, (out) => out.bytes(file));
    if (statOf(output)?.isFile())
      writing(output, () => fs.chmodSync(nativePath(output), (statOf(binary)?.mode ?? 0o755) & 0o777));
    if (hasDebugSections(survey.image))
      diagnostics.push(
        warning(
          "dropped-debug-info",
          output,
          `It has no debug information, since that of ${binary} is of the old addresses. Symbols and stack traces work; debug by line with ${binary}.`,
        ),
      );
  }
  const result: OptimizeResult = {
    formatVersion: 1,
    ...summaryOf(counted, wanted, layouts, hotBytes),
    diagnostics: await presented(diagnostics, process.cwd(), options.strict),
  };
  if (json !== undefined) writeOutput(json, (out) => out.text(`${JSON.stringify(result, undefined, 2)}\n`));
  return result;
}

function settingsOf(options: OptimizeOptions): LayoutSettings {
  const {
    binary,
    profile = [],
    output,
    graph,
    json,
    instrument,
    profileOut,
    blockOrder,
    functionOrder,
    split,
    seed,
  } = options;
  checkChoice("--block-order", blockOrder, BLOCK_ORDERS);
  checkChoice("--function-order", functionOrder, FUNCTION_ORDERS);
  if (output === undefined && graph === undefined) throw usageError("name the new program with -o.");
  if (output !== undefined && isStandardOutput(output))
    throw usageError("a program cannot go to standard output. Name a file with -o.");
  if (Boolean(instrument) !== Boolean(profileOut))
    throw usageError("--instrument goes with --profile-out, the file that the counting build is to write.");
  if (instrument && (profile.length > 0 || blockOrder || functionOrder || split === false))
    throw usageError("a counting build keeps the old order. Give --instrument no profile and no option of layout.");
  if (profile.length === 0 && !instrument && output !== undefined && (blockOrder ?? "ext-tsp") === "ext-tsp")
    throw usageError(
      "name a profile with --profile. To get one, record with perf, or make a counting build with --instrument.",
    );
  if (profile.length === 0 && (options.event ?? functionOrder) !== undefined)
    throw usageError("--event and --function-order need --profile.");
  if (seed !== undefined && blockOrder !== "random") throw usageError("--seed goes with --block-order random.");
  if (options.function?.length && graph === undefined)
    throw usageError("--function chooses what --graph draws. Give that too.");
  const outputs = [output, graph, json, profileOut].filter((target) => target !== undefined);
  if (new Set(outputs).size < outputs.length) throw usageError("two outputs have the same name. Give each its own.");
  for (const target of outputs) refuseOverwriting(target, [binary, ...profile]);
  return {
    blockOrder: blockOrder ?? "ext-tsp",
    functionOrder: functionOrder ?? "cdsort",
    splits: split ?? true,
    seed: seed ?? 1,
  };
}

async function writeGraphs(
  file: string,
  counted: CountedCode,
  wanted: Procedure[],
  { binary, function: names = [] }: OptimizeOptions,
): Promise<void> {
  const { survey } = counted;
  const demangle = survey.procedures.some(({ name }) => isMangled(name))
    ? await loadDemangler()
    : (name: string): string => name;
  const named = names.flatMap((name) => {
    const isIt = (symbol: string): boolean =>
      symbol === name || demangle(symbol) === name || demangle(symbol).startsWith(`${name}(`);
    const found = survey.procedures.filter(({ symbols }) => symbols.some((symbol) => isIt(symbol.name)));
    if (found.length === 0)
      throw usageError(
        `${binary}: it has no function '${name}'. It may have been inlined: 'nm -C' lists those that are there.`,
      );
    return found;
  });
  const graphs = [...new Set((names.length > 0 ? named : wanted).flatMap(({ family }) => family))].flatMap(
    (part) => counted.graphOf(part) ?? [],
  );
  writeOutput(file, (out) => out.text(graphvizOf(graphs, survey, demangle)));
}

function summaryOf(
  counted: CountedCode,
  wanted: Procedure[],
  layouts: Layout[],
  hotBytes: number,
): Omit<OptimizeResult, "formatVersion" | "diagnostics"> {
  const { weights, survey } = counted;
  const sum = <Item>(items: Item[], measure: (item: Item) => number): number =>
    items.reduce((total, item) => total + measure(item), 0);
  const weightOf = (procedure: Procedure): number => weights.get(procedure) ?? 0;
  const shareOf = (some: Procedure[]): number => sum(some, weightOf) / sum(wanted, weightOf) || 0;
  const kept = new Map<Obstacle, Procedure[]>();
  for (const procedure of wanted.toSorted((left, right) => weightOf(right) - weightOf(left)))
    if (procedure.obstacle) entryIn(kept, procedure.obstacle, () => []).push(procedure);
  const stayed = [...kept.values()].flat().filter((procedure) => weights.has(procedure));
  const takenInPlace = sum(
    stayed.flatMap((procedure) => counted.graphOf(procedure)?.blocks ?? []),
    ({ taken }) => taken?.count ?? 0,
  );
  // Labels are what the flow graph may find fault with.
  const isUncounted = (procedure: Procedure): boolean => {
    if (procedure.labels.size > 0) counted.graphOf(procedure);
    return procedure.obstacle !== undefined && !/^_(init|fini)$/.test(procedure.name);
  };
  const sizeOf = (some: Procedure[]): number => sum(some, ({ size }) => size);
  return {
    functions: survey.procedures.length,
    rewritten: layouts.length,
    kept: [...kept].map(([reason, some]) => ({ reason, names: some.map(({ name }) => name), share: shareOf(some) })),
    ...(weights.size > 0 && {
      profile: {
        kind: counted.hasBranches ? "branches" : "samples",
        share: 1 - shareOf(stayed),
        uncounted: counted.isFromCountingBuild ? survey.procedures.filter(isUncounted).length : 0,
        takenBranches: {
          before: takenInPlace + sum(layouts, ({ takenBefore }) => takenBefore),
          after: takenInPlace + sum(layouts, takenAfter),
        },
        hotBytes: { before: sizeOf([...weights.keys()]), after: hotBytes + sizeOf(stayed) },
      },
    }),
  };
}
