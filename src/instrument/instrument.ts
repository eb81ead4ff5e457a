// Puts probes into one preprocessed unit of C.

import { mix, mixAgain } from "../base/hash.js";
import type { Origins } from "../c/origins.js";
import { MAIN_FILE, type Preprocessed, textOfBytes } from "../c/preprocessed.js";
import type { FunctionDefinition, TranslationUnit } from "../c/syntax.js";
import type { Target } from "../c/target.js";
import { headerLength } from "../formats/probes/probe-log.js";
import type { ProbeMap } from "../formats/probes/probe-map.js";
import { CounterCode } from "./counter-code.js";
import type { Edit } from "./edits.js";
import { probeFunction } from "./function-probes.js";
import { MapBuilder } from "./map-builder.js";
import type { Pragmas } from "./pragmas.js";
import type { Unit } from "./probing.js";
import { rewrite } from "./rewrite.js";
import { needsRuntime, runtimeFor, startProbe } from "./runtime/runtime.js";
import type { ProbeSettings } from "./settings.js";
import { Stops } from "./stops.js";

export interface ParsedUnit {
  tokens: Preprocessed;
  target: Target;
  origins: Origins;
  pragmas: Pragmas;
  syntax: TranslationUnit;
}

export interface Naming extends Pick<ProbeMap, "compiler" | "directory" | "output"> {
  /** The map's path without its extension. Logs are named after it. */
  base: string;
}

export interface Instrumented {
  text(): string;
  /** False if the source itself can be compiled instead. */
  isChanged: boolean;
  map: ProbeMap;
  /** The functions that have probes. */
  probed: FunctionDefinition[];
}

/** `refused` gives the reason for each function that is to stay as it is. */
export function instrument(
  parsed: ParsedUnit,
  settings: ProbeSettings,
  naming: Naming,
  refused: ReadonlyMap<FunctionDefinition, string>,
): Instrumented {
  const { tokens, target, origins, pragmas, syntax } = parsed;
  const { fileOf, files, words } = tokens;
  const base = settings.runtime === "freestanding" ? "" : naming.base;
  const definitions = builtFunctions(parsed);
  const needsExternalNames =
    settings.reader === "anyone" && definitions.some(({ isInline, isStatic }) => isInline && !isStatic);
  const code = new CounterCode(
    target,
    settings,
    base === "" ? 0 : headerLength(base),
    needsExternalNames ? `_${stampOf([naming.base])}` : "",
  );
  const builder = new MapBuilder(files);
  const stops = new Stops(syntax.functions, words, settings.isCrashExact);
  const unit: Unit = { settings, target, words, fileOf, origins, pragmas, stops, code, counts: builder.counts };
  const edits: Edit[] = [];
  const probed: FunctionDefinition[] = [];

  const probe = (definition: FunctionDefinition, isChosen: boolean): string | undefined => {
    const { body, attributes } = definition;
    if (attributes.includes("naked")) return "it is naked, so it can have no variables";
    if (!body) return definition.fault;
    try {
      const probing = probeFunction(
        unit,
        definition,
        body,
        isChosen,
        settings.runtime === "posix" ? "" : startProbe(code),
      );
      builder.add(probing.items);
      probing.edits.settleInto(edits);
    } catch (error) {
      if (error instanceof RangeError) return "it is nested too deeply";
      throw error;
    }
    probed.push(definition);
    return undefined;
  };
  for (const definition of definitions) {
    const file = fileOf[definition.nameToken];
    const name = textOfBytes(definition.name);
    const choice = settings.choose(files[file].name, name, files[MAIN_FILE].name);
    if (choice === "untouched" || !pragmas.allowsAny(definition, choice === "probed")) continue;
    const reason = refused.get(definition) ?? probe(definition, choice === "probed");
    if (reason !== undefined) builder.addUnmeasured(file, { name, line: origins.lineOf(definition.nameToken), reason });
  }

  const { base: _base, ...facts } = naming;
  const contents = { variant: settings.variant, ...builder.finish() };
  // The same text with the same probes in the same place is the same unit, and its earlier counts still hold.
  const stamp = stampOf([naming.base, naming.output, tokens.text, JSON.stringify([contents, code.type.size])]);
  const map = { stamp, ...facts, ...contents };
  const keepsMarkers = settings.reader === "compiler-proper";
  const undone = keepsMarkers ? "" : undefinitions(parsed);
  if (probed.length === 0 && !needsRuntime(parsed, settings))
    return {
      text: () => rewrite(tokens, { prelude: undone, postlude: "", edits, keepsMarkers }),
      isChanged: false,
      map,
      probed,
    };
  const runtime = runtimeFor({ target, settings, code, syntax, stamp, base, counters: contents.counters });
  const prelude = undone + runtime.prelude;
  return { text: () => rewrite(tokens, { ...runtime, prelude, edits, keepsMarkers }), isChanged: true, map, probed };
}

/** Leaves out what is a system's, and the inline functions of headers that this unit does not use. */
function builtFunctions({ tokens, syntax }: ParsedUnit): FunctionDefinition[] {
  const { fileOf, files } = tokens;
  const own = syntax.functions.filter(({ nameToken }) => !files[fileOf[nameToken]].isSystem);
  const isOptional = ({ isInline, isStatic, nameToken, attributes }: FunctionDefinition): boolean =>
    isInline &&
    isStatic &&
    fileOf[nameToken] !== MAIN_FILE &&
    !attributes.some((name) => /^(used|constructor|destructor)$/.test(name));
  const unused = new Map(own.filter(isOptional).map((definition) => [definition.name, definition]));
  const pending = [
    syntax.mentions,
    ...own.filter((definition) => !isOptional(definition)).map(({ mentions }) => mentions),
  ];
  for (let names = pending.pop(); names && unused.size > 0; names = pending.pop()) {
    for (const name of names) {
      const used = unused.get(name);
      if (used && unused.delete(name)) pending.push(used.mentions);
    }
  }
  return own.filter((definition) => unused.get(definition.name) !== definition);
}

/** A preprocessor that runs again must not expand what the source had undefined, such as `linux`. */
function undefinitions({ tokens, target }: ParsedUnit): string {
  const names = ["linux", "unix", "i386", "sun", "sparc", "mips", "AVR", "WIN32"];
  return names.flatMap((name) => (target.has(name) && tokens.words.includes(name) ? `#undef ${name}\n` : [])).join("");
}

function stampOf(texts: string[]): string {
  let [first, second] = [1, 1];
  for (const text of texts) {
    for (let at = 0; at < text.length; at++) {
      first = mix(first, text.charCodeAt(at));
      second = mixAgain(second, first);
    }
  }
  return [first, second].map((lane) => (lane >>> 0).toString(16).padStart(8, "0")).join("");
}
