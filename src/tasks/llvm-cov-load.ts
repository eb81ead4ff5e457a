import path from "node:path";
import { FormatError } from "../base/cursor.js";
import { ArcwiseError } from "../base/diagnostics.js";
import type { ObjectFile } from "../binary/object-file.js";
import { CountedProgram } from "../formats/covmap/counted-program.js";
import { CoverageMap, SharedMappings } from "../formats/covmap/coverage-map.js";
import { producersOf } from "../formats/covmap/producers.js";
import { Profile } from "../formats/instrprof/profile.js";
import { ProfileReader } from "../formats/instrprof/profile-reader.js";
import { objectsInFile } from "../host/binaries.js";
import { statOf, withInput } from "../host/files.js";
import type { LlvmCovInputs } from "./llvm-cov-options.js";
import { reading, type ToolConsole } from "./tool-console.js";

const SYSTEM_DEBUG_FOLDER = "/usr/lib/debug";

const ARCHITECTURE_ALIASES: [RegExp, string][] = [
  [/^(amd64|x86_64h)$/, "x86_64"],
  [/^i[4-9]86$/, "i386"],
  [/^(aarch64|arm64e)$/, "arm64"],
  [/^(arm|thumb)v\d/, "arm"],
  [/^powerpc$/, "ppc"],
  [/^(powerpc64|ppc64)(le)?$/, "ppc64"],
];

/** Reads the profile, the binaries that were named, and those that its build ids lead to. */
export function loadProgram(inputs: LlvmCovInputs, console: ToolConsole): CountedProgram {
  const { instrProfile, objects = [], arch = [], debugFileDirectory = [] } = inputs;
  if (!instrProfile) throw new ArcwiseError("usage", "a profile is needed. Name it with --instr-profile.");
  if (objects.length + debugFileDirectory.length === 0)
    throw new ArcwiseError("usage", "No filenames specified! Name the program, or a --debug-file-directory.");
  if (arch.length > 1 && arch.length !== objects.length)
    throw new ArcwiseError("usage", "--arch must be given once, or once for each binary.");
  const profile = readProfile(instrProfile);
  const loader = new Loader(new CountedProgram(profile, inputs.compilationDir));
  const profileTime = statOf(instrProfile)?.mtimeMs ?? Number.POSITIVE_INFINITY;
  objects.forEach((file, index) => {
    if ((statOf(file)?.mtimeMs ?? 0) > profileTime)
      console.warn(`${file}: profile data may be out of date - object is newer`);
    loader.add(file, arch[index] ?? arch[0]);
  });
  for (const id of profile.binaryIds.filter((wanted) => !loader.buildIds.has(wanted)).sort()) {
    const file = (debugFileDirectory.length > 0 ? debugFileDirectory : [SYSTEM_DEBUG_FOLDER])
      .map((folder) => path.join(folder, ".build-id", id.slice(0, 2), `${id.slice(2)}.debug`))
      .find((candidate) => statOf(candidate));
    if (file) loader.add(file, arch.length === 1 ? arch[0] : undefined);
    else if (inputs.checkBinaryIds)
      throw new ArcwiseError("failed", `${instrProfile}: Missing binary ID: ${id}. Name that binary with --object.`);
  }
  if (!loader.hasMapping) {
    const remedy = "Build with -fprofile-instr-generate -fcoverage-mapping, and do not strip.";
    throw new ArcwiseError("failed", `${objects.join(", ") || instrProfile}: no coverage data found. ${remedy}`);
  }
  if (loader.program.mismatched > 0) console.warn(`${loader.program.mismatched} functions have mismatched data`);
  return loader.program;
}

function readProfile(file: string): Profile {
  return reading(file, () => {
    const { parts, fault } = withInput(file, (source) => new ProfileReader().read(source));
    if (fault || parts.length === 0) throw fault ?? new FormatError("truncated", "it has 0 bytes");
    const profile = new Profile();
    for (const part of parts) profile.add(part);
    return profile;
  });
}

class Loader {
  readonly buildIds = new Set<string | undefined>();
  hasMapping = false;
  private readonly shared = new SharedMappings();

  constructor(readonly program: CountedProgram) {}

  add(file: string, arch: string | undefined): void {
    const others = new Set<string>();
    let hasMatch = false;
    reading(file, () => {
      for (const contained of objectsInFile(file)) {
        const own = contained.slice ?? contained.object.architecture;
        if (arch === undefined ? contained.slice !== undefined : familyOf(arch) !== familyOf(own)) others.add(own);
        else {
          hasMatch = true;
          this.addObject(contained.object);
        }
      }
    });
    if (!hasMatch && others.size > 0)
      throw new ArcwiseError(
        "failed",
        `${file}: it has code for ${[...others].join(" and ")}. Choose one with --arch.`,
      );
  }

  private addObject(object: ObjectFile): void {
    const map = CoverageMap.isIn(object) ? CoverageMap.of(object, this.shared) : undefined;
    if (!map) return;
    const { clangReleases, foldsOneSide } = producersOf(object);
    this.program.add(map, foldsOneSide && clangReleases.length > 0);
    this.buildIds.add(object.buildId());
    this.hasMapping = true;
  }
}

function familyOf(architecture: string): string {
  return ARCHITECTURE_ALIASES.find(([alias]) => alias.test(architecture))?.[1] ?? architecture;
}
