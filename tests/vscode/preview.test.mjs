// The architecture: what it opens on, what stays in place, its words, and the replay of a loop.

import assert from "node:assert/strict";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { AIR_TRAFFIC, assertReadable, boxTitle, CENTRE, COMPUTER, having, LIBRARY } from "./diagram.mjs";
import { names, node, sees, showNet, showPreview } from "./diagram.mjs";
import { addLineAfter, button, code, gone, page, preview, says, scenario } from "./scenario.mjs";
import { eventually } from "./workbench.mjs";

/** The outline of each node on the screen, by its name. */
const outlines = () =>
  preview.locator(".canvas .node").evaluateAll((all) =>
    Object.fromEntries(
      all.map((it) => {
        const { x, y, width, height } = it.querySelector(".outline").getBoundingClientRect();
        return [it.dataset.name, [x, y, x + width, y + height].map(Math.round)];
      }),
    ),
  );

/** Whatever was there before is where it was, and no node lies on another. */
async function assertSteady(before) {
  const now = Object.entries(await outlines());
  const kept = now.filter(([name]) => name in before);
  assert.ok(kept.length > 1);
  kept.forEach(([name, outline]) => assert.deepEqual(outline, before[name], `${name} has moved`));
  for (const [index, [name, a]] of now.entries()) {
    const hit = now.slice(0, index).find(([, b]) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]);
    assert.equal(hit, undefined, `${name} lies on another`);
  }
}

async function chooseIteration(number) {
  await preview.getByLabel("Iteration", { exact: true }).selectOption(String(number));
  await says(preview.locator(".changes summary"), new RegExp(`^Iteration ${number} `));
}

/** Four supplies, and `count` units that draw on them in turn. */
function writePlant(count) {
  const each = (length, line) => Array.from({ length }, (_, index) => line(index)).join("\n");
  const annex = (propagation, behaviour) => `annex EMV2 {**
      use types ErrorLibrary; use behavior ErrorLibrary::FailStop;
      error propagations ${propagation} propagation {ServiceOmission}; end propagations;
      component error behavior ${behaviour} end component;
    **};`;
  const text = `package Plant
public
  device Supply
  features power: out data port;
    ${annex("power: out", "propagations FailStop -[]-> power{ServiceOmission};")}
  end Supply;
  device Unit
  features power: in data port;
    ${annex("power: in", "transitions Operational -[power{ServiceOmission}]-> FailStop;")}
  end Unit;
  system Plant
  end Plant;
  system implementation Plant.impl
  subcomponents
${each(4, (it) => `    supply${it}: device Supply;`)}
${each(count, (it) => `    unit${it}: device Unit;`)}
  connections
${each(count, (it) => `    c${it}: port supply${it % 4}.power -> unit${it}.power;`)}
    annex EMV2 {**
      use types ErrorLibrary; use behavior ErrorLibrary::FailStop;
      composite error behavior states
        [${each(count, (it) => `unit${it}.FailStop`).replaceAll("\n", " or ")}]-> FailStop;
      end composite;
    **};
  end Plant.impl;
end Plant;
`;
  mkdirSync(join(code.folder, "plant"), { recursive: true });
  writeFileSync(join(code.folder, "plant/faultnet.toml"), "[limits]\ncheck_states = 200\n");
  writeFileSync(join(code.folder, "plant/plant.aadl"), text);
  return ["plant/plant.aadl", "system implementation"];
}

scenario("the preview opens on the architecture, and a box opens its subnet", async () => {
  await showPreview(COMPUTER);
  assert.equal(await button("Architecture").getAttribute("aria-pressed"), "true");
  await sees(".node", ["app.job", "cpu"]);
  await sees(".box", ["", "app"]);
  await says(preview.locator(".rules li"), /^Delivered when .*cpu.*app\.job.*Ok.*\nFailed otherwise$/);
  assert.equal(await preview.locator(".canvas .edge").count(), 1);
  assert.match(await preview.locator(".canvas .edge > title").textContent(), /Corruption/);
  await code.open(LIBRARY, "Repair]-> Ok");
  await sees(".lit", ["cpu"]);
  await preview.getByLabel("Search").fill("restart");
  await sees(".found", ["app.job"]);
  await button("Fit").click();

  const before = await outlines();
  await node("cpu").click();
  await node("cpu.Glitching").waitFor();
  assert.equal(await node("app.job.Failed").count(), 0);
  await button("Back").click();
  await node("app.job").waitFor();
  await assertSteady(before);

  await boxTitle("").press("Enter");
  await node("system.Delivered").waitFor();
  assert.equal((await names(".rule")).length, 2);
  await sees(".transition", []);
  await node("system rule 1").click();
  await eventually(async () => assert.match((await code.cursor()).line, /^Delivered when/));
  await node("system.Delivered").press("Escape");
  await node("cpu").waitFor();
});

