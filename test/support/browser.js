import path from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect, onTestFinished } from "vitest";
import { isInstalled } from "./run.js";

let browser;

afterAll(async () => (await browser)?.close());

/** Opens a report from disk. The test fails if the page throws, or asks for anything that is not a file. */
export async function openReport(file, fragment = "", options = {}) {
  const executablePath = process.env.PATH.split(path.delimiter)
    .map((folder) => path.join(folder, "chromium"))
    .find(isInstalled);
  browser ??= (await import("playwright-core")).chromium.launch({ executablePath });
  const page = await (await browser).newPage({ viewport: { width: 1280, height: 720 }, ...options });
  const faults = [];
  page.setDefaultTimeout(20_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => /^(file|data):/.test(request.url()) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(`${pathToFileURL(file)}#${fragment}`);
  await page.waitForSelector(".row, .table, .flames");
  return page;
}

/** Waits until the elements that match have these texts. */
export function expectTexts(page, selector, texts) {
  return expect.poll(() => page.locator(selector).allTextContents(), { timeout: 20_000 }).toEqual(texts);
}

export function routeOf(page) {
  return Object.fromEntries(new URLSearchParams(new URL(page.url()).hash.slice(1)));
}
