// The one window that all tests share, and what they have in common.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { eventually, Workbench } from "./workbench.mjs";

export const THEMES = [
  ["Light Modern", "light"],
  ["Dark Modern", "dark"],
  ["Dark High Contrast", "high-contrast"],
];

export const code = new Workbench();
export let page, preview;

before(async () => {
  await code.start();
  ({ page, preview } = code);
});
after(() => code.stop());

/** A test that starts with no editor open, and leaves a screenshot if it fails. */
export function scenario(name, body) {
  test(name, async () => {
    try {
      await body();
      assert.deepEqual(code.errors.splice(0), []);
    } catch (error) {
      await code.screenshot(`failed-${name.replace(/\W+/g, "-")}`);
      throw error;
    } finally {
      await code.closeEditors();
    }
  });
}

export const button = (name) => preview.getByRole("button", { name, exact: true });
export const says = (locator, pattern) =>
  eventually(async () => assert.match((await locator.allInnerTexts()).join("\n").replaceAll("\u00a0", " "), pattern));
export const gone = { state: "detached" };

export async function addLineAfter(path, text, line) {
  await code.open(path, text);
  await page.keyboard.press("End");
  await page.keyboard.press("Enter");
  await page.keyboard.type(line);
}
