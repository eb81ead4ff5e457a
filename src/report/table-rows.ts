import { compareText } from "../base/text.js";
import { sumTotals, type Tally, type Totals } from "../model/totals.js";
import type { FileSummary } from "./summary.js";

export type RowOrder = "name" | "worst";

export interface Row {
  /** A folder's ends in a slash. */
  path: string;
  totals: Totals;
}

interface Folder {
  path: string;
  files: Row[];
  folders: Map<string, Folder>;
  totals: Totals;
}

/**
 * By name, each folder comes before what is in it. Worst first, the rows are ordered by how many
 * lines they miss. Rows more than `depth` levels down are left to their folders.
 */
export function tableRows(files: FileSummary[], order: RowOrder, depth: number = Number.POSITIVE_INFINITY): Row[] {
  const rows: Row[] = [];
  const list = (folder: Folder, level: number): void => {
    for (const file of folder.files) rows.push(file);
    for (const child of [...folder.folders.values()]
      .map(skipBareFolders)
      .sort((left, right) => compareText(left.path, right.path))) {
      if (order === "name" || level === depth) rows.push(child);
      if (level < depth) list(child, level + 1);
    }
  };
  const top = folderTree(files);
  sumFolders(top);
  list(skipBareFolders(top), 1);
  return order === "name" ? rows : rows.sort(worstFirst);
}

function folderTree(files: FileSummary[]): Folder {
  const newFolder = (path: string): Folder => ({ path, files: [], folders: new Map(), totals: sumTotals([]) });
  const top = newFolder("");
  for (const file of files) {
    let folder = top;
    for (let slash = file.path.indexOf("/"); slash >= 0; slash = file.path.indexOf("/", slash + 1)) {
      const path = file.path.slice(0, slash + 1);
      const child = folder.folders.get(path) ?? newFolder(path);
      folder.folders.set(path, child);
      folder = child;
    }
    folder.files.push(file);
  }
  return top;
}

function sumFolders(folder: Folder): Totals {
  folder.totals = sumTotals([
    ...folder.files.map((file) => file.totals),
    ...[...folder.folders.values()].map(sumFolders),
  ]);
  return folder.totals;
}

/** A folder that holds one folder and nothing else would only repeat that one's row. */
function skipBareFolders(folder: Folder): Folder {
  const [only] = folder.folders.values();
  return folder.files.length === 0 && folder.folders.size === 1 ? skipBareFolders(only) : folder;
}

function worstFirst({ path: leftPath, totals: left }: Row, { path: rightPath, totals: right }: Row): number {
  const missed = ({ covered, total }: Tally): number => total - covered;
  return (
    missed(right.lines) - missed(left.lines) ||
    missed(right.branches) - missed(left.branches) ||
    compareText(leftPath, rightPath)
  );
}
