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
    "gcov-tool",
    {
      summary: "stand in for gcov-tool, of any version",
      run: async (args) => (await import("./gcov-tool.js")).runGcovTool(args),
    },
  ],
  ...(["lcov", "geninfo", "genhtml"] as const).map((name): [string, DropIn] => [
    name,
    {
      summary: `stand in for ${name}, of lcov 1 or 2`,
      run: async (args) => (await import("./lcov.js")).runLcovTool(name, args),
    },
  ]),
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
  [
    "llvm-profgen",
    {
      summary: "stand in for llvm-profgen, also without branch stacks",
      run: async (args) => (await import("./llvm-profgen.js")).runLlvmProfgen(args),
    },
  ],
  ...(["create_gcov", "create_llvm_prof"] as const).map((name): [string, DropIn] => [
    name,
    {
      summary: `stand in for AutoFDO's ${name}`,
      run: async (args) => (await import("./autofdo.js")).runAutofdo(name, args),
    },
  ]),
  ...["btool", "btool_init"].map((name): [string, DropIn] => [
    name,
    { summary: `stand in for ${name}`, run: async (args) => (await import("./btool.js")).runBtool(name, args) },
  ]),
  ...["breport", "btell", "bsummary", "bmerge", "bdiff"].map((name): [string, DropIn] => [
    name,
    {
      summary: `stand in for btool's ${name}`,
      run: async (args) => (await import("./btool-reports.js")).runBtoolReport(name, args),
    },
  ]),
]);

/** What follows each one's name in the example that ends its help. */
export const EXAMPLES: Record<string, string> = {
  gcov: "-b -o build main.c",
  "gcov-tool": "merge monday friday -o week",
  lcov: "-c -d build -o coverage.info",
  geninfo: "build -o coverage.info",
  genhtml: "coverage.info -o html",
  "llvm-cov": "report ./app -instr-profile app.profdata",
  "llvm-profdata": "merge *.profraw -o app.profdata",
  "llvm-profgen": "--binary app --perfdata perf.data -o app.prof",
  create_gcov: "--binary=app --profile=perf.data --gcov=app.afdo",
  create_llvm_prof: "--binary=app --profile=perf.data --out=app.prof",
};
