import path from "node:path";
import type { ModuleSymbols } from "../analysis/heat/from-stacks.js";
import { once } from "../base/maps.js";
import { RangeMap } from "../base/range-map.js";
import type { Program } from "../binary/program.js";
import type { Module } from "../model/address-spaces.js";
import { isSameBuild } from "../model/recording.js";
import { perfCacheOf, programIfSound } from "./debug-files.js";
import { readIfPossible } from "./files.js";

/** The symbols of a module that a recording names, or the file at its path if that is another build. */
export function findModule({ path: file, buildId, anchor }: Module): { symbols?: ModuleSymbols; otherBuild?: Program } {
  // `perf record` keeps a copy of each program that it sampled, and of the kernel's symbols, which outlasts a rebuild.
  const kept = (name: string): string[] => (buildId ? [path.join(perfCacheOf(buildId), name)] : []);
  if (anchor !== undefined)
    return { symbols: kept("kallsyms").flatMap((list) => kernelSymbolsIn(list, anchor) ?? [])[0] };
  let otherBuild: Program | undefined;
  for (const candidate of [...(path.isAbsolute(file) ? [file] : []), ...kept("elf"), ...kept("vdso")]) {
    const program = programIfSound(candidate);
    if (!program) continue;
    if (!buildId || isSameBuild(buildId, program.buildId ?? ""))
      return {
        symbols: {
          program,
          functions: program.functions,
          addressOf: (offset) => offset + (program.shiftWithin(offset, 1) ?? 0),
        },
      };
    otherBuild ??= program;
  }
  return { otherBuild };
}

// (address kind name module?)*
function kernelSymbolsIn(file: string, anchor: string): ModuleSymbols | undefined {
  const text = readIfPossible(file)?.toString("latin1") ?? "";
  const addressOf = (digits: string): number => Number.parseInt(digits.slice(-12), 16);
  const anchorEnd = text.indexOf(` ${anchor}\n`);
  const base = anchorEnd < 0 ? 0 : addressOf(text.slice(text.lastIndexOf("\n", anchorEnd) + 1, anchorEnd - 2));
  if (!base) return undefined;
  const functions = once(() => {
    const symbols = [...text.matchAll(/^([\da-f]+) [TtWw] (\S+)$/gm)]
      .map(([, address, name]) => ({ start: addressOf(address), name }))
      .sort((left, right) => left.start - right.start);
    return new RangeMap(
      symbols.map((symbol, index) => ({ start: symbol.start, end: symbols[index + 1]?.start ?? symbol.start, symbol })),
    );
  });
  return { program: undefined, functions, addressOf: (offset) => base + offset };
}
