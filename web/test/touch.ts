// A phone with no keyboard, and windows that change their size.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { ADDRESS, LEFT_RECURSIVE, PHONE, idle, lacks, placeOf, sees, textOf, visit } from "./browser";

interface Point {
  x: number;
  y: number;
}

async function tap(page: Page, ...names: string[]): Promise<void> {
  for (const name of names) await page.getByRole("button", { name, exact: true }).tap();
}

async function tapOn(page: Page, text: string): Promise<void> {
  const { x, y } = await placeOf(page, text);
  await page.touchscreen.tap(x, y);
}

/** Puts fingers down at `from`, moves each by its part of `by`, and lifts them. */
async function slide(page: Page, from: Point[], by: Point[]): Promise<void> {
  const session = await page.context().newCDPSession(page);
  for (const share of [0, 0.5, 1]) {
    const touchPoints = from.map(({ x, y }, id) => ({ id, x: x + share * (by[id]?.x ?? 0), y: y + share * (by[id]?.y ?? 0) }));
    await session.send("Input.dispatchTouchEvent", { type: share === 0 ? "touchStart" : "touchMove", touchPoints });
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

/** The texts that are smaller than 12 pixels, or have less contrast than WCAG AA asks for. */
const ILLEGIBLE = `(() => {
  const channel = (value) => ((value /= 255) <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
  const luminance = (color) => color.match(/[\\d.]+/g).slice(0, 3).reduce((sum, value, at) => sum + [0.2126, 0.7152, 0.0722][at] * channel(value), 0.05);
  const background = (node) => (getComputedStyle(node).backgroundColor.endsWith(", 0)") ? background(node.parentElement) : getComputedStyle(node).backgroundColor);
  const hasText = (node) => [...node.childNodes].some((child) => child.nodeType === 3 && child.data.trim());
  const texts = [...document.querySelectorAll("body :not(.box, :disabled)")].filter((node) => hasText(node) && node.checkVisibility({ visibilityProperty: true }));
  return texts.filter((node) => {
    const ratio = luminance(getComputedStyle(node).color) / luminance(background(node));
    return Math.max(ratio, 1 / ratio) < 4.5 || parseFloat(getComputedStyle(node).fontSize) < 12;
  }).map((node) => node.textContent);
})()`;

test("a touch-only run at 375x553", async () => {
  const page = await visit(ADDRESS, PHONE);
  await tap(page, "Step", "Tree");
  await slide(page, [await placeOf(page, "●")], [{ x: 200, y: 30 }]);
  await sees(page, "step 17/17");
  await slide(page, [await placeOf(page, "id b")], [{ x: 0, y: 250 }]);
  await sees(page, "id a");
  await lacks(page, "▲");

  await tap(page, "Help");
  await lacks(page, "+3 -3");
  await slide(page, [await placeOf(page, "«+x»")], [{ x: 0, y: -200 }]);
  await sees(page, "+3 -3");
  await tap(page, "Close", "First step", "Insert", "Keyboard");
  // A phone's keyboard composes a word, and may then change it.
  const session = await page.context().newCDPSession(page);
  for (const text of ["o", "ox", "ok"]) await session.send("Input.imeSetComposition", { text, selectionStart: text.length, selectionEnd: text.length });
  await tapOn(page, "valid here");
  await sees(page, "Inserted `ok`");
  await tap(page, "Continue");
  for (let theme = 0; theme < 2; theme++) {
    await tap(page, "Menu", "Light or dark");
    assert.deepEqual(await page.evaluate(ILLEGIBLE), []);
    await tap(page, "Menu");
  }

  await tap(page, "Undo", "First step", "Commands");
  await page.locator(".entry", { hasText: "Test yourself" }).tap();
  await tap(page, "Begin", "Table", "match");
  await sees(page, "No:");
  await tapOn(page, "E → T E'");
  await sees(page, "Right:");
  await tap(page, "Stop");

  const columns = (await textOf(page, "#rows div")).length;
  await slide(page, [{ x: 100, y: 250 }, { x: 300, y: 250 }], [{ x: 40, y: 0 }, { x: -40, y: 0 }]);
  await idle(page);
  assert.ok((await textOf(page, "#rows div")).length > columns);

  await tap(page, "Edit");
  await page.fill("#grammar", "S -> x\n%start T");
  await sees(page, "Line 2:", "#verdict");
  await page.fill("#grammar", LEFT_RECURSIVE);
  await sees(page, "left-recursive", "#verdict");
  await tap(page, "See more", "Apply", "Edit");
  await page.fill("#grammar", "S -> a | a b");
  await page.fill("#flags", "");
  await page.fill("#input", "a b");
  await tap(page, "Run", "Continue");
  await sees(page, "Press W");
  await tap(page, "Wrong step");
  await sees(page, "step 0/");
  assert.deepEqual(await page.evaluate(() => [document.documentElement.scrollWidth, document.documentElement.scrollHeight]), [375, 553]);
});

test("after a rotation or a resize, the header is on top and taps hit their row", async () => {
  const page = await visit(ADDRESS, PHONE);
  const sizes = [[390, 720], [720, 390], [390, 720], [1024, 600], [900, 700]] as const;
  for (const [index, [width, height]] of sizes.entries()) {
    await page.setViewportSize({ width, height });
    await page.waitForFunction(() => {
      const [screen, rows] = ["screen", "rows"].map((id) => document.getElementById(id)?.getBoundingClientRect()) as [DOMRect, DOMRect];
      return [screen.width - rows.width, screen.height - rows.height].every((spare) => spare >= 0 && spare < 26);
    });
    await idle(page);
    assert.match(await textOf(page, "#rows div"), /step 0\/17/);
    const [row, rule] = index % 2 === 0 ? ["→ ( E )", "F"] : ["→ F T'", "T"];
    await tapOn(page, row);
    await page.keyboard.press("b");
    await sees(page, `Breakpoint ${index % 4 < 2 ? "set on" : "removed from"} ${rule}`);
  }
});
