// Finds things in the architecture and the net, by the identifiers that the server gives them.

import assert from "node:assert/strict";
import { code, preview } from "./scenario.mjs";
import { eventually } from "./workbench.mjs";

export const COMPUTER = ["computer/computer.aadl", "system implementation"];
export const LIBRARY = "computer/errors.aadl";
export const AIR_TRAFFIC = ["air-traffic/air_traffic.aadl", "system implementation Centre.configuration1_ft1 "];
export const CENTRE = "Air_Traffic::Centre.configuration1_ft1";

export const node = (name) => preview.locator(`.canvas .node[data-name="${name}"]`);
export const boxTitle = (name) => preview.locator(`.canvas .box[data-name="${name}"] > .title`);
export const having = (name, className) => node(name).and(preview.locator(`.${className}`));
export const names = (selector) =>
  preview.locator(`.canvas ${selector}[data-name]`).evaluateAll((all) => all.map((it) => it.dataset.name).sort());
export const sees = (selector, expected) => eventually(async () => assert.deepEqual(await names(selector), expected));
export const camera = () => preview.locator(".canvas > g").getAttribute("transform");

export async function showPreview([path, text], root) {
  await code.open(path, text);
  await code.command("faultnet: Show GSPN Preview");
  if (root) {
    await code.choose(root);
  }
  await preview.locator(".canvas .node").first().waitFor();
}

export async function showNet(model) {
  await showPreview(model);
  await preview.locator("nav [data-view=net]").click();
  await preview.locator(".canvas .place").first().waitFor();
}

/** Checks how high the picture's 12-pixel text is on the screen. */
export async function assertReadable(least = 7) {
  const size = 12 * Number(/scale\((.*)\)/.exec(await camera())[1]);
  assert.ok(size >= least, `the text is ${size} pixels high`);
}
