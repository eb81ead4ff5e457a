// The HTML report, in Chromium.
import fs from "node:fs";
import { expect, test } from "vitest";
import { expectTexts, openReport, routeOf } from "./support/browser.js";
import { changedCalculator } from "./support/calculator.js";
import { fixture } from "./support/fixtures.js";
import { HOSTILE_LINE, HOSTILE_NAME, hostileProject, MARKUP } from "./support/hostile.js";
import { needs } from "./support/needs.js";
import { report } from "./support/report.js";
import { scratch } from "./support/scratch.js";

const inBrowser = needs("chromium");
const withProject = needs("chromium", "gcc", "git");
const NAMES = "td.is-name a";
const SELECTED = ".row.selected .line";
const LINES_TOTAL = "[data-measure=lines] .muted span:first-child";

function calculator(fragment, options) {
  const project = changedCalculator();
  project.must("report", "--diff-base", "HEAD", "--baseline", "old.arcwise", "--html", "out");
  return openReport(`${project.folder}/out/index.html`, fragment, options);
}

function reportOf(folder, fragment, ...args) {
  expect(report(folder, "--html", "page.html", ...args).status).toBe(0);
  return openReport(`${folder}/page.html`, fragment);
}

withProject("the tree opens, sorts and leads to sources, and the address keeps it all", async () => {
  const page = await calculator();
  await expectTexts(page, NAMES, ["app/", "main.c", "src/", "calc.c"]);
  await page.click("th >> text=Lines");
  await page.getByLabel("Contents of app/").click();
  await expectTexts(page, NAMES, ["src/", "calc.c", "app/"]);
  await page.reload();
  await expectTexts(page, NAMES, ["src/", "calc.c", "app/"]);
  await page.click("text=calc.c");
  await expectTexts(page, ".row.missed .line", ["5", "6", "12", "27", "28"]);
  await expectTexts(page, ".row.missed .sign.missed", Array(5).fill("✗"));
  await expectTexts(page, "[data-line='11'] .keyword", ["if"]);
  await expectTexts(page, "[data-line='21'] .remark", ["excluded 1 line: callers check the sign"]);
  await page.goBack();
  await expectTexts(page, NAMES, ["src/", "calc.c", "app/"]);
});

withProject("one search finds paths and functions, and the totals follow", async () => {
  const page = await calculator();
  await expectTexts(page, LINES_TOTAL, ["23 of 29"]);
  await page.keyboard.press("/");
  await page.keyboard.type("APP");
  await expectTexts(page, NAMES, ["app/main.c"]);
  await expectTexts(page, LINES_TOTAL, ["12 of 13"]);
  await page.getByLabel("Search").fill("divi");
  await expectTexts(page, `${NAMES} code`, ["divide"]);
  await expectTexts(page, LINES_TOTAL, ["5 of 6"]);
  await page.keyboard.press("Enter");
  await page.keyboard.press("Enter");
  await expectTexts(page, SELECTED, ["9"]);
  expect(routeOf(page)).toEqual({ path: "src/calc.c", line: "9", q: "divi" });
});

withProject("the keys", async () => {
  const page = await calculator("", { colorScheme: "dark" });
  const press = async (key, selector, ...texts) => {
    await page.keyboard.press(key);
    await expectTexts(page, selector, texts);
  };
  await press("n", SELECTED, "8");
  await press("]", ".crumbs strong", "calc.c");
  await page.waitForSelector(".row");
  for (const [key, line] of [
    ["n", 5],
    ["n", 11],
    ["n", 12],
    ["p", 11],
    ["j", 12],
    ["k", 11],
  ])
    await press(key, SELECTED, String(line));
  await expectTexts(page, "aside section:first-of-type li", [
    "✗branch 1 of 2, to line 12, was never taken, though reached 2 times",
    "✓branch 2 of 2, to line 13, was taken 2 times",
  ]);
  await press("h", "[data-line='22'].hot .count", "7");
  await press("?", "dialog[open] h2", "Keys and marks");
  await press("Escape", "dialog[open]");
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(await background()).not.toBe("rgb(255, 255, 255)");
  await page.keyboard.press("t");
  await expect.poll(background).toBe("rgb(255, 255, 255)");
  await press("u", NAMES, "calc.c");
  await press("u", NAMES, "app/", "main.c", "src/", "calc.c");
  expect(routeOf(page)).toEqual({ heat: "1", theme: "light" });
});

withProject("from a test to its lines, and from a line to its tests", async () => {
  const page = await calculator("view=tests");
  await expectTexts(page, NAMES, ["dividing", "powers"]);
  await page.click("text=powers");
  await page.click("text=calc.c");
  await expectTexts(page, ".row.by-test .line", ["18", "19", "20", "22", "23", "24"]);
  await page.getByLabel("Test", { exact: true }).selectOption("dividing");
  await expectTexts(page, ".row.by-test .line", ["9", "11", "13", "14", "15"]);
  await page.click("[data-line='14'] .line");
  await expectTexts(page, "aside .link", ["dividing"]);
});

