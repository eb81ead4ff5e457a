// A makefile may name its compiler by an absolute path and set its own flags, and CMake remembers both. So neither the
// PATH nor CFLAGS is sure to reach a build. Instead the dynamic loader puts this library into each of the build's
// processes. In a compiler, it hands the command to our wrapper before the compiler's own code has run.

/** The wrapper's command, and the file that tells it what to do. The wrapper takes the first away from its compiler. */
export const PRELOAD_VARIABLES = {
  node: "ARCWISE_PGO_NODE",
  wrapper: "ARCWISE_PGO_WRAPPER",
  phase: "ARCWISE_PGO_PHASE",
} as const;

export const PRELOAD_SOURCE: string = `
#define _GNU_SOURCE
#include <fcntl.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <unistd.h>

static int is_compiler(const char *file) {
  const char *slash = strrchr(file, '/'), *name = slash ? slash + 1 : file;
  regex_t pattern;
  struct stat named, running;
  int matches;
  if (!strstr(name, "cc") && !strstr(name, "++") && !strstr(name, "clang") && !strstr(name, "rustc")) return 0;
  if (regcomp(&pattern, "(^|-)(g?cc|[cg][+][+]|clang([+][+])?|rustc)(-?[0-9.]+)?(-posix|-win32)?$", REG_EXTENDED)) return 0;
  matches = !regexec(&pattern, name, 0, 0, 0);
  regfree(&pattern);
  /* A script of such a name goes on to start the real one. */
  return matches && !stat(file, &named) && !stat("/proc/self/exe", &running) && named.st_ino == running.st_ino;
}

__attribute__((constructor)) static void hand_over(void) {
  char *node = getenv("${PRELOAD_VARIABLES.node}"), *wrapper = getenv("${PRELOAD_VARIABLES.wrapper}");
  char *file = (char *)getauxval(AT_EXECFN), *text = 0, **words;
  size_t size = 0, count = 0, at;
  ssize_t added;
  int descriptor;
  if (!node || !wrapper || !file || !is_compiler(file)) return;
  descriptor = open("/proc/self/cmdline", O_RDONLY | O_CLOEXEC);
  while ((text = realloc(text, size + 65536)) && (added = read(descriptor, text + size, 65536)) > 0) size += added;
  words = calloc(size + 4, sizeof *words);
  if (text && words && size > 0) {
    words[count++] = node;
    words[count++] = wrapper;
    words[count++] = file;
    for (at = strlen(text) + 1; at < size; at += strlen(text + at) + 1) words[count++] = text + at;
    execv(node, words);
  }
  perror("arcwise pgo: the compiler's wrapper cannot be started");
  _exit(126);
}
`;
