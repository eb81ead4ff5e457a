// Counters are found by a function's name and hash, and two programs can share both, as their `main`
// functions often do. So raw profiles are grouped by the build id of the binary that wrote them, and
// each group counts only for that binary. A group whose binary is not known counts for any function
// that it fits, which is what merging all profiles for llvm-cov does.

import path from "node:path";
import { FormatError } from "../base/cursor.js";
import type { Diagnostic } from "../base/diagnostics.js";
import { compareText, decodeText } from "../base/text.js";
import type { Definition } from "../formats/covmap/definitions.js";
import { ORIGIN_BYTES, originOf } from "../formats/covmap/profile-origin.js";
import { ownNameStart } from "../formats/covmap/to-coverage.js";
import { impossibleRecords } from "../formats/instrprof/counter-sum.js";
import { Profile } from "../formats/instrprof/profile.js";
import { HASH_MISMATCH } from "../formats/instrprof/profile-counts.js";
import { ProfileReader } from "../formats/instrprof/profile-reader.js";
import { nameIn, type ProfilePart } from "../formats/instrprof/records.js";
import { type FoundFile, unreadableInput } from "../host/discovery.js";
import { isSystemError, readStart, withFile } from "../host/files.js";
import type { Binaries, Binary } from "./llvm-binaries.js";
import {
  impossibleCounters,
  mismatchedFunctions,
  missingBinary,
  profileFault,
  staleProfile,
} from "./llvm-diagnostics.js";

/** A profile whose names are nearly all one binary's comes from another build of it, not from another program. */
const SAME_PROGRAM_SHARE = 0.8;

export interface ProfileGroup {
  buildId: string | undefined;
  test: string | undefined;
  files: FoundFile[];
}

/** A test's groups come together. */
export function groupProfiles(profiles: FoundFile[]): ProfileGroup[] {
  const groups = new Map<string, ProfileGroup>();
  for (const file of profiles) {
    const buildId = file.format === "llvm-raw" ? buildIdOf(file.path) : undefined;
    const key = `${buildId}\0${file.test ?? ""}`;
    const group = groups.get(key) ?? { buildId, test: file.test, files: [] };
    groups.set(key, group);
    group.files.push(file);
  }
  return [...groups.values()].sort((left, right) => compareText(left.test ?? "", right.test ?? ""));
}

export function buildIdOf(file: string): string | undefined {
  try {
    return originOf(readStart(file, ORIGIN_BYTES));
  } catch {
    // Reading it whole will say what is wrong.
    return undefined;
  }
}

export function nameOf({ name }: { name: Uint8Array }): string {
  return decodeText(name, ownNameStart(name));
}

/** Adds profiles' counters to the definitions that they count, a group at a time. */
export class ProfileApplier {
  readonly diagnostics: Diagnostic[] = [];
  /** The definitions that some profile has a record of. */
  readonly recorded: Set<Definition<Binary>> = new Set();
  private readonly reader = new ProfileReader();

  /** `binariesAreNamed` if the user chose them. */
  constructor(
    private readonly binaries: Binaries,
    private readonly binariesAreNamed: boolean,
    private readonly onRead: (file: FoundFile) => void,
  ) {}

  apply({ buildId, test, files }: ProfileGroup): void {
    const profile = new Profile();
    const writer = buildId === undefined ? undefined : this.binaries.byBuildId.get(buildId);
    const used: string[] = [];
    let functions = 0;
    for (const file of files) {
      const read = this.read(profile, file, writer);
      if (read > 0) used.push(file.path);
      functions = Math.max(functions, read);
      this.onRead(file);
    }
    if (used.length === 0) return;

    // A file holds a profile for the program, and may hold one for each of its shared libraries.
    const writers = writer ? profile.binaryIds.map((id) => this.binaries.byBuildId.get(id)) : [undefined];
    const isExact =
      writers.every((binary) => binary !== undefined) && writer !== undefined && functions <= countDefinitions(writers);
    const { fitting, changed } = this.addCounts(
      profile,
      test,
      isExact ? writers.flatMap((binary) => binary.definitions) : this.binaries.definitions,
    );
    const others = used.length - 1;
    const earlier =
      buildId !== undefined && !writer ? this.likelyWriter([...fitting, ...changed], functions) : undefined;
    if (earlier?.buildId !== undefined)
      this.diagnostics.push(staleProfile(used[0], others, path.basename(earlier.file), changed.map(nameOf)));
    else if ((buildId !== undefined && !writer && !earlier) || fitting.length + changed.length === 0) {
      // The stored runs may also be of programs that the user did not ask about.
      if (files.every(({ isOptional }) => isOptional)) return;
      this.diagnostics.push(
        missingBinary(used[0], others, buildId, this.binariesAreNamed && this.binaries.all.length > 0),
      );
    } else if (changed.length > 0) this.diagnostics.push(mismatchedFunctions(used[0], changed.map(nameOf)));
  }

