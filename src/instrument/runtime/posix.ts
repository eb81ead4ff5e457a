// The counters are a static array, so a probe is one instruction. At start-up the log is mapped over that
// array, and from then on the kernel has every count, however the process ends.
//
// Plain increments from two processes would lose counts, so each process takes a file of its own: the first
// slot that it can lock. It adds to what earlier runs left there, and there are only ever as many slots as
// processes at one time. Linux keeps the lock for as long as the mapping, with no descriptor. Other systems
// do not, and there each process makes a new file.

import type { Target } from "../../c/target.js";
import { LOG_FOLDER_VARIABLE } from "../../formats/probes/probe-log.js";
import { type Layout, LONGEST_PATH, nameFunction, unoptimised } from "./layout.js";

/** No header can be included after preprocessing, so these are the systems' own numbers and names. */
interface System {
  /** O_CREAT, and O_EXCL where locks do not last. */
  create: number;
  /** AT_FDCWD. */
  here: number;
  errno: string;
}

const LINUX_CREATE: [macro: string, flag: number][] = [
  ["__mips__", 0x100],
  ["__sparc__", 0x200],
];
const SYSTEMS: [macro: string, system: System][] = [
  ["__ANDROID__", { create: 0x40, here: -100, errno: "__errno" }],
  ["__linux__", { create: 0x40, here: -100, errno: "__errno_location" }],
  ["__APPLE__", { create: 0xa00, here: -2, errno: "__error" }],
  ["__FreeBSD__", { create: 0xa00, here: -100, errno: "__error" }],
  ["__NetBSD__", { create: 0xa00, here: -100, errno: "__errno" }],
  ["__OpenBSD__", { create: 0xa00, here: -100, errno: "__errno" }],
];

/** The C library's functions that it calls. Programs like to define `open`, `read` and `write` themselves. */
export const POSIX_CALLS: readonly string[] =
  "openat pread pwrite ftruncate flock mmap close mkdir getenv getpid writev pthread_atfork pthread_self".split(" ");

export function hasPosixRuntime(target: Target): boolean {
  return (
    target.family !== "other" &&
    !target.has("__alpha__") &&
    !target.has("__hppa__") &&
    SYSTEMS.some(([macro]) => target.has(macro))
  );
}

