// C++ gets the compiler's own --coverage, whose runtime is a library. A build that uses us only to compile, as
// CMake does with a launcher, would not link it. So an ELF object takes in what it needs of that library, as
// weak symbols, of which the linker keeps one set.

import path from "node:path";
import { FormatError } from "../base/cursor.js";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import type { Ending } from "../base/ending.js";
import { ElfFile, isElf } from "../binary/elf.js";
import { STB_GLOBAL, symbolsIn, weaken } from "../binary/elf-symbols.js";
import { FilePart } from "../binary/object-file.js";
import { readIfPossible } from "../host/files.js";
import { writeOutput } from "../host/output.js";
import { wordsOf } from "../instrument/compiler-command.js";
import type { CcJob } from "./cc-unit.js";

/** `words` is the rest of the user's command: it compiles C++, or links. */
export async function runWithCoverage(job: CcJob, words: string[], diagnostics: Diagnostic[]): Promise<Ending> {
  const { command, options, children } = job;
  const sources = wordsOf(command, "c++");
  const isClang = /clang/.test(command.program.at(-1) ?? "");
  const note = (message: string): void => {
    for (const source of sources) diagnostics.push(warning("unmeasured-function", source, message));
  };
  if (options.runtime === "freestanding") {
    note(
      "C++ is not measured in a freestanding build: the compiler's own counting needs its library. Give it GCC's --coverage and -fprofile-info-section yourself.",
    );
    return children.run(words);
  }
  if (options.control !== undefined || (options.profileList?.length && !isClang))
    note(
      "All of its functions are measured: for C++, this compiler can be told only which files count. Use --filter-files or --exclude-files.",
    );
  const joined = (flag: string, lists: string[] = []): string[] =>
    lists.length > 0 ? [`${flag}=${lists.join(";")}`] : [];
  const flags = [
    ...(options.atomic ? ["-fprofile-update=atomic"] : []),
    ...joined("-fprofile-filter-files", options.filterFiles),
    ...joined("-fprofile-exclude-files", options.excludeFiles),
    ...(isClang ? (options.profileList ?? []).map((file) => `-fprofile-list=${file}`) : []),
  ];
  const ending = await children.run([...words, "--coverage", ...(sources.length > 0 ? flags : [])]);
  for (const source of ending.exitCode === 0 && command.mode === "-c" ? sources : [])
    await addRuntime(job, command.output ?? `${path.parse(source).name}.o`);
  return ending;
}

/** If this fails, the object stays as it is, and linking needs --coverage. */
async function addRuntime({ command, children, scratch }: CcJob, object: string): Promise<void> {
  try {
    const own = readIfPossible(object);
    const symbols = own && isElf(own) ? symbolsIn(new ElfFile(FilePart.of(own))) : [];
    const start = symbols.find(({ name, isDefined }) => !isDefined && /^(__gcov_init|llvm_gcov_init)$/.test(name));
    if (!start) return;
    const linked = path.join(scratch, "linked.o");
    const machine = command.arguments.flatMap(({ words }) =>
      /^(-m|--?target|--sysroot|-B|--gcc-|-E[BL]$)/.test(words[0]) ? words : [],
    );
    const library = start.name === "__gcov_init" ? "-lgcov" : "--coverage";
    const { exitCode } = await children.capture([
      ...command.program,
      ...machine,
      "-r",
      "-nostdlib",
      object,
      library,
      "-o",
      linked,
    ]);
    const whole = exitCode === 0 ? readIfPossible(linked) : undefined;
    if (!whole) return;
    const defined = new Set(symbols.flatMap(({ name, isDefined }) => (isDefined ? name : [])));
    for (const symbol of symbolsIn(new ElfFile(FilePart.of(whole))))
      if (symbol.isDefined && symbol.binding === STB_GLOBAL && !defined.has(symbol.name)) weaken(whole, symbol);
    writeOutput(object, (out) => out.bytes(whole));
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
  }
}
