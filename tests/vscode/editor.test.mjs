// The extension as a user meets it. The tests share one window; each opens what it needs, and edits are taken back.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { AIR_TRAFFIC, assertReadable, boxTitle, camera, CENTRE, COMPUTER, having, LIBRARY } from "./diagram.mjs";
import { node, sees, showNet, showPreview } from "./diagram.mjs";
import { addLineAfter, button, code, gone, page, preview, says, scenario, THEMES } from "./scenario.mjs";
import { eventually } from "./workbench.mjs";

const REACTION = "app.job: Ok -[in Corruption]-> Erroneous from cpu";

scenario("a self-loop in propagation is an error as soon as it is typed", async () => {
  await addLineAfter(LIBRARY, "Ok -[in Corruption]", "Failed -[in Corruption]-> Failed;");
  await code.editor.locator(".squiggly-error").first().waitFor();
  await eventually(async () => {
    await code.command("Go to Next Problem (Error, Warning, Info)");
    assert.match(await page.locator(".marker-widget").innerText({ timeout: 3000 }), /self-loop/);
  });
  await code.screenshot("self-loop");
  await code.command("File: Revert File");
  await code.editor.locator(".squiggly-error").first().waitFor(gone);
});

scenario("the hover of an in propagation gives its cause", async () => {
  await code.open(LIBRARY, "Corruption: in error");
  const hover = page.locator(".monaco-hover:visible", { hasText: "Glitching" });
  await eventually(async () => {
    await code.command("Show or Focus Hover");
    const text = await hover.innerText({ timeout: 3000 });
    [/caused by .*cpu/, /0\.3/, /binding/, /cpu\.Glitch: 100%/, /app\.job in Failed/].forEach((part) =>
      assert.match(text, part),
    );
    await code.screenshot("hover");
    await hover.locator("a", { hasText: "cpu.Glitch" }).last().click({ timeout: 3000 });
  });
  await eventually(async () => assert.match((await code.cursor()).line, /Glitch/));
});

scenario("go to definition leads to the library", async () => {
  const expected = { path: LIBRARY, line: "error model implementation Hardware.basic" };
  await eventually(async () => {
    await code.open(COMPUTER[0], "basic;");
    await page.keyboard.press("F12");
    await eventually(async () => assert.deepEqual(await code.cursor(), expected), 5000);
  });
});

scenario("the code action writes the nets and shows the last", async () => {
  await code.open(...COMPUTER);
  const action = page.locator(".action-widget .monaco-list-row", { hasText: "Regenerate GSPN for all iterations" });
  await eventually(async () => {
    // In an open menu, the same keys would run the first action.
    await page.keyboard.press("Escape");
    await page.keyboard.press("Control+.");
    await action.waitFor({ timeout: 3000 });
    const offered = await page.locator(".action-widget .monaco-list-row").allInnerTexts();
    assert.match(offered.join(), /for iteration 1[^]*for iteration 2/);
    // The menu ignores the pointer until it has moved.
    await action.hover({ force: true, timeout: 3000 });
    await action.click({ timeout: 3000 });
  });
  await node("app.job").waitFor();
  await preview.locator("nav [data-view=net]").click();
  await node(REACTION).waitFor();
  await sees(".marked", ["app.job.Ok", "cpu.Ok", "system.Delivered"]);
  const output = join(code.folder, "computer/faultnet-out");
  const files = readdirSync(output).sort();
  assert.deepEqual(
    files.map((name) => name.replace(/.*\.iteration-/, "")),
    ["1.PNPRO", "1.dot", "1.svg", "2.PNPRO", "2.dot", "2.svg"],
  );
  assert.doesNotMatch(readFileSync(join(output, files[1]), "utf8"), /Corruption/);
  assert.match(readFileSync(join(output, files[4]), "utf8"), /Corruption/);
});

