import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { needs } from "./support/needs.js";
import { Probed } from "./support/probes.js";
import { CLI, PROJECT } from "./support/run.js";

const HEADERS = ["dlfcn", "errno", "pthread", "setjmp", "signal", "stdio", "stdlib", "sys/wait", "unistd"]
  .map((name) => `#include <${name}.h>\n`)
  .join("");
const WORK = "static volatile int sink;\nvoid work(void) { sink++; }\n";
const program = (text) => new Probed({ "a.c": HEADERS + text });
const lineOf = (probed, words) =>
  fs
    .readFileSync(`${probed.folder}/a.c`, "utf8")
    .split("\n")
    .findIndex((line) => line.includes(words)) + 1;
const problems = (probed, ...args) => probed.json(...args).diagnostics.map(({ id, file }) => `${id} ${file}`);

describe.each(["cc", "cc -O2", "--crash-exact cc -O2", "tcc"])("with %s", (compiler) => {
  const withCompiler = needs(/t?cc/.exec(compiler)[0]);

  withCompiler("counts survive any end, and what came after it has not run", () => {
    const probed = program(`${WORK}int main(int count, char **words) {
      int *volatile nowhere = 0;
      work();
      if (*words[1] == 'k') raise(SIGKILL);
      if (*words[1] == 'x') _exit(0);
      if (*words[1] == 'e') exit(count);
      *nowhere = 1;
      sink = 2;
      return 0;
    }`).cc(`${compiler} a.c`);
    for (const end of ["kill", "x", "exit", "crash"]) probed.run(["./a.out", end]);
    const first = lineOf(probed, "  work();");
    expect(probed.counts("a.c").lines.slice(-7)).toEqual(
      [4, 4, 3, 2, 1, 0, 0].map((count, offset) => `${first + offset}: ${count}`),
    );
  });

  withCompiler("forks and programs that run at once add up, in few files", () => {
    const probed = program(`${WORK}int main(void) {
      if (errno) return 1;
      for (int child = 0; child < 3; child++) if (fork() == 0) break;
      for (int turn = 0; turn < 3000000; turn++) work();
      while (wait(0) > 0) continue;
      return 0;
    }`).cc(`${compiler} a.c`);
    probed.must("sh", "-c", "for round in 1 2 3; do ./a.out & ./a.out || exit; wait; done");
    expect(probed.functions()).toEqual({ main: 6, work: 6 * 4 * 3000000 });
    expect(fs.readdirSync(probed.folder).filter((name) => name.endsWith(".arclog")).length).toBeLessThanOrEqual(8);
  });

  withCompiler("threads add up with --atomic", () => {
    const probed =
      program(`${WORK}static void *spin(void *none) { for (int turn = 0; turn < 2000000; turn++) work(); return none; }
    int main(void) {
      pthread_t threads[3];
      for (int at = 0; at < 3; at++) pthread_create(threads + at, 0, spin, 0);
      for (int at = 0; at < 3; at++) pthread_join(threads[at], 0);
    }`).cc(`--atomic ${compiler} a.c -lpthread`);
    probed.must("./a.out");
    expect(probed.functions().work).toBe(6000000);
  });
});

test("without optimisation, a statement that crashes is the last that ran", () => {
  const probed = program(
    "int main(int count, char **words) {\nint kept = count;\nkept += *words[1];\nkept++;\nreturn kept;\n}",
  ).cc("cc a.c");
  probed.run(["./a.out"]);
  expect(probed.counts("a.c").lines.map((line) => line.at(-1))).toEqual(["1", "1", "1", "0", "0"]);
});

test("a shared library counts each time that it is loaded, and so does code that runs before main", () => {
  const probed = program(`static void __attribute__((constructor(101))) early(void) {}
  int main(void) {
    for (int turn = 0; turn < 2; turn++) {
      void *library = dlopen("./libwork.so", RTLD_NOW);
      ((void (*)(void))dlsym(library, "work"))();
      dlclose(library);
    }
    if (fork()) wait(0);
  }`);
  fs.writeFileSync(`${probed.folder}/work.c`, WORK);
  probed.cc("cc -shared -fPIC work.c -o libwork.so").cc("cc -rdynamic a.c -ldl").must("./a.out");
  expect(probed.functions()).toEqual({ early: 1, main: 1, work: 2 });
});

