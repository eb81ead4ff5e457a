import { formatPercent } from "../base/percent.js";
import { printable } from "../base/text.js";
import { version } from "../base/version.js";
import type { Demangle } from "../host/demangler.js";
import { SourceReader } from "../host/source-reader.js";
import type { CallProfile } from "../model/call-profile.js";
import { sumTotals } from "../model/totals.js";
import { chunkOf } from "../report/html/chunks.js";
import type { Index, ProfileCatalog } from "../report/html/data.js";
import { filesOf, packProfile } from "../report/html/profile-catalog.js";
import { describeAttribution } from "../report/profile/attribution-text.js";
import type { Shares } from "../report/profile/hot-spots.js";
import type { ProfileResult } from "../report/profile/result.js";
import { writePage } from "./html.js";
import type { ProfileSources } from "./profile-sources.js";

const PLAIN_ROWS = 100;

interface ProfilePage {
  heat: CallProfile;
  result: ProfileResult;
  shares: Shares | undefined;
  inputs: string[];
  sources: ProfileSources;
  demangle: Demangle;
}

export function writeProfileHtml(target: string, page: ProfilePage): Promise<void> {
  const title = printable(
    `Profile of ${page.result.hot?.functions.find(({ module }) => module && !module.startsWith("["))?.module ?? page.inputs[0]}`,
  );
  return writePage(target, { title, chunks: chunksOf(title, page) });
}

function* chunksOf(
  title: string,
  { heat, result, shares, inputs, sources, demangle }: ProfilePage,
): Generator<Buffer, Index> {
  const { attribution, hot, diagnostics } = result;
  const files = filesOf(heat);
  const reader = new SourceReader();
  for (const file of files) {
    const text = reader.read(sources.files.get(file) ?? file)?.bytes;
    yield chunkOf(JSON.stringify([{ textBytes: text?.length }]), text ? [text] : []);
  }
  const catalog: ProfileCatalog = {
    ...packProfile(heat, files, (name) => printable(demangle(name))),
    baseline: shares && [...shares].map(([name, share]) => [printable(name), share]),
    inputFiles: inputs.map(printable),
  };
  yield chunkOf(JSON.stringify(catalog), []);
  const totals = sumTotals([]);
  return {
    title,
    version,
    totals,
    diagnostics,
    inputs: { objects: 0, objectsRun: 0, reports: 0, compilers: [], tests: [] },
    files: files.map((file, chunk) => ({ path: printable(file), totals, chunk, slot: 0 })),
    catalog: files.length,
    profile: {
      summary: attribution
        ? describeAttribution(attribution)
        : `It has ${hot?.total.toLocaleString("en")} ${printable(heat.unit)}.`,
      hottest:
        hot?.functions
          .slice(0, PLAIN_ROWS)
          .map(({ name, self }) => [printable(name), formatPercent(self, hot.total)]) ?? [],
    },
  };
}
