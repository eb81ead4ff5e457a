// Compiles the example with coverage on, runs it, and reports on it.
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

const cli = fileURLToPath(new URL("../dist/arcwise.cjs", import.meta.url));
process.chdir(fileURLToPath(new URL("triangle", import.meta.url)));
rmSync("build", { recursive: true, force: true });
mkdirSync("build");

const compiler = process.env.CC ?? "cc";
for (const [command, ...args] of [
  [compiler, "--coverage", "-c", "triangle.c", "-o", "build/triangle.o"],
  [compiler, "--coverage", "build/triangle.o", "-o", "build/triangle"],
  ["build/triangle"],
  ["arcwise", "report", "--lcov", "build/coverage.info"],
]) {
  console.log(`$ ${command} ${args.join(" ")}`.trimEnd());
  const [program, ...words] = command === "arcwise" ? [process.execPath, cli, ...args] : [command, ...args];
  const { status, error } = spawnSync(program, words, { stdio: "inherit" });
  if (error)
    console.error(`Could not start ${command} (${error.code}). The example needs GCC or Clang; set CC to choose one.`);
  if (status !== 0) process.exit(1);
}
