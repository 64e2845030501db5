// The report in a real Chromium, on the screen and on paper.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";

const REPOSITORY = resolve(import.meta.dirname, "../..");
const BINARY = process.env.FAULTNET_BINARY ?? join(REPOSITORY, "target/release/faultnet");
const { chromium } = createRequire(join(REPOSITORY, "tests/vscode/package.json"))("playwright-core");
const PAIRS = 60;

const scratch = mkdtempSync(join(tmpdir(), "faultnet-report-"));
let browser;

before(async () => {
  const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu"] });
});

after(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true, force: true });
});

/** Writes a report and opens it. `trouble` collects errors, and requests for anything but the report. */
async function open(name, model, ...options) {
  const file = join(scratch, `${name}.html`);
  execFileSync(BINARY, ["report", model, "-o", file, ...options], { cwd: REPOSITORY, stdio: "pipe" });
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  const [address, trouble] = [pathToFileURL(file).href, []];
  page.on("request", (request) => request.url() !== address && trouble.push(request.url()));
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  await page.goto(address);
  return { page, trouble };
}

/** A system that fails with any of many pairs, or with both supplies and the first part of any pair. */
function writeLargeModel() {
  const pairs = Array.from({ length: PAIRS }, (_, index) => [`first${index}`, `second${index}`]);
  const parts = ["main", "spare", ...pairs.flat()].map((name) => `${name}: device Part;`);
  const losses = pairs.map(([one, other]) => `(${one}.Failed and (${other}.Failed or (main.Failed and spare.Failed)))`);
  const file = join(scratch, "large.aadl");
  writeFileSync(
    file,
    `package Large public with EMV2;
    annex EMV2 {** error behavior Plain events Breaks: error event; states Working: initial state; Failed: state;
      transitions Working -[Breaks]-> Failed; end behavior;
      error behavior Whole states Working: initial state; Failed: state; end behavior; **};
    device Part annex EMV2 {** use behavior Large::Plain; properties
      EMV2::OccurrenceDistribution => [ProbabilityValue => 1.0e-4; Distribution => Poisson;] applies to Breaks; **};
    end Part;
    system Top end Top;
    system implementation Top.impl subcomponents ${parts.join("\n")}
      annex EMV2 {** use behavior Large::Whole;
      composite error behavior states [${losses.join("\nor ")}]-> Failed; end composite; **};
    end Top.impl; end Large;`,
  );
  return file;
}

/** The contrast of two CSS colours, as WCAG defines it. */
function contrast(...colours) {
  const linear = (part) => (part <= 10 ? part / 3294 : ((part / 255 + 0.055) / 1.055) ** 2.4);
  const luminance = (colour) => {
    const [red, green, blue] = colour.match(/[\d.]+/g).map((part) => linear(Number(part)));
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const [one, other] = colours.map(luminance);
  return Math.max(one / other, other / one);
}

const style = (page, selector, property) =>
  page
    .locator(selector)
    .first()
    .evaluate((element, name) => getComputedStyle(element)[name], property);

/** What is wrong with the sheets: boxes that overlap or leave the sheet, and words that leave their box. */
const flaws = (page) =>
  page.locator("svg.sheet").evaluateAll((sheets) =>
    sheets.flatMap((sheet) => {
      const room = (element) => element.getBoundingClientRect();
      const holds = (outer, inner) =>
        inner.left >= outer.left - 1 &&
        inner.right <= outer.right + 1 &&
        inner.top >= outer.top - 1 &&
        inner.bottom <= outer.bottom + 1;
      const meet = (one, other) =>
        one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;
      const nodes = [...sheet.querySelectorAll(".node")];
      const isFlawed = (node) =>
        !holds(room(sheet), room(node)) ||
        [...node.querySelectorAll(":scope > text")].some(
          (text) => !holds(room(node.querySelector("rect")), room(text)),
        ) ||
        nodes.some(
          (other) => other !== node && meet(room(node.querySelector("rect")), room(other.querySelector("rect"))),
        );
      return nodes.filter(isFlawed).map((node) => node.querySelector("title").textContent);
    }),
  );

/** Prints a page, and returns the text of each page of paper. */
async function printed(page, format) {
  const path = join(scratch, "printed.pdf");
  await page.pdf({ path, format, preferCSSPageSize: false });
  return execFileSync("pdftotext", ["-raw", path, "-"], { encoding: "utf8" }).split("\f");
}

test("the example's report has every part, and asks for nothing else", async () => {
  const { page, trouble } = await open("brakes", "examples/brakes");
  const parts = [
    "summary",
    "objectives",
    "tree",
    "cut-sets",
    "importance",
    "fmea",
    "fha",
    "unreliability",
    "assumptions",
    "inputs",
  ];
  assert.deepEqual(await page.locator("section").evaluateAll((all) => all.map((it) => it.id)), parts);
  assert.match(await page.locator("#objectives tbody tr").first().innerText(), /Uncommanded braking.*missed/s);
  assert.ok(await page.locator("#unreliability polyline").isVisible());
  await page.getByRole("link", { name: "Importance" }).click();
  assert.ok(Math.abs((await page.locator("#importance h2").boundingBox()).y) < 100);
  assert.deepEqual(await flaws(page), []);
  await page.setViewportSize({ width: 420, height: 800 });
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "it scrolls sideways");
  assert.deepEqual(trouble, []);
});

