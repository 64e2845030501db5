// The fault tree, the cut sets, the FMEA and the FHA, as a user meets them.

import assert from "node:assert/strict";
import { appendFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { addLineAfter, button, code, gone, page, preview, says, scenario, THEMES } from "./scenario.mjs";
import { names } from "./diagram.mjs";
import { eventually } from "./workbench.mjs";

const COOLING = "cooling/cooling.aadl";
const BRAKES = "brakes/brakes.aadl";
const NO_COOLING = "<b>No cooling</b>";

const failsWithin10Hours = (rate) => -Math.expm1(-10 * rate);
const either = (one, other) => one + other - one * other;
const noCooling = (supplyRate) =>
  either(failsWithin10Hours(supplyRate), failsWithin10Hours(2e-4) * failsWithin10Hours(5e-4));

const cell = (name) => preview.locator(`.cell[data-name="${name}"]`);
const rows = (name) => preview.getByRole("grid", { name }).locator("tbody tr");
const firstCells = (name) => rows(name).locator("td:first-child");
const litEvents = () =>
  preview.locator(".cell.leaf.holds").evaluateAll((all) => [...new Set(all.map((it) => it.dataset.name))].sort());
const tab = (name) => preview.locator("nav").getByRole("button", { name, exact: true }).click();
const settled = () => preview.locator('.assessed[aria-busy="false"]:not(.empty)').waitFor();
const isAt = (pattern) => eventually(async () => assert.match((await code.cursor()).line, pattern));

async function show(title, path = COOLING) {
  await code.open(path, "system implementation");
  await code.command(`faultnet: Show ${title}`);
  await settled();
}

function topIs(expected) {
  return eventually(async () => {
    const shown = Number((await preview.locator(".heading .figure").innerText()).split(" ").at(-1));
    assert.ok(Math.abs(shown / expected - 1) < 1e-4, `${shown} is not ${expected}`);
  });
}

/** Types over the first `old` in the model. */
async function retype(old, text) {
  await code.open(COOLING, old);
  for (let count = 0; count < old.length; count++) {
    await page.keyboard.press("Shift+ArrowRight");
  }
  await page.keyboard.type(text);
}

/** Writes a system of pairs with no numbers, which fails when both parts of a pair have. */
function writePairs(count) {
  const each = (text) => Array.from({ length: count }, (_, index) => text(index));
  const model = `package Pairs public with ErrorLibrary;
    device Part annex EMV2 {** use behavior ErrorLibrary::FailStop; **}; end Part;
    system Plant end Plant;
    system implementation Plant.impl subcomponents
      ${each((it) => `left${it}: device Part; right${it}: device Part;`).join("\n")}
    annex EMV2 {** use behavior ErrorLibrary::FailStop; composite error behavior states
      [${each((it) => `left${it}.FailStop and right${it}.FailStop`).join(" or\n")}]-> FailStop;
    end composite; **}; end Plant.impl; end Pairs;`;
  mkdirSync(join(code.folder, "pairs"), { recursive: true });
  writeFileSync(join(code.folder, "pairs/pairs.aadl"), model);
}

scenario("the fault tree leads to the source, and keeps its folds through edits and errors", async () => {
  await show("Fault Tree");
  await topIs(noCooling(1e-5));
  await cell("supply.Break").locator('[data-symbol="basic"]').waitFor();
  await cell("supply.Break").locator("rect").click();
  await isAt(/Break/);

  const and = preview.locator(".cell", { has: preview.locator('[data-symbol="and"]') });
  await and.locator(".handle").click();
  await cell("main.Break").waitFor(gone);
  await retype("1.0e-5", "3.0e-5");
  await topIs(noCooling(3e-5));
  assert.equal(await and.getAttribute("aria-expanded"), "false");

  await page.keyboard.type("x");
  await says(preview.locator(".stale .banner"), /Stale/);
  assert.equal(await cell("supply.Break").count(), 1);
  await page.keyboard.press("Backspace");
  await preview.locator(".stale").waitFor(gone);
  await preview.getByLabel("Search").fill("main.break");
  await cell("main.Break").and(preview.locator(".found")).waitFor();
});

scenario("the keyboard walks, folds and opens the tree", async () => {
  await show("Fault Tree");
  const top = preview.getByRole("treeitem").first();
  await button("Save SVG").focus();
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowLeft");
  await eventually(async () => assert.equal(await preview.getByRole("treeitem").count(), 1));
  await page.keyboard.press("ArrowRight");
  assert.equal(await top.getAttribute("aria-expanded"), "true");
  await page.keyboard.press("End");
  await preview.locator(".cell.leaf:focus").waitFor();
  await page.keyboard.press("Enter");
  await isAt(/Break/);
});

scenario("a cut set lights up in the tree, and is played in the token game", async () => {
  await show("Cut Sets");
  await says(preview.locator(".counts"), /Order\s+1\s+2\s+Cut sets\s+1\s+1/);
  await says(firstCells("Cut sets"), /^supply\.Break\n(main|spare)\.Break, (main|spare)\.Break$/);
  await says(firstCells("Importance"), /^supply\.Break\n/);
  await preview.getByRole("grid", { name: "Cut sets" }).getByRole("button", { name: "Probability" }).click();
  await says(firstCells("Cut sets"), /\nsupply\.Break$/);
  await rows("Cut sets").first().focus();
  await page.keyboard.press("Enter");
  await eventually(async () => assert.deepEqual(await litEvents(), ["main.Break", "spare.Break"]));
  await button("Hide the rest").click();
  await cell("supply.Break").waitFor(gone);

  await retype("1.0e-5", "3.0e-5");
  await topIs(noCooling(3e-5));
  assert.deepEqual(await litEvents(), ["main.Break", "spare.Break"]);
  await tab("Cut sets");
  await topIs(noCooling(3e-5));
  await says(firstCells("Cut sets"), /\nsupply\.Break$/);
  assert.equal(await rows("Cut sets").first().getAttribute("aria-selected"), "true");

  await rows("Cut sets").first().getByRole("button", { name: "Play" }).click();
  await button("Next step").click();
  await says(preview.locator(".history li"), /^[^\n]*Break[^\n]*$/);
  await button("To the end").click();
  await preview.locator(".game .ended").waitFor();
  const marked = await names(".marked");
  ["main.Failed", "spare.Failed", "supply.Working", "system.FailStop"].forEach((it) =>
    assert.ok(marked.includes(it), marked.join()),
  );
  await button("Back to the cut sets").click();
  await rows("Cut sets").first().getByRole("button", { name: "Play" }).click();
  await button("Next step").waitFor();
});

scenario("the FMEA sorts, filters and leads to the source", async () => {
  await show("FMEA");
  await button("Probability").click();
  await says(firstCells("FMEA"), /^supply\.Break\nmain\.Break\nspare\.Break$/);
  await says(rows("FMEA").first(), /^supply\.Break\s+yes/);
  await retype("1.0e-5", "3.0e-4");
  await says(firstCells("FMEA"), /^main\.Break\nsupply\.Break\nspare\.Break$/);
  await code.command("File: Revert File");
  await preview.getByLabel("Filter").fill("single point");
  await says(firstCells("FMEA"), /^supply\.Break$/);
  await button("supply.Break").click();
  await isAt(/Break/);
});

scenario("the FHA keeps a record's text as text, and a row opens its tree", async () => {
  await show("FHA");
  const row = rows("FHA").filter({ hasText: NO_COOLING });
  await says(row, /Catastrophic\s+1\.099\d+e-5\s+1e-9\s+missed[^]*=1\+1/);
  await says(preview.locator(".heading"), /3 hazards: 1 missed, 2 met/);
  await button(NO_COOLING).click();
  await isAt(/HazardTitle => "<b>No/);
  await row.getByText("Catastrophic").first().click();
  await topIs(noCooling(1e-5));
  await says(preview.locator(".heading"), /<b>No cooling<\/b>/);
  assert.equal(await preview.locator("b").count(), 0);

  // Both pumps lose their water through the one supply, which is drawn once.
  await preview.locator(".cell.transfer > .symbol").click();
  await preview.locator(".cell:focus .transfer-out").waitFor();
  assert.equal(await cell("supply.Break").count(), 1);
  await button("Save SVG").click();
  await eventually(async () => assert.match(await page.locator(".quick-input-box input").inputValue(), /tree-1\.svg$/));
  await page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
  const saved = () => readFileSync(join(code.folder, "Cooling.Loop.impl.tree-1.svg"), "utf8");
  await eventually(() => assert.match(saved(), /^<svg (?![^]*<b>)[^]*supply\.Break/));
  await button("Back to the system's failure").click();
  await preview.locator(".cell.transfer").waitFor(gone);
});

scenario("a hazard has a warning and a lens, which opens the tree of its worst instance", async () => {
  await code.open(COOLING, NO_COOLING);
  await code.editor.locator(".squiggly-warning").first().waitFor();
  await code.open(COOLING, "A pump seizes");
  const lens = code.editor.locator(".codelens-decoration a:visible", {
    hasText: /4\.99e-4\sper\shour.*met.*worst\sof\s2/,
  });
  await eventually(async () => {
    await lens.click({ timeout: 5000 });
    await cell("spare.Break").waitFor({ timeout: 10_000 });
  });
  await topIs(failsWithin10Hours(5e-4));
  await code.screenshot("cooling-lens");
});

scenario("the tree follows the iteration, and says where it is not exact", async () => {
  await show("Fault Tree", "computer/computer.aadl");
  await button("Unfold all").click();
  const passedOn = preview.getByRole("treeitem", { name: /Corruption is passed on/ });
  await passedOn.locator('[data-symbol="condition"]').waitFor();
  await says(preview.locator(".inexact"), /The tree is not exact/);
  await preview.getByLabel("Iteration", { exact: true }).selectOption("1");
  await passedOn.waitFor(gone);
  await tab("Net");
  await preview.locator(".canvas .node").first().waitFor();
  assert.equal(await preview.getByLabel("Iteration", { exact: true }).inputValue(), "1");
});

scenario("an answer past the editor's budget is offered, and lasts until the next edit", async () => {
  const folder = join(code.folder, "frugal");
  cpSync(join(code.folder, "computer"), folder, { recursive: true });
  appendFileSync(join(folder, "faultnet.toml"), "\n[limits]\ncheck_states = 1\n");
  await code.open("frugal/computer.aadl", "system implementation");
  await code.command("faultnet: Show Fault Tree");
  await button("Solve anyway").click();
  await button("Solve anyway").waitFor(gone);
  await cell("cpu.Breakdown").locator("rect").click();
  await isAt(/Breakdown/);
  await tab("FHA");
  await says(preview.locator(".heading"), /^0 hazards/);
  await tab("Fault tree");
  await settled();
  assert.equal(await button("Solve anyway").count(), 0);
  await addLineAfter("frugal/errors.aadl", "Failed -[Repair]", "-- edited");
  await button("Solve anyway").waitFor();
});

scenario("a tree of 500 events with no numbers stays readable, and is searched", async () => {
  writePairs(250);
  await show("Fault Tree", "pairs/pairs.aadl");
  await says(preview.locator(".tally"), /^500 basic events$/);
  await button("Unfold all").click();
  await preview.getByLabel("Search").fill("right249.Failure");
  const [found, sheet] = [await cell("right249.Failure").boundingBox(), await preview.locator(".sheet").boundingBox()];
  assert.ok(
    found.y >= sheet.y &&
      found.y + found.height <= sheet.y + sheet.height &&
      found.x + found.width <= sheet.x + sheet.width,
  );
  const size = await cell("right249.Failure").evaluate((element) => 12 * element.getCTM().a);
  assert.ok(size >= 9, `the text is ${size} pixels high`);
  await tab("Cut sets");
  await says(preview.locator(".content"), /Cut sets\s+0\s+250[^]*100 of 250/);
  await preview.getByLabel("Listed").selectOption("1000");
  await says(preview.locator(".content"), /250 of 250/);
});

for (const [theme, kind] of THEMES) {
  scenario(`the safety views follow the ${kind} theme`, async () => {
    await show("Fault Tree", BRAKES);
    await code.theme(theme, kind);
    const red = (selector) =>
      preview
        .locator(selector)
        .first()
        .evaluate((element) => Number(/\d+/.exec(getComputedStyle(element).fill)));
    await eventually(async () => {
      const [ink, paper] = [await red(".cell > text"), await red(".symbol > .outline")];
      assert.ok(kind === "light" ? paper - ink > 150 : ink - paper > 150, `text ${ink} on ${paper}`);
    });
    await code.screenshot(`brakes-tree-${kind}`);
    for (const name of ["FHA", "FMEA", "Cut sets"]) {
      await tab(name);
      await rows(name).first().waitFor();
      await code.screenshot(`brakes-${name.toLowerCase().replace(" ", "-")}-${kind}`);
    }
    await rows("Cut sets").nth(2).getByRole("button", { name: "Tree" }).click();
    await eventually(async () => assert.equal((await litEvents()).length, 2));
    await code.screenshot(`brakes-lit-${kind}`);
    await button("Play").click();
    await button("To the end").click();
    await preview.locator(".game .ended").waitFor();
    await code.screenshot(`brakes-play-${kind}`);
  });
}