  /** Returns how many functions the file had. */
  private read(profile: Profile, { path: file }: FoundFile, writer: Binary | undefined): number {
    const { diagnostics } = this;
    const producers =
      (writer ?? (this.binaries.all.length === 1 ? this.binaries.all[0] : undefined))?.producers.names ?? [];
    try {
      const { parts, fault } = withFile(file, (source) => this.reader.read(source));
      if (parts.length === 0) throw new FormatError("truncated", "it has 0 bytes");
      if (fault) diagnostics.push(profileFault(file, fault, true, producers));
      for (const part of parts) this.addPart(profile, part, file);
      return parts.reduce((functions, { table }) => functions + table.length, 0);
    } catch (error) {
      if (error instanceof FormatError) diagnostics.push(profileFault(file, error, false, producers));
      else if (isSystemError(error)) diagnostics.push(unreadableInput(file, error, "counts"));
      else throw error;
      return 0;
    }
  }

  private addPart(profile: Profile, part: ProfilePart, file: string): void {
    const namesOf = (records: number[]): string[] =>
      records.map((record) => nameOf({ name: nameIn(part, record) ?? new Uint8Array(0) }));
    const impossible = impossibleRecords(part);
    const mismatched = profile
      .add(part, 1n, impossible)
      .flatMap(({ record, cause }) => (cause === "counters" || cause === "bitmap" ? record : []));
    if (impossible.length > 0) this.diagnostics.push(impossibleCounters(file, namesOf(impossible)));
    if (mismatched.length > 0) this.diagnostics.push(mismatchedFunctions(file, namesOf(mismatched)));
  }

  private addCounts(
    profile: Profile,
    test: string | undefined,
    definitions: Iterable<Definition<Binary>>,
  ): { fitting: Definition<Binary>[]; changed: Definition<Binary>[] } {
    const fitting = new Set<Definition<Binary>>();
    const unfitting = new Set<Definition<Binary>>();
    const isClaimed = (definition: Definition<Binary>, bySameHash: boolean): boolean =>
      this.binaries.definitions
        .namesakesOf(definition)
        .some(
          (other) =>
            fitting.has(other) &&
            (!bySameHash ||
              (other.source === definition.source && other.mapping.hashLow === definition.mapping.hashLow)),
        );
    for (const definition of definitions) {
      // Of two bodies with one hash, only the first gets the counts, so that nothing counts twice.
      if (
        definition.mapping.isPlaceholder ||
        fitting.has(definition) ||
        (definition.hasNamesakes && isClaimed(definition, true))
      )
        continue;
      const record = definition.addCounts(profile, test);
      if (record >= 0) fitting.add(definition);
      // Rust gives hash 0 to a function that one crate did not use.
      else if (record === HASH_MISMATCH && (definition.mapping.hashLow !== 0 || definition.mapping.hashHigh !== 0))
        unfitting.add(definition);
    }
    for (const definition of fitting) this.recorded.add(definition);
    // If a namesake took the record, this is just another function, which never ran.
    return { fitting: [...fitting], changed: [...unfitting].filter((definition) => !isClaimed(definition, false)) };
  }

  /** The binary that has nearly all of a profile's names, and few others. */
  private likelyWriter(named: Definition<Binary>[], functions: number): Binary | undefined {
    if (named.length < SAME_PROGRAM_SHARE * functions) return undefined;
    const known = new Set(named);
    const share = ({ definitions }: Binary): number =>
      definitions.filter((definition) => known.has(definition)).length / Math.max(definitions.length, functions);
    const [best] = this.binaries.all
      .map((binary) => ({ binary, share: share(binary) }))
      .sort((left, right) => right.share - left.share);
    // Unlinked objects have no build id to compare, and each holds only a part of the program.
    return best && (best.share >= SAME_PROGRAM_SHARE || !best.binary.isLinked) ? best.binary : undefined;
  }
}

function countDefinitions(binaries: Binary[]): number {
  return binaries.reduce((sum, { definitions }) => sum + definitions.length, 0);
}
