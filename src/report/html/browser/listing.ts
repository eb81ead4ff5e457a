// Which files and functions a route lists, and in what order.

import { compareText } from "../../../base/text.js";
import { type Measure, missedOf, sumTotals, type Totals } from "../../../model/totals.js";
import type { Catalog, FileEntry, FunctionEntry } from "../data.js";
import type { Route } from "./route.js";
import { index } from "./store.js";

export interface Sortable {
  name: string;
  totals?: Totals;
  /** Other columns, by their keys. */
  numbers?: Record<string, number>;
}

export interface TreeNode extends Sortable {
  /** A folder's ends in a slash. */
  path: string;
  totals: Totals;
  file?: FileEntry;
  children: TreeNode[];
}

/** `sort` is `name`, a metric for the most missed, a metric and `-share` for the lowest, or a column; after `-`, reversed. */
export function sorted<Row extends Sortable>(rows: Row[], sort: string): Row[] {
  const [, reversed, key, byShare] = /^(-?)(.*?)(-share)?$/.exec(sort) ?? [];
  const badness = ({ totals, numbers }: Row): number => {
    const tally = totals?.[key as Measure];
    return numbers?.[key] ?? (!byShare ? missedOf(tally) : tally?.total ? missedOf(tally) / tally.total : -1);
  };
  const isFolder = ({ name }: Row): number => Number(name.endsWith("/"));
  const order = rows
    .map((row) => ({ row, badness: badness(row) }))
    .sort(
      (left, right) =>
        right.badness - left.badness ||
        isFolder(right.row) - isFolder(left.row) ||
        compareText(left.row.name, right.row.name),
    )
    .map(({ row }) => row);
  return reversed ? order.reverse() : order;
}

/** Every word must be there, in any case, and none that has `-` before it. */
export class Search {
  private readonly wanted: string[];
  private readonly unwanted: string[];

  constructor(query: string) {
    const words = query
      .toLowerCase()
      .split(/\s+/)
      .filter((word) => word !== "" && word !== "-");
    this.wanted = words.filter((word) => !word.startsWith("-"));
    this.unwanted = words.filter((word) => word.startsWith("-")).map((word) => word.slice(1));
  }

  matches(text: string): boolean {
    const lower = text.toLowerCase();
    return this.wanted.every((word) => lower.includes(word)) && !this.unwanted.some((word) => lower.includes(word));
  }

  matchesFunction({ name, file }: FunctionEntry): boolean {
    return this.matches(`${index.files[file].path} ${name}`);
  }

  /** Whether the name itself has one of the words. */
  isNamed({ name }: FunctionEntry): boolean {
    return this.wanted.some((word) => name.toLowerCase().includes(word));
  }
}

export function leafOf(file: FileEntry, name: string = file.path): TreeNode {
  return { name, path: file.path, totals: file.totals, file, children: [] };
}

/** What is in a folder. One that holds only another folder is joined with it. */
export function treeOf(files: FileEntry[], folder: string): TreeNode[] {
  const nodes: TreeNode[] = [];
  const folders = new Map<string, FileEntry[]>();
  for (const file of files) {
    const path = file.path.slice(0, file.path.indexOf("/", folder.length) + 1);
    if (path === "") nodes.push(leafOf(file, file.path.slice(folder.length)));
    else if (!folders.get(path)?.push(file)) folders.set(path, [file]);
  }
  for (const [path, members] of folders) {
    const children = treeOf(members, path);
    const node =
      children.length === 1 && !children[0].file
        ? children[0]
        : { path, children, totals: sumTotals(children.map(({ totals }) => totals)) };
    nodes.push({ ...node, name: node.path.slice(folder.length) });
  }
  return nodes;
}

export function folderOf(path: string): string {
  return path.replace(/[^/]*\/?$/, "");
}

export function hasChanges({ totals, baseline }: FileEntry): boolean {
  return Boolean(totals.patch || baseline?.gained || baseline?.lost || (baseline && !baseline.totals));
}

/** The files that "next file" steps through: those of the list that the user came from. */
export function filesInOrder(route: Route, catalog: Catalog | undefined): FileEntry[] {
  const search = new Search(route.q);
  const ofTest =
    route.show === "test"
      ? catalog?.tests.find(({ name }) => name === route.test)?.files.map(({ file }) => index.files[file])
      : undefined;
  const all = ofTest ?? (route.show === "changes" ? index.files.filter(hasChanges) : index.files);
  const matching = all.filter(({ path }) => path === route.path || search.matches(path));
  const flattened = (nodes: TreeNode[]): FileEntry[] =>
    sorted(nodes, route.sort).flatMap(({ file, children }) => file ?? flattened(children));
  const isTree = all === index.files && route.q === "" && route.list === "";
  return flattened(isTree ? treeOf(all, "") : matching.map((file) => leafOf(file)));
}
