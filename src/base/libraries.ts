/** Libraries that are slow to load. The host loads each when it is first asked for. */
export interface Libraries {
  zstd(): typeof import("fzstd");
  x86(): typeof import("iced-x86");
  pprof(): typeof import("pprof-format");
}
