// Function order beside lld's own, and post-link layout beside BOLT's: in a folder whose layout.json says how its objects are
// linked, and how the program is run.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { isInstalled } from "../test/support/run.js";
import { arcwise } from "./jobs.js";

const BOLT = "llvm-bolt-19";
const BOLT_FLAGS = [
  "-reorder-blocks=ext-tsp",
  "-reorder-functions=cdsort",
  "-split-functions",
  "-split-all-cold",
  "-split-eh",
  "-dyno-stats",
];

export function hasLayoutJob(folder) {
  return fs.existsSync(path.join(folder, "layout.json"));
}

export class LayoutBench {
  /** `link` is a command without its -o. `profile`, if given, is what `order` reads instead of the counting build's. */
  constructor(folder, scratch) {
    Object.assign(this, JSON.parse(fs.readFileSync(path.join(folder, "layout.json"), "utf8")), { folder, scratch });
    this.plain = this.linked("plain", "lld", "-Wl,--emit-relocs,--no-call-graph-profile-sort");
    this.counts = this.file("counts.fdata");
    fs.rmSync(this.counts, { force: true });
    this.run(
      arcwise("optimize", this.plain, "--instrument", "--profile-out", this.counts, "-o", this.file("counting")),
    );
    this.run(this.commandOf(this.file("counting")));
  }

  /** Each row has a label, the span of the functions that ran against their size, and the misses. */
  *orderRows() {
    const { hot } = JSON.parse(this.run(arcwise("profile", this.counts, "--json", "-")));
    const ran = new Set(hot.functions.map(({ name }) => name).filter((name) => !/^_(init|fini)$/.test(name)));
    const row = (label, program) => [label, this.spreadOf(program, ran).toFixed(2), this.missesOf(program)];
    yield row("no order", this.plain);
    fs.writeFileSync(
      this.file("calls"),
      hot.calls.map(({ caller, callee, weight }) => `${caller} ${callee} ${weight}\n`).join(""),
    );
    yield row("lld's own sort", this.linked("sorted", "lld", `-Wl,--call-graph-ordering-file,${this.file("calls")}`));
    for (const linker of ["lld", "gold", "bfd"]) {
      const said = this.run(
        arcwise(
          "order",
          this.plain,
          "--profile",
          this.profile ?? this.counts,
          "--linker",
          linker,
          "-o",
          this.file("order"),
        ),
      );
      yield row(`Arcwise, ${linker}`, this.linked(linker, linker, /-Wl,\S+/.exec(said)[0]));
    }
  }

  /** The commands that rewrite, and for each output a label, its command, its taken branches and its misses. */
  rewritings() {
    if (!isInstalled(BOLT)) throw new Error(`${BOLT} is not installed`);
    const [ours, theirs] = [this.file("arcwise"), this.file("bolt")];
    const commands = [
      arcwise("optimize", this.plain, "--profile", this.counts, "-o", ours, "--json", "-"),
      [BOLT, this.plain, "-data", this.counts, ...BOLT_FLAGS, "-o", theirs],
    ];
    const { takenBranches } = JSON.parse(this.run(commands[0])).profile;
    const boltTaken = Number([...this.run(commands[1]).matchAll(/(\d+) : taken branches/g)].at(-1)[1]);
    const outputs = [
      ["as linked", this.plain, takenBranches.before],
      ["Arcwise", ours, takenBranches.after],
      ["llvm-bolt", theirs, boltTaken],
    ].map(([label, program, taken]) => [
      label,
      this.commandOf(program),
      taken.toLocaleString("en"),
      this.missesOf(program),
    ]);
    return { commands, outputs };
  }

  file(name) {
    return path.join(this.scratch, name);
  }

  commandOf(program) {
    return [program, ...this.arguments];
  }

  run([program, ...args]) {
    return execFileSync(program, args, { cwd: this.folder, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 30 });
  }

  linked(name, linker, flag) {
    this.run(["sh", "-c", `${this.link} -fuse-ld=${linker} "$1" -o "$0"`, this.file(name), flag]);
    return this.file(name);
  }

  spreadOf(program, ran) {
    const placed = [...this.run(["nm", "-nS", program]).matchAll(/^(\w+) (\w+) [tTW] (.*)/gm)]
      .filter(([, , , name]) => ran.has(name))
      .map(([, start, size]) => [start, size].map((digits) => Number.parseInt(digits, 16)));
    const sizes = new Map(placed);
    return (
      (placed.at(-1)[0] + placed.at(-1)[1] - placed[0][0]) / [...sizes.values()].reduce((sum, size) => sum + size, 0)
    );
  }

  /** Also checks that the program still prints the same. */
  missesOf(program) {
    const flags = ["--tool=cachegrind", "--cache-sim=yes", "--I1=32768,8,64", "--cachegrind-out-file=/dev/null"];
    const { stdout, stderr, error } = spawnSync("valgrind", [...flags, ...this.commandOf(program)], {
      cwd: this.folder,
      encoding: "utf8",
      maxBuffer: 2 ** 30,
    });
    if (error) return "needs valgrind";
    this.printed ??= stdout;
    if (stdout !== this.printed) throw new Error(`${path.basename(program)} prints something else`);
    return /I1 +misses: +([\d,]+)/.exec(stderr)[1];
  }
}
