import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { needs } from "./support/needs.js";
import { perfData } from "./support/perf-writer.js";
import { arcwise, CLI, mustRun, run } from "./support/run.js";
import {
  buildIdOf,
  disassemble,
  mappingOf,
  moved,
  profileIn,
  sampledFolder,
  scriptOf,
  walk,
} from "./support/sampled.js";
import { scratch, writeFiles } from "./support/scratch.js";

const BIAS = 0x5555_0000_0000;
const withBinutils = needs("objdump", "readelf", "objcopy");

/** A position-independent program, and a sample at the start of each function that is asked for. */
function program(flags = []) {
  const folder = sampledFolder("cc", ["-fPIE", "-pie", "-Wl,--build-id", ...flags]);
  const app = `${folder}/app`;
  const code = disassemble(app);
  const at = (name, bias = BIAS) => code.functions.get(name) + bias;
  const record = (records, options) =>
    writeFiles(folder, { "perf.data": perfData(records, { buildIds: { [app]: buildIdOf(app) }, ...options }) });
  return { folder, app, code, at, record, map: mappingOf(app, BIAS) };
}

describe("perf.data", () => {
  withBinutils("every form gives the same profile as the text does", () => {
    const { folder, code, map, record } = program();
    const samples = moved(walk(code, 200), BIAS);
    const convert = (input) => arcwise(["profile", input, "--binary", "app", "--format", "llvm-text"], folder);
    writeFiles(folder, { text: scriptOf(samples, map, true) });
    const expected = convert("text");
    expect(expected.stdout).toMatch(/^main:\d+/m);
    for (const options of [
      {},
      { isPipe: true },
      { isBigEndian: true },
      { isPacked: true },
      { isPipe: true, isPacked: true, events: 2 },
    ]) {
      record([{ map }, ...samples], options);
      expect(convert("perf.data").stdout, JSON.stringify(options)).toBe(expected.stdout);
    }
    const piped = run([process.execPath, CLI, "profile", "-", "--binary", "app", "--format", "llvm-text"], {
      cwd: folder,
      input: fs.readFileSync(`${folder}/perf.data`),
    });
    expect([piped.stdout, piped.stderr]).toEqual([
      expected.stdout,
      expect.stringContaining("Attributed 200 of 200 cpu-clock samples with branch stacks (100.0%)."),
    ]);
  });

  withBinutils("each process has its own addresses, from the time of its mapping on", () => {
    const { folder, app, at, map, record } = program();
    const other = 2 * BIAS;
    record([
      // Another processor's buffer is emptied first.
      { stack: [at("twice")], time: 20, period: 5 },
      "round",
      { map, time: 10 },
      { fork: [7, 8], time: 30 },
      { map: mappingOf(app, other), pid: 9, time: 31 },
      { stack: [at("run")], pid: 8, time: 40, period: 3 },
      { stack: [at("ping", other)], pid: 9, time: 41, period: 2 },
      "round",
      { map: { ...map, path: "/absent/library.so" }, pid: 8, time: 50 },
      { stack: [at("run")], pid: 8, time: 60 },
      { stack: [at("run")], pid: 7, time: 61 },
    ]);
    const { shares, attribution, diagnostics } = profileIn(folder);
    expect(shares).toEqual({ twice: 5, run: 4, ping: 2, "[unknown]": 1 });
    expect([attribution.attributed, attribution.samples]).toEqual([4, 5]);
    expect(diagnostics).toMatchObject([{ id: "missing-debug-info", file: "/absent/library.so" }]);
    expect(profileIn(folder, "--pid", "9").shares).toEqual({ ping: 2 });
  });

  withBinutils("events do not add up", () => {
    const { folder, at, map, record } = program();
    record([{ map }, { stack: [at("run")], event: 1 }, { stack: [at("twice")] }], { events: 2 });
    expect(profileIn(folder)).toMatchObject({ shares: { twice: 1 }, diagnostics: [{ id: "unused-samples" }] });
    expect(profileIn(folder, "--event", "task-clock").shares).toEqual({ run: 1 });
    expect(profileIn(folder, "--event", "cycles").stderr).toContain("Choose from cpu-clock, task-clock");
  });

  withBinutils("what is lost is told, and the rest is used", () => {
    const { folder, at, map } = program();
    const whole = perfData([{ map }, { lost: 3 }, ...Array(10).fill({ stack: [at("run")] })], { isPipe: true });
    writeFiles(folder, { "perf.data": whole.subarray(0, -5), stub: whole.subarray(0, 40), empty: "" });
    const { shares, diagnostics } = profileIn(folder);
    expect([shares, diagnostics.map(({ id }) => id)]).toEqual([{ run: 9 }, ["damaged-recording", "lost-samples"]]);
    expect(profileIn(folder, "--strict").status).toBe(1);
    expect(profileIn(folder, "stub")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("stub: it is truncated"),
    });
    expect(profileIn(folder, "empty").stderr).toContain("empty: it is empty");
  });

  needs("perf", "cc")("a real recording has perf's own shares, with a library, compressed and through a pipe", () => {
    const folder = sampledFolder("cc", []);
    const shell = (line) => mustRun(["sh", "-c", line], { cwd: folder, env: { ...process.env, HOME: folder } });
    shell("cc -O2 -g -shared -fPIC work.c -o libwork.so && cc -O2 -g main.c -L. -lwork -Wl,-rpath,$PWD -o app");
    shell(
      "perf record -q -z -g -e cpu-clock:u -o perf.data ./app long; perf record -q -e cpu-clock:u -o - ./app long >piped",
    );
    for (const input of ["perf.data", "piped"]) {
      const listed = shell(`perf report -i ${input} --stdio --no-children -g none -F period,sym`).matchAll(
        /^ *(\d+) +\[\.\] (scramble|twice|run) *$/gm,
      );
      const theirs = Object.fromEntries([...listed].map(([, period, name]) => [name, Number(period)]));
      expect(theirs.scramble).toBeGreaterThan(0);
      expect(profileIn(folder, input).shares).toMatchObject(theirs);
      shell(
        `perf script -i ${input} >named; perf script -i ${input} --show-mmap-events -F pid,period,event,ip,dso >bare`,
      );
      for (const args of [["named"], ["named", "--binary", "libwork.so"], ["bare"]])
        expect(profileIn(folder, ...args).shares, args.join()).toMatchObject(theirs);
    }
    const { stdout, stderr } = arcwise(["profile", "--format", "llvm-text"], folder);
    expect([stdout, stderr]).toEqual([
      expect.stringMatching(/^scramble:\d+/),
      expect.stringMatching(/Attributed \d+ of \d+ cpu-clock:u/),
    ]);
  });
});

