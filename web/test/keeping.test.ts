// The rule: nothing destroys text that the user typed, unless they chose that for that text.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { BrowserContext, Page } from "playwright-core";
import { LIST, click, drop, linkTo, newProfile, openTab, problems, sees, visit, work } from "./browser";

const ROUNDS = Number(process.env.LLSTEP_ROUNDS ?? 1);

async function reload(page: Page): Promise<void> {
  await page.reload();
  await sees(page, "llstep");
}

function boxes(page: Page): Promise<string> {
  return page.locator("#boxes textarea, #flags").evaluateAll((all) => all.map((box) => (box as HTMLInputElement).value).join("\n"));
}

/** All the text that the user can reach in this tab: its boxes, and each entry of the menu. */
async function reachableText(page: Page): Promise<string> {
  await page.waitForTimeout(200);
  let text = await boxes(page);
  for (const id of await page.locator("#earlier option[value]").evaluateAll((all) => all.map((option) => (option as HTMLOptionElement).value))) {
    await page.selectOption("#earlier", id);
    await page.locator(`#earlier option[value="${id}"]`).waitFor({ state: "detached" });
    text += await boxes(page);
  }
  return text;
}

/** Makes every write to localStorage and IndexedDB fail, or work again, in all tabs. */
async function setStorageFull(profile: BrowserContext, isFull: boolean): Promise<void> {
  const script = `
    window.isFull = ${isFull};
    if (!window.isPatched) for (const [type, name] of [[Storage, "setItem"], [IDBObjectStore, "put"]]) {
      const write = type.prototype[name];
      type.prototype[name] = function (...values) {
        if (window.isFull && this !== sessionStorage) throw new DOMException("full", "QuotaExceededError");
        return write.apply(this, values);
      };
    }
    window.isPatched = true;`;
  await profile.addInitScript(script);
  for (const page of profile.pages()) await page.evaluate(script);
}

/** Closes or reloads a tab, but stays if the page warns. Returns whether it left. */
async function leave(page: Page, how: "close" | "load"): Promise<boolean> {
  const hasLeft = new Promise<boolean>((resolve) => {
    page.removeAllListeners("dialog").once("dialog", (dialog) => void dialog.dismiss().then(() => resolve(false)));
    page.once(how as "close", () => resolve(true));
  });
  await (how === "close" ? page.close({ runBeforeUnload: true }) : page.evaluate("setTimeout(() => location.reload())"));
  return hasLeft;
}

test("the work that the first format stored still opens", async () => {
  const page = await visit();
  const [tab, other] = [{ ...work(LIST), input: "x , x", flags: "--engine slr", injections: ["delete@2"], step: 1 }, work("S -> other")];
  const stored = [tab, other, [work("S -> newer"), work("S -> older")]].map((value) => JSON.stringify(value));
  await page.evaluate(([ofTab = "", latest = "", earlier = ""]) => {
    sessionStorage.clear();
    sessionStorage.setItem("llstep.work", ofTab);
    localStorage.setItem("llstep.work", latest);
    localStorage.setItem("llstep.earlier", earlier);
  }, stored);
  await reload(page);
  await reload(page);
  for (const text of ["step 1/", "SLR(1)", "«-,»"]) await sees(page, text);
  await click(page, "Undo");
  await sees(page, "Undone");
  assert.match(await reachableText(page), /L -> x R.*other.*newer.*older/s);
});

test("without storage the page says so, keeps the work, and warns before it is closed", async () => {
  const page = await visit();
  await setStorageFull(page.context(), true);
  await page.fill("#grammar", LIST);
  await page.locator("#storage-full").waitFor();
  await page.selectOption("#demos", "json");
  await sees(page, "(not stored)", "#earlier");
  assert.equal(await leave(page, "close"), false);
  await click(page, "Back to my work");
  assert.equal(await page.inputValue("#grammar"), LIST);
});

test("a huge input is kept, also when localStorage is full, and entries can be deleted", async () => {
  const page = await visit();
  await page.evaluate(`for (let size = 1 << 22, key = 0; size > 0; ) try { localStorage.setItem(key++, "x".repeat(size)); } catch { size >>= 1; }`);
  await page.fill("#grammar", "");
  await page.evaluate(`{
    const box = document.getElementById("input");
    box.style.display = "none";
    box.value = "x".repeat(6e6);
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }`);
  await page.selectOption("#demos", "json");
  while (!(await leave(page, "load")));
  await sees(page, "no grammar · input (6000000): xxx", "#earlier");
  await page.evaluate(`document.getElementById("input").style.display = "none"`);
  await page.selectOption("#earlier", { index: 1 });
  await page.waitForFunction(() => (document.getElementById("input") as HTMLTextAreaElement).value.length === 6e6);
  await click(page, "Delete this work");
  await sees(page, "Deleted", "#said");
  await reload(page);
  assert.equal(await page.locator("#earlier option").count(), 1);
});

