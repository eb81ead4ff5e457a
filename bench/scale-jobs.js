// Each main command on a folder's data, and on ten copies of it: ten times the objects, runs or samples, over the same sources.
import fs from "node:fs";
import path from "node:path";
import { llvmBuildIn } from "../test/support/llvm-judge.js";
import { arcwise } from "./jobs.js";

const COPIES = 10;

/** Each row is a label, the command for ten copies and the command for one. */
export function scaleRows(folder, scratch) {
  const names = fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => /\.(gcno|gcda|profraw)$|^perf\.data$/.test(name));
  const copies = Array.from({ length: COPIES }, (_, copy) => path.join(scratch, "copies", String(copy)));
  fs.rmSync(path.join(scratch, "copies"), { recursive: true, force: true });
  for (const copy of copies) for (const name of names) fs.cpSync(path.join(folder, name), path.join(copy, name));
  const output = path.join(scratch, "output");
  const row = (label, inputsOf, ...args) => [
    label,
    ...[copies, copies.slice(0, 1)].map((some) =>
      arcwise(...label.replace(/ -.*/, "").split(" "), ...inputsOf(some), ...args),
    ),
  ];
  if (names.includes("perf.data")) {
    const recordings = (some) => some.map((copy) => `${copy}/perf.data`);
    return [row("profile", recordings), row("profile --format", recordings, "--format", "llvm", "-o", output)];
  }
  const programs = llvmBuildIn(folder)?.programs.slice(0, 1) ?? [];
  const data = (some) => [...some, ...programs];
  return [
    row("report --lcov", data, "--lcov", output),
    row("report --html", data, "--html", `${output}.html`),
    row("merge", data, "-o", output),
    row("missing", data),
    programs.length > 0
      ? row("llvm-profdata merge", (some) => some, "-o", output)
      : row("lcov -c", (some) => some.flatMap((copy) => ["-d", copy]), "-c", "-o", output),
  ];
}
