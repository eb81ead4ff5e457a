interface DropIn {
  summary: string;
  run(args: string[]): Promise<number>;
}

/** Commands that take another tool's command line. Each is loaded only when it runs. */
export const DROP_INS: Map<string, DropIn> = new Map([
  [
    "gcov",
    { summary: "stand in for gcov, of any version", run: async (args) => (await import("./gcov.js")).runGcov(args) },
  ],
  [
    "llvm-cov",
    {
      summary: "stand in for llvm-cov, of any version",
      run: async (args) => (await import("./llvm-cov.js")).runLlvmCov(args),
    },
  ],
  [
    "llvm-profdata",
    {
      summary: "stand in for llvm-profdata, of any version",
      run: async (args) => (await import("./llvm-profdata.js")).runLlvmProfdata(args),
    },
  ],
]);
