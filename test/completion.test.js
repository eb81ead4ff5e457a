import { expect } from "vitest";
import { needs } from "./support/needs.js";
import { arcwise, mustRun } from "./support/run.js";

needs("bash")("bash completes commands, flags and choices, and leaves files to the shell", () => {
  const script = arcwise(["completion", "bash"]).stdout;
  const completed = (...words) =>
    mustRun([
      "bash",
      "-c",
      `${script}COMP_WORDS=(arcwise "$@"); COMP_CWORD=$#; _arcwise; echo "\${COMPREPLY[*]}"`,
      "bash",
      ...words,
    ]).trim();
  expect(completed("re")).toBe("report");
  expect(completed("llvm-prof")).toBe("llvm-profdata llvm-profgen");
  expect(completed("report", "build", "--lc")).toBe("--lcov");
  expect(completed("pgo", "--mode", "")).toBe("instrument cs sample");
  expect(completed("pgo", "rel")).toBe("relocate");
  expect(completed("pgo", "relocate", "--f")).toBe("--from");
  expect(completed("report", "bu")).toBe("");
});

needs("fish")("so does fish", () => {
  const script = arcwise(["completion", "fish"]).stdout;
  const completed = (line) => mustRun(["fish", "--no-config", "-c", `${script}complete -C '${line}'`]).match(/^\S+/gm);
  expect(completed("arcwise opt")).toEqual(["optimize"]);
  expect(completed("arcwise order --linker ")).toEqual(["bfd", "gold", "lld"]);
});

needs("zsh")("zsh takes its script", () => {
  const script = arcwise(["completion", "zsh"]).stdout;
  expect(mustRun(["zsh", "-fc", `autoload -U compinit; compinit -Du\n${script}echo $_comps[arcwise]`])).toContain(
    "_arcwise",
  );
});