describe("perf script", () => {
  const TEXT = `# a comment
my app 12/13 [001] 5.000001:        30 cycles:u: 
\t  11c6 ns::parse(char const*)+0x16 (/bin/my app)
\t  1234 main+0x4 (/bin/my app)

dd 12 5.000002:        10 cycles:u: 
\t  1200 next (inlined)
\t  1200 main+0x0 (/bin/my app)

`;
  const folded = (content) => arcwise(["profile", "in", "--format", "folded"], scratch({ in: content })).stdout;

  test.each([
    ["as it is", TEXT],
    ["with CRLF", TEXT.replaceAll("\n", "\r\n")],
    ["with spaces for tabs", TEXT.replaceAll("\t", "        ")],
    ["in UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
    ["gzipped", gzipSync(TEXT)],
  ])("is read %s", (_, content) => {
    expect(folded(content)).toBe("main;next 10\nmain;ns::parse(char const*) 30\n");
  });

  test("a sample on one line, with any fields", () => {
    const lines = [
      "              dd  5929  1272.798798:     250000 cpu-clock:      7f252fd8e7ba copy+0x7a (/lib/c.so)",
      "              dd  5929  1272.798799:     250000 cpu-clock:  ffffffff817d4191 load ([kernel.kallsyms])",
    ];
    expect(folded(lines.join("\n"))).toBe("copy 250000\nload 250000\n");
    expect(folded("              dd  5929      7f252fd8e7ba copy\n")).toBe("copy 1\n");
  });
});

describe("a binary that does not fit is refused, and nothing is written", () => {
  const refusal = (folder, input, ...flags) => {
    const { status, stderr } = arcwise(["profile", input, ...flags, "--format", "llvm", "-o", "out"], folder);
    expect([status, fs.existsSync(`${folder}/out`)]).toEqual([1, false]);
    return stderr;
  };

  withBinutils("another build, by its id or by its instructions", () => {
    const { folder, code, map, record } = program();
    const samples = moved(walk(code, 100), BIAS);
    record([{ map }, ...samples]);
    writeFiles(folder, { text: scriptOf(samples, map) });
    mustRun(["cc", "-O1", "-g", "-fPIE", "-pie", "-Wl,--build-id", "main.c", "work.c", "-o", "app"], { cwd: folder });
    expect(refusal(folder, "perf.data", "--binary", "app")).toMatch(
      /app: It is not the build that was recorded: its build id is/,
    );
    expect(refusal(folder, "text", "--binary", "app")).toMatch(/do not fit its instructions/);
    expect(profileIn(folder).diagnostics).toMatchObject([{ id: "other-build", file: "app" }]);
  });

  withBinutils("no debug information, too few samples, or no load address", () => {
    const { folder, at, code, map, record } = program();
    record([{ map }, { stack: [at("run")] }, ...Array(99).fill({ stack: [5] })]);
    expect(refusal(folder, "perf.data", "--binary", "app")).toContain("Only 1 of 100 samples are in it");
    writeFiles(folder, { text: scriptOf(moved(walk(code, 10), BIAS), map).replace(/.*\n/, "") });
    expect(refusal(folder, "text", "--binary", "app")).toContain("--show-mmap-events");
    record([{ map }, { stack: [at("run")] }]);
    mustRun(["objcopy", "--strip-debug", "app", "bare"], { cwd: folder });
    expect(refusal(folder, "perf.data", "--binary", "bare")).toContain(
      "bare: it has no debug information. Build it with -g",
    );
    expect(refusal(folder, "perf.data", "--binary", "work.c")).toContain("work.c: it is not an ELF file");
    expect(profileIn(folder, "--binary", "bare", "--debug-binary", "app").shares).toEqual({ run: 1 });
  });
});

withBinutils("plain samples give each block a count, and calls their targets", () => {
  const { folder, code, map, record } = program();
  record([{ map }, ...moved(walk(code, 3000), BIAS).map(({ stack }) => ({ stack }))]);
  const { stdout, stderr } = arcwise(["profile", "--format", "llvm-text"], folder);
  expect(stdout).toMatch(/^run:\d+:\d+\n( .*\n)*? 2(\.\d+)?: \d+ scramble:\d+ twice:\d+$/m);
  expect(stdout).toMatch(/^scramble:[1-9]\d*:[1-9]\d*\n( .*\n)*? 1(\.\d+)?: mix:[1-9]/m);
  expect(stderr).toContain("[few-samples]");
});