withProject("the changes, with gains and losses; the exclusions; the inputs", async () => {
  const page = await calculator("view=changes");
  await expectTexts(page, "[data-measure=patch] strong", ["50.0%"]);
  await expectTexts(page, "tbody .is-number", ["▲ 7", "▼ 2", "▲ 2", "▼ 1"]);
  await page.click("text=calc.c");
  await expectTexts(page, ".row:has(.changed) .line", ["10", "11", "12"]);
  await expectTexts(page, ".row:has(.lost) .line", ["5", "6"]);
  await expectTexts(page, ".row.skipped", ["⋯ 1 line", "⋯ 2 lines"]);
  await page.click(".tabs >> text=Exclusions");
  await expectTexts(page, "td", ["src/calc.c:21", "callers check the sign", "1 line", "ARCWISE_EXCL_LINE"]);
  await page.click(".tabs >> text=Inputs");
  await expectTexts(page, ".facts dd:first-of-type", [expect.stringMatching(/^GCC \d/)]);
});

withProject("no page is wider than a phone", async () => {
  const page = await calculator("", { viewport: { width: 360, height: 700 } });
  for (const fragment of [
    "view=functions",
    "view=changes",
    "view=tests",
    "view=exclusions",
    "view=inputs",
    "path=src/calc.c&line=11",
    "",
  ]) {
    await page.goto(page.url().replace(/#.*|$/, `#${fragment}`));
    await page.reload();
    await page.waitForSelector(".row, .table");
    expect(await page.evaluate(() => document.documentElement.scrollWidth), fragment).toBe(360);
  }
});

inBrowser("regions are marked within the line, and instantiations wait to be asked for", async () => {
  const folder = fixture("regions/clang-19");
  const page = await reportOf(folder, "path=regions/logic.c");
  expect(await page.locator(".row.partial mark.never").count()).toBeGreaterThan(0);
  expect(await page.locator(".remark").allTextContents()).toContainEqual(
    expect.stringMatching(/^'.*' was never (true|false)/),
  );
  const { line, instantiations } = report(folder)
    .json.files.find(({ path }) => path === "box.hpp")
    .functions.find((fn) => fn.instantiations > 1);
  await page.goto(page.url().replace(/#.*/, `#path=box.hpp&line=${line}`));
  expect(await page.locator("aside details li:visible").count()).toBe(0);
  await page.click("aside summary");
  expect(await page.locator("aside details li:visible").count()).toBe(instantiations);
});

inBrowser("markup stays text", async () => {
  const page = await reportOf(hostileProject(), "", "hostile.info", "--title", MARKUP);
  await expectTexts(page, NAMES, [HOSTILE_NAME.replace("\x1b", "\\x1b")]);
  await page.click(NAMES);
  await page.click("[data-line='1'] .line");
  await expectTexts(page, "[data-line='1'] code", [HOSTILE_LINE]);
  await expectTexts(page, "aside .link", [MARKUP]);
  for (const tab of ["Functions", "Tests", "Exclusions"]) {
    await page.click(`.tabs >> text=${tab}`);
    await page.waitForSelector("td >> text=onerror");
    expect([await page.locator("img").count(), await page.title()]).toEqual([0, expect.stringContaining(tab)]);
  }
});

inBrowser("a huge file draws only what is in view, in any encoding, and a lost one shows its counts", async () => {
  const lines = Array.from({ length: 600_000 }, (_, index) => (index === 599_990 ? "caf\xe9();" : `f(${index + 1});`));
  const folder = scratch({
    "big.c": Buffer.from(lines.join("\r\n"), "latin1"),
    "a.info": "SF:big.c\nDA:1,1\nDA:599991,0\nSF:lost.c\nDA:50000000,3\n",
  });
  const page = await reportOf(folder, "path=big.c", "a.info");
  await page.keyboard.press("n");
  await expectTexts(page, ".row.selected code", ["café();"]);
  expect(await page.locator(".row").count()).toBeLessThan(100);
  const { y } = await page.locator(".row.selected").boundingBox();
  expect(y > 100 && y < 720).toBe(true);
  await page.keyboard.press("f");
  await page.keyboard.type("F(300000)\n");
  await expectTexts(page, SELECTED, ["300000"]);
  await page.getByLabel("Next file").click();
  await expectTexts(page, ".row .gutter", ["500000003"]);
});

test("without scripts, the totals still show", async () => {
  const folder = fixture("gcc-12");
  const { covered, total } = report(folder, "--html", "html").json.totals.lines;
  expect(/<tr><td>Total<\/td><td>(.*?)</.exec(fs.readFileSync(`${folder}/html/index.html`, "utf8"))[1]).toContain(
    `(${covered}/${total})`,
  );
});
