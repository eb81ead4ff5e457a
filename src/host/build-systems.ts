import path from "node:path";
import { decodeText, shellWord } from "../base/text.js";
import { readIfPossible, statOf } from "./files.js";

/** Spells a path for a shell in the working directory. */
export type Spell = (file: string) => string;

/** The command that builds the first project that is recognised in some folders, with coverage on. With `isAfresh`, CMake cleans first. */
export function coverageBuildCommand(folders: string[], spell: Spell, isAfresh: boolean): string {
  const clean = isAfresh ? " --clean-first" : "";
  const within = (folder: string, command: string): string =>
    folder === process.cwd() ? command : `(cd ${spell(folder)} && ${command})`;
  const built = folders.flatMap((folder) => [folder, path.join(folder, "build")]);
  const having = (places: string[], ...names: string[]): string | undefined =>
    places.find((folder) => names.some((name) => statOf(path.join(folder, name))));

  const cmakeBuild = having(built, "CMakeCache.txt");
  if (cmakeBuild)
    return `cmake ${cmakeFlags(cmakeBuild)} ${spell(cmakeBuild)} && cmake --build ${spell(cmakeBuild)}${clean}`;
  const mesonBuild = having(built, "meson-private");
  if (mesonBuild)
    return `meson configure ${spell(mesonBuild)} -Db_coverage=true && meson compile -C ${spell(mesonBuild)}`;
  const crate = having(folders, "Cargo.toml");
  if (crate) return within(crate, "RUSTFLAGS='-C instrument-coverage' cargo test");
  const cmakeSource = having(folders, "CMakeLists.txt");
  if (cmakeSource)
    return within(cmakeSource, `cmake ${cmakeFlags(cmakeSource)} -B build && cmake --build build${clean}`);
  const mesonSource = having(folders, "meson.build");
  if (mesonSource) return within(mesonSource, "meson setup build -Db_coverage=true && meson compile -C build");
  // Makefiles set CFLAGS themselves, but seldom hide options in CC, which also reaches the link.
  const compilers = "CC='cc --coverage' CXX='c++ --coverage'";
  const configured = having(built, "config.status");
  if (configured) return within(configured, `make clean && make ${compilers}`);
  const unconfigured = having(folders, "configure");
  if (unconfigured) return within(unconfigured, `./configure ${compilers} && make`);
  const made = having(folders, "GNUmakefile", "Makefile", "makefile");
  return within(made ?? folders[0], made ? `make -B ${compilers}` : "cc --coverage *.c");
}

/** The flags that a build folder has are kept. */
function cmakeFlags(folder: string): string {
  const cache = decodeText(readIfPossible(path.join(folder, "CMakeCache.txt")) ?? new Uint8Array(0));
  const languages = ["C", "CXX"].flatMap((language) => {
    const flags = cache.match(new RegExp(`^CMAKE_${language}_FLAGS:\\w+=(.*)$`, "m"))?.[1];
    return cache && flags === undefined
      ? []
      : `-DCMAKE_${language}_FLAGS=${shellWord(`${flags ?? ""} --coverage`.trim())}`;
  });
  return languages.join(" ");
}
