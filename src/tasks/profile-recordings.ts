import { type ModuleSymbols, StackSymbolizer, type Surroundings } from "../analysis/heat/from-stacks.js";
import type { StackCollector } from "../analysis/heat/stack-collector.js";
import type { Locator } from "../analysis/sampling/locator.js";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import { entryIn } from "../base/maps.js";
import { formatPercent } from "../base/percent.js";
import { OUTSIDE } from "../binary/code.js";
import { hasDebugInfo } from "../binary/dwarf/sections.js";
import type { Program } from "../binary/program.js";
import { findModule } from "../host/module-symbols.js";
import type { Module } from "../model/address-spaces.js";
import type { CallProfile } from "../model/call-profile.js";
import type { Attribution } from "../report/profile/result.js";
import { checkFit, otherBuildOf } from "./attribution.js";
import type { ProfileSources } from "./profile-sources.js";
import { missingSplitFiles } from "./sampled-program.js";
import { faultOf, reading } from "./tool-console.js";

/** A module with less of the samples than this is not worth a warning. */
const NOTABLE_SHARE = 0.05;

export interface RecordingFacts {
  file: string;
  event: string;
  hasMappings: boolean;
  hasStackCopies: boolean;
  diagnostics: Diagnostic[];
}

/** Turns the stacks of a recording into functions and lines, through the named programs and the files that it names. */
export class RecordedHeat {
  readonly profile: CallProfile;
  readonly attribution: Attribution;
  private readonly modules = new Map<Module, ReturnType<typeof findModule>>();
  private readonly samplesByPath: Map<string, number>;

  /** Throws an ArcwiseError if a named program is not one that was recorded. */
  constructor(
    collector: StackCollector,
    locators: Locator[],
    sources: ProfileSources,
    private readonly facts: RecordingFacts,
  ) {
    const samples = collector.samples.reduce((sum, count) => sum + count, 0);
    const symbolizer = new StackSymbolizer(collector, this.surroundingsOf(sources, locators));
    this.samplesByPath = symbolizer.samples;
    for (const locator of locators) this.check(locator, collector, samples, locators.length > 1);
    const unknown = [...symbolizer.unknownSamples.values()].reduce((sum, count) => sum + count, 0);
    this.profile = symbolizer.profile;
    this.profile.unit = facts.event || "samples";
    this.attribution = {
      event: facts.event,
      samples,
      attributed: samples - unknown,
      hasBranches: collector.branches.length > 0,
    };
    for (const [path, count] of symbolizer.unknownSamples)
      if (count >= samples * NOTABLE_SHARE) facts.diagnostics.push(this.whyUnknown(path, count, samples));
    if (facts.hasStackCopies)
      facts.diagnostics.push(
        warning(
          "unused-samples",
          facts.file,
          "Its copies of the stack are not unwound, so callers are missing. Record with --call-graph fp, or give 'perf script' output.",
        ),
      );
  }

  /** The one with the most samples, of those that have debug information. */
  busiestProgram(): Program | undefined {
    return [...this.modules]
      .sort(([left], [right]) => (this.samplesByPath.get(right.path) ?? 0) - (this.samplesByPath.get(left.path) ?? 0))
      .map(([, { symbols }]) => symbols?.program)
      .find((program) => program && hasDebugInfo(program.debugFile));
  }

  private surroundingsOf(sources: ProfileSources, locators: Locator[]): Surroundings {
    const damaged = new Set<Program>();
    // Each recording has its own object for one file.
    const found = new Map<string, ReturnType<typeof findModule>>();
    const find = (module: Module): ReturnType<typeof findModule> =>
      entryIn(found, [module.path, module.buildId, module.anchor].join("\0"), () => findModule(module));
    return {
      symbolsOf: (module): ModuleSymbols | undefined => entryIn(this.modules, module, () => find(module)).symbols,
      shownPathOf: (file) => sources.shownPathOf(file),
      reading: (program, read) => {
        if (!program) return read();
        if (locators.some((locator) => locator.program === program)) return reading(program.path, read);
        try {
          return read();
        } catch (error) {
          const message = faultOf(program.path, error).slice(program.path.length + 2);
          if (!damaged.has(program))
            this.facts.diagnostics.push(warning("damaged-binary", program.path, message, "counts"));
          damaged.add(program);
          return undefined;
        }
      },
    };
  }

  private check(
    locator: Locator,
    { sites, samples: bySite, tree }: StackCollector,
    samples: number,
    isOneOfSeveral: boolean,
  ): void {
    const { program } = locator;
    const { diagnostics, hasMappings } = this.facts;
    const code = reading(program.path, program.code);
    const fit = { samples, attributed: 0, addresses: 0, misfits: 0, elsewhere: new Map(this.samplesByPath) };
    sites.forEach(({ owner, position }, site) => {
      if (owner !== locator) return;
      fit.attributed += bySite[site];
      if (!code?.holds(position)) return;
      fit.addresses++;
      if (code.placeOf(position) === OUTSIDE) fit.misfits++;
    });
    fit.elsewhere.delete(program.path);
    // A program that spends its time in libraries shows only as a caller.
    const isCaller = Array.from({ length: tree.length }).some(
      (_, node) => tree.third(node) === 1 && sites[tree.second(node)].owner === locator,
    );
    if (isCaller) fit.attributed = Math.max(fit.attributed, 1);
    checkFit(fit, locator, { hasMappings, diagnostics }, isOneOfSeveral || isCaller);
    diagnostics.push(...missingSplitFiles(program));
  }

  private whyUnknown(path: string, count: number, samples: number): Diagnostic {
    const [module, found] = [...this.modules].find(([known]) => known.path === path) ?? [];
    const share = `${formatPercent(count, samples)} of the samples are in no known function`;
    if (module && found?.otherBuild)
      return warning("other-build", path, `${share}. ${otherBuildOf(found.otherBuild, module)}`, "counts");
    const remedy =
      path === ""
        ? this.facts.hasMappings
          ? "They lie in no file that was mapped"
          : "The text gives only their addresses: make it with 'perf script --show-mmap-events', or name the program with --binary"
        : found?.symbols
          ? "It has no symbols for them. Install its debug information, or name a copy that is not stripped with --binary"
          : "Its symbols were not found. Name a copy of it with --binary";
    return warning("missing-debug-info", path || this.facts.file, `${share}. ${remedy}.`);
  }
}
