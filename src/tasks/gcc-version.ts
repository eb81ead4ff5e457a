import { spawnSync } from "node:child_process";
import type { Program } from "../binary/program.js";
import { afdoVersionFor } from "../formats/sampleprof/afdo-format.js";
import { gccOf } from "./sampled-program.js";

/** GCC 12 to 15 read the same format. */
const LIKELIEST_GCC = 12;

/** The AutoFDO format of the GCC that built the program, or else of the one on the PATH. */
export function afdoVersionOf(program: Program | undefined): number {
  const installed = (): number =>
    Number.parseInt(spawnSync("gcc", ["-dumpversion"], { encoding: "utf8" }).stdout ?? "", 10);
  return afdoVersionFor((program && gccOf(program)) ?? (installed() || LIKELIEST_GCC));
}
