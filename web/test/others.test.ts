// The main path in Firefox and in WebKit. `.ci/browsers` runs it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { type Driver, eventually, firefox, webkit } from "./drivers";

const ADDRESS = pathToFileURL("dist/index.html").href;
/** As WebDriver writes them. */
const [ENTER, ESCAPE, END, RIGHT] = ["\ue006", "\ue00c", "\ue010", "\ue014"];

async function mainPath(browser: Driver): Promise<void> {
  const find = (selector: string) => `document.querySelector(${JSON.stringify(selector)})`;
  const holds = (expression: string, wanted: RegExp) => eventually(async () => assert.match(await browser.evaluate(expression), wanted));
  const sees = (wanted: RegExp, where = "#rows") => holds(`${find(where)}.textContent`, wanted);
  const type = (text: string) =>
    browser.perform({ type: "key", id: "keys", actions: [...text].flatMap((value) => [{ type: "keyDown", value }, { type: "keyUp", value }]) });
  const click = async (selector: string) => {
    const { x, y, width, height } = JSON.parse(await browser.evaluate(`JSON.stringify(${find(selector)}.getBoundingClientRect())`)) as DOMRect;
    const move = { type: "pointerMove", x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
    await browser.perform({ type: "pointer", id: "mouse", actions: [move, { type: "pointerDown", button: 0 }, { type: "pointerUp", button: 0 }] });
  };
  const load = async (address: string) => {
    await browser.open("about:blank");
    await browser.open(address);
  };

  await load(ADDRESS);
  await sees(/step 0\/17/);
  await click("#new");
  await type(`s = "x" r.${ENTER}r = "," "x" r | "y".`);
  await click("#input");
  await type(`x, x y${ESCAPE}`);
  await sees(/no LL\(1\) conflict.*input is accepted/, "#verdict");
  await click('[value="step"]');
  await type(`${RIGHT}sd`);
  await sees(/«-,»/);
  await type(`:lalr${ENTER}${END}`);
  await sees(/Done: reject/);
  await type("u");
  await sees(/Undone/);
  await type(END);
  await sees(/Done: accept/);

  // The download is noted and not made, because a browser may ask where to put it.
  await browser.evaluate(`HTMLAnchorElement.prototype.click = function () { document.title = this.download; }`);
  await holds(`${find("#drawing")}.shadowRoot.textContent`, /s.*x.*y/s);
  await click("#save-png");
  await holds("document.title", /^tree\.png$/);
  await click("#exports");
  await click('[title="trace.tex"]');
  await holds("document.title", /^trace\.tex$/);

  await click("#share");
  await holds(`${find("#link")}.value`, /#v1\./);
  await load(await browser.evaluate(`${find("#link")}.value`));
  await sees(/Done: accept/);
  await load(ADDRESS);
  await holds(`${find("#input")}.value + ${find("#flags")}.value`, /^x, x y--engine lalr$/);
}

for (const [name, start] of Object.entries({ Firefox: firefox, WebKit: webkit })) {
  test(`type, step, inject, export, share and come back, in ${name}`, async () => {
    const browser = await start();
    await mainPath(browser).finally(() => browser.close());
  });
}
