// btool's way of working: one map for the whole program, in a master directory, and a log that the program
// writes when it calls `btool_writelog`. That is our freestanding runtime with a callback that writes a file.

import path from "node:path";
import { FormatError } from "../base/cursor.js";
import { ArcwiseError } from "../base/diagnostics.js";
import { GROUP_HEAD, mapIn } from "../formats/probes/probe-map.js";
import { readIfPossible, statOf } from "../host/files.js";
import { writeOutput } from "../host/output.js";
import { SHARED_TYPES, sharedDefinitions } from "../instrument/runtime/shared.js";
import { compileWithProbes } from "./cc.js";
import type { CcOptions, CcResult } from "./cc-options.js";

/** The files' names are relative to the master directory. */
export interface BtoolFiles {
  /** The master directory. The default is the working directory. */
  dir?: string;
  /** The default is `btool_map`. */
  map?: string;
  /** The default is `btool_map.count`. */
  count?: string;
}

/** The options of `arcwise btool`. */
export interface BtoolOptions extends BtoolFiles, Pick<CcOptions, "command" | "macros" | "ternary" | "onStart"> {
  /** The default is `btool_ctrl`, if there is one. */
  control?: string;
}

const HEADER = `/* Written by btool_init. */
void btool_writelog(const char *name);
`;

const LIBRARY = `/* Written by btool_init. Compile it without probes, and link it with the program. */
#include <stdio.h>
${SHARED_TYPES}
${sharedDefinitions("")}

static void btool_write(const unsigned char *bytes, unsigned length, void *file) {
  fwrite(bytes, 1, length, (FILE *)file);
}

void btool_writelog(const char *name);
void btool_writelog(const char *name) {
  FILE *file = fopen(name, "wb");
  if (file) arcwise_dump_to(btool_write, file);
  if (!file || ferror(file)) perror(name);
  if (file && fclose(file) != 0) perror(name);
}
`;

export function btoolFiles({
  dir = ".",
  map = "btool_map",
  count = "btool_map.count",
}: BtoolFiles): Required<BtoolFiles> {
  if (!statOf(dir)?.isDirectory())
    throw new ArcwiseError("failed", `Invalid master directory. ${dir} is not a folder; name one with -test-dir.`);
  return { dir, map: path.resolve(dir, map), count: path.resolve(dir, count) };
}

/**
 * Writes `btool_lib.c` and `btool_lib.h` to the master directory, and starts an empty map.
 *
 * @throws {ArcwiseError} if that is not a folder, or cannot be written.
 */
export async function btoolInit(options: BtoolFiles = {}): Promise<void> {
  const { dir, map, count } = btoolFiles(options);
  const texts = {
    [path.join(dir, "btool_lib.c")]: LIBRARY,
    [path.join(dir, "btool_lib.h")]: HEADER,
    [map]: "",
    [count]: "0\n",
  };
  for (const [file, text] of Object.entries(texts)) writeOutput(file, (out) => out.text(text));
}

/**
 * Runs a compiler's command with probes for lines, functions and branches, and adds them to the map.
 *
 * @throws {ArcwiseError} if `btoolInit` has not run, an option is wrong, or a file cannot be read or written.
 */
export async function btool({
  command,
  macros,
  ternary,
  onStart,
  control: named,
  ...files
}: BtoolOptions): Promise<CcResult> {
  const { dir, map, count } = btoolFiles(files);
  if (!statOf(path.join(dir, "btool_lib.h")))
    throw new ArcwiseError("failed", `Can't find file btool_lib.h. Run btool_init in ${path.resolve(dir)} first.`);
  const control = path.resolve(dir, named ?? "btool_ctrl");
  if (named !== undefined && !readIfPossible(control))
    throw new ArcwiseError("failed", `Can't open controlfile ${named}. It should be ${control}.`);
  const result = await compileWithProbes(
    {
      ...{ command, macros, ternary, onStart },
      metrics: ["lines", "functions", "branches"],
      excludeFiles: ["/btool_lib\\.c$"],
      control: statOf(control) && control,
      runtime: "freestanding",
      runtimeHome: false,
    },
    { controlFolder: dir, sharedMap: map },
  );
  // Another compilation may add to the map meanwhile, and the last to write must have seen it all.
  for (let size = -1; result.maps.length > 0 && size !== statOf(map)?.size; ) {
    const bytes = readIfPossible(map);
    if (!bytes) break;
    size = bytes.length;
    writeOutput(count, (out) => out.text(`${branchesIn(bytes.toString())}\n`));
  }
  return result;
}

function branchesIn(text: string): number {
  const byOutput = new Map<string, number>();
  for (const line of text.split("\n")) {
    try {
      const { output, files } = mapIn(line);
      byOutput.set(
        output,
        files
          .flatMap(({ groups }) => groups.branches ?? [])
          .reduce((sum, { length }) => sum + (length - GROUP_HEAD) / 2, 0),
      );
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
    }
  }
  return [...byOutput.values()].reduce((sum, branches) => sum + branches, 0);
}
