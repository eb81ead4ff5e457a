import { useEffect, useState } from "preact/hooks";
import { METRICS, type Metric } from "../../../model/metrics.js";
import {
  type Catalog,
  type FileData,
  type FileEntry,
  type Index,
  LENGTH_BYTES,
  type ProfileCatalog,
  RECEIVER,
} from "../data.js";

export const index: Index = JSON.parse(document.getElementById("index")?.textContent ?? "");

/** Those that anything in the report measures. */
export const metrics: Metric[] = METRICS.filter((metric) => metric === "lines" || index.totals[metric]?.total);

export const filesByPath: Map<string, FileEntry> = new Map(index.files.map((file) => [file.path, file]));

interface Chunk {
  json: unknown;
  texts: Uint8Array;
}

const KEPT_CHUNKS = 8;
const chunks = new Map<number, Promise<Chunk>>();
const received = new Map<number, string>();
let catalog: Promise<unknown> | undefined;

Object.assign(window, { [RECEIVER]: (number: number, text: string) => received.set(number, text) });

export function loadCatalog<Kind extends Catalog | ProfileCatalog>(): Promise<Kind> {
  catalog ??= loadChunk(index.catalog).then(({ json }) => json);
  return catalog as Promise<Kind>;
}

export async function loadFile({ chunk, slot }: FileEntry): Promise<{ data: FileData; bytes: Uint8Array | undefined }> {
  const loading = chunks.get(chunk) ?? loadChunk(chunk);
  chunks.set(chunk, loading);
  for (const oldest of [...chunks.keys()].slice(0, -KEPT_CHUNKS)) chunks.delete(oldest);
  const { json, texts } = await loading;
  const all = json as FileData[];
  const start = all.slice(0, slot).reduce((sum, { textBytes = 0 }) => sum + textBytes, 0);
  const data = all[slot];
  return { data, bytes: data.textBytes === undefined ? undefined : texts.subarray(start, start + data.textBytes) };
}

async function loadChunk(number: number): Promise<Chunk> {
  const binary = atob(document.getElementById(`chunk-${number}`)?.textContent ?? (await fromScript(number)));
  const packed = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) packed[at] = binary.charCodeAt(at);
  const buffer = await new Response(
    new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")),
  ).arrayBuffer();
  const length = new DataView(buffer).getUint32(0);
  const json = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, LENGTH_BYTES, length)));
  return { json, texts: new Uint8Array(buffer, LENGTH_BYTES + length) };
}

function fromScript(number: number): Promise<string> {
  const script = document.createElement("script");
  const name = `${index.folder}/${number}.js`;
  return new Promise((resolve, reject) => {
    script.onload = script.onerror = () => {
      const text = received.get(number);
      received.delete(number);
      script.remove();
      if (text !== undefined) resolve(text);
      else reject(new Error(`${name} could not be loaded. Reload the page, and keep that folder beside index.html.`));
    };
    script.src = name;
    document.head.append(script);
  });
}

export interface Loaded<Value> {
  value?: Value;
  error?: string;
}

/** Empty while it loads. It loads again when `key` changes. */
export function useLoaded<Value>(load: () => Promise<Value>, key: unknown): Loaded<Value> {
  const [state, setState] = useState<Loaded<Value> & { key?: unknown }>({});
  useEffect(() => {
    let isWanted = true;
    load().then(
      (value) => isWanted && setState({ value, key }),
      (error: Error) => isWanted && setState({ error: error.message, key }),
    );
    return () => {
      isWanted = false;
    };
  }, [key]);
  return state.key === key ? state : {};
}
