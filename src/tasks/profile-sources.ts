import path from "node:path";
import { entryIn, once } from "../base/maps.js";
import { shownPath } from "../base/paths.js";
import type { Definition } from "../binary/dwarf/scopes.js";
import type { Program } from "../binary/program.js";
import { SourceLocator } from "../host/source-locator.js";
import type { CallProfile, Routine } from "../model/call-profile.js";
import { settingsFor } from "./input-settings.js";
import type { ProfileOptions } from "./profile-options.js";
import { reading } from "./tool-console.js";

/** Where a profile's functions are written, and how those files are shown. */
export class ProfileSources {
  readonly root: string;
  /** By their shown paths. */
  readonly files: Map<string, string> = new Map();
  private readonly shown = new Map<string, string>();
  private readonly locator: SourceLocator;

  constructor({ root, mapPath }: ProfileOptions) {
    const settings = settingsFor({ root, mapPath });
    this.root = settings.root;
    this.locator = new SourceLocator(settings);
  }

  shownPathOf(file: string): string {
    return entryIn(this.shown, file, () => {
      const located = this.locator.locate(file, undefined, this.root).path;
      const shown = shownPath(this.root, located);
      this.files.set(shown, located);
      return shown;
    });
  }

  /** For a profile that has only names: finds each function in the programs' debug information. */
  finderIn(programs: Program[], heat: CallProfile): (name: string) => Routine {
    const definitions = once(() => {
      const found = new Map<string, { definition: Definition; program: Program }>();
      for (const program of programs)
        for (const { scope } of reading(program.path, () => program.debugInfo()?.allScopes()) ?? [])
          entryIn(
            found,
            reading(program.path, () => scope.definition.name),
            () => ({ definition: scope.definition, program }),
          );
      return found;
    });
    const routines = new Map<string, Routine>();
    return (name) =>
      entryIn(routines, name, () => {
        const { definition, program } = definitions().get(name) ?? {};
        const file = definition && program && reading(program.path, () => program.debugInfo()?.fileOf(definition));
        return file
          ? heat.routineOf(name, path.basename(program.path), this.shownPathOf(file), definition.line)
          : heat.routineOf(name);
      });
  }
}
