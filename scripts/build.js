// Bundles the commands, the worker thread, the HTML page and the library into dist/, and writes the library's types.
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { keepBytecode } from "./warm-up.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
rmSync("dist", { recursive: true, force: true });

const common = { bundle: true, platform: "node", target: "node20", logLevel: "warning" };

// Node starts a CommonJS file sooner than a module, and start-up is much of a small job.
const script = {
  ...common,
  format: "cjs",
  minifyWhitespace: true,
  minifySyntax: true,
  define: { BUNDLE_FILE: "__filename", OWNS_PROCESS: "true" },
};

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
const noticeOf = (name) =>
  `/*! This file includes ${name}.\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}*/`;

// What the command's entry loads on demand is a bundle of its own, so no command parses another's code.
const commands = new Set();
const withCommandsApart = {
  name: "commands-apart",
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ kind, path: name, importer, resolveDir }) => {
      if (kind !== "dynamic-import" || !/cli[\\/](main|drop-ins[\\/]index)\.ts$/.test(importer)) return undefined;
      commands.add(path.join(resolveDir, name.replace(/js$/, "ts")));
      return { path: path.basename(name, ".js"), namespace: "command" };
    });
    bundler.onLoad({ filter: /^/, namespace: "command" }, ({ path: name }) => ({
      contents: `module.exports = require("./bundle-loader.cjs")("${name}.cjs");`,
      resolveDir: "scripts",
    }));
  },
};
const onDemand = { plugins: [withCommandsApart, withoutChildProcesses] };
await build({ ...script, ...onDemand, entryPoints: ["src/cli/main.ts"], outfile: "dist/arcwise.cjs" });

await Promise.all([
  ...[...commands].map((entry) =>
    build({
      ...script,
      ...onDemand,
      entryPoints: [entry],
      outfile: `dist/${path.basename(entry, ".ts")}.cjs`,
      footer: { js: entry.endsWith("program.ts") ? noticeOf("commander") : "" },
    }),
  ),
  build({
    bundle: true,
    minify: true,
    logLevel: "warning",
    target: ["chrome111", "firefox115", "safari16.4"],
    entryPoints: ["src/report/html/browser/main.tsx", "src/report/html/browser/style.css"].map((file) => ({
      in: file,
      out: "page",
    })),
    outdir: "dist",
    footer: { js: noticeOf("preact") },
  }),
  build({ ...script, entryPoints: ["src/tasks/gcov-collector-thread.ts"], outfile: "dist/worker.cjs" }),
  build({ ...script, entryPoints: ["src/tasks/pgo/wrapper.ts"], outfile: "dist/pgo-wrapper.cjs" }),
  build({
    ...common,
    format: "esm",
    entryPoints: ["src/index.ts"],
    outfile: "dist/index.js",
    define: { OWNS_PROCESS: "false" },
    banner: {
      js: 'import { fileURLToPath } from "node:url";\nconst BUNDLE_FILE = fileURLToPath(import.meta.url);\nconst IMPORT_MODULE = (url) => import(url);',
    },
  }),
]);
chmodSync("dist/arcwise.cjs", 0o755);

keepBytecode();

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc, "--emitDeclarationOnly", "--noCheck"], { stdio: "inherit" });
