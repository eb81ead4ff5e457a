import fs from "node:fs";
import { createRequire } from "node:module";
import { expect, test, vi } from "vitest";
import { x86FlowOf } from "../src/binary/instructions.js";
import { X86Instruction } from "../src/binary/x86.js";
import { openElf, openProgram } from "../src/host/debug-files.js";
import { needs } from "./support/needs.js";
import { mustRun, PROJECT } from "./support/run.js";
import { sampledFolder } from "./support/sampled.js";

vi.stubGlobal("BUNDLE_FILE", `${PROJECT}dist/index.js`);

const LLD = "-fuse-ld=lld-19";
const BARE = `-nostdlib -static ${LLD} -Wl,-e,main`;
const SEPARATE = "objcopy --only-keep-debug app app.debug && objcopy --strip-all --add-gnu-debuglink=app.debug app";

/** A compiler, its flags, and what to do to the program afterwards. */
const BUILDS = [
  ["gcc", "-gdwarf-2 -gstrict-dwarf"],
  ["gcc", "-gdwarf-3", "objcopy --compress-debug-sections=zlib-gnu app"],
  ["gcc", "-gdwarf-4 -gsplit-dwarf"],
  ["gcc", "-gdwarf-4 -gsplit-dwarf", "llvm-dwp-19 -e app -o app.dwp && rm *.dwo"],
  ["gcc", "-gdwarf-5 -gsplit-dwarf"],
  ["gcc", "-gdwarf-5 -gdwarf64 -gz -flto", SEPARATE],
  ["gcc", "-ffunction-sections -Wl,--gc-sections"],
  [
    "clang-19",
    "-gdwarf-4 -fdebug-info-for-profiling",
    "gcc -O2 -gdwarf-5 -c work.c && clang-19 -O2 -gdwarf-4 main.c work.o -o app",
  ],
  ["clang-19", `-gdwarf-5 -fdebug-info-for-profiling ${LLD} -Wl,--compress-debug-sections=zstd -flto=thin`],
  ["clang-19", "-gdwarf-5 -gsplit-dwarf", "llvm-dwp-19 -e app -o app.dwp && rm *.dwo"],
  ["clang-19", `--target=i386-linux-gnu ${BARE}`],
  ["clang-19", `--target=powerpc64-linux-gnu -mabi=elfv2 ${BARE}`],
];

for (const [compiler, flags, after = ":"] of BUILDS)
  needs(
    compiler,
    "llvm-symbolizer-19",
    "llvm-dwp-19",
    "ld.lld-19",
    "objcopy",
  )(`every address is where llvm-symbolizer says: ${compiler} ${flags} ${after}`, () => {
    const folder = sampledFolder(compiler, flags.split(" "));
    const isRebuild = after.endsWith("-o app");
    const addresses = addressesIn(folder, isRebuild ? after : ":");
    const input = addresses.map((address) => `0x${address.toString(16)}`).join("\n");
    const theirs = mustRun(["llvm-symbolizer-19", "--obj=app", "--no-demangle", "--output-style=JSON"], {
      cwd: folder,
      input,
    })
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).Symbol.reverse());
    if (!isRebuild) mustRun(["sh", "-c", after], { cwd: folder });
    const debugInfo = openProgram(`${folder}/app`).debugInfo();
    // For the outermost frame llvm-symbolizer gives the symbol's name.
    const ours = addresses.map((address) =>
      debugInfo
        .framesAt(address)
        .map(({ definition, file, line, column, discriminator }, depth) => [
          depth && definition.name,
          line && file,
          line,
          column,
          discriminator,
          definition?.line ?? 0,
        ]),
    );
    const expected = theirs.map((frames) =>
      frames
        .filter(({ Line, StartLine }) => frames.length > 1 || Line + StartLine > 0)
        .map((frame, depth) => [
          depth && frame.FunctionName,
          frame.Line && frame.FileName,
          frame.Line,
          frame.Column,
          frame.Discriminator,
          frame.StartLine,
        ]),
    );
    const wrong = addresses.flatMap((address, index) =>
      `${ours[index]}` === `${expected[index]}`
        ? []
        : `${address.toString(16)}: ${ours[index]} is not ${expected[index]}`,
    );
    expect(wrong.slice(0, 3)).toEqual([]);
    expect(ours.some(({ length }) => length > 1)).toBe(true);
  });

function addressesIn(folder, step) {
  mustRun(["sh", "-c", step], { cwd: folder });
  const { address, size } = openElf(`${folder}/app`).section(".text");
  return Array.from({ length: size }, (_, offset) => address + offset);
}

needs("gcc")("a split file that is absent is named", () => {
  const folder = sampledFolder("gcc", ["-gsplit-dwarf"]);
  fs.rmSync(`${folder}/app-work.dwo`);
  const debugInfo = openProgram(`${folder}/app`).debugInfo();
  expect(debugInfo.allFunctions().map(({ scope }) => scope.definition.name)).toEqual(["main"]);
  expect([...debugInfo.missingSplitFiles]).toEqual(["app-work.dwo"]);
});

test.each([64, 32])("instructions of %i-bit code have the lengths and the flow that iced-x86 gives them", (bits) => {
  const { Decoder, DecoderOptions, FlowControl, Instruction } = createRequire(import.meta.url)("iced-x86");
  const flows = ["ConditionalBranch", "UnconditionalBranch", "IndirectBranch", "Call", "IndirectCall", "Return"].map(
    (name) => FlowControl[name],
  );
  // Node has every kind of instruction, and from each byte on, it has many that no compiler writes.
  const bytes = fs.readFileSync(process.execPath).subarray(20e6, 20.3e6);
  const [decoder, theirs, ours] = [
    new Decoder(bits, bytes, DecoderOptions.None),
    new Instruction(),
    new X86Instruction(bits === 64),
  ];
  const wrong = [];
  for (let start = 0; start < bytes.length - 15; start++) {
    decoder.position = start;
    decoder.decodeOut(theirs);
    if (theirs.isInvalid || (theirs.isPrivileged && bytes.subarray(start, start + theirs.length).includes(0x0f)))
      continue;
    const isRead = ours.decode(bytes, start);
    const isSystem = ours.map === 1 && ours.opcode < 0x40;
    const isFar = ours.map === 0 && (ours.opcode === 0x9a || ours.opcode === 0xea);
    if (
      !isRead ||
      ours.length !== theirs.length ||
      (!isSystem && !isFar && x86FlowOf(ours) !== flows.indexOf(theirs.flowControl) + 1)
    )
      wrong.push(bytes.toString("hex", start, start + theirs.length));
  }
  expect(wrong.slice(0, 10)).toEqual([]);
});
