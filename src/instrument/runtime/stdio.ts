// The runtime for any hosted C: each run adds a record to the log when it exits.

import type { TranslationUnit } from "../../c/syntax.js";
import { LOG_FOLDER_VARIABLE } from "../../formats/probes/probe-log.js";
import { joinList, type Layout, LONGEST_PATH, nameFunction } from "./layout.js";

/** It comes after the unit, so that it can declare just those functions that the unit has not. */
export function stdioRuntime({ code, target, header, first, end }: Layout, { globals }: TranslationUnit): string {
  const { array } = code;
  const size = target.sizeType.name || "unsigned";
  const file = globals.has("fopen") ? "void" : "struct arcwise_file";
  const declarations = {
    fopen: `${file} *fopen(const char *, const char *)`,
    setbuf: `void setbuf(${file} *, char *)`,
    fwrite: `${size} fwrite(const void *, ${size}, ${size}, ${file} *)`,
    fclose: `int fclose(${file} *)`,
    perror: "void perror(const char *)",
    getenv: "char *getenv(const char *)",
    atexit: "int atexit(void (*)(void))",
  };
  const excuses = ["-Wbuiltin-requires-header", "-Wincompatible-library-redeclaration"].map(
    (name) => `#pragma clang diagnostic ignored "${name}"\n`,
  );
  return `${code.isForThisCompiler ? "" : `#ifdef __clang__\n${excuses.join("")}#endif`}
struct arcwise_file;
${Object.entries(declarations)
  .flatMap(([name, declaration]) => (globals.has(name) ? [] : `extern ${declaration};`))
  .join("\n")}
${nameFunction("")}
static void arcwise_serve(int request, arcwise_writer *writer, void *context) {
  long at;
  if (request == 2) { writer((const unsigned char *)${array}, sizeof ${array}, context); return; }
  if (request == 0) {
    static char path[${LONGEST_PATH + 64}];
    ${file} *file;
    int isWritten = 0;
    arcwise_name(path, getenv("${LOG_FOLDER_VARIABLE}"), 0);
    file = fopen(path, "ab");
    if (file) { setbuf(file, 0); isWritten = fwrite(${array}, sizeof ${array}, 1, file) == 1; fclose(file); }
    if (!isWritten) { perror(path); return; }
  }
  for (at = ${first + 1}; at < ${end}; at++) ${array}[at] = 0;
}
static struct arcwise_unit arcwise_self = { 0, arcwise_serve };
static void arcwise_stop(void) { arcwise_serve(0, 0, 0); }
${code.linkage}void ${array}_start(void) {
  int at;
  ${joinList(code)}
  for (at = 0; at < ${header}; at++) ((char *)${array})[at] = arcwise_header[at];
  atexit(arcwise_stop);
}`;
}
