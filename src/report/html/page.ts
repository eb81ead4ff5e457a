import { createHash } from "node:crypto";
import { escapeMarkup } from "../../base/markup.js";
import { MEASURE_HEADINGS, measuresIn, type Totals } from "../../model/totals.js";
import { formatTally } from "../verdicts.js";
import { type Index, RECEIVER } from "./data.js";

export interface Assets {
  script: string;
  style: string;
}

const PLAIN_ROWS = 2000;

/** The page may run its own script and load its chunks, and reach nothing else. */
export function pageStart(title: string, { script, style }: Assets, hasFolder: boolean): string {
  const hash = createHash("sha256").update(script).digest("base64");
  const policy = `default-src 'none'; script-src 'sha256-${hash}'${hasFolder ? " 'self' file:" : ""}; style-src 'unsafe-inline'; img-src data:; base-uri 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="Arcwise">
<title>${escapeMarkup(title)}</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
`;
}

export function pageEnd(index: Index, { script }: Assets): string {
  return `<div id="app">${plainSummary(index)}</div>
<script type="application/json" id="index">${JSON.stringify(index).replaceAll("<", "\\u003c")}</script>
<script>${script}</script>
</body>
</html>
`;
}

export function chunkInPage(number: number, packed: Buffer): string {
  return `<script type="text/plain" id="chunk-${number}">${packed.toString("base64")}</script>\n`;
}

export function chunkAsScript(number: number, packed: Buffer): string {
  return `${RECEIVER}(${number},"${packed.toString("base64")}");\n`;
}

/** Some CI servers forbid scripts in the files that they serve. This is what shows there. */
function plainSummary(index: Index): string {
  return `<main class="plain"><h1>${escapeMarkup(index.title)}</h1>
<p>The full report needs JavaScript. If this server forbids it, download the report and open it from your disk.</p>
${index.profile ? plainProfile(index.profile) : plainCoverage(index)}</main>`;
}

function plainProfile({ summary, hottest }: NonNullable<Index["profile"]>): string {
  const rows = hottest.map(([name, share]) => `<tr><td>${escapeMarkup(name)}</td><td>${share}</td></tr>\n`);
  return `<p>${escapeMarkup(summary)}</p>\n<table><tr><th>Function</th><th>Self</th></tr>\n${rows.join("")}</table>`;
}

function plainCoverage({ totals, files }: Index): string {
  const measures = measuresIn(totals);
  const row = (name: string, own: Totals): string =>
    `<tr><td>${escapeMarkup(name)}</td>${measures.map((measure) => `<td>${formatTally(own[measure])}</td>`).join("")}</tr>\n`;
  return `<table><tr><th>File</th>${measures.map((measure) => `<th>${MEASURE_HEADINGS[measure]}</th>`).join("")}</tr>
${row("Total", totals)}${files
  .slice(0, PLAIN_ROWS)
  .map((file) => row(file.path, file.totals))
  .join("")}</table>`;
}
