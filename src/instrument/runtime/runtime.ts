// Every unit carries its own runtime, so that linking needs no library. All that the units of a program
// share is a list of themselves, and the functions that go through it, which are weak symbols.

import type { TranslationUnit } from "../../c/syntax.js";
import type { Target } from "../../c/target.js";
import { logHeader } from "../../formats/probes/probe-log.js";
import type { CounterCode } from "../counter-code.js";
import type { ProbeSettings } from "../settings.js";
import { joinList, type Layout, stringLiteral } from "./layout.js";
import { posixRuntime } from "./posix.js";
import { SHARED_TYPES, sharedDefinitions, USER_CALLS } from "./shared.js";
import { stdioRuntime } from "./stdio.js";

export interface RuntimeRequest {
  target: Target;
  settings: ProbeSettings;
  code: CounterCode;
  syntax: TranslationUnit;
  stamp: string;
  base: string;
  counters: number;
}

/** Without constructors, a unit joins the list when one of its functions first runs. */
export function startProbe(code: CounterCode): string {
  return `if (!${code.counter(String(code.offset))}) ${code.array}_start(); `;
}

/** Whether a unit without probes needs it all the same. */
export function needsRuntime(
  { syntax, target }: Pick<RuntimeRequest, "syntax" | "target">,
  settings: ProbeSettings,
): boolean {
  return USER_CALLS.some((name) => syntax.globals.has(name)) || (target.family === "other" && isHome(syntax, settings));
}

export function runtimeFor({ target, settings, code, syntax, stamp, base, counters }: RuntimeRequest): {
  prelude: string;
  postlude: string;
} {
  const header = logHeader(stamp, base, code.type.size, counters);
  const layout: Layout = { code, target, header: header.length, first: code.offset, end: code.offset + counters };
  const common = [
    SHARED_TYPES,
    sharedPart(target, settings, isHome(syntax, settings)),
    `${code.excuse(code.type)}typedef ${code.type.name} arcwise_count;`,
    `static const char arcwise_header[] = ${stringLiteral(header)};`,
  ];
  if (settings.runtime === "posix")
    return { prelude: [...common, posixRuntime(layout), ...code.helpers].join("\n"), postlude: "" };
  const declarations = [
    `${code.linkage}arcwise_count ${code.array}[${layout.end}];`,
    `${code.linkage}${code.attributes("unused")}void ${code.array}_start(void);`,
  ];
  return {
    prelude: [...common, ...declarations, ...code.helpers].join("\n"),
    postlude: settings.runtime === "stdio" ? stdioRuntime(layout, syntax) : freestandingRuntime(layout),
  };
}

function isHome({ functions }: TranslationUnit, { isRuntimeHome }: ProbeSettings): boolean {
  return isRuntimeHome ?? functions.some(({ name }) => name === "main");
}

function sharedPart(target: Target, { reader, runtime }: ProbeSettings, isHome: boolean): string {
  // The list is the whole process's, also where a library hides its other symbols.
  const visibility = runtime === "posix" && target.isGnu && reader !== "anyone" ? ', __visibility__("default")' : "";
  const [weak, plain] = [
    sharedDefinitions(`__attribute__((__weak__${visibility})) `),
    isHome ? sharedDefinitions("") : "",
  ];
  if (reader === "anyone" && runtime !== "posix")
    return `#if defined __GNUC__ || defined __TINYC__\n${weak}\n#else\n${plain}\n#endif`;
  return target.family === "other" ? plain : weak;
}

/** The loop is volatile so that it does not become a call of `memset`. */
function freestandingRuntime({ code, header, end }: Layout): string {
  const { array } = code;
  return `
static void arcwise_serve(int request, arcwise_writer *writer, void *context) {
  long at;
  if (request == 1) for (at = 1; at < ${end}; at++) ((volatile arcwise_count *)${array})[at] = 0;
  if (request != 2) return;
  writer((const unsigned char *)arcwise_header, ${header}, context);
  writer((const unsigned char *)${array}, sizeof ${array}, context);
}
static struct arcwise_unit arcwise_self = { 0, arcwise_serve };
${code.linkage}void ${array}_start(void) {
  ${joinList(code)}
}`;
}
