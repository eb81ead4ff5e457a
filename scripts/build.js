// Bundles the command, the worker thread and the library into dist/, and writes the library's types.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
rmSync("dist", { recursive: true, force: true });

const common = { bundle: true, platform: "node", target: "node20", logLevel: "warning" };

// Node starts a CommonJS file sooner than a module, and start-up is much of a small job.
const script = { ...common, format: "cjs", minifyWhitespace: true, define: { BUNDLE_FILE: "__filename" } };

// For the same reason commander is bundled, without the slow module that only its external commands need.
const withoutChildProcesses = {
  name: "commander-without-child-processes",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /[\\/]commander[\\/]/.test(importer) ? { path, namespace: "unused" } : undefined,
    );
    bundler.onLoad({ filter: /^/, namespace: "unused" }, () => ({ contents: "" }));
  },
};
const commanderNotice = `/*! This file includes commander.\n\n${readFileSync("node_modules/commander/LICENSE", "utf8")}*/`;

await Promise.all([
  build({
    ...script,
    entryPoints: ["src/cli/main.ts"],
    outfile: "dist/arcwise.cjs",
    plugins: [withoutChildProcesses],
    footer: { js: commanderNotice },
  }),
  build({ ...script, entryPoints: ["src/tasks/gcov-collector-thread.ts"], outfile: "dist/worker.cjs" }),
  build({
    ...common,
    format: "esm",
    entryPoints: ["src/index.ts"],
    outfile: "dist/index.js",
    banner: { js: 'import { fileURLToPath } from "node:url";\nconst BUNDLE_FILE = fileURLToPath(import.meta.url);' },
  }),
]);
chmodSync("dist/arcwise.cjs", 0o755);

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc, "--emitDeclarationOnly", "--noCheck"], { stdio: "inherit" });
