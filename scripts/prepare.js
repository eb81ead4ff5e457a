// Builds on install. npm fetches no build tools for an install from a folder, nor for a global one from git.
import { execFileSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import path from "node:path";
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

// For a global install from git, npm links the package's place to this temporary clone, then unpacks
// through the link and deletes the clone. With a real folder there, the package stays.
const { _PACOTE_NO_PREPARE_: isGitClone, npm_config_global: isGlobal, npm_config_global_prefix: prefix } = process.env;
if (isGitClone && isGlobal === "true" && prefix) {
  const place = path.join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", "arcwise");
  if (existsSync(place) && lstatSync(place).isSymbolicLink() && realpathSync(place) === process.cwd()) {
    unlinkSync(place);
    mkdirSync(place);
  }
}
