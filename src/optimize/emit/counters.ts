// A counting build is a rewritten program with a counter on each edge, before each direct call, and on each way in through a
// pointer or a table. Each counter stands for one line of the profile.

import { entryIn } from "../../base/maps.js";
import { FLOW } from "../../binary/instructions.js";
import { branchText, placeText, UNKNOWN_PLACE } from "../../formats/fdata/fdata.js";
import type { FdataNames } from "../profile/fdata-names.js";
import type { Edge, FlowGraph } from "../survey/flow-graph.js";
import type { Survey } from "../survey/survey.js";
import { ALWAYS, Fragment, type Target } from "./assembly.js";
import type { NewPlaces } from "./new-places.js";

export const ENDBR64: Buffer = Buffer.from("f30f1efa", "hex");

/** lock incq counter(%rip) */
const INCREMENT = "f048ff0500000000";
/** The same, below the red zone and with the flags kept: lea -128(%rsp), %rsp; push %rax; lahf; seto %al; and back. */
const SAVE_FLAGS = "488d642480509f0f90c0";
const RESTORE_FLAGS = "047f9e58488da42480000000";
const [PLAIN, CAREFUL] = [INCREMENT, SAVE_FLAGS + INCREMENT + RESTORE_FLAGS].map((hex) => Buffer.from(hex, "hex"));
const INSTRUCTIONS_LOOKED_AHEAD = 12;

export class Counters {
  /** For each counter, its line without the count. */
  readonly lines: string[] = [];
  readonly targets: Target[] = [];
  /** A table's entry does not know which jump came by it, so it is credited to the first that may have. */
  private readonly jumps = new Map<number, string>();

  constructor(
    private readonly survey: Survey,
    private readonly places: NewPlaces,
    private readonly names: FdataNames,
  ) {}

  /** Must come before any code is emitted, so that every reference finds its detour. */
  prepare({ procedure, blocks }: FlowGraph): void {
    this.places.detourOf(procedure.start);
    for (const { indirect, last } of blocks)
      for (const { address } of indirect) {
        if (this.places.direct(address) instanceof Fragment) this.places.detourOf(address);
        entryIn(this.jumps, address, () => this.placeOf(last));
      }
  }

  atEntry({ procedure }: FlowGraph): Fragment[] {
    const { start } = procedure;
    return [
      this.places.detourOf(start),
      ...this.landingMarkOf(start),
      this.count(this.jumps.get(start) ?? UNKNOWN_PLACE, start, start, this.readsFlags(start, true)),
    ];
  }

  atEntrances({ procedure }: FlowGraph): Fragment[] {
    return [...procedure.entrances].flatMap((address) => {
      const detour = this.places.indirect(address);
      if (!(detour instanceof Fragment) || detour === this.places.direct(address)) return [];
      const from = this.jumps.get(address) ?? UNKNOWN_PLACE;
      return [
        detour,
        ...this.landingMarkOf(address),
        this.count(from, address, address, this.readsFlags(address)),
        Fragment.ofBranch(ALWAYS, this.places.direct(address), address),
      ];
    });
  }

  atCall(address: number, target: number): Fragment[] {
    if (this.survey.procedureAt(target)?.start !== target) return [];
    return [this.count(this.placeOf(address), target, address, this.readsFlags(target, true))];
  }

  onEdge({ from, address }: Edge, origin: number): Fragment[] {
    return [this.count(this.placeOf(from.last), address, origin, this.readsFlags(address))];
  }

  /** `origin` is the old address whose frame it runs in. */
  countLine(line: string, origin?: number, keepsFlags = false): Fragment {
    const target = { address: 0 };
    this.lines.push(line);
    this.targets.push(target);
    const base = (INCREMENT.length + (keepsFlags ? SAVE_FLAGS.length : 0)) / 2;
    return Fragment.ofBytes(keepsFlags ? CAREFUL : PLAIN, [{ at: base - 4, bytes: 4, base, target }], origin);
  }

  private count(from: string, to: number, origin: number, keepsFlags: boolean): Fragment {
    return this.countLine(branchText(from, this.placeOf(to)), origin, keepsFlags);
  }

  private placeOf(address: number): string {
    const procedure = this.survey.procedureAt(address);
    return procedure ? placeText(this.names.nameOf(procedure), address - procedure.start) : UNKNOWN_PLACE;
  }

  private landingMarkOf(address: number): Fragment[] {
    return this.survey.image.bytesAt(address).subarray(0, 4).equals(ENDBR64)
      ? [Fragment.ofBytes(ENDBR64, [], address)]
      : [];
  }

  /** False only if the code there is sure to set the flags before it reads them. No function takes them from its caller. */
  private readsFlags(start: number, isCalled = false): boolean {
    const procedure = this.survey.procedureAt(start);
    if (!procedure || procedure.isOpaque) return true;
    if (isCalled && procedure.family.length === 1) return false;
    const reader = this.survey.readerOf(procedure);
    for (let address = start, seen = 0; procedure.holds(address) && seen < INSTRUCTIONS_LOOKED_AHEAD; seen++) {
      reader.read(address);
      const { flow, parts } = reader;
      if (flow === FLOW.call || flow === FLOW.indirectCall || flow === FLOW.return) return false;
      const effect = parts.isVector ? undefined : effectOnFlags(parts.map, parts.opcode, parts.operation);
      if (effect !== "none" && flow !== FLOW.jump) return effect !== "sets";
      address = flow === FLOW.jump ? reader.target : reader.next;
    }
    return true;
  }
}

/** Knows only the commonest instructions. */
function effectOnFlags(map: number, opcode: number, operation: number): "sets" | "none" | undefined {
  const isWithin = (first: number, last: number): boolean => opcode >= first && opcode <= last;
  // Moves, extensions and padding.
  if (map === 1)
    return isWithin(0x10, 0x17) || isWithin(0x1e, 0x1f) || isWithin(0x28, 0x29) || (opcode & 0xf6) === 0xb6
      ? "none"
      : undefined;
  if (map !== 0) return undefined;
  // Of the eight kinds of arithmetic, adc and sbb read the carry.
  const arithmetic = opcode < 0x40 && (opcode & 7) < 6 ? opcode >> 3 : isWithin(0x80, 0x83) ? operation : undefined;
  if (arithmetic !== undefined) return arithmetic === 2 || arithmetic === 3 ? undefined : "sets";
  if (isWithin(0x84, 0x85) || isWithin(0xa8, 0xa9) || (isWithin(0xf6, 0xf7) && operation === 0)) return "sets";
  const isMove =
    isWithin(0x50, 0x5f) ||
    opcode === 0x63 ||
    isWithin(0x88, 0x8d) ||
    opcode === 0x90 ||
    isWithin(0xb0, 0xbf) ||
    isWithin(0xc6, 0xc7);
  return isMove ? "none" : undefined;
}
