// A name may lead nowhere although its source is here: the tree was moved or is from another machine, a
// prefix map changed its start, or `#line` named it from some other folder. What survives is its ending:
//
//   /ci/job/src/io/read.c    C:/work/src/io/read.c    ./src/io/read.c      are all     ~/project/src/io/read.c
//
// So the file that shares the longest ending is taken, if no other does as well and it is long enough.

import path from "node:path";
import { MAX_PATH_STEPS } from "../base/limits.js";
import { commonEnding, hasDrive, isWithin, upwardsFrom } from "../base/paths.js";
import { realPathOf, statOf } from "./files.js";
import { SourceReader } from "./source-reader.js";
import { filesNamed } from "./walk.js";

export interface LostSource {
  path: string;
  /** As it was written, and the folder of the data that has it. */
  name: string;
  dataFolder: string;
  /** The last line that has a count. */
  lastLine: number;
}

interface Match {
  file: string;
  ending: number;
}

/** Gives the real path of each that it finds. `known` are the sources that were where their names said. */
export function searchSources(lost: LostSource[], known: Set<string>, root: string): Map<string, string> {
  const search = new Search(lost, known, root);
  const claims = new Map<string, { source: LostSource; ending: number }[]>();
  for (const source of lost) {
    const match = search.bestFor(source);
    if (match) claims.set(match.file, [...(claims.get(match.file) ?? []), { source, ending: match.ending }]);
  }
  const found = new Map<string, string>();
  for (const [file, rivals] of claims) {
    const longest = Math.max(...rivals.map(({ ending }) => ending));
    const winners = rivals.filter(({ ending }) => ending === longest);
    // Copies of one tree differ only in how their paths start. Namesakes in one tree have the same data folder or a short ending.
    const areCopies = longest > 1 || new Set(winners.map(({ source }) => source.dataFolder)).size === winners.length;
    if (winners.length === 1 || areCopies) for (const { source } of winners) found.set(source.path, file);
  }
  return found;
}

class Search {
  private readonly knownFolders: string[];
  private readonly reader = new SourceReader();
  private underRoot: Map<string, string[]> | undefined;

  constructor(
    private readonly lost: LostSource[],
    private readonly known: Set<string>,
    private readonly root: string,
  ) {
    this.knownFolders = [...new Set([...known].map((file) => path.dirname(file)))];
  }

  bestFor(source: LostSource): Match | undefined {
    const { name } = source;
    // Where its folder still stands, a file was most likely deleted, unless its name was never meant to start there.
    const hasMoved = statOf(path.dirname(source.path)) === undefined;
    const isRelative = !path.isAbsolute(name) && !hasDrive(name);
    if (!hasMoved && !isRelative) return undefined;
    const least = hasMoved ? 1 : stepsOf(name).length;
    const matchesAmong = (files: string[]): Match[] =>
      [...new Set(files)]
        .map((file) => ({ file, ending: endingOf(file, source.path) }))
        .filter(({ ending }) => ending >= least)
        .map(({ file, ending }) => ({ file: realPathOf(file) ?? file, ending }))
        .filter(({ file, ending }) => !this.known.has(file) || (hasMoved ? ending > 1 : !isCompiled(name)))
        .sort((left, right) => right.ending - left.ending);
    const near = matchesAmong(this.probes(source, hasMoved));
    const matches =
      near[0]?.ending > 1 ? near : matchesAmong([...near.map(({ file }) => file), ...this.namesakes(source)]);
    const [best, ...others] = matches;
    const isClear = best && !others.some(({ file, ending }) => ending === best.ending && file !== best.file);
    // Generated code often counts on past the end of the file that it names.
    const needsRoom = isCompiled(name) && best?.ending < 3;
    return isClear && !(needsRoom && (this.reader.read(best.file)?.lineCount ?? 0) < source.lastLine)
      ? best
      : undefined;
  }

  /** Cheap tries, which also reach outside the root. */
  private probes({ path: file, name, dataFolder }: LostSource, hasMoved: boolean): string[] {
    const steps = stepsOf(hasMoved ? file : name).slice(-MAX_PATH_STEPS);
    const endings = hasMoved ? steps.map((_, start) => steps.slice(start)) : [steps];
    const above = [...new Set([...upwardsFrom(dataFolder), this.root])].filter(
      (folder) => folder !== path.dirname(folder),
    );
    // A bare name far above the project is more likely a stranger.
    const isNear = (folder: string): boolean =>
      isWithin(path.dirname(this.root), folder) || isWithin(path.dirname(dataFolder), folder);
    const tries = endings.flatMap((ending) =>
      above.filter((folder) => ending.length > 1 || isNear(folder)).map((folder) => path.join(folder, ...ending)),
    );
    const beside = hasMoved ? [] : this.knownFolders.map((folder) => path.join(folder, ...steps));
    return [...tries, ...beside].filter((candidate) => statOf(candidate)?.isFile());
  }

  private namesakes({ path: file }: LostSource): string[] {
    const keyOf = (name: string): string => path.basename(name).toLowerCase();
    if (!this.underRoot) {
      const byName = new Map(this.lost.map((source): [string, string[]] => [keyOf(source.path), []]));
      for (const found of filesNamed(this.root, (name) => byName.has(name.toLowerCase())))
        byName.get(keyOf(found))?.push(found);
      this.underRoot = byName;
    }
    return this.underRoot.get(keyOf(file)) ?? [];
  }
}

function stepsOf(file: string): string[] {
  return path.posix
    .normalize(file.replaceAll("\\", "/"))
    .split("/")
    .filter((step) => !/^(\.{0,2}|[a-z]:)$/i.test(step));
}

function endingOf(candidate: string, file: string): number {
  return hasDrive(file) ? commonEnding(candidate.toLowerCase(), file.toLowerCase()) : commonEnding(candidate, file);
}

function isCompiled(name: string): boolean {
  return /\.(c|cc|cpp|cxx|c\+\+|mm?|rs)$/i.test(name);
}
