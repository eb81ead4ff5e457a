import { probeIndexOf } from "../../analysis/sampling/discriminators.js";
import { profileNameOf, type SourceCode, type SourceLine } from "../../analysis/sampling/source-code.js";
import type { ByteWriter } from "../../base/byte-writer.js";
import { hexadecimal } from "../../base/range-map.js";
import { compareText, printable } from "../../base/text.js";
import { compareUint64 } from "../../base/uint64.js";
import type { ElfSection } from "../../binary/elf.js";
import type { Probe, PseudoProbes } from "../../binary/pseudo-probes.js";
import { locationOf, locationText } from "../../model/function-samples.js";

export interface DisassemblyFlags {
  /** Only these symbols. */
  functions?: string[];
  showsLocations?: boolean;
  /** Show names as a profile has them. */
  showsProfileNames?: boolean;
  /** Show these, and give locations by their numbers. */
  probes?: PseudoProbes;
}

const INSTRUCTION_COLUMNS = 40;

/** In llvm-profgen's layout. */
export function writeDisassembly(out: ByteWriter, source: SourceCode, flags: DisassemblyFlags): void {
  const { program, code } = source;
  const nameOf = (name: string): string => printable(flags.showsProfileNames ? profileNameOf(name) : name);
  const locationsAt = (place: number): string => {
    const frames: string[] = [];
    for (let line: SourceLine | undefined = source.lineAt(place); line; line = source.callOf(line.scope)) {
      const location = flags.probes
        ? probeIndexOf(line.discriminator)
        : locationOf(line.lineOffset, line.discriminator);
      frames.push(`${nameOf(line.scope.definition.name)}:${locationText(location)}`);
    }
    return frames.join(" @ ");
  };
  const writeCode = (start: number, end: number): void => {
    for (const place of code.placesWithin(start, end)) {
      for (const probe of flags.probes?.at(code.origin + place) ?? []) out.text(textOf(probe));
      const text = `\t${code.textAt(place)}`;
      const rest = flags.showsLocations ? text.padEnd(INSTRUCTION_COLUMNS) + locationsAt(place) : text;
      out.text(`${hexadecimal(code.origin + place).padStart(8)}:${rest}\n`);
    }
  };
  if (flags.probes) out.ascii("Pseudo Probe Desc:\n");
  for (const [key, { name, checksum }] of [...(flags.probes?.functions ?? [])].sort(([left], [right]) =>
    compareUint64(left, right),
  ))
    out.text(`GUID: ${key} Name: ${printable(name)}\nHash: ${checksum}\n`);
  out.text(`\nDisassembly of ${printable(program.path)}:\n`);
  for (const section of program.elf.sections.filter(({ isCode, size }) => isCode && size > 0)) {
    const end = section.address + section.size;
    out.text(
      `\nDisassembly of section ${printable(section.name)} [0x${hexadecimal(section.address)}, 0x${hexadecimal(end)}]:\n\n`,
    );
    const symbols = symbolsOf(section, source);
    symbols.forEach(({ name, address }, index) => {
      if (flags.functions?.length && !flags.functions.includes(nameOf(name))) return;
      out.text(`<${nameOf(name)}>:\n`);
      writeCode(address, symbols[index + 1]?.address ?? end);
      out.ascii("\n");
    });
  }
}

function symbolsOf({ address: start, size }: ElfSection, { program }: SourceCode): { name: string; address: number }[] {
  return program
    .symbols()
    .filter(({ address, isDefined, name }) => isDefined && address >= start && address < start + size && name !== "")
    .sort((left, right) => left.address - right.address || compareText(left.name, right.name));
}

function textOf({ owner, index, discriminator, kind }: Probe): string {
  let callers = "";
  for (let scope = owner; scope.caller; scope = scope.caller)
    callers = ` @ ${scope.caller.function.name}:${scope.callIndex}${callers}`;
  const fields = [
    `FUNC: ${owner.function.name} Index: ${index}`,
    discriminator > 0 && `Discriminator: ${discriminator}`,
    `Type: ${kind}`,
  ];
  return ` [Probe]:\t${printable(`${fields.filter(Boolean).join("  ")}  ${callers && `Inlined:${callers}`}`)}\n`;
}
