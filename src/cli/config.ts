// A configuration file is a JSON object whose keys are the long flags, without their dashes.

import path from "node:path";
import type { Command, Option } from "commander";
import { type ArcwiseError, usageError } from "../base/diagnostics.js";
import { isObject, type JsonObject } from "../base/json-checks.js";
import { upwardsFrom } from "../base/paths.js";
import { suggestion } from "../base/suggestion.js";
import { decodeTextFile } from "../base/text-file.js";
import { readWhole, reasonOf, statOf } from "../host/files.js";

export const CONFIG_NAME = "arcwise.config.json";

const NOT_KEYS = ["config", "no-config"];
const TAKES_PATH = /<(file|dir|snapshot)>/;

/** A command's flags, with what the file says for those that the command line leaves out. */
export function withConfig(command: Command, paths: string[]): object {
  const { config, ...flags } = command.opts();
  const file = config === false ? undefined : (config ?? nearestFile());
  if (file === undefined) return { ...flags, paths };
  const settings = new ConfigFile(file, command.parent?.commands ?? []);
  const isOpen = (name: string): boolean => command.getOptionValueSource(name) !== "cli";
  for (const option of command.options) {
    const value = settings.valueOf(option);
    if (value !== undefined && isOpen(option.attributeName())) flags[option.attributeName()] = value;
  }
  // Its globs are written for the project's top, wherever the command is run.
  if (path.resolve(path.dirname(file)) !== process.cwd() && config === undefined) flags.root ??= path.dirname(file);
  return { ...flags, paths: paths.length > 0 ? paths : settings.paths() };
}

/** The search ends at the top of a repository. */
function nearestFile(): string | undefined {
  for (const folder of upwardsFrom(process.cwd())) {
    if (statOf(path.join(folder, CONFIG_NAME))) return path.relative(".", path.join(folder, CONFIG_NAME));
    if (statOf(path.join(folder, ".git"))) break;
  }
  return undefined;
}

class ConfigFile {
  private readonly entries: JsonObject;

  constructor(
    private readonly file: string,
    commands: readonly Command[],
  ) {
    this.entries = this.read();
    const options = commands
      .filter((command) => command.options.some(({ long }) => long === "--config"))
      .flatMap((command) => command.options);
    const known = [...new Set(["paths", ...options.flatMap(keysOf)])].filter((key) => !NOT_KEYS.includes(key));
    const stranger = Object.keys(this.entries).find((key) => !known.includes(key));
    if (stranger !== undefined) throw this.fault(`'${stranger}' is not a key. ${suggestion(stranger, known)}`);
  }

  paths(): string[] {
    return this.textsOf("paths").map((text) => this.placed(text));
  }

  valueOf(option: Option): unknown {
    const key = keysOf(option).find((own) => this.entries[own] !== undefined);
    if (key === undefined) return undefined;
    const value = this.entries[key];
    if (!option.required) {
      if (typeof value !== "boolean") throw this.fault(`'${key}' takes true or false.`);
      return key.startsWith("no-") ? !value : value;
    }
    const texts = this.textsOf(key);
    const result = texts.reduce<unknown>((earlier, text) => this.parsed(option, key, text, earlier), undefined);
    if (texts.length > 1 && !Array.isArray(result)) throw this.fault(`'${key}' takes one value, not a list.`);
    return result;
  }

  /** A pair such as `lines=80` may also be written as an object. */
  private textsOf(key: string): string[] {
    const value = this.entries[key] ?? [];
    const isPairs = isObject(value) && /^(fail-under|map-path)/.test(key);
    const list = isPairs ? Object.entries(value).map(([name, own]) => `${name}=${own}`) : [value].flat();
    if (list.some((entry) => typeof entry !== "string" && typeof entry !== "number"))
      throw this.fault(`'${key}' takes text, a number, or a list of those.`);
    return list.map(String);
  }

  private parsed(option: Option, key: string, text: string, earlier: unknown): unknown {
    const placed = TAKES_PATH.test(option.flags)
      ? this.placed(text)
      : key === "map-path"
        ? text.replace(/(?<==).*/s, (to) => this.placed(to || "."))
        : text;
    try {
      return option.parseArg ? option.parseArg(placed, earlier) : placed;
    } catch (error) {
      throw this.fault(`'${key}' cannot be '${text}'. ${reasonOf(error)}`);
    }
  }

  /** Paths start at the file's own folder. */
  private placed(text: string): string {
    return text === "-" || text === "" || path.isAbsolute(text) ? text : path.join(path.dirname(this.file), text);
  }

  private read(): JsonObject {
    let entries: unknown;
    try {
      entries = JSON.parse(decodeTextFile(readWhole(this.file)).trim() || "{}");
    } catch (error) {
      const cause = error instanceof SyntaxError ? "it is not JSON" : "it cannot be read";
      throw this.fault(`${cause}: ${reasonOf(error)}. Mend it, or pass --no-config.`);
    }
    if (!isObject(entries)) throw this.fault('it must hold one JSON object, such as { "exclude": ["test"] }.');
    return entries;
  }

  private fault(message: string): ArcwiseError {
    return usageError(`${this.file}: ${message}`);
  }
}

/** `--no-markers` may be written as `"no-markers": true` or as `"markers": false`. */
function keysOf(option: Option): string[] {
  return option.negate ? [option.name(), option.name().slice("no-".length)] : [option.name()];
}