test("a race is two threads in one function at once: not recursion, taking turns, or a call that longjmp ended", () => {
  const probed = program(`static pthread_barrier_t both;
  static jmp_buf back;
  static int meet(void) { return pthread_barrier_wait(&both); }
  static int recurse(int depth) { return depth ? recurse(depth - 1) : 0; }
  static void jump(void) { longjmp(back, 1); }
  static void *alone(void *none) { recurse(3); if (!setjmp(back)) jump(); return none; }
  static void *together(void *none) { meet(); return none; }
  int main(void) {
    pthread_t thread;
    pthread_barrier_init(&both, 0, 2);
    alone(0);
    pthread_create(&thread, 0, alone, 0);
    pthread_join(thread, 0);
    pthread_create(&thread, 0, together, 0);
    meet();
    return pthread_join(thread, 0);
  }`).cc("--metrics=races cc -pthread a.c");
  probed.must("./a.out");
  expect(
    probed.missing().map((line) => /function '(\w+)' was never entered by two threads at once/.exec(line)[1]),
  ).toEqual(["recurse", "jump", "alone", "together", "main"]);
});

test.each(["posix", "stdio"])("with the %s runtime, a reset forgets only what came after the last dump", (runtime) => {
  const probed = program(`${WORK}void arcwise_dump(void), arcwise_reset(void);
  int main(void) { work(); arcwise_reset(); work(); work(); arcwise_dump(); work(); arcwise_reset(); _exit(__ARCWISE__ - 1); }`);
  probed.cc(`--runtime=${runtime} cc a.c`).must("sh", "-c", "./a.out && ./a.out");
  expect(probed.functions()).toEqual({ main: 0, work: 4 });
});

test("a reset reaches a shared library that hides its symbols", () => {
  const probed = program("void work(void), arcwise_reset(void);\nint main(void) { work(); arcwise_reset(); work(); }");
  fs.writeFileSync(`${probed.folder}/work.c`, '__attribute__((visibility("default"))) void work(void) {}\n');
  probed.cc("cc -shared -fPIC -fvisibility=hidden work.c -o libwork.so").cc("cc a.c ./libwork.so").must("./a.out");
  expect(probed.functions()).toEqual({ main: 0, work: 1 });
});

test("arcwise run credits each test, and the snapshot keeps every item and its words", () => {
  const probed = program(
    "int main(int count, char **words) {\nwhile (count < 2) count++;\nif (words[1])\nreturn 0;\nreturn 0;\n}",
  ).cc("--metrics=all cc a.c");
  probed.must(process.execPath, CLI, "run", "--test", "bare", "--", "./a.out");
  probed.must(process.execPath, CLI, "run", "--test", "given", "--", "./a.out", "word");
  expect(probed.records()["a.c"].tests.map(({ name, lines }) => [name, lines])).toEqual([
    ["bare", [0, 3, 1, 1]],
    ["given", [0, 4]],
  ]);
  probed.must(process.execPath, CLI, "merge", "-o", "all.arcwise");
  expect(probed.missing("all.arcwise")).toEqual(probed.missing());
  expect(probed.json("all.arcwise").totals).toEqual(probed.json().totals);
  expect(probed.arcwise("report", "--fail-under", "loops=70")).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("66.7"),
  });
});

test("a stale, damaged or stray log is named, and a new run replaces a stale one", () => {
  const probed = program("int main(void) { return 0; }").cc("cc a.c");
  const log = `${probed.folder}/a-a.arclog`;
  probed.must("./a.out");
  fs.copyFileSync(log, log.replace(".arclog", "~1.arclog"));
  fs.appendFileSync(`${probed.folder}/a.c`, "\nint more;\n");
  probed.cc("cc a.c");
  expect([problems(probed), probed.functions()]).toEqual([
    ["stale-counts a-a.arclog", "stale-counts a-a~1.arclog"],
    { main: 0 },
  ]);
  expect(probed.arcwise("doctor").stdout).toContain("rm a-a.arclog");
  probed.must("./a.out");
  expect([problems(probed), probed.functions("a-a.arclog"), probed.functions("a-a.arcmap")]).toEqual([
    [],
    { main: 1 },
    { main: 1 },
  ]);
  expect(probed.arcwise("doctor").status).toBe(0);

  fs.rmSync(log.replace(".arclog", "~1.arclog"));
  const whole = fs.readFileSync(log);
  const spoilt = {
    "truncated-counts": whole.subarray(0, -3),
    "damaged-counts": Buffer.from("junk"),
    "unsupported-version": Buffer.from(whole).fill(9, 8, 9),
  };
  for (const [id, bytes] of Object.entries(spoilt)) {
    fs.writeFileSync(log, bytes);
    expect(problems(probed)).toEqual([`${id} a-a.arclog`]);
  }
  probed.must("./a.out");
  expect(probed.functions()).toEqual({ main: 1 });
  fs.truncateSync(`${probed.folder}/a-a.arcmap`, 60);
  expect(probed.arcwise("report")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("a-a.arcmap: The probe map is damaged"),
  });
  fs.rmSync(`${probed.folder}/a-a.arcmap`);
  expect(probed.arcwise("report").stderr).toContain("No probe map was found");
});

