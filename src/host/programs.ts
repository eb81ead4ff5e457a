import fs from "node:fs";
import path from "node:path";
import { FormatError } from "../base/cursor.js";
import { type Instrumentation, instrumentationOf } from "../formats/instrumentation.js";
import { objectsInFile } from "./binaries.js";
import { isSystemError, realPathOf, statOf } from "./files.js";

/** An executable or a shared library. */
export interface Program extends Instrumentation {
  file: string;
  isLibrary: boolean;
}

/** Undefined for any other file, and for one that cannot be read. */
export function programIn(file: string): Program | undefined {
  try {
    for (const { object, member } of objectsInFile(file)) {
      if (!object.isLinked || member !== undefined) break;
      return { file, isLibrary: /\.(so(\.\d+)*|dylib|dll)$/i.test(file), ...instrumentationOf(object) };
    }
  } catch (error) {
    if (!(error instanceof FormatError) && !isSystemError(error)) throw error;
  }
  return undefined;
}

export function isInstrumented({ countsPaths, probeStamps, hasLlvmCounters }: Program): boolean {
  return countsPaths.length + probeStamps.length > 0 || hasLlvmCounters;
}

/** What a shell would start for this name. */
export function fileOnPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter(Boolean);
  const found = folders.map((folder) => path.join(folder, name)).find((file) => statOf(file)?.isFile());
  return found && realPathOf(found);
}

/** The ids of the processes that run each file. Only Linux tells. */
export function runningPrograms(): Map<string, string[]> {
  const running = new Map<string, string[]>();
  for (const id of statOf("/proc/self") ? fs.readdirSync("/proc") : []) {
    const file = /^\d+$/.test(id) ? realPathOf(`/proc/${id}/exe`) : undefined;
    if (file !== undefined) running.set(file, [...(running.get(file) ?? []), id]);
  }
  return running;
}