export function posixRuntime({ code, target, header, first, end }: Layout): string {
  const { array } = code;
  const system = SYSTEMS.find(([macro]) => target.has(macro))?.[1] ?? SYSTEMS[1][1];
  const locks = target.has("__linux__");
  const create = (locks && LINUX_CREATE.find(([macro]) => target.has(macro))?.[1]) || system.create;
  const page =
    target.has("__x86_64__") || target.has("__i386__") || target.has("__arm__")
      ? 4096
      : target.has("__APPLE__")
        ? 16384
        : 65536;
  const bytes = end * code.type.size;
  // An offset of 0 is passed as three zero words where off_t may have either size.
  const [offset, zero] = target.number("__SIZEOF_POINTER__") === 8 ? ["long", "0"] : ["long, long, long", "0, 0, 0"];
  const extern = (result: string, name: string, parameters: string): string =>
    `extern ${result} arcwise_${name}(${parameters}) __asm__("${target.predefined("__USER_LABEL_PREFIX__") ?? ""}${name}");`;
  const runsAt = (moment: string): string =>
    code.attributes(target.isGnu && target.has("__ELF__") && code.isForThisCompiler ? `${moment}(101)` : moment);
  const plain = unoptimised(code, target);
  return `
struct arcwise_piece { const char *text; unsigned long length; };
${extern("int", "openat", "int, const char *, int, ...")}
${extern("long", "pread", `int, void *, unsigned long, ${offset}`)}
${extern("long", "pwrite", `int, const void *, unsigned long, ${offset}`)}
${extern("int", "ftruncate", `int, ${offset}`)}
${extern("int", "flock", "int, int")}
${extern("void *", "mmap", `void *, unsigned long, int, int, int, ${offset}`)}
${extern("int", "close", "int")}
${extern("int", "mkdir", "const char *, unsigned")}
${extern("char *", "getenv", "const char *")}
${extern("int", "getpid", "void")}
${extern("long", "writev", "int, const struct arcwise_piece *, int")}
${extern("int", "pthread_atfork", "void (*)(void), void (*)(void), void (*)(void)")}
${extern("unsigned long", "pthread_self", "void")}
${extern("int *", system.errno, "void").replace(`arcwise_${system.errno}`, "arcwise_errno")}
extern volatile unsigned long arcwise_epoch;
extern int arcwise_has_warned;
${code.attributes("weak")}volatile unsigned long arcwise_epoch = 0;
${code.attributes("weak")}int arcwise_has_warned = 0;
${code.linkage}arcwise_count ${array}[${(Math.ceil(bytes / page) * page) / code.type.size}] ${code.attributes(`aligned(${page})`)};
static arcwise_count arcwise_kept[${end}];
${nameFunction(plain)}
${plain}static int arcwise_map(int file, int isFirst) {
  long at;
  int isNew = arcwise_pread(file, arcwise_kept, ${bytes}, ${zero}) != ${bytes}, hasEarlyCounts = 0;
  for (at = 0; at < ${header}; at++) isNew |= ((char *)arcwise_kept)[at] != arcwise_header[at];
  if (isNew) {
    for (at = ${first}; at < ${end}; at++) arcwise_kept[at] = at == ${first};
    for (at = 0; at < ${header}; at++) ((char *)arcwise_kept)[at] = arcwise_header[at];
    arcwise_ftruncate(file, ${zero});
  }
  for (at = ${first + 1}; isFirst && at < ${end}; at++) {
    arcwise_count sum = (arcwise_count)(arcwise_kept[at] + ${array}[at]);
    if (${array}[at]) { arcwise_kept[at] = sum < ${array}[at] ? (arcwise_count)-1 : sum; hasEarlyCounts = 1; }
  }
  if ((isNew || hasEarlyCounts) && arcwise_pwrite(file, arcwise_kept, ${bytes}, ${zero}) != ${bytes}) return 0;
  return arcwise_mmap(${array}, ${bytes}, 3, 0x11, file, ${zero}) == (void *)${array};
}
${plain}static void arcwise_attach(int isFirst) {
  char path[${LONGEST_PATH + 64}];
  const char *folder = arcwise_getenv("${LOG_FOLDER_VARIABLE}");
  int *error = arcwise_errno(), oldError = *error, failures = 0, isMapped = 0;
  long slot = ${locks ? "0" : "arcwise_getpid()"};
  for (; failures < ${locks ? 16 : 1000}; slot++) {
    int file, isTaken;
    arcwise_name(path, folder, slot);
    file = arcwise_openat(${system.here}, path, ${create | 2}, 0666);
    if (file < 0) {
      if (failures++ == 0 && folder) { arcwise_mkdir(folder, 0777); slot--; }
      continue;
    }
    isTaken = ${locks ? "arcwise_flock(file, 6) != 0 && *error == 11" : "0"};
    if (!isTaken) isMapped = arcwise_map(file, isFirst);
    arcwise_close(file);
    if (!isTaken) break;
  }
  if (!isMapped && isFirst && !arcwise_has_warned) {
    static const char before[] = "arcwise: counts are lost: ", after[] = " cannot be written. Set ${LOG_FOLDER_VARIABLE} to a folder that can.\\n";
    struct arcwise_piece pieces[3];
    arcwise_name(path, folder, 0);
    pieces[0].text = before; pieces[0].length = sizeof before - 1;
    pieces[1].text = path; for (pieces[1].length = 0; path[pieces[1].length]; ) pieces[1].length++;
    pieces[2].text = after; pieces[2].length = sizeof after - 1;
    arcwise_has_warned = arcwise_writev(2, pieces, 3) > 0;
  }
  *error = oldError;
}
${plain}static void arcwise_serve(int request, arcwise_writer *writer, void *context) {
  static const arcwise_count one = 1;
  long at;
  if (request == 2) {
    writer((const unsigned char *)arcwise_header, ${header}, context);
    writer((const unsigned char *)&one, sizeof one, context);
  }
  for (at = ${first + 1}; at < ${end}; at++) {
    arcwise_count own = (arcwise_count)(${array}[at] - arcwise_kept[at]);
    if (request == 0) arcwise_kept[at] = ${array}[at];
    else if (request == 1) ${array}[at] = arcwise_kept[at];
    else writer((const unsigned char *)&own, sizeof own, context);
  }
}
static struct arcwise_unit arcwise_self = { 0, arcwise_serve };
${plain}static void arcwise_forked(void) { arcwise_epoch = arcwise_epoch + 1; arcwise_attach(0); }
${runsAt("constructor")}${plain}static void arcwise_start(void) {
  arcwise_attach(1);
  arcwise_pthread_atfork(0, 0, arcwise_forked);
  arcwise_self.next = arcwise_units;
  arcwise_units = &arcwise_self;
}
${runsAt("destructor")}${plain}static void arcwise_stop(void) {
  struct arcwise_unit **link = &arcwise_units;
  while (*link && *link != &arcwise_self) link = &(*link)->next;
  if (*link) *link = arcwise_self.next;
}`;
}