test("a map, a log and a snapshot of version 1 still say the same", () => {
  const stored = `${PROJECT}test/fixtures/probes`;
  const probed = new Probed({ "stored.c": fs.readFileSync(`${PROJECT}test/programs/probes/stored.c`) });
  fs.cpSync(stored, probed.folder, { recursive: true });
  const expected = fs.readFileSync(`${stored}/missing.txt`, "utf8").trim().split("\n");
  expect(probed.missing("--map-path", `/tmp/arcwise-fixture=${probed.folder}`)).toEqual(expected);
  expect(probed.missing("stored.arcwise")).toEqual(expected);
});

test("a program that cannot write its log says so once, and goes on", () => {
  const probed = program("int main(void) { return errno; }").cc("cc a.c");
  expect(probed.run(["./a.out"], { ARCWISE_LOG_DIR: "a.c/logs" })).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^arcwise: counts are lost: a\.c\/logs\/\w+\.arclog cannot be written.*\n$/),
  });
  probed.run(["./a.out"], { ARCWISE_LOG_DIR: "logs" });
  expect(probed.functions("logs")).toEqual({ main: 1 });
});

describe("a freestanding program hands its bytes to a callback", () => {
  const BARE = `void arcwise_dump_to(void (*)(const unsigned char *, unsigned, void *), void *);
static volatile int sink;
static void work(int turn) { if (turn < 2) sink++; }
#pragma btool_prevent
static long call(long number, long a, long b, long c) {
  register long r0 __asm__("r0") = number, r3 __asm__("r3") = a, r4 __asm__("r4") = b, r5 __asm__("r5") = c;
  __asm__ volatile("sc" : "+r"(r0), "+r"(r3), "+r"(r4), "+r"(r5) : : "memory", "cr0", "ctr", "r6", "r7", "r8", "r9", "r10", "r11", "r12");
  return r3;
}
static void send(const unsigned char *bytes, unsigned length, void *context) { call(4, (long)context, (long)bytes, length); }
void _start(void) {
  for (int turn = 0; turn < 300; turn++) work(turn);
  arcwise_dump_to(send, (void *)1);
  call(1, 0, 0, 0);
}
`;
  for (const [bits, calls] of [
    [8, 255],
    [64, 300],
  ]) {
    needs("powerpc-linux-gnu-gcc", "qemu-ppc")(
      `on a big-endian machine with no libc, with ${bits}-bit counters`,
      () => {
        const probed = new Probed({ "bare.c": BARE });
        probed.cc(
          `--metrics=all --counter-bits=${bits} powerpc-linux-gnu-gcc -O2 -Wall -Wextra -Werror -ffreestanding -nostdlib -static bare.c -o bare`,
        );
        probed.must("sh", "-c", "qemu-ppc bare >device.arclog");
        expect(probed.counts("bare.c")).toMatchObject({
          branches: [`3: 2,${Math.min(298, calls)}`],
          relational: ["3: 1,1"],
        });
        expect(probed.functions().work).toBeGreaterThanOrEqual(calls);
      },
    );
  }

  needs("avr-gcc")("which is the default where there is no system", () => {
    const probed = new Probed({
      "a.c":
        'const __flash char text[] = "ab";\nint main(void) { long sum = 0; for (unsigned at = 0; at < 40000; at++) sum += text[at & 1]; return sum > 5; }\n',
    });
    probed.cc("--metrics=all --counter-bits=8 avr-gcc -mmcu=atmega328p -Os a.c");
    expect(probed.functions()).toEqual({ main: 0 });
  });
});

needs("powerpc-linux-gnu-gcc", "qemu-ppc")("the POSIX runtime works on a 32-bit big-endian machine", () => {
  const probed = program(`${WORK}int main(void) { if (fork()) wait(0); work(); }`).cc(
    "powerpc-linux-gnu-gcc -static -pthread a.c",
  );
  probed.must("sh", "-c", "qemu-ppc a.out && qemu-ppc a.out");
  expect(probed.functions()).toEqual({ main: 2, work: 4 });
});
