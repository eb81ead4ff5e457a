import { promisify } from "node:util";
import { deflate } from "node:zlib";
import type { Sink } from "../base/byte-writer.js";
import { version } from "../base/version.js";
import type { Demangle } from "../host/demangler.js";
import { readWhole, statOf } from "../host/files.js";
import { HtmlFolder } from "../host/html-folder.js";
import { bundledFile } from "../host/installation.js";
import { interruptiblyAsync } from "../host/interruption.js";
import { isStandardOutput, writeOutputAsync } from "../host/output.js";
import { SourceReader } from "../host/source-reader.js";
import { ChunkMaker } from "../report/html/chunks.js";
import type { Index } from "../report/html/data.js";
import { type Assets, chunkAsScript, chunkInPage, pageEnd, pageStart } from "../report/html/page.js";
import type { MeasuredFile } from "../report/measured-file.js";
import type { Report } from "../report/summary.js";

export interface HtmlContent extends Pick<Index, "title" | "tabSize" | "watermarks" | "isDark" | "hidesText"> {
  report: Omit<Report, "files" | "formatVersion">;
  files: MeasuredFile[];
  inputFiles: string[];
}

/** Other threads pack this many chunks while the next is made. */
const CHUNKS_IN_FLIGHT = 3;
const PACKING = { level: 4, chunkSize: 1 << 18 };

/** What a page shows. */
export interface PageContent {
  title: string;
  /** Gives the chunks in order, and then returns the index. */
  chunks: Generator<Buffer, Index>;
}

export function writeHtml(target: string, content: HtmlContent, demangle: Demangle): Promise<void> {
  return writePage(target, { title: content.title, chunks: coverageChunks(content, demangle) });
}

export function writeHtmlPage(sink: Sink, content: HtmlContent, demangle: Demangle): Promise<void> {
  return writeOneFile(sink, { title: content.title, chunks: coverageChunks(content, demangle) });
}

/** Writes into a folder, or as one file if the name ends in `.html` or is `-`. */
export function writePage(target: string, content: PageContent): Promise<void> {
  if (isStandardOutput(target) || (/\.html?$/i.test(target) && !statOf(target)?.isDirectory()))
    return writeOutputAsync(target, (sink) => writeOneFile(sink, content));
  return interruptiblyAsync(() => writeFolder(target, content));
}

async function writeFolder(target: string, content: PageContent): Promise<void> {
  const assets = loadAssets();
  const folder = new HtmlFolder(target);
  try {
    const index = await writeChunks(content, (number, packed) =>
      folder.add(`${number}.js`, chunkAsScript(number, packed)),
    );
    folder.commit((data) => pageStart(content.title, assets, true) + pageEnd({ ...index, folder: data }, assets));
  } finally {
    folder.close();
  }
}

async function writeOneFile(sink: Sink, content: PageContent): Promise<void> {
  const assets = loadAssets();
  const write = (text: string): void => sink(Buffer.from(text));
  write(pageStart(content.title, assets, false));
  write(pageEnd(await writeChunks(content, (number, packed) => write(chunkInPage(number, packed))), assets));
}

function loadAssets(): Assets {
  return { script: readWhole(bundledFile("page.js")).toString(), style: readWhole(bundledFile("page.css")).toString() };
}

function* coverageChunks(
  { report, files, inputFiles, ...look }: HtmlContent,
  demangle: Demangle,
): Generator<Buffer, Index> {
  const maker = new ChunkMaker(report.inputs.tests, demangle);
  const reader = new SourceReader();
  for (const file of files) yield* maker.add(file, look.hidesText ? undefined : reader.read(file.coverage.path)?.bytes);
  yield* maker.finish(inputFiles);
  return { ...look, version, ...report, files: maker.entries, catalog: maker.count - 1 };
}

async function writeChunks({ chunks }: PageContent, write: (number: number, packed: Buffer) => void): Promise<Index> {
  const pending: Promise<Buffer>[] = [];
  let written = 0;
  const writeAllBut = async (left: number): Promise<void> => {
    for (const packed of pending.splice(0, pending.length - left)) write(written++, await packed);
  };
  let next = chunks.next();
  for (; !next.done; next = chunks.next())
    if (pending.push(promisify(deflate)(next.value, PACKING)) > CHUNKS_IN_FLIGHT) await writeAllBut(CHUNKS_IN_FLIGHT);
  await writeAllBut(0);
  return next.value;
}