scenario("the preview follows unsaved edits, and is stale while the text has errors", async () => {
  await showNet(COMPUTER);
  await button("+").click();
  const position = await camera();
  const added = node("cpu: Glitching -[Breakdown]-> Failed");
  assert.equal(await added.count(), 0);
  await addLineAfter(LIBRARY, "Failed -[Repair]", "Glitching -[Breakdown]-> Failed;");
  await added.waitFor();
  assert.doesNotMatch(readFileSync(join(code.folder, LIBRARY), "utf8"), /Glitching -\[Breakdown/);
  assert.equal(await camera(), position);

  await page.keyboard.press("ArrowLeft");
  await page.keyboard.type("x");
  await says(preview.locator(".stale .banner"), /Stale.*Failedx/);
  assert.equal(await added.count(), 1);
  await code.screenshot("stale");
  await page.keyboard.press("Backspace");
  await preview.locator(".stale").waitFor(gone);
  assert.equal(await preview.locator(".banner").innerText(), "");
});

scenario("the selector shows an iteration, with what it adds", async () => {
  await showNet(COMPUTER);
  const selector = preview.getByLabel("Iteration", { exact: true });
  await says(selector.locator("option"), /^1\. .*\n2\. glitches reach the software$/);
  await having(REACTION, "added").waitFor();
  assert.equal(await having("cpu.Ok", "added").count(), 0);
  await selector.selectOption("1");
  await node(REACTION).waitFor(gone);
  await sees(".added", []);
  assert.equal(await node("cpu.Ok").count(), 1);
  await selector.selectOption("2");
  await node(REACTION).waitFor();
});

scenario("a click on the net goes to the source, and the cursor lights up the net", async () => {
  await showNet(COMPUTER);
  await node("cpu.Glitching").click();
  const expected = { path: LIBRARY, line: "Glitching, Failed: error state;" };
  await eventually(async () => assert.deepEqual(await code.cursor(), expected));
  await node("app.job: Ok -[Bug]-> Erroneous").click();
  await eventually(async () => assert.equal((await code.cursor()).line, "Ok -[Bug]-> Erroneous;"));
  await code.open(LIBRARY, "Repair]-> Ok");
  await sees(".lit", ["cpu: Failed -[Repair]-> Ok"]);
  await code.screenshot("lit");
});

scenario("subnets collapse, bookkeeping shows on request, and search finds", async () => {
  await showNet(COMPUTER);
  await boxTitle("cpu").click();
  await node("cpu.Ok").waitFor(gone);
  await having("cpu", "block").click();
  await node("cpu.Ok").waitFor();

  await sees(".bookkeeping", []);
  await button("Bookkeeping").click();
  await preview.locator(".canvas .bookkeeping").first().waitFor();
  await button("Bookkeeping").click();
  await sees(".bookkeeping", []);

  const position = await camera();
  await preview.getByLabel("Search").fill("restart");
  await sees(".found", ["app.job: Failed -[Restart]-> Ok"]);
  assert.notEqual(await camera(), position);
});

scenario("the picture is saved as SVG", async () => {
  await showNet(COMPUTER);
  await button("Save SVG").click();
  const input = page.locator(".quick-input-box input");
  await eventually(async () => assert.match(await input.inputValue(), /Computer\.impl\.net-2\.svg$/));
  await page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
  const saved = () => readFileSync(join(code.folder, "Computer.Computer.impl.net-2.svg"), "utf8");
  await eventually(() => assert.match(saved(), /^<svg [^]*>Glitching<[^]*<\/svg>$/));
});

scenario("the measures view has the table, R(t), the ranking and a sweep", async () => {
  await code.open(...COMPUTER);
  await code.command("faultnet: Show Measures");
  const rows = preview.locator(".measures table").first().locator("tbody tr");
  await says(rows, /^1\. .*\t0\.9999391\d+\t31 min 58 s\t943\.3962 h.*\n2\. .*\t0\.999914\d+\t45 min 7 s\t943\.3962 h/);
  const curves = preview.getByRole("img", { name: "reliability R(t) against time (h)" }).locator("polyline");
  assert.equal(await curves.count(), 2);
  const depths = (await curves.last().getAttribute("points")).split(" ").map((point) => Number(point.split(",")[1]));
  assert.ok(depths.length > 10 && depths.slice(1).every((depth, index) => depth > depths[index]), "R(t) falls");
  await says(preview.locator(".ranking tbody tr"), /^glitch_rate\t0\.001\t\+0\.485 %/);
  await preview.getByRole("img", { name: "unavailability against glitch_rate" }).waitFor();
  await preview.locator(".ranking tr", { hasText: "bug_rate" }).getByRole("button", { name: "Plot" }).click();
  await preview.getByRole("img", { name: "unavailability against bug_rate" }).waitFor();
  await says(preview.locator(".sweep figcaption"), /cpu\s+app\.job\s+system/);
});

scenario("the token game fires, undoes and restarts", async () => {
  await showNet(COMPUTER);
  await button("Token game").click();
  await sees(".enabled", [
    "app.job: Ok -[Bug]-> Erroneous",
    "cpu: Ok -[Breakdown]-> Failed",
    "cpu: Ok -[Glitch]-> Glitching",
  ]);
  await node("cpu: Ok -[Breakdown]-> Failed").click();
  await having("cpu.Failed", "marked").waitFor();
  await preview.locator(".game .fire", { hasText: "system goes from Delivered to Failed" }).click();
  await sees(".marked", ["app.job.Ok", "cpu.Failed", "system.Failed"]);
  await button("Undo").click();
  await sees(".marked", ["app.job.Ok", "cpu.Failed", "system.Delivered"]);
  await button("Restart").click();
  await sees(".marked", ["app.job.Ok", "cpu.Ok", "system.Delivered"]);
});

scenario("the token game replays a race", async () => {
  await showNet(["race/race.aadl", "system implementation"]);
  await button("Token game").click();
  await preview.locator(".game .replay").click();
  for (const step of [/Surge/, /sends Open/, /sends Shut/]) {
    await button("Next step").click();
    await says(preview.locator(".history li").last(), step);
  }
  await says(preview.locator(".game .rival"), /^valve .*Open from supply.*\nvalve .*Shut from supply.*$/);
  await code.screenshot("race");
  await preview.locator(".game .rival", { hasText: "Shut from supply" }).click();
  await having("valve.Failed", "marked").waitFor();
});

scenario("a block of the dependency diagram opens its subnet", async () => {
  await showPreview(AIR_TRAFFIC, CENTRE);
  await button("Dependencies").click();
  await preview.locator(".canvas .dependency").first().waitFor();
  await having("repairman", "added").waitFor();
  await sees(".place", []);
  await assertReadable();
  await having("FP.r1", "block").click();
  await node("FP.r1.Ok").waitFor();
  assert.equal(await node("lan.Ok").count(), 0);
  await assertReadable();
  await button("Dependencies").click();
  await node("Corruption, Halted, Ready: cpu1 → FP.r1").click();
  await node("cpu1.Glitching").waitFor();
  await assertReadable();
  await button("Net").click();
  await node("RD.r2.Ok").waitFor();
  await code.screenshot("air-traffic-whole-net");
});

scenario("a large model is not solved unasked", async () => {
  await showPreview(AIR_TRAFFIC, CENTRE);
  await button("Measures").click();
  await button("Solve anyway").waitFor();
  await says(preview.locator(".measures tbody tr"), /^10\. .*over budget/m);
  await code.screenshot("air-traffic-measures");
});

scenario("after a restart of the server, the lens gives the availability and opens the measures", async () => {
  await code.command("faultnet: Restart Server");
  await code.open(...COMPUTER);
  const lens = code.editor.locator(".codelens-decoration a:visible", { hasText: /availability\s0\.999914/ });
  await eventually(async () => {
    await lens.click({ timeout: 5000 });
    await preview.locator(".measures table").first().waitFor({ timeout: 10_000 });
  });
});

scenario("the quick fix for a symbol asks for its value, and so removes the finding", async () => {
  await code.open(LIBRARY, "glitch_rate");
  await page.keyboard.type("x");
  await page.keyboard.press("Escape");
  await code.editor.locator(".squiggly-info").first().waitFor();
  const action = page.locator(".action-widget .monaco-list-row", { hasText: "a value in faultnet.toml" });
  await eventually(async () => {
    await page.keyboard.press("Escape");
    await page.keyboard.press("Control+.");
    await action.hover({ force: true, timeout: 3000 });
    await action.click({ timeout: 3000 });
  });
  await page.getByPlaceholder("1.0e-4").fill("0.002");
  await page.keyboard.press("Enter");
  await page.locator(".view-line", { hasText: /xglitch_rate\s=\s0\.002/ }).waitFor();
  await code.editor.locator(".tab", { hasText: "errors.aadl" }).click();
  await code.editor.locator(".view-line", { hasText: "xglitch_rate}" }).waitFor();
  await code.editor.locator(".squiggly-info").first().waitFor(gone);
});

scenario("an EMV2 system has a preview", async () => {
  await showPreview(["pumps/pumps.aadl", "system implementation"]);
  await node("board").waitFor();
  await code.screenshot("pumps-architecture");
  await code.closeEditors();
  await showPreview(["brakes/brakes.aadl", "system implementation Brakes.impl"]);
  await node("lane_a.voter").waitFor();
  await code.screenshot("brakes-architecture");
  await code.closeEditors();
  await showNet(["pumps/pumps.aadl", "system implementation"]);
  await node("a.Unpowered").waitFor();
  await code.screenshot("pumps-net");
});

scenario("a SLIM model is simulated, and the estimate converges", async () => {
  await code.open("gps/tank.slim", "system implementation");
  await code.command("faultnet: Simulate");
  await preview.locator("input[name=reach]").fill("overfull");
  await button("Simulate").click();
  await says(preview.locator(".estimate"), /Probability 0\.2[45].* runs\. Done/);
  await preview.locator(".estimate .plot").waitFor();
  await code.screenshot("tank-simulation");
});

for (const [theme, kind] of THEMES) {
  scenario(`the views follow the ${kind} theme`, async () => {
    await showNet(COMPUTER);
    await code.theme(theme, kind);
    const brightness = (locator, property) =>
      locator.evaluate((element, name) => Number(/\d+/.exec(getComputedStyle(element)[name])), property);
    await eventually(async () => {
      const ink = await brightness(node("cpu.Ok").locator("text").first(), "fill");
      const paper = await brightness(node("cpu.Ok").locator(".outline"), "fill");
      assert.ok(kind === "light" ? paper - ink > 150 : ink - paper > 150, `text ${ink} on ${paper}`);
    });
    await code.screenshot(`computer-net-${kind}`);
    await code.open(LIBRARY, "Corruption: in error");
    await eventually(async () => {
      await code.command("Show or Focus Hover");
      await page.locator(".monaco-hover:visible", { hasText: "Glitching" }).waitFor({ timeout: 3000 });
    });
    await code.screenshot(`hover-${kind}`);
    await page.keyboard.press("Escape");
    await button("Token game").click();
    await node("cpu: Ok -[Glitch]-> Glitching").click();
    await having("cpu.Glitching", "marked").waitFor();
    await code.screenshot(`computer-game-${kind}`);
    await button("Dependencies").click();
    await sees(".block", ["Corruption: cpu → app.job", "app.job", "cpu", "system"]);
    await code.screenshot(`computer-blocks-${kind}`);
    await button("Measures").click();
    await preview.locator(".sweep .plot").waitFor();
    await code.screenshot(`computer-measures-${kind}`);

    await showPreview(AIR_TRAFFIC, CENTRE);
    await having("repairman", "block").waitFor();
    await code.open(AIR_TRAFFIC[0], "Guard_In");
    await preview.locator(".canvas .lit").first().waitFor();
    await code.screenshot(`air-traffic-architecture-${kind}`);
    await node("FP.r1").click();
    await node("FP.r1.Ok").waitFor();
    assert.equal(await preview.locator(".game").count(), 0, "a game ends with its system");
    await code.screenshot(`air-traffic-subnet-${kind}`);
  });
}
