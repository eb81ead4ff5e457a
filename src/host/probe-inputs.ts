import type { Discovery } from "./discovery.js";

/** A log's name without its slot, or a map's, both without the extension. */
export function stemOf(file: string): string {
  return file.replace(/(~\d+)?\.arclog$|\.arcmap$/, "");
}

/** An object with both a probe map and GCC's notes would count twice. The later of the two stands, unless files were named. */
export function dropSecondInstrumentation(discovery: Discovery): void {
  const { files } = discovery;
  for (const map of discovery.ofFormat("probe-map")) {
    const stem = stemOf(map.path);
    const notes = files.get(`${stem}.gcno`);
    if (!notes || notes.isNamed || map.isNamed) continue;
    const isMapLater = map.modifiedAt >= notes.modifiedAt;
    // A stored run keeps its counts under their whole path.
    const isLoser = (file: string): boolean =>
      isMapLater ? file === notes.path || file.endsWith(`${stem}.gcda`) : stemOf(file) === stem && file !== stem;
    for (const file of [...files.keys()].filter(isLoser)) files.delete(file);
  }
}
