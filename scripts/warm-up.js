// Runs the commands on small inputs. Each run adds the functions that it used to its bundle's bytecode; one that fails only adds fewer.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";

function arcwise(cwd, ...args) {
  const command = ["-r", path.resolve("scripts/keep-bytecode.cjs"), path.resolve("dist/arcwise.cjs"), ...args];
  return spawnSync(process.execPath, command, { cwd, encoding: "utf8" }).stdout ?? "";
}

export function keepBytecode() {
  const scratch = mkdtempSync(path.join(os.tmpdir(), "arcwise-build-"));
  const [gcc, clang] = ["test/fixtures/gcc-12", "test/fixtures/regions/clang-19"];
  arcwise(gcc, "report", "--lcov", "-");
  arcwise(gcc, "report");
  arcwise(clang, "report");
  arcwise(gcc, "gcov", "-bt", "main.gcno");
  arcwise(clang, "llvm-profdata", "merge", "logic.profraw", "-text", "-o", "-");
  arcwise(clang, "llvm-profdata", "merge", "logic.profraw", "-o", path.join(scratch, "merged"));
  arcwise(clang, "llvm-cov", "report", "logic", "-instr-profile", "logic.profraw");
  arcwise("test/programs/probes", "cc", "cc", "-O1", "-c", "dialects.c", "-o", path.join(scratch, "trained.o"));

  // The starts of a program's blocks serve as samples of it.
  const flags = ["-O2", "-g", "-no-pie", "-Wl,--emit-relocs", "-o", path.join(scratch, "app")];
  spawnSync("cc", ["work.c", "main.c", ...flags], { cwd: "test/programs/sampled" });
  const graph = spawnSync(
    process.execPath,
    ["dist/arcwise.cjs", "optimize", path.join(scratch, "app"), "--graph", "-"],
    { encoding: "utf8" },
  );
  writeFileSync(
    path.join(scratch, "samples"),
    `${graph.stdout
      .match(/(?<=^ {4}")\w+/gm)
      ?.map((address) => address.padStart(16))
      .join("\n")}\n`,
  );
  arcwise(scratch, "llvm-profgen", "--binary", "app", "--perfscript", "samples", "-o", "profile");
  rmSync(scratch, { recursive: true });
}
