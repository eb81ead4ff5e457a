// Bundles the command, the worker thread and the library into dist/, and writes the library's types.
import { execFileSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
rmSync("dist", { recursive: true, force: true });

const common = { bundle: true, platform: "node", target: "node20", packages: "external", logLevel: "warning" };

// Node starts a CommonJS file sooner than a module, and start-up is much of a small job.
const script = {
  ...common,
  format: "cjs",
  define: { "import.meta.url": "bundleUrl" },
  banner: { js: '"use strict";\nconst bundleUrl = require("node:url").pathToFileURL(__filename).href;' },
};

await Promise.all([
  build({ ...script, entryPoints: ["src/cli/main.ts"], outfile: "dist/arcwise.cjs" }),
  build({ ...script, entryPoints: ["src/tasks/collector-thread.ts"], outfile: "dist/worker.cjs" }),
  build({ ...common, format: "esm", entryPoints: ["src/index.ts"], outfile: "dist/index.js" }),
]);
chmodSync("dist/arcwise.cjs", 0o755);

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc, "--emitDeclarationOnly", "--noCheck"], { stdio: "inherit" });
