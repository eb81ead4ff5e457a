// coverage := sources(source*) packages(package(classes(class(methods(method(lines)*) lines(line*))*))*)
//
// A line says only how many of its branches were taken, not which. They are read as the first ones, so
// two reports that each took one branch of two still have one between them.

import type { SaxesParser } from "saxes";
import { hashOfBytes, mix } from "../../base/hash.js";
import { encodeText } from "../../base/text.js";
import { OutcomeGroup } from "../../model/outcome-group.js";
import { addLine, Findings, type ImportTarget, isLineNumber, type TextReader } from "../import-target.js";

type Attributes = Record<string, string | undefined>;

interface Line {
  number: number;
  hits: number;
  taken: number;
  branches: number;
}

interface Method {
  attributes: Attributes;
  lines: Line[];
}

interface Class {
  name: string;
  source: number;
  lines: Line[];
  methods: Method[];
}

const MOST_BRANCHES_ON_A_LINE = 1 << 20;
const NO_OR_YES = Float64Array.of(0, 1);

export class CoberturaReader implements TextReader {
  readonly findings: Findings = new Findings();
  private readonly folders: string[] = [];
  private readonly group = new OutcomeGroup();
  /** The line of each function so far, which tells a namesake from a repeat. */
  private readonly functionLines = new Map<number, number>();
  private decoder: { decode(bytes: Buffer): string } | undefined;
  private folder: string | undefined;
  private class: Class | undefined;
  private method: Method | undefined;

  constructor(
    private readonly target: ImportTarget,
    private readonly parser: SaxesParser,
  ) {
    const addText = (text: string): void => {
      if (this.folder !== undefined) this.folder += text;
    };
    parser.on("opentag", ({ name, attributes }) => this.open(name, attributes as Attributes));
    parser.on("closetag", ({ name }) => this.close(name));
    parser.on("text", addText);
    parser.on("cdata", addText);
    parser.on("error", ({ message }) => {
      // Tools print blank lines or comments before the declaration.
      if (!message.includes("XML declaration"))
        this.findings.addFault(`its XML is broken at ${message.replace(/\.$/, "")}`);
    });
  }

  push(lines: Buffer): void {
    this.decoder ??= decoderFor(lines);
    this.parser.write(this.decoder.decode(lines));
  }

  end(): void {
    this.parser.close();
    this.close("class");
  }

  private open(tag: string, attributes: Attributes): void {
    if (tag === "source") this.folder = "";
    else if (tag === "class") this.openClass(attributes);
    else if (tag === "method") {
      this.method = { attributes, lines: [] };
      this.class?.methods.push(this.method);
    } else if (tag === "line") this.readLine(attributes);
  }

  private close(tag: string): void {
    if (tag === "source") {
      if (this.folder?.trim()) this.folders.push(this.folder.trim());
      this.folder = undefined;
    } else if (tag === "method") this.method = undefined;
    else if (tag === "class") {
      if (this.class) this.addClass(this.class);
      this.class = this.method = undefined;
    }
  }

  private openClass({ name = "", filename }: Attributes): void {
    if (!filename) this.findings.addFault(`the class on line ${this.parser.line} has no filename`);
    else {
      this.class = { name, source: this.target.sourceNamed(filename, this.folders), lines: [], methods: [] };
      this.findings.sources++;
    }
  }

  private readLine(attributes: Attributes): void {
    const number = Number(attributes.number);
    const hits = Number(attributes.hits);
    const [taken, branches] = /(\d+)\s*\/\s*(\d+)/
      .exec(attributes["condition-coverage"] ?? "")
      ?.slice(1)
      .map(Number) ?? [0, 0];
    if (!isLineNumber(number) || Number.isNaN(hits) || branches > MOST_BRANCHES_ON_A_LINE)
      this.findings.addFault(`the line element on line ${this.parser.line} makes no sense`);
    else (this.method ?? this.class)?.lines.push({ number, hits: this.findings.clamp(hits), taken, branches });
  }

  /** A method's lines repeat its class's, unless the class lists none. */
  private addClass(own: Class): void {
    const { builder } = this.target;
    const lines = own.lines.length > 0 ? own.lines : own.methods.flatMap((method) => method.lines);
    const listings = new Map<number, number>();
    for (const { number, hits, taken, branches } of lines) {
      addLine(builder, own.source, number, hits);
      if (branches === 0) continue;
      // A line that is listed again, for another method, has other branches.
      const listing = listings.get(number) ?? 0;
      listings.set(number, listing + 1);
      this.group.openDecision(mix(hashOfBytes(Buffer.from(own.name)), listing), 0, branches);
      for (let branch = 0; branch < branches; branch++) this.group.push(NO_OR_YES, Number(branch < taken));
      this.group.moveTo(builder.branches, builder.slots.of(own.source, number));
    }
    for (const method of own.methods) if (method.lines.length > 0) this.addMethod(own, method);
    this.findings.items += lines.length;
  }

  private addMethod(own: Class, { attributes: { name = "", signature = "", hits }, lines }: Method): void {
    const { functions } = this.target.builder;
    const first = lines.reduce((lowest, line) => (line.number < lowest.number ? line : lowest));
    const endLine = lines.length > 1 ? lines.reduce((highest, { number }) => Math.max(highest, number), 0) : 0;
    const count = Number(hits) >= 0 ? Number(hits) : first.hits || (lines.find((line) => line.hits > 0)?.hits ?? 0);
    const plain = /^_[ZR]/.test(signature) ? signature : name + signature;
    for (const candidate of [plain, `${own.name}.${plain}`, `${own.name}.${plain}@${first.number}`]) {
      const symbol = encodeText(candidate);
      const id = functions.namedBy(own.source, symbol);
      if ((this.functionLines.get(id) ?? first.number) !== first.number) continue;
      this.functionLines.set(id, first.number);
      functions.add(id, hashOfBytes(symbol), first.number, endLine, this.findings.clamp(count));
      return;
    }
  }
}

/** UTF-16 has become UTF-8 by now, whatever the declaration says. */
function decoderFor(start: Buffer): { decode(bytes: Buffer): string } {
  const declared = /<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(start.toString("latin1", 0, 200))?.[1];
  try {
    return new TextDecoder(declared === undefined || /^utf|^ucs/i.test(declared) ? "utf-8" : declared);
  } catch {
    return new TextDecoder();
  }
}
