import path from "node:path";
import { ArcwiseError } from "../base/diagnostics.js";
import { producersOf } from "../formats/covmap/producers.js";
import { mayBeBinary } from "../formats/detect.js";
import { INDEXED_SINCE, NEWEST_INDEXED_VERSION } from "../formats/instrprof/indexed-format.js";
import { countShortHashes } from "../formats/instrprof/indexed-version.js";
import type { ProfileContents } from "../formats/instrprof/named-records.js";
import { TRAIT } from "../formats/instrprof/records.js";
import { sitesOf, VTABLES } from "../formats/instrprof/value-profile.js";
import { objectsInFile } from "../host/binaries.js";
import { filesIn } from "../host/files.js";

const FIRST_CLANG_WITH_SHORT_HASHES = 22;
/** Clang 21 and earlier give this many short hashes, and no long one, once in 16 million programs. */
const CONVINCING_HASHES = 6;

export function checkIndexedVersion(version: number): void {
  if (Number.isInteger(version) && version >= INDEXED_SINCE.severalHashes && version <= NEWEST_INDEXED_VERSION) return;
  const known = `${INDEXED_SINCE.severalHashes} to ${NEWEST_INDEXED_VERSION}`;
  throw new ArcwiseError("usage", `--indexed-version: Arcwise writes versions ${known}, not ${version}.`);
}

/** Whether raw profiles of version 10 come from the front end of Clang 22. For a small program, its binary has the last word. */
export function needsShortHashes({ profile }: ProfileContents, firstInput: string): boolean {
  const evidence = profile.traits & TRAIT.irLevel ? 0 : countShortHashes(profile.table);
  if (evidence === 0 || evidence >= CONVINCING_HASHES) return evidence > 0;
  const folder = path.dirname(firstInput);
  const nearby = [...new Set([".", folder, path.join(folder, "..")])].flatMap(filesIn).filter(mayBeBinary);
  const [release = FIRST_CLANG_WITH_SHORT_HASHES] = nearby.flatMap((file) => clangReleasesOf(file, profile.binaryIds));
  return release >= FIRST_CLANG_WITH_SHORT_HASHES;
}

function clangReleasesOf(file: string, buildIds: string[]): number[] {
  try {
    for (const { object } of objectsInFile(file))
      return buildIds.includes(object.buildId() ?? "") ? producersOf(object).clangReleases : [];
  } catch {
    // Most files are not binaries.
  }
  return [];
}

/** What an indexed profile of this version cannot hold. */
export function lossesAt(version: number, { profile, traces }: ProfileContents): string[] {
  const withBitmaps = Array.from({ length: profile.table.length }, (_, record) => record).filter(
    (record) => profile.table.bitmapLength[record] > 0,
  );
  const values = [...profile.values.values()];
  const lacks = (since: number, isPresent: boolean, what: string): string[] =>
    isPresent && version < since ? [`${what} are left out; they need version ${since}`] : [];
  const hasOtherLayout = withBitmaps.some(
    (record) => profile.hasByteAlignedBitmap(record) !== (version === INDEXED_SINCE.bitmaps),
  );
  return [
    ...lacks(INDEXED_SINCE.values, values.length > 0, "profiled values"),
    ...lacks(INDEXED_SINCE.traces, traces.length > 0, "temporal traces"),
    ...lacks(INDEXED_SINCE.bitmaps, withBitmaps.length > 0, "MC/DC bitmaps"),
    ...lacks(
      INDEXED_SINCE.vtables,
      values.some((own) => sitesOf(own, VTABLES).length > 0),
      "vtable values",
    ),
    ...(hasOtherLayout && version >= INDEXED_SINCE.bitmaps
      ? ["some MC/DC bitmaps will be misread; Clang 18's need version 11, and later ones 12 or more"]
      : []),
  ];
}
