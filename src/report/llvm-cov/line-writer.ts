import type { ByteWriter } from "../../base/byte-writer.js";
import type { LineWalker } from "../../model/line-walker.js";
import { SEGMENT_HAS_COUNT, SEGMENT_IS_ENTRY, SEGMENT_IS_GAP, type Segments } from "../../model/segments.js";
import { columnAt } from "../../model/spans.js";
import type { SourceListingFlags } from "./options.js";
import { COLOUR, type Colour, colourCode, PLAIN, painted, shortCount } from "./presentation.js";
import type { SourceLines } from "./source-lines.js";

const NUMBER_WIDTH = 5;
const COUNT_WIDTH = 7;
const NEWLINE = 0x0a;

/** One line of a view. Past the view's last segment, it has no counts. */
export interface ListedLine {
  source: SourceLines;
  number: number;
  segments: Segments;
  counts: LineWalker | undefined;
}

/** Writes the lines of a listing. Each is at some depth of nested views. */
export class LineWriter {
  private readonly showsCounts: boolean;
  private readonly showsMarkers: boolean;
  private readonly margin: string;

  constructor(
    private readonly out: ByteWriter,
    private readonly flags: SourceListingFlags,
  ) {
    this.showsMarkers = Boolean(flags.showRegions || flags.showLineCountsOrRegions);
    // As in llvm-cov, it is the mention of the flag that counts, not its value.
    this.showsCounts =
      flags.showLineCounts !== undefined || !flags.showRegions || Boolean(flags.showLineCountsOrRegions);
    this.margin = " ".repeat(NUMBER_WIDTH + 1 + (this.showsCounts ? COUNT_WIDTH + 1 : 0));
  }

  indent(depth: number): void {
    for (let level = 0; level < depth; level++) this.out.ascii("  |");
  }

  note(depth: number, text: string): void {
    this.indent(depth);
    this.out.text(`${text}\n`);
  }

  divider(depth: number): void {
    this.note(depth, `  ${"-".repeat(this.margin.length + 4)}`);
  }

  /** `markedColumn` is where the macro that is about to be expanded starts. */
  numbered(depth: number, line: ListedLine, markedColumn: number): void {
    const { out } = this;
    const { counts } = line;
    this.indent(depth);
    out.ascii(`${String(line.number).slice(0, NUMBER_WIDTH).padStart(NUMBER_WIDTH)}|`);
    if (this.showsCounts) {
      const count = counts?.hasCode ? shortCount(counts.count) : "";
      const isMixed = this.flags.useColor && counts?.hasCode && counts.codeStarts > 1;
      out.ascii(`${" ".repeat(COUNT_WIDTH - count.length)}${painted(count, COLOUR.magenta, isMixed)}|`);
    }
    this.source(line, markedColumn);
    if (this.showsMarkers && counts) this.markers(depth, line.segments, counts);
  }

  /** A line with several macros is shown again before each but the first. */
  repeated(depth: number, line: ListedLine, markedColumn: number): void {
    this.indent(depth);
    this.out.ascii(this.margin + (depth > 0 ? " " : ""));
    this.source(line, markedColumn);
  }

  private source({ source, number, segments, counts }: ListedLine, markedColumn: number): void {
    const [start, end] = [source.start(number), source.end(number)];
    let from = start;
    let colour: Colour | undefined;
    if (this.flags.useColor && counts) {
      const isMissed = (segment: number, evenIfGap: boolean): boolean =>
        (segments.flags[segment] & (SEGMENT_HAS_COUNT | (evenIfGap ? 0 : SEGMENT_IS_GAP))) === SEGMENT_HAS_COUNT &&
        segments.counts[segment] === 0;
      if (counts.firstSegment > 0 && isMissed(counts.firstSegment - 1, false)) colour = COLOUR.onRed;
      for (let segment = counts.firstSegment; segment < counts.segmentEnd; segment++) {
        const to = Math.max(from, Math.min(start + columnAt(segments.positions[segment]) - 1, end));
        this.piece(source.bytes, from, to, colour);
        from = to;
        if (isMissed(segment, colour === COLOUR.onRed)) colour = COLOUR.onRed;
        else colour = to - start + 1 === markedColumn ? COLOUR.onCyan : undefined;
      }
    }
    this.piece(source.bytes, from, end, colour);
    this.out.byte(NEWLINE);
  }

  private piece(bytes: Buffer, start: number, end: number, colour: Colour | undefined): void {
    if (colour) this.out.ascii(colourCode(colour));
    this.out.bytes(bytes, start, end);
    if (colour) this.out.ascii(PLAIN);
  }

  /** Carets under the regions whose counts are not the line's. The line's last segment never gets one. */
  private markers(depth: number, { flags, counts, positions }: Segments, line: LineWalker): void {
    let text = "";
    let isWorthShowing = false;
    let next = 1;
    for (let segment = line.firstSegment; segment < line.segmentEnd - 1; segment++) {
      if (!(flags[segment] & SEGMENT_IS_ENTRY) || counts[segment] === line.count) continue;
      isWorthShowing ||= (flags[segment] & SEGMENT_HAS_COUNT) !== 0;
      const column = columnAt(positions[segment]);
      const marker = `^${shortCount(counts[segment])}`;
      text += " ".repeat(Math.max(column - next, 0)) + marker;
      next = column + marker.length;
    }
    if (isWorthShowing) this.note(depth, this.margin + text);
  }
}