scenario("what stays keeps its place between iterations, and what is added is marked", async () => {
  await showPreview(AIR_TRAFFIC, CENTRE);
  await sees(".added", ["repairman"]);
  assert.match(await node("cpu1").locator(".badge").textContent(), /^\+\d+$/);
  assert.equal(await node("lan").locator(".badge").count(), 0);
  await assertReadable(11);
  const architecture = await outlines();
  for (const number of [9, 4, 1]) {
    await chooseIteration(number);
    await node("repairman").waitFor(gone);
    await assertSteady(architecture);
  }
  await node("FP.r1").click();
  await node("FP.r1.Ok").waitFor();
  await sees(".added", []);
  const subnet = await outlines();
  await chooseIteration(3);
  await preview.locator(".canvas .transition.added").first().waitFor();
  await assertSteady(subnet);
});

scenario("what stays keeps its place across an edit", async () => {
  await showPreview(COMPUTER);
  await button("−").click();
  const architecture = await outlines();
  await addLineAfter(COMPUTER[0], "cpu: processor", "spare: processor Cpu.impl;");
  await node("spare").waitFor();
  await assertSteady(architecture);

  await node("cpu").click();
  await node("cpu.Ok").waitFor();
  await button("−").click();
  const subnet = await outlines();
  await addLineAfter(LIBRARY, "Failed -[Repair]", "Glitching -[Breakdown]-> Failed;");
  await node("cpu: Glitching -[Breakdown]-> Failed").waitFor();
  await assertSteady(subnet);
  await code.screenshot("edited-subnet");
  const edited = await outlines();
  await button("Tidy").click();
  await eventually(async () => assert.notDeepEqual(await outlines(), edited));
});

scenario("200 components can be read, traced, found, edited and opened", async () => {
  const plant = writePlant(196);
  await showPreview(plant);
  assert.equal((await names(".node")).length, 200);
  await assertReadable(9);
  await says(preview.locator(".rules li"), /^FailStop when any of .{1,120}\n/);
  await node("unit5").hover();
  await sees(".linked", ["supply1"]);
  assert.equal(await preview.locator(".canvas .edge.traced").count(), 1);
  await code.screenshot("plant");
  await button("−").click();
  const before = await outlines();
  await addLineAfter(plant[0], "unit7: device", "extra: device Supply;");
  await node("extra").waitFor();
  await assertSteady(before);
  await preview.getByLabel("Search").fill("unit195");
  await having("unit195", "found").click();
  await node("unit195.FailStop").waitFor();
  await assertReadable(11);
});

scenario("the preview speaks the model's words", async () => {
  const spoken = async () => (await preview.locator("header, .diagram").allTextContents()).join("\n");
  await showPreview(AIR_TRAFFIC, CENTRE);
  await button("Token game").click();
  await preview.locator(".game .fire").first().waitFor();
  assert.doesNotMatch(await spoken(), /#\d|-\[/);
  await node("repairman").click();
  await preview.locator(".canvas .place").first().waitFor();
  assert.doesNotMatch(await spoken(), /#\d|-\[/);
  await button("Dependencies").click();
  await preview.locator(".canvas .block.dependency").first().waitFor();
  assert.doesNotMatch(await spoken(), /#\d|-\[/);
});

scenario("the token game shows the states in the architecture", async () => {
  await showPreview(COMPUTER);
  await button("Token game").click();
  await preview.locator(".game .fire", { hasText: "Breakdown" }).click();
  await sees(".changed", ["cpu"]);
  assert.equal(await node("cpu").locator(".detail").textContent(), "Failed");
  await button("Undo").click();
  await sees(".changed", []);
});

scenario("the token game replays a loop of immediate steps", async () => {
  cpSync(join(import.meta.dirname, "../cases/endless_instant.aadl"), join(code.folder, "loop/loop.aadl"));
  writeFileSync(join(code.folder, "loop/faultnet.toml"), "");
  await showNet(["loop/loop.aadl", "system implementation"]);
  await button("Token game").click();
  await preview.locator(".game .replay", { hasText: /loop/i }).click();
  const round = [
    [/filter.*Ok.*Hit/, "filter.Hit"],
    [/filter.*Hit.*Ok/, "filter.Ok"],
  ];
  for (const [step, place] of [[/sensor.*Down/, "sensor.Down"], [/sensor.*Lost/, "filter.Ok"], ...round, ...round]) {
    assert.equal(await preview.locator(".game .loop").count(), 0);
    await button("Next step").click();
    await says(preview.locator(".history li").last(), step);
    await having(place, "marked").waitFor();
  }
  await says(preview.locator(".game .loop"), /repeat for ever:\s+filter.*Ok.*Hit.*\nfilter.*Hit.*Ok.*$/);
  assert.equal((await names(".transition.lit")).length, 2);
  await code.screenshot("loop");
  await preview.locator(".game .replay", { hasText: /loop/i }).click();
  await button("To the end").click();
  await preview.locator(".game .loop").waitFor();
  await button("Architecture").click();
  await having("filter", "lit").waitFor();
});

scenario("the link in a hover opens the fault tree", async () => {
  await code.open(LIBRARY, "Corruption: in error");
  await eventually(async () => {
    await code.command("Show or Focus Hover");
    await page.locator(".monaco-hover:visible a", { hasText: "Open the fault tree" }).first().click({ timeout: 3000 });
  });
  await preview.locator("nav [data-view=tree][aria-pressed=true]").waitFor();
  await says(preview.locator("main"), /Glitch/);
  await code.screenshot("hover-tree");
});
