import { createGcov, createLlvmProf } from "../../tasks/autofdo.js";
import type { AutofdoOptions, CreateGcovOptions, CreateLlvmProfOptions } from "../../tasks/profgen-options.js";
import { choice, type LlvmOption, LlvmUsageError, optionsFor, refusing, text, toggle } from "./llvm-options.js";
import { type LlvmCommand, llvmCommand, runLlvmCommand } from "./llvm-tool.js";

type Settings = CreateGcovOptions & CreateLlvmProfOptions;
const field = optionsFor<Settings>();

const COMMON: LlvmOption<Settings>[] = [
  field.text("binary", "FILE", "the program or library that was sampled", "binary"),
  text("profile", "FILE;FILE...", "what perf record wrote; the default is perf.data", (settings, files) => {
    settings.profiles = files.split(";");
  }),
  choice("profiler", ["perf", "text"], "the kind of input, which Arcwise sees for itself", () => {}),
  field.toggle("use_lbr", "use branch stacks if there are any (default)", "useLbr"),
  toggle("nouse_lbr", undefined, (settings, isOn) => {
    settings.useLbr = !isOn;
  }),
  field.toggle("ignore_build_id", "take a program of the same name for the one that was sampled", "ignoreBuildId"),
  field.real("sample_threshold_frac", "leave out the functions with less than this share", "sampleThresholdFrac"),
  toggle("logtostderr alsologtostderr", "messages go to standard error, as they always do", () => {}),
  ...refusing<Settings>("cutoff_percent max_ggc_memory", "no GCC since 4.9 groups modules"),
  ...refusing<Settings>("debug_dump dump_cutoff_percent", "use 'arcwise llvm-profdata show --sample' on the output"),
];

function command(
  summary: string,
  own: LlvmOption<Settings>[],
  defaults: Omit<AutofdoOptions, "profiles">,
  run: (settings: Settings) => Promise<void>,
): LlvmCommand {
  return llvmCommand({
    summary,
    operands: "",
    options: [...own, ...COMMON],
    defaults: (): Settings => ({ ...defaults, profiles: ["perf.data"] }),
    run(settings, [operand]) {
      if (operand !== undefined) throw new LlvmUsageError(`'${operand}' needs an option before it, such as --profile.`);
      return run(settings);
    },
  });
}

const COMMANDS: Record<"create_gcov" | "create_llvm_prof", LlvmCommand> = {
  create_gcov: command(
    "Makes a profile for GCC's -fauto-profile.",
    [
      field.text("gcov", "FILE", "where to write; the default is fbdata.afdo", "output"),
      field.count("gcov_version", "the default is what the binary's compiler reads", "gcovVersion"),
    ],
    { binary: "data.binary", output: "fbdata.afdo" },
    createGcov,
  ),
  create_llvm_prof: command(
    "Makes a profile for Clang's -fprofile-sample-use.",
    [
      field.text("out gcov", "FILE", "where to write", "output"),
      field.choice("format", ["text", "binary", "extbinary"], "the default is text", "format"),
      field.toggle("prof_sym_list", "list every function of the program", "profSymList"),
      ...refusing<Settings>(
        "propeller_symorder prefetch_hints",
        "Arcwise makes no Propeller profiles or prefetch hints",
      ),
    ],
    { binary: "a.out", output: "" },
    createLlvmProf,
  ),
};

export function runAutofdo(tool: keyof typeof COMMANDS, args: string[]): Promise<number> {
  return runLlvmCommand(tool, COMMANDS[tool], args);
}
