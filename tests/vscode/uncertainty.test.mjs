// The uncertainty view, and what the text says of the effect of each rate.

import assert from "node:assert/strict";
import { appendFileSync, cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { button, code, gone, page, preview, says, scenario, THEMES } from "./scenario.mjs";
import { eventually } from "./workbench.mjs";

const CONTROL = "brakes/control.aadl";
/** The rate at which a computer miscomputes. Either of two does so within 5 h, which is nearly all of the risk. */
const RATE = "1.0e-7";
const UNRELIABILITY = 2 * 5 * Number(RATE);

const factor = () => preview.getByLabel("Error factor", { exact: true });
const tab = (name) => preview.locator("nav").getByRole("button", { name, exact: true }).click();
const isNear = (shown, expected, tolerance) =>
  assert.ok(Math.abs(shown / expected - 1) < tolerance, `${shown} is not near ${expected}`);

async function show(path = "brakes/brakes.aadl") {
  await code.open(path, "system implementation");
  await code.command("faultnet: Show Uncertainty");
}

/** The figures in the first row of the table. */
async function leading() {
  const cells = await preview.locator(".uncertainty tbody tr").first().locator("td").allInnerTexts();
  const [mean, p05, median, p95, atMedians] = cells.slice(1).map(parseFloat);
  return { mean, p05, median, p95, atMedians };
}

scenario("an error factor spreads the measures, which follow edits, and a driver leads to its rate", async () => {
  await show();
  await says(preview.locator(".uncertainty"), /No rate is uncertain[^]*\[uncertain\][^]*StandardDeviation/);
  await factor().selectOption("3");
  await says(preview.locator(".uncertainty tbody td:first-child"), /^unreliability at 5 h\nunavailability at 5 h$/);
  const { mean, p05, median, p95, atMedians } = await leading();
  isNear(atMedians, UNRELIABILITY, 0.01);
  isNear(p05, UNRELIABILITY / 3, 0.2);
  isNear(p95, UNRELIABILITY * 3, 0.2);
  assert.ok(p05 < median && median < mean && mean < p95);

  const bars = await preview.locator(".histogram .bar > title").allTextContents();
  assert.equal(
    bars.reduce((sum, it) => sum + parseInt(it), 0),
    1000,
  );
  assert.equal(await preview.locator(".histogram .mark").count(), 3);
  const driver = preview.locator(".tornado").getByRole("link").first();
  const [low, high] = [await driver.locator(".low").boundingBox(), await driver.locator(".high").boundingBox()];
  assert.ok(low.x < high.x && low.width > 100);
  isNear(low.width, high.width, 0.05);
  await driver.click();
  await eventually(async () => assert.match((await code.cursor()).line, /miscomputes/));

  await code.open(CONTROL, RATE);
  await page.keyboard.press("Delete");
  await page.keyboard.type("4");
  await eventually(async () => isNear((await leading()).atMedians, 4 * UNRELIABILITY, 0.01));
  await factor().selectOption("none");
  await preview.locator(".histogram").waitFor(gone);
});

scenario("the FHA says how likely each objective is met, if a rate is uncertain", async () => {
  const column = preview.getByRole("columnheader", { name: "P(met)" });
  const hazard = preview.getByRole("row", { name: /Uncommanded braking/ });
  await show();
  await tab("FHA");
  await hazard.waitFor();
  assert.equal(await column.count(), 0);
  await code.closeEditors();

  const folder = join(code.folder, "doubtful");
  cpSync(join(code.folder, "brakes"), folder, { recursive: true });
  appendFileSync(join(folder, "faultnet.toml"), '\n[uncertain]\n"computer_a.Failure" = "lognormal(5e-6, 10)"\n');
  await show("doubtful/brakes.aadl");
  await says(preview.locator(".heading"), /^1 uncertain rate/);
  await tab("FHA");
  await column.waitFor();
  await says(hazard, /\s0 %/);
});

scenario("a rate says what a tenth more of it does, in a hint and on hover", async () => {
  const effect = /10\s?% more here gives (10|9\.9)\d*(\.0)?\s?% more unreliability/;
  await code.open(CONTROL, RATE);
  await says(code.editor.locator(".view-line", { hasText: RATE }), effect);
  await says(code.editor.locator(".view-line", { hasText: "5.0e-6" }), /gives 0\.0\d+% more unreliability/);
  await eventually(async () => {
    await code.command("Show or Focus Hover");
    assert.match(await page.locator(".monaco-hover:visible").innerText({ timeout: 3000 }), effect);
  });
  await code.screenshot("brakes-hints");
});

scenario("samples past the editor's budget are offered", async () => {
  const folder = join(code.folder, "sparing");
  cpSync(join(code.folder, "computer"), folder, { recursive: true });
  appendFileSync(join(folder, "faultnet.toml"), "\n[limits]\ncheck_states = 1\n");
  await show("sparing/computer.aadl");
  await factor().selectOption("10");
  await button("Solve anyway").click();
  await preview.locator(".histogram").waitFor();
  assert.equal(await button("Solve anyway").count(), 0);
  await code.screenshot("computer-uncertainty");
});

scenario("the measures view ranks 60 rates, and counts the rest", async () => {
  const each = (text) => Array.from({ length: 64 }, (_, index) => text(index + 1));
  const part = (it) => `device Part${it} annex EMV2 {** use behavior ErrorLibrary::FailStop; properties
    EMV2::OccurrenceDistribution => [OccurrenceRate => ${it}.0e-6; Distribution => Poisson;] applies to Failure;
    **}; end Part${it};`;
  const model = `package Series public with ErrorLibrary, EMV2;
    ${each(part).join("\n")}
    system Plant end Plant;
    system implementation Plant.impl subcomponents ${each((it) => `part${it}: device Part${it};`).join("\n")}
    annex EMV2 {** use behavior ErrorLibrary::FailStop; composite error behavior states
      [${each((it) => `part${it}.FailStop`).join(" or\n")}]-> FailStop;
    end composite; **}; end Plant.impl; end Series;`;
  mkdirSync(join(code.folder, "series"));
  writeFileSync(join(code.folder, "series/series.aadl"), model);
  await code.open("series/series.aadl", "system implementation");
  await code.command("faultnet: Show Measures");
  await says(preview.locator(".ranking"), /part64\.Failure\t[^]*and 4 more$/);
  assert.equal(await preview.locator(".ranking tbody tr").count(), 60);
});

for (const [theme, kind] of THEMES) {
  scenario(`the uncertainty view follows the ${kind} theme`, async () => {
    await show();
    await factor().selectOption("3");
    await code.theme(theme, kind);
    const text = preview.locator(".tornado text.over").first();
    await eventually(async () => {
      const [ink, paper] = await text.evaluate((element) =>
        ["fill", "stroke"].map((name) => Number(/\d+/.exec(getComputedStyle(element)[name]))),
      );
      assert.ok(kind === "light" ? paper - ink > 150 : ink - paper > 150, `text ${ink} on ${paper}`);
    });
    await code.screenshot(`brakes-uncertainty-${kind}`);
  });
}