function randomNumbers(seed: number): (below: number) => number {
  let state = seed * 7919 + 1;
  return (below) => (state = (state * 48271) % 2147483647) % below;
}

async function append(page: Page, box: string, text: string): Promise<void> {
  await page.focus(box);
  await page.keyboard.press("Control+End");
  await page.keyboard.insertText(text);
}

/** Opens the prompt for an input and types in it. Returns false if the grammar does not run. */
async function typeInPrompt(page: Page, word: string): Promise<boolean> {
  await page.waitForTimeout(400);
  await page.locator(".xterm-helper-textarea").focus();
  // Esc would cancel a prompt that is still open, so Enter confirms it first.
  if ((await page.locator(".xterm-rows").innerText()).includes("Terminal names")) await page.keyboard.press("Enter");
  for (const key of ["Escape", "e"]) await page.keyboard.press(key);
  const prompt = page.locator(".xterm-rows", { hasText: /Terminal names work too|^ *llstep *error/ });
  await prompt.waitFor();
  if (!(await prompt.innerText()).includes("Terminal names")) return false;
  await page.keyboard.type(word);
  await sees(page, `› ${word}`);
  return true;
}

/** Each returns whether it typed the word. */
const ACTIONS: Record<string, (page: Page, word: string) => Promise<unknown>> = {
  grammar: (page, word) => append(page, "#grammar", `\nZ -> ${word}`).then(() => true),
  input: (page, word) => append(page, "#input", ` ${word}`).then(() => true),
  options: (page, word) => append(page, "#flags", ` --token ${word}=q`).then(() => true),
  paste: (page, word) => page.fill("#grammar", `S -> ${word}`).then(() => true),
  prompt: typeInPrompt,
  "prompt and Enter": async (page, word) => (await typeInPrompt(page, word)) && page.keyboard.press("Enter").then(() => true),
  keys: async (page) => {
    await page.locator(".xterm-helper-textarea").focus();
    if ((await page.getAttribute("#keys", "data-mode")) === "run") await page.keyboard.type("dmuu");
  },
  demo: (page) => page.selectOption("#demos", "expr"),
  link: async (page, word) => {
    await page.evaluate((address) => (location.href = address), linkTo(JSON.stringify(work(`S -> ${word}`))));
    await sees(page, word);
  },
  file: async (page, word) => {
    await drop(page, { [`${word}.txt`]: word.endsWith("0w") ? "S -> dropped" : "x , x" });
    await sees(page, word, "#said");
  },
  reload: async (page) => (await leave(page, "load")) && sees(page, "llstep"),
};

for (let seed = 0; seed < 2 * ROUNDS; seed++) {
  test(`random edits, pastes, undo, reloads and exits in two tabs lose nothing (seed ${seed})`, async () => {
    const [random, profile, typed, log] = [randomNumbers(seed), await newProfile(), [] as string[], [] as string[]];
    const tabs = [await openTab(profile), await openTab(profile)];
    // Every action comes twice, in a random order.
    const names = [...Object.keys(ACTIONS), "close", "storage"].flatMap((name) => [name, name]);
    let isFull = false;
    while (names.length > 0) {
      const [name = "", index, word] = [names.splice(random(names.length), 1)[0], random(2), `w${names.length}w`];
      const page = tabs[index] as Page;
      log.push(`${name} ${word} in tab ${index}`);
      await page.bringToFront();
      if (name === "storage") await setStorageFull(profile, (isFull = !isFull));
      if (name === "close" && (await leave(page, "close"))) tabs[index] = await openTab(profile);
      if ((await ACTIONS[name]?.(page, word)) === true) typed.push(word);
    }
    for (const page of tabs) while (!(await leave(page, "close")));
    const text = await reachableText(await openTab(profile));
    assert.deepEqual(typed.filter((word) => !text.includes(word)), [], log.join("\n"));
  });
}

test("in all of that, there was no request and no error", () => {
  assert.deepEqual(problems, []);
});
