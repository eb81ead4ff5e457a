import type { ByteWriter } from "../../base/byte-writer.js";
import { LINE_HAS_UNEXECUTED_BLOCK, LINE_ORDINARY } from "../../formats/gcov/function-lines.js";
import type { ListedBlock, ListedFunction, ListedLine } from "./listed-function.js";
import type { ListedArc } from "./listed-graph.js";
import type { ListedSource } from "./listed-source.js";
import { formatCount, formatRatio } from "./numbers.js";
import { displayName, type Presentation } from "./presentation.js";
import type { SourceText } from "./source-text.js";
import { coveredOutcomes } from "./summaries.js";

const COUNT_WIDTH = 9;
const NUMBER_WIDTH = 5;
const NO_CODE = "-".padStart(COUNT_WIDTH);
const GROUP_RULE = "------------------\n";

const colour = (codes: string, text: string): string => `${codes && `\x1b[${codes}m\x1b[K`}${text}\x1b[m\x1b[K`;
const [RED, GREEN, YELLOW, MAGENTA, CYAN, CYAN_TEXT, WHITE_TEXT] = ["41", "42", "43", "45", "46", "36", "37"];

export interface ListingContext {
  /** The `key:value` lines that follow the source's name. */
  preamble: string[];
  text: SourceText;
  hottest: number;
  marksUnexecutedBlocks: boolean;
}

/** Writes a .gcov file: the source, with a count before each line. */
export class ListingWriter {
  constructor(
    private readonly out: ByteWriter,
    private readonly source: ListedSource,
    private readonly context: ListingContext,
    private readonly presentation: Presentation,
  ) {}

  write(): void {
    const { source } = this;
    for (const line of [...this.legends(), `Source:${source.shownName}`, ...this.context.preamble])
      this.out.text(`${NO_CODE}:    0:${line}\n`);
    // A group's lines are listed once as their sum, and then again for each of its functions.
    let group: ListedFunction[] = [];
    let groupEnd = 0;
    for (let number = 1; number <= this.context.text.lineCount; number++) {
      const isPastCode = number >= source.lineEnd;
      const starting = groupEnd === 0 && !isPastCode ? source.functionsStartingAt(number) : undefined;
      if (starting && starting.length > 1 && starting[0].groupLines) {
        group = starting;
        groupEnd = group.reduce((end, fn) => Math.max(end, fn.endLine), 0);
      } else if (starting) for (const fn of starting) this.functionHeading(fn);
      this.line(number, source.lines[number], !isPastCode);
      if (number === groupEnd && !isPastCode) {
        this.group(group);
        groupEnd = 0;
      }
    }
  }

  private legends(): string[] {
    const { useColors, useHotnessColors } = this.presentation.flags;
    const counts = [
      colour(CYAN, "zero coverage (exceptional)"),
      colour(RED, "zero coverage (unexceptional)"),
      colour(MAGENTA, "unexecuted block"),
    ];
    const heat = [colour(RED, "> 50%"), colour(YELLOW, "> 20%"), colour(GREEN, "> 10%")];
    return [
      ...(useColors ? [`Colorization: profile count: ${counts.join(" ")}`] : []),
      ...(useHotnessColors ? [`Colorization: line numbers: hotness: ${heat.join(" ")}`] : []),
    ];
  }

  private group(functions: ListedFunction[]): void {
    for (const fn of functions) {
      const name = displayName(fn.name, this.presentation);
      this.out.text(`${GROUP_RULE}${this.presentation.flags.useColors ? colour(CYAN_TEXT, name) : name}:\n`);
      this.functionHeading(fn);
      for (let number = fn.startLine; number <= fn.endLine; number++)
        this.line(number, fn.groupLines?.get(number), true);
    }
    this.out.ascii(GROUP_RULE);
  }

  private functionHeading(fn: ListedFunction): void {
    const { presentation } = this;
    if (!presentation.flags.branchProbabilities) return;
    const returned = formatRatio(fn.returns, fn.calls, 0, presentation);
    const blocks = formatRatio(fn.blocksRun, fn.blocks, 0, presentation);
    this.out.text(`function ${displayName(fn.name, presentation)}`);
    this.out.ascii(` called ${formatCount(fn.calls, presentation)} returned ${returned} blocks executed ${blocks}\n`);
  }

  private line(number: number, line: ListedLine | undefined, showsHeat: boolean): void {
    const { out } = this;
    const { text, marksUnexecutedBlocks } = this.context;
    const isPartial = line !== undefined && marksUnexecutedBlocks && (line.flags & LINE_HAS_UNEXECUTED_BLOCK) !== 0;
    out.ascii(
      line ? this.countColumn(line.count, (line.flags & LINE_ORDINARY) !== 0, isPartial, "#####", "=====") : NO_CODE,
    );
    out.ascii(":");
    const column = String(number).padStart(NUMBER_WIDTH);
    out.ascii(showsHeat ? this.withHeat(column, line?.count ?? 0) : column);
    out.ascii(":");
    out.bytes(text.bytes, text.start(number), text.end(number));
    out.ascii("\n");
    if (line) this.details(number, line.blocks);
  }

  private countColumn(
    count: number,
    isPlain: boolean,
    isPartial: boolean,
    plainMiss: string,
    otherMiss: string,
  ): string {
    const { useColors } = this.presentation.flags;
    if (count <= 0) {
      if (useColors) return colour(`${isPlain ? RED : CYAN};${WHITE_TEXT}`, "0".padStart(COUNT_WIDTH));
      return (isPlain ? plainMiss : otherMiss).padStart(COUNT_WIDTH);
    }
    const digits = formatCount(count, this.presentation);
    if (isPartial && useColors) return colour(`${MAGENTA};${WHITE_TEXT}`, digits.padStart(COUNT_WIDTH));
    return (isPartial ? `${digits}*` : digits).padStart(COUNT_WIDTH);
  }

  private withHeat(column: string, count: number): string {
    const { hottest } = this.context;
    if (!this.presentation.flags.useHotnessColors || hottest === 0) return column;
    return colour(count * 2 > hottest ? RED : count * 5 > hottest ? YELLOW : count * 10 > hottest ? GREEN : "", column);
  }

  private details(number: number, blocks: ListedBlock[]): void {
    const { allBlocks, branchProbabilities, conditions } = this.presentation.flags;
    let blocksShown = 0;
    let arcsShown = 0;
    for (const { fn, block, withArcs } of blocks) {
      if (!withArcs) continue;
      if (allBlocks && !fn.graph.followsCall(block)) this.block(fn, block, number, blocksShown++);
      if (branchProbabilities)
        for (const arc of fn.graph.arcsOf(block)) if (this.isShown(fn, arc)) this.arc(arc, arcsShown++);
      if (conditions && allBlocks) this.decision(fn.decisionAt(block));
    }
    if (conditions && !allBlocks) for (const { fn, block } of blocks) this.decision(fn.decisionAt(block));
  }

  private block(fn: ListedFunction, block: number, line: number, position: number): void {
    const { flags, dialect } = this.presentation;
    // For a block, gcov gives the plain colour to the exceptional case.
    const count = this.countColumn(fn.graph.countOf(block), fn.graph.isExceptional(block), false, "$$$$$", "%%%%%");
    const label = dialect.numbersBlocks ? block : String(position).padStart(2);
    this.out.ascii(
      `${count}:${String(line).padStart(NUMBER_WIDTH)}-block ${label}${flags.verbose ? ` (BB ${block})` : ""}\n`,
    );
  }

  private isShown(fn: ListedFunction, arc: ListedArc): boolean {
    return (
      arc.role !== "unconditional" ||
      (this.presentation.flags.unconditionalBranches === true && !fn.graph.followsCall(arc.to))
    );
  }

  private arc({ role, count, reached, to, isFallthrough, isThrow }: ListedArc, position: number): void {
    const { presentation } = this;
    const { flags, dialect } = presentation;
    const amount = role === "call" ? reached - count : count;
    let outcome = "never executed";
    if (reached !== 0) {
      const figure = flags.branchCounts
        ? formatCount(amount, presentation)
        : formatRatio(amount, reached, 0, presentation);
      outcome = `${role === "call" ? "returned" : "taken"} ${figure}`;
    }
    if (role === "branch") {
      if (reached !== 0 || dialect.marksIdleBranches)
        outcome += isFallthrough ? " (fallthrough)" : isThrow ? " (throw)" : "";
      if (flags.verbose) outcome += ` (BB ${to})`;
    }
    this.out.ascii(`${role.padEnd("branch".length)} ${String(position).padStart(2)} ${outcome}\n`);
  }

  private decision(outcomes: Uint8Array | undefined): void {
    if (outcomes === undefined) return;
    this.out.ascii(`condition outcomes covered ${coveredOutcomes(outcomes)}/${outcomes.length}\n`);
    for (let condition = 0; condition < outcomes.length / 2; condition++) {
      const missing = ["true", "false"].filter((_, outcome) => outcomes[2 * condition + outcome] === 0);
      if (missing.length > 0)
        this.out.ascii(`condition ${String(condition).padStart(2)} not covered (${missing.join(" ")})\n`);
    }
  }
}
