import { ArcwiseError } from "../../base/diagnostics.js";
import { statOf } from "../../host/files.js";
import { type BtoolFiles, btool, btoolInit } from "../../tasks/btool.js";
import { compiling } from "../compiling.js";
import { DONE, FAILED } from "../exit-codes.js";
import { type BtoolProgram, type Given, runBtoolProgram } from "./btool-flags.js";

const filesOf = (given: Given): BtoolFiles => ({
  dir: given["-test-dir"],
  map: given["-test-map"],
  count: given["-test-count"],
});

const PROGRAMS: Record<string, BtoolProgram> = {
  btool_init: {
    operands: "",
    flags: ["-test-dir", "-test-map", "-test-count"],
    async run(given, [stranger]) {
      if (stranger !== undefined)
        throw new ArcwiseError(
          "usage",
          `It takes no file, such as ${stranger}. Name the master directory with -test-dir.`,
        );
      await btoolInit(filesOf(given));
      return DONE;
    },
  },
  btool: {
    operands: "[compiler's options] FILE...",
    flags: ["-test-control", "-test-macro", "-test-map", "-test-dir", "-test-quest-bug", "-test-count", "-realcc"],
    passesOptions: true,
    async run(given, words) {
      if (words.length === 0) throw new ArcwiseError("usage", "It needs a file to instrument.");
      const absent = words.find(
        (word, index) => /^[^-].*\.c$/.test(word) && !/^-(o|M[FTQ])$/.test(words[index - 1]) && !statOf(word),
      );
      if (absent !== undefined) throw new ArcwiseError("failed", `${absent}: No such file or directory.`);
      // The first btool replaced the sources. Here they stay, and their objects are made instead.
      const onlyInstruments = given["-realcc"] === undefined && !words.some((word) => /^-[coSE]/.test(word));
      const options = {
        ...filesOf(given),
        command: [...(given["-realcc"] ?? "cc").trim().split(/\s+/), ...(onlyInstruments ? ["-c"] : []), ...words],
        control: given["-test-control"],
        macros: "-test-macro" in given,
        ternary: !("-test-quest-bug" in given),
      };
      return (await compiling((onStart) => btool({ ...options, onStart }))) === DONE ? DONE : FAILED;
    },
  },
};

export function runBtool(name: string, args: string[]): Promise<number> {
  return runBtoolProgram(name, PROGRAMS[name], args);
}
