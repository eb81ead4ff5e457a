import { FormatError } from "../base/cursor.js";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import { type JsonObject, objectAt, parseJson } from "../base/json-checks.js";
import { decodeText } from "../base/text.js";
import { type TextFormat, textFormatOf } from "../formats/detect.js";
import { checkHeader, type Provenance, provenanceIn } from "../formats/snapshot/envelope.js";
import { fileIn } from "../formats/snapshot/read-record.js";
import { unreadableInput } from "../host/discovery.js";
import { isSystemError } from "../host/files.js";
import { peek, textPieces } from "../host/text-input.js";
import type { FileCoverage } from "../model/coverage.js";
import { unsupportedVersion } from "./common-diagnostics.js";

const SIGNATURE_BYTES = 1 << 16;
const NEWLINE = 0x0a;

export interface OpenText {
  format: TextFormat | undefined;
  isBlank: boolean;
  /** It must be read to its end, or returned. */
  pieces: AsyncGenerator<Buffer, void>;
}

export async function openText(file: string): Promise<OpenText> {
  const [bytes, pieces] = await peek(textPieces(file), SIGNATURE_BYTES);
  const start = bytes.toString("latin1", 0, SIGNATURE_BYTES);
  return { format: textFormatOf(start), isBlank: bytes.length < SIGNATURE_BYTES && start.trim() === "", pieces };
}

/** Streams one snapshot's sources. A damaged line costs only its own. */
export class SnapshotReader {
  readonly provenance: Provenance = { compilers: [], tests: [], diagnostics: [] };
  /** Whether anything could be read. */
  isUsable = false;

  constructor(private readonly file: string) {}

  async *files(pieces: AsyncIterable<Buffer>): AsyncGenerator<FileCoverage, void> {
    let lineNumber = 0;
    let records = -1;
    try {
      for await (const line of linesOf(pieces)) {
        lineNumber++;
        if (records < 0) {
          checkHeader(objectIn(line));
          records = 0;
          continue;
        }
        const found = this.read(line, lineNumber, records);
        records = found === "end" ? -1 : records + 1;
        if (typeof found === "object") yield found;
      }
      if (records >= 0) throw new FormatError("truncated", `it stops after line ${lineNumber}, without its end`);
    } catch (error) {
      this.provenance.diagnostics.push(textFault(this.file, error));
    }
  }

  private read(line: Buffer, lineNumber: number, records: number): FileCoverage | "end" | undefined {
    let record: JsonObject | undefined;
    try {
      record = objectIn(line);
      const found = record.end ? this.addProvenance(provenanceIn(record, records)) : fileIn(record);
      this.isUsable = true;
      return found;
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.provenance.diagnostics.push(damagedReport(this.file, `on line ${lineNumber}, ${error.message}`));
      return record?.end ? "end" : undefined;
    }
  }

  private addProvenance({ compilers, tests, diagnostics }: Provenance): "end" {
    const own = this.provenance;
    own.compilers = own.compilers.concat(compilers);
    own.tests = own.tests.concat(tests);
    own.diagnostics = own.diagnostics.concat(diagnostics);
    return "end";
  }
}

function objectIn(line: Buffer): JsonObject {
  return objectAt("the line", parseJson(decodeText(line)));
}

async function* linesOf(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  for await (const piece of pieces) {
    for (let start = 0, end = 0; start < piece.length; start = end + 1) {
      end = piece.indexOf(NEWLINE, start);
      if (end < 0) end = piece.length;
      if (end - start > 1) yield piece.subarray(start, end);
    }
  }
}

export function damagedReport(file: string, cause: string): Diagnostic {
  const message = `Part of it was not read: ${cause}. Copy it again, or make it anew.`;
  return warning("damaged-report", file, message, "code");
}

/** Anything but bad bytes or the system's refusal is a fault of ours, and is thrown again. */
export function textFault(file: string, error: unknown): Diagnostic {
  if (isSystemError(error)) return unreadableInput(file, error, "code");
  if (!(error instanceof FormatError)) throw error;
  if (error.fault === "version") return unsupportedVersion(file, error, "code");
  return damagedReport(file, error.fault === "truncated" ? `it is truncated: ${error.message}` : error.message);
}
