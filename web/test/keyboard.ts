// The page with no mouse, and with a screen reader.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { idle, reload, sees, visit } from "./browser";

/** Presses keys, and returns the id or the text of what then has the focus. */
async function press(page: Page, ...keys: string[]): Promise<string> {
  for (const key of keys) {
    await page.keyboard.press(key);
    await idle(page);
  }
  return page.evaluate(() => document.activeElement?.id || (document.activeElement?.textContent ?? ""));
}

async function tabBackTo(page: Page, target: string): Promise<void> {
  for (let presses = 0; (await press(page, "Shift+Tab")) !== target; presses++) assert.ok(presses < 25, `${target} is out of reach`);
}

test("a keyboard-only run", async () => {
  const page = await visit();
  const grammar = await page.inputValue("#grammar");
  await press(page, "s", "s");
  await sees(page, "Step 2 of 17. Next: predict F → id", '[aria-live="polite"]');
  assert.equal(await press(page, "Escape"), "commands");
  assert.equal(await press(page, "Tab"), "screen");
  assert.equal(await press(page, "Tab", "Tab"), "screen");
  assert.equal(await press(page, "7", "Tab"), "Why?w");
  assert.equal(await press(page, "Enter"), "screen");
  await sees(page, "Why", "#spoken");
  assert.equal(await press(page, "Escape", "1"), "screen");
  await press(page, "q", "ArrowDown", "Escape", "ArrowRight", "ArrowRight");
  assert.equal(await page.inputValue("#grammar"), grammar);

  await tabBackTo(page, "Back");
  assert.equal(await press(page, "Enter", "Enter"), "Back");
  await sees(page, "step 2/17");
  // Under another script, a command goes by the place of its key.
  await page.dispatchEvent("#screen", "keydown", { key: "я", code: "KeyS" });
  await sees(page, "step 3/17");

  await tabBackTo(page, "input");
  await press(page, "End", "+", "d");
  assert.equal(await press(page, "Escape", "End"), "screen");
  await sees(page, "step 23/23");
  await press(page, "Escape", "Enter");
  await page.keyboard.type("lalr\n");
  await sees(page, "LALR(1): bottom-up");

  await tabBackTo(page, "theme");
  await press(page, "Enter");
  await tabBackTo(page, "demos");
  await press(page, "Enter", "ArrowDown", "ArrowDown", "Enter");
  assert.notEqual(await page.inputValue("#grammar"), grammar);
  await reload(page);
  assert.equal(await page.getAttribute("html", "data-theme"), "dark");
});
