import type { Libraries } from "../base/libraries.js";
import { once } from "../base/maps.js";
import { load } from "./installation.js";

export const libraries: Libraries = {
  zstd: once(() => load("fzstd")),
  x86: once(() => load("iced-x86")),
  pprof: once(() => load("pprof-format")),
};
