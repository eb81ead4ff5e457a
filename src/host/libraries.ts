import type { Libraries } from "../base/libraries.js";
import { load } from "./installation.js";

export const libraries: Libraries = {
  zstd: () => load("fzstd"),
  x86: () => load("iced-x86"),
  pprof: () => load("pprof-format"),
};
