import fs from "node:fs";
import { expect, test } from "vitest";
import { needs } from "./support/needs.js";
import { Probed } from "./support/probes.js";

const FILES = {
  "lib/util.h": "static int helper(int n) { return n; }\n",
  "main.c": `#include "lib/util.h"
#define SIGN(n) ((n) < 0 ? -1 : 1)
int test_one(int n) { return n ? 1 : 2; }
int test_two(int n) {
#pragma btool_force
  n += SIGN(n);
#pragma btool_prevent
  if (n) n++;
#pragma btool_unprevent
#pragma btool_unforce
  return n ? SIGN(n) : 0;
}
int main(void) { return helper(test_one(1) - test_two(1)); }
`,
};
const measured = (probed) => Object.keys(probed.functions("a-main.arcmap")).sort();

test("the pragmas force and prevent, even under -Wall -Werror", () => {
  const probed = new Probed(FILES).cc("cc -Wall -Werror main.c");
  expect(probed.counts("main.c")).toMatchObject({
    branches: ["11: 0,0", "3: 0,0", "6: 0,0"],
    lines: expect.not.arrayContaining(["8: 0"]),
  });
});

test("a control file picks files by identity and functions by name, and a pragma forces only within its files", () => {
  const probed = new Probed({ ...FILES, "some/ctrl": "\ufeffalias.c test_one main\r\n", "other.ctrl": "lib/util.h\n" });
  fs.linkSync(`${probed.folder}/main.c`, `${probed.folder}/some/alias.c`);
  probed.cc("--control some/ctrl cc main.c");
  expect([measured(probed), probed.counts("main.c").branches]).toEqual([
    ["main", "test_one"],
    ["3: 0,0", "6: 0,0"],
  ]);
  expect(Object.keys(probed.cc("--control other.ctrl cc main.c").records())).toEqual(["lib/util.h"]);
});

const LISTS = [
  "fun:test_*",
  "fun:test*\n!fun:test_one",
  "!fun:test_one",
  "!src:*/util.h",
  "src:main.c",
  "[clang]\nfun:main\n[llvm]\nfun:helper",
  "function:test_{one,two}=skip",
  "# only these\ndefault:skip\nfunction:test_[o]??=allow",
  "source:main.c=forbid\nfunction:main=allow",
  "function:helper=allow",
];

needs("clang-19", "llvm-profdata-19")("a profile list picks the functions that Clang's does", () => {
  const probed = new Probed(FILES);
  for (const list of LISTS) {
    fs.writeFileSync(`${probed.folder}/list`, `${list}\n`);
    const code = probed.must("clang-19", "-fprofile-instr-generate", "-fprofile-list=list", "-S", "-o", "-", "main.c");
    const theirs = [...code.matchAll(/^"?(?:\.L)?__profc_(?:main\.c_)?(\w+)"?:/gm)].map(([, name]) => name);
    expect([list, measured(probed.cc("--profile-list list cc main.c"))]).toEqual([list, theirs.sort()]);
  }
});

test("files are filtered by regular expressions, in our spelling or the compiler's", () => {
  const probed = new Probed(FILES);
  expect(measured(probed.cc("--filter-files=\\.h$;nothing cc main.c"))).toEqual(["helper"]);
  expect(measured(probed.cc("cc -fprofile-filter-files=.* -fprofile-exclude-files=^/.*/lib/ main.c"))).toEqual([
    "main",
    "test_one",
    "test_two",
  ]);
  expect(fs.existsSync(`${probed.cc("--exclude-files=. cc main.c").folder}/a-main.arcmap`)).toBe(false);
});

needs("make")("btool's makefile recipe works, with its reporting programs", () => {
  const probed = new Probed({
    "sign.c": "int sign(int n) {\n  if (n < 0)\n    return -1;\n  return n ? 1 : 0;\n}\n",
    "main.c":
      "int sign(int);\nvoid btool_writelog(const char *);\nint main(int count, char **words) {\n  sign(count - 3);\n  btool_writelog(words[1]);\n  return 0;\n}\n",
    Makefile: [
      "OBJECTS = main.o sign.o\nCCF = $(CC)\nclobber:\n\trm -f *.o\nbranch:",
      "$(MAKE) clobber",
      "btool_init",
      '$(MAKE) CC="btool -test-quest-bug -realcc $(CC)" $(OBJECTS)',
      "$(CCF) -c -DNUM_BRANCHES=`cat btool_map.count` btool_lib.c",
      "$(CCF) $(OBJECTS) btool_lib.o $(LDFLAGS) -o xxx\n",
    ].join("\n\t"),
  });
  probed.arcwise("shims", "bin");
  const shell = (line) => probed.run(["sh", "-c", line], { PATH: `${probed.folder}/bin:${process.env.PATH}` });
  expect(shell("btool sign.c")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^btool: Can't find file btool_lib\.h\./),
  });
  expect(shell("make -s -j2 branch && ./xxx LOW && ./xxx HIGH 1 2 && cat btool_map.count")).toEqual({
    status: 0,
    stdout: "2\n",
    stderr: "",
  });
  const never = (truth) => `sign.c:2:7: 'n < 0' was never ${truth}, though reached once\n`;
  const printed = {
    "breport LOW": never("false"),
    "btell LOW HIGH": "",
    "bmerge LOW HIGH | breport": "",
    "breport HIGH | bsummary": "1 of 2 branches taken (50.0%)\n",
    "bsummary LOW HIGH": expect.stringMatching(/^sign\.c .* 2\/2 100\.0%$/m),
    "bdiff LOW HIGH": `< ${never("false")}> ${never("true")}`,
  };
  for (const [line, stdout] of Object.entries(printed))
    expect([line, shell(line)]).toEqual([line, { status: 0, stdout, stderr: "" }]);
  expect(shell("btool sign.c && breport LOW")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("The log is stale"),
  });
  const complaints = {
    "btool -test-dir nowhere sign.c": "btool: Invalid master directory.",
    "btool -test-control none sign.c": "btool: Can't open controlfile none.",
    "btool absent.c": "btool: absent.c: No such file or directory.",
    "echo absent.c >btool_ctrl; btool sign.c": "btool: absent.c: Invalid filename in controlfile.",
  };
  for (const [line, start] of Object.entries(complaints))
    expect(shell(line)).toMatchObject({ status: 1, stderr: expect.stringContaining(start) });
});
