// Runs each example of the manual as it is written, in a small project that has what the example takes for granted.
import fs from "node:fs";
import { expect, test } from "vitest";
import { guidedFolder } from "./support/guided.js";
import { needs } from "./support/needs.js";
import { CLI, PROJECT, run } from "./support/run.js";
import { writeFiles } from "./support/scratch.js";

const PAGES = [
  "README.md",
  ...fs.readdirSync(`${PROJECT}docs`).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const canSample = run(["sh", "-c", "perf record -N -e cpu-clock:u -o /dev/null true"]).status === 0;

const FILES = {
  Makefile:
    "CFLAGS = -O1\napp: main.o machine.o\n\t$(CC) $(LDFLAGS) $^ -o $@\ncheck test: app\n\t./app\nclean:\n\trm -f *.o app\n",
  "CMakeLists.txt":
    "cmake_minimum_required(VERSION 3.13)\nproject(app C)\nadd_executable(app main.c machine.c)\nenable_testing()\nadd_test(app app)\n",
  "Cargo.toml": '[package]\nname = "app"\nversion = "0.1.0"\nedition = "2021"\n',
  "src/lib.rs": "pub fn one() -> i32 { 1 }\n#[test] fn is_one() { assert_eq!(one(), 1) }\n",
  "bin/arcwise": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`,
};

const COVERED = "mkdir -p build && cc --coverage main.c machine.c -o build/app && build/app";
const MAPPED = "clang-19 -fprofile-instr-generate -fcoverage-mapping";
const COMMITTED =
  "git init -qb main && git add *.c && git -c user.name=t -c user.email=t@localhost commit -qm t && git update-ref refs/remotes/origin/main HEAD";
const BUSY = "sed -i 's/: 1000;/: 200000;/' main.c";
const RECORDED = `${BUSY} && cc -O1 -g main.c machine.c -o app && perf record -e cpu-clock -g ./app`;
const SNAPSHOT = `${COVERED} && arcwise merge -o all.arcwise`;
const BARE_METAL = `printf '#!/bin/sh\\nexec gcc "$@"' >bin/arm-none-eabi-gcc && chmod +x bin/* && echo 'int spin(int n) { return n > 2; }' >motor.c`;

/** By how an example begins: what comes before it, and the tools that it needs. `false` is one that is tested elsewhere. */
const SETTINGS = [
  [/^npm /, false],
  // The tests of snapshots and of gcov-tool have the shards and the device.
  [/^parallel |serial\.bin/, false],
  [
    /^arcwise report +# everything/,
    `${COMMITTED} && ${RECORDED} && cc --coverage -c main.c && rm main.o && ${COVERED} && ${MAPPED} main.c machine.c -o mapped && ./mapped`,
    "perf",
    "clang-19",
  ],
  [/^make CC="arcwise cc gcc" && make check\n/, "printf '#!/bin/sh' >configure && chmod +x configure", "cmake"],
  [
    /^make CC=.*# any C/,
    `echo 'int main(void) { int n = 0; while (n < 2) n++; return 0; }' >main.c && : >machine.c && cp main.c src`,
  ],
  [
    /motor\.c/,
    `${BARE_METAL} && mkdir build && arcwise cc gcc main.c machine.c -o build/app && build/app && cat $(find . -name '*.arclog') >log && mv log device.arclog`,
  ],
  [
    /GITHUB_STEP_SUMMARY/,
    `${COMMITTED} && ${COVERED} && build/app && sed -i '/never_called(unsigned/,/^}/s|$| // LCOV_EXCL_LINE|' machine.c && git add -u && ${COVERED}`,
    "git",
  ],
  [/^arcwise shims shims.*\nlcov/, `rm Makefile && printf 'test:\\n\\tbuild/app' >Makefile && ${COVERED}`],
  [
    /^arcwise llvm-(cov|profdata)/,
    `${COVERED} && cc --coverage -c main.c && ${MAPPED} -shared -fPIC machine.c -o libcore.so && ${MAPPED} main.c ./libcore.so -o app && ./app && for name in app before after; do arcwise llvm-profdata merge *.profraw -o $name.profdata; done`,
    "clang-19",
  ],
  [/^arcwise llvm-profgen|^perf record/, `${RECORDED} && cp perf.data old.data && cp perf.data new.data`, "perf"],
  [/-ffunction-sections/, BUSY, "perf"],
  [
    /^RUSTFLAGS.*\n.*profiles/,
    `mkdir build && ${MAPPED} main.c machine.c -o build/app && LLVM_PROFILE_FILE=profiles/a.profraw build/app`,
    "cargo",
    "clang-19",
  ],
  [/^RUSTFLAGS/, "", "cargo"],
  [/^cmake/, "", "cmake"],
  [/coverage\.xml web/, `${COVERED} && arcwise report --cobertura python/coverage.xml --lcov web/lcov.info`],
  [/--map-path/, `${COVERED} && mv build artifacts`],
  [/^gunzip/, SNAPSHOT, "jq"],
  [
    /^arcwise run --test/,
    `${COMMITTED} && for name in parser lexer; do cc --coverage main.c machine.c -o test_$name; done`,
    "git",
  ],
  [/^(make|cc|source|arcwise (pgo|shims)) /, ""],
  [/^/, COVERED],
];

for (const page of PAGES)
  for (const [, example] of fs.readFileSync(`${PROJECT}${page}`, "utf8").matchAll(/^```sh\n(.*?)^```/gms)) {
    const [, setUp, ...tools] = SETTINGS.find(([start]) => start.test(example));
    if (setUp === false) continue;
    // Whether the kernel lets us sample is not for a test to demand.
    const isPossible =
      (canSample || !tools.includes("perf")) && (process.arch === "x64" || !example.includes("optimize"));
    (isPossible ? needs("bash", "make", "gcc", ...tools) : test.skip)(
      `${page}: ${example.split("\n")[0].slice(0, 70)}`,
      () => {
        const folder = guidedFolder();
        writeFiles(folder, FILES);
        fs.chmodSync(`${folder}/bin/arcwise`, 0o755);
        const own = {
          PATH: `${folder}/bin:${process.env.PATH}`,
          PERF_BUILDID_DIR: `${folder}/.debug`,
          GITHUB_STEP_SUMMARY: "summary.md",
        };
        // Without this, a failure before && would pass.
        const script = `${setUp}\n${example}`.replaceAll(" && ", " || exit; ").replaceAll(" &&\n", " || exit\n");
        const { status, stderr } = run(["bash", "-e", "-o", "pipefail", "-c", script], {
          cwd: folder,
          env: { ...process.env, ...own },
        });
        expect(`${status} ${stderr}`).toMatch(/^0 (?!.*error)/s);
      },
    );
  }

needs("cc")("the library's example", () => {
  const folder = guidedFolder();
  const [, example] = /^```ts\n(.*?)^```/ms.exec(fs.readFileSync(`${PROJECT}docs/library.md`, "utf8"));
  writeFiles(folder, { "example.mjs": example.replace('"arcwise"', JSON.stringify(`${PROJECT}dist/index.js`)) });
  expect(run(["sh", "-c", `${COVERED} && "$0" example.mjs`, process.execPath], { cwd: folder }).stdout).toMatch(
    /\d+ of \d+ lines ran/,
  );
});

test("every link between pages leads to a page and a heading that are there", () => {
  const textOf = (url) => fs.readFileSync(url, "utf8");
  const anchorsOf = (url) =>
    [...textOf(url).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap((page) => {
    const here = new URL(`../${page}`, import.meta.url);
    return [...textOf(here).matchAll(/\]\(([^):]+)\)/g)].flatMap(([, link]) => {
      const url = new URL(link, here);
      return fs.existsSync(url) && (!url.hash || anchorsOf(url).includes(url.hash.slice(1))) ? [] : `${page}: ${link}`;
    });
  });
  expect(broken).toEqual([]);
});
