import os from "node:os";
import path from "node:path";
import { Cursor, FormatError } from "../base/cursor.js";
import { hasDebugInfo } from "../binary/dwarf/sections.js";
import { ElfFile, isElf } from "../binary/elf.js";
import { Program } from "../binary/program.js";
import { partOfFile } from "./binaries.js";
import { isSystemError, realPathOf, statOf } from "./files.js";
import { libraries } from "./libraries.js";

const SYSTEM_DEBUG_FOLDER = "/usr/lib/debug";

/** Throws a FormatError, or the system's error. */
export function openElf(file: string): ElfFile {
  const contents = partOfFile(file);
  if (!isElf(contents.read(0, Math.min(contents.size, 4)))) throw new FormatError("foreign", "it is not an ELF file");
  return new ElfFile(contents);
}

/** Finds the debug information where gdb and perf would. Throws as `openElf` does. */
export function openProgram(file: string, named: { debugFile?: ElfFile; package?: ElfFile } = {}): Program {
  const elf = openElf(file);
  const real = realPathOf(file) ?? file;
  const folder = path.dirname(real);
  const found = named.debugFile || hasDebugInfo(elf) ? undefined : debugFileOf(elf, folder);
  const debugFile = named.debugFile ?? found?.elf ?? elf;
  return new Program(file, elf, debugFile, libraries, {
    splitFiles: (name, workingFolder) =>
      elvesAmong([
        path.resolve(workingFolder, name),
        path.resolve(folder, name),
        path.join(folder, path.basename(name)),
      ]),
    package: () =>
      named.package ?? firstOf(elvesAmong([file, real, found?.file ?? real].map((owner) => `${owner}.dwp`))),
    supplement: () => supplementOf(debugFile, path.dirname(realPathOf(found?.file ?? real) ?? real)),
  });
}

export function programIfSound(file: string): Program | undefined {
  try {
    return statOf(file)?.isFile() ? openProgram(file) : undefined;
  } catch (error) {
    if (error instanceof FormatError || isSystemError(error)) return undefined;
    throw error;
  }
}

export function perfCacheOf(buildId: string): string {
  const cache = process.env.PERF_BUILDID_DIR ?? path.join(os.homedir(), ".debug");
  return path.join(cache, ".build-id", buildId.slice(0, 2), buildId.slice(2));
}

function systemFileOf(buildId: string): string {
  return path.join(SYSTEM_DEBUG_FOLDER, ".build-id", buildId.slice(0, 2), `${buildId.slice(2)}.debug`);
}

function debugFileOf(program: ElfFile, folder: string): { file: string; elf: ElfFile } | undefined {
  const buildId = program.buildId();
  const link = program.section(".gnu_debuglink");
  const folders = [folder, path.join(folder, ".debug"), path.join(SYSTEM_DEBUG_FOLDER, folder)];
  const candidates = [
    ...(link ? folders.map((place) => path.join(place, Cursor.over(program.bytesOf(link)).text())) : []),
    ...(buildId ? [systemFileOf(buildId), path.join(perfCacheOf(buildId), "debug")] : []),
  ];
  for (const file of candidates)
    for (const elf of elvesAmong([file])) if (hasDebugInfo(elf) && describes(elf, program)) return { file, elf };
  return undefined;
}

/** Without build ids, a debug file of the same build at least has the same code sections. */
export function describes(debugFile: ElfFile, program: ElfFile): boolean {
  const [ours, theirs] = [debugFile.buildId(), program.buildId()];
  const layoutOf = ({ sections }: ElfFile): string =>
    sections.flatMap(({ isCode, address, size }) => (isCode ? [address, size] : [])).join();
  return ours && theirs ? ours === theirs : layoutOf(debugFile) === layoutOf(program);
}

function supplementOf(elf: ElfFile, folder: string): ElfFile | undefined {
  const [gnu, standard] = [elf.section(".gnu_debugaltlink"), elf.section(".debug_sup")];
  const link = gnu ?? standard;
  if (!link) return undefined;
  const cursor = Cursor.over(elf.bytesOf(link));
  const file = path.resolve(folder, cursor.seek(gnu ? 0 : 3).text());
  return firstOf(elvesAmong([file, systemFileOf(cursor.bytes.toString("hex", cursor.position))]));
}

/** Those of some files that are there and are sound. */
function* elvesAmong(files: string[]): Generator<ElfFile> {
  for (const file of new Set(files)) {
    try {
      if (statOf(file)?.isFile()) yield openElf(file);
    } catch (error) {
      if (!(error instanceof FormatError) && !isSystemError(error)) throw error;
    }
  }
}

function firstOf<Item>([first]: Iterable<Item>): Item | undefined {
  return first;
}
