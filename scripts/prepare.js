// Builds on install. npm fetches no build tools for an install from a folder, nor for a global one from git.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
if (!["esbuild", "typescript", "commander"].every((tool) => existsSync(`node_modules/${tool}`))) {
  const flags = [
    "--global=false",
    "--location=project",
    "--prefix=.",
    "--include=dev",
    "--dry-run=false",
    "--ignore-scripts",
  ];
  execFileSync(process.execPath, [process.env.npm_execpath, "ci", ...flags], { stdio: ["ignore", 2, 2] });
}
await import("./build.js");