test("words, tree and plot can be read in light and in dark, and paper is always light", async () => {
  const { page } = await open("colours", "examples/brakes");
  const inks = [
    ["p", "color"],
    ["dt", "color"],
    [".missed", "color"],
    [".met", "color"],
    [".sheet .figure", "fill"],
    [".node > text", "fill"],
    [".sheet .link", "stroke"],
    [".plot text", "fill"],
    [".plot polyline", "stroke"],
  ];
  for (const [media, colorScheme, isLight] of [
    ["screen", "light", true],
    ["screen", "dark", false],
    ["print", "dark", true],
  ]) {
    await page.emulateMedia({ media, colorScheme });
    const paper = await style(page, "body", "backgroundColor");
    assert.equal(contrast(paper, "rgb(255, 255, 255)") < 2, isLight);
    assert.equal(await style(page, ".box", "fill"), paper);
    for (const [selector, property] of inks) {
      assert.ok(contrast(paper, await style(page, selector, property)) >= 4.5, `${selector} in ${colorScheme}`);
    }
    if (process.env.SCREENSHOTS && media === "screen") {
      mkdirSync(process.env.SCREENSHOTS, { recursive: true });
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `report-${colorScheme}.png`), fullPage: true });
    }
  }
});

test("uncertain rates add a section, whose charts can be read in light and in dark", async () => {
  const { page, trouble } = await open("uncertain", "examples/brakes", "--error-factor", "3");
  const charts = page.locator("section#uncertainty svg");
  assert.equal(await charts.count(), 2);
  assert.ok((await charts.first().locator("rect").count()) > 10, "the histogram has bars");
  assert.match(await charts.last().textContent(), /miscomputes/);
  const cutOff = await charts.locator("text").evaluateAll((all) =>
    all.flatMap((text) => {
      const [inner, outer] = [text, text.ownerSVGElement].map((it) => it.getBoundingClientRect());
      return inner.left < outer.left - 1 || inner.right > outer.right + 1 ? [text.textContent] : [];
    }),
  );
  assert.deepEqual(cutOff, []);
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    const paper = await style(page, "body", "backgroundColor");
    assert.ok(contrast(paper, await style(page, "#uncertainty svg text", "fill")) >= 4.5, `words in ${colorScheme}`);
    assert.ok(contrast(paper, await style(page, "#uncertainty svg rect", "fill")) >= 3, `bars in ${colorScheme}`);
    if (process.env.SCREENSHOTS) {
      const path = join(process.env.SCREENSHOTS, `report-uncertainty-${colorScheme}.png`);
      await page.locator("#uncertainty").screenshot({ path });
    }
  }
  await page.setViewportSize({ width: 420, height: 800 });
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "it scrolls sideways");
  assert.deepEqual(trouble, []);
});

test("the model's words stay text", async () => {
  const { page, trouble } = await open("cooling", "tests/browser/cooling.aadl", "--time", "10");
  const cells = await page.locator("#fha td").allTextContents();
  const written = [
    "=1+1",
    "@Öl, 油圧; -2",
    '<b>Hot</b> ]]> --> "dry" \\N &amp;',
    "</td><script>document.title = 'ran'</script>",
  ];
  assert.deepEqual(
    written.filter((text) => !cells.includes(text)),
    [],
  );
  assert.equal(await page.locator("script, b").count(), 0);
  assert.deepEqual(trouble, []);
});

test("a large tree is sheets that each fit a page, joined by transfers", async () => {
  const { page } = await open("large", writeLargeModel(), "--time", "10");
  const captions = new Set(await page.locator(".node > title").allTextContents());
  assert.equal([...captions].filter((it) => /^\w+\.Breaks/.test(it)).length, 2 * PAIRS + 2);
  assert.deepEqual(await flaws(page), []);

  const links = await page.locator(".sheet a").evaluateAll((all) => all.map((it) => it.getAttribute("href")));
  const targets = await page.locator(".sheet [id]").evaluateAll((all) => all.map((it) => `#${it.id}`));
  assert.deepEqual([...new Set(links)].sort(), targets.sort());
  await page.locator(".sheet a .transfer").last().click();
  const { y } = await page.locator(".sheet :target").boundingBox();
  assert.ok(y > 0 && y < 900, "the transfer leads to its gate");

  const sheets = await page
    .locator("svg.sheet")
    .evaluateAll((all) => all.map((sheet) => [...sheet.querySelectorAll(".node > text")].map((it) => it.textContent)));
  assert.ok(sheets.length > 5);
  for (const format of ["A4", "Letter"]) {
    const pages = (await printed(page, format)).map((text) => text.replace(/\s+/g, ""));
    sheets.forEach((lines, index) => {
      const own = pages.find((text) => text.includes(index === 0 ? "Sheet1" : `Sheet${index + 1}from`)) ?? "";
      assert.deepEqual(
        lines.filter((line) => !own.includes(line.replace(/\s+/g, ""))),
        [],
        `sheet ${index + 1} on ${format}`,
      );
    });
  }
});

test("paper loses no field of a hazard", async () => {
  const { page } = await open("paper", "examples/brakes");
  const cells = await page.locator("#fha td").allTextContents();
  const text = (await printed(page, "A4")).join("").replace(/\s+/g, "");
  assert.ok(cells.length > 20);
  assert.deepEqual(
    cells.filter((cell) => !text.includes(cell.replace(/\s+/g, ""))),
    [],
  );
});
