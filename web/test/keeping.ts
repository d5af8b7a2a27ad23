// The rule: nothing destroys text that the user typed, unless they chose that for that text.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { BrowserContext, Page } from "playwright-core";
import { ADDRESS, LIST, click, drop, follow, idle, linkTo, newProfile, openDemo, openTab, reload, sees, started, visit, visitWith, work } from "./browser";

const ROUNDS = Number(process.env.LLSTEP_ROUNDS ?? 1);

function boxes(page: Page): Promise<string> {
  return page.locator("#boxes textarea, #flags").evaluateAll((all) => all.map((box) => (box as HTMLInputElement).value).join("\n"));
}

/** All the text that the user can reach in this tab, by opening each entry of My work. */
async function reachableText(page: Page): Promise<string> {
  let text = "";
  for (let index = 0, count = 1; index < count; index++) {
    await page.evaluate(`document.getElementById("flags").disabled = true; document.getElementById("earlier").click()`);
    await page.waitForFunction(() => document.querySelector("dialog[open]"));
    count = await page.locator(".entry").count();
    await page.locator(".entry").nth(index).dispatchEvent("click");
    // Opening an entry enables the boxes again.
    await page.waitForFunction(() => document.querySelector("#flags:enabled"));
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
  for (const text of ["step 1/", "«-,»"]) await sees(page, text);
  assert.equal(await page.inputValue("#engine"), "slr");
  await click(page, "Undo");
  await sees(page, "Undone");
  assert.match(await reachableText(page), /L -> x R.*other.*newer.*older/s);
});

test("a link and stored work that lack the later fields still open", async () => {
  const page = await visit(`${ADDRESS}#v1.H4sIAAAAAAAAA1XOwQ6CMAwG4FdZmhASYUT05Lz4BLwAcFiwEpR1ZAwjQd7dzmiihzZp2v9LF2idNkY7UAuQNggKxslkM6Tg8eF5jLy9IYmioiiqiJdCidDjJBaFeHIdK4I1hcaaQVNnaQRV_mn9j8ZGuZWHOhEO_eQY5nj2HTbzHA7fYp1CR8MUUnmyY-LS65ZtkBKp7QhF73IhpcPG3tHNbAy6cxBiV2z85xM4Y48eT3tgcPQ4gNqvLzg0tXb4AAAA`);
  for (const text of ["step 3/", "«-2»"]) await sees(page, text);
  assert.deepEqual([await page.inputValue("#engine"), await page.inputValue("#recovery")], ["lr1", "repair"]);
  assert.match(await boxes(page), /sum : sum '\+' N.*return N.*1\+2/s);

  const preview = { ...work(LIST, "x , x"), flags: "--engine slr", injections: ["delete@2"] };
  await page.evaluate((entry) => {
    localStorage.setItem("llstep.v2.work.1-2-3", entry);
    localStorage.setItem("llstep.v2.input.1-2-3", "x , x");
    sessionStorage.setItem("llstep.v2.tab", '{"id":"1-2-3","step":1}');
  }, JSON.stringify({ changed: 1, preview, inputLength: 5 }));
  await reload(page);
  for (const text of ["step 1/", "«-,»"]) await sees(page, text);
  assert.equal(await boxes(page), `${LIST}\nx , x\n--engine slr`);
});

test("two tabs keep their own work and step, and each can open the other's", async () => {
  const first = await visitWith(LIST, "x , x");
  await first.selectOption("#engine", "slr");
  await click(first, "Step");
  await sees(first, "step 1/");
  const second = await openTab(first.context());
  assert.equal(await second.inputValue("#engine"), "slr");
  await second.fill("#input", "x , second");
  await reload(first);
  await sees(first, "step 1/");
  assert.equal(await first.inputValue("#input"), "x , x");
  assert.match(await reachableText(first), /second/);
});

test("with full storage the page says so, keeps the work, and warns before it is closed", async () => {
  const page = await visit();
  await setStorageFull(page.context(), true);
  await page.fill("#grammar", LIST);
  await page.locator("#storage-full").waitFor();
  await openDemo(page, "json");
  await click(page, "Light or dark", "My work");
  await sees(page, "(not stored)", "#sheet");
  await click(page, "Close");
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
  await openDemo(page, "json");
  while (!(await leave(page, "load")));
  await started(page);
  await page.evaluate(`document.getElementById("input").style.display = "none"`);
  await click(page, "My work");
  await sees(page, "input (6000000): xxx", "#sheet");
  await page.click(".entry");
  await page.waitForFunction(() => (document.getElementById("input") as HTMLTextAreaElement).value.length === 6e6);
  await click(page, "My work", "Delete", "Undo");
  await sees(page, "input (6000000): xxx", "#sheet");
  await click(page, "Delete");
  await sees(page, "Deleted", "#sheet");
  await click(page, "Close", "My work");
  await sees(page, "Nothing yet", "#sheet");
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
  await idle(page);
  if ((await page.getAttribute("#debugger", "data-front")) === "") return false;
  // Esc would cancel a prompt that is still open, so Enter confirms it first.
  if (await page.isVisible("#typing")) await page.press("#screen", "Enter");
  for (const key of ["Escape", "e"]) await page.press("#screen", key);
  await sees(page, "Terminal names work too");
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
    await idle(page);
    await page.focus("#screen");
    if ((await page.getAttribute("#debugger", "data-front")) === "parse") await page.keyboard.type("dmuu");
  },
  demo: (page) => openDemo(page, "expr"),
  empty: (page) => click(page, "New"),
  link: async (page, word) => {
    await follow(page, linkTo(JSON.stringify(work(`S -> ${word}`))));
    await sees(page, word);
  },
  file: async (page, word) => {
    await drop(page, { [`${word}.txt`]: word.endsWith("0w") ? "S -> dropped" : "x , x" });
    await sees(page, word, "#said");
  },
  reload: async (page) => (await leave(page, "load")) && started(page),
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
