// The built page in headless Chromium, opened from disk. CHROMIUM names the browser if it is not on the PATH.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, afterEach, before } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { type Browser, type BrowserContext, type BrowserContextOptions, type Download, type Page, chromium } from "playwright-core";

export const ADDRESS = pathToFileURL("dist/index.html").href;
export const LIST = "L -> x R\nR -> , x R | eps\n";
export const LEFT_RECURSIVE = "E -> E + x | x\n";
export const PHONE: BrowserContextOptions = { viewport: { width: 375, height: 553 }, hasTouch: true, isMobile: true };
let browser: Browser;
export const problems: string[] = [];

before(async () => {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
});

after(async () => {
  await browser.close();
});

afterEach(async () => {
  await Promise.all(browser.contexts().map((profile) => profile.close()));
});

export function newProfile(options: BrowserContextOptions = {}): Promise<BrowserContext> {
  return browser.newContext({ viewport: { width: 1366, height: 768 }, ...options });
}

/** In a browser profile of its own. */
export async function visit(address = ADDRESS, options?: BrowserContextOptions): Promise<Page> {
  return openTab(await newProfile(options), address);
}

export async function openTab(profile: BrowserContext, address = ADDRESS): Promise<Page> {
  const page = await profile.newPage();
  page.setDefaultTimeout(30_000);
  page.on("request", (request) => {
    if (!request.url().startsWith(ADDRESS) && !/^(blob|data):/.test(request.url())) problems.push(request.url());
  });
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  await page.goto(address);
  await started(page);
  return page;
}

/** Waits until the engine has answered everything, including what was just typed. */
export async function idle(page: Page): Promise<void> {
  await page.waitForFunction(() => document.getElementById("screen")?.ariaBusy === "false");
}

export async function started(page: Page): Promise<void> {
  await page.waitForFunction(() => document.querySelector("#grammar:enabled"));
  await idle(page);
}

export async function reload(page: Page): Promise<void> {
  await page.reload();
  await started(page);
}

export async function textOf(page: Page, where = "#rows"): Promise<string> {
  return page.evaluate((selector) => document.querySelector<HTMLElement>(selector)?.innerText ?? "", where);
}

/** Waits for text that is in view. */
export async function sees(page: Page, text: string, where = "#rows"): Promise<void> {
  try {
    await page.waitForFunction(([selector, wanted]) => {
      const found = document.querySelector<HTMLElement>(selector);
      return found?.checkVisibility({ visibilityProperty: true }) && found.innerText.replace(/\s+/g, " ").includes(wanted);
    }, [where, text] as const);
  } catch {
    assert.fail(`no "${text}" in\n${await textOf(page, where)}`);
  }
}

export async function lacks(page: Page, text: string, where = "#rows"): Promise<void> {
  await idle(page);
  const shown = await textOf(page, where);
  assert.ok(!shown.includes(text), `"${text}" is in\n${shown}`);
}

export async function click(page: Page, ...names: string[]): Promise<void> {
  for (const name of names) await page.getByRole("button", { name, exact: true }).click();
}

/** Chooses the entry of the open sheet with this title. */
export async function choose(page: Page, title: string): Promise<void> {
  await page.locator(`.entry:has(b:text-is(${JSON.stringify(title)}))`).click();
}

export async function openDemo(page: Page, name: string): Promise<void> {
  await page.click("#demos");
  await choose(page, name);
}

export async function command(page: Page, name: string): Promise<void> {
  await page.click("#commands");
  await choose(page, name);
}

/** The middle of the first cell of a text on the screen. */
export async function placeOf(page: Page, text: string): Promise<{ x: number; y: number }> {
  await sees(page, text);
  return page.evaluate((wanted) => {
    const row = [...document.querySelectorAll("#rows div")].find((line) => line.textContent.includes(wanted)) as HTMLElement;
    const { x, y, width, height } = row.getBoundingClientRect();
    return { x: x + ((row.textContent.indexOf(wanted) + 0.5) * width) / row.textContent.length, y: y + height / 2 };
  }, text);
}

export async function downloadOf(page: Page, act: () => Promise<unknown>): Promise<Download> {
  return (await Promise.all([page.waitForEvent("download"), act()]))[0];
}

export async function drop(page: Page, files: Record<string, string | Buffer>, target = "#frame"): Promise<void> {
  const contents = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]] as const);
  const dataTransfer = await page.evaluateHandle((all) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of all) transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, contents);
  await page.dispatchEvent(target, "drop", { dataTransfer });
}

/** The link that the open sheet shows. */
export async function sharedLink(page: Page): Promise<string> {
  await page.waitForFunction(() => document.querySelector<HTMLInputElement>("#link")?.value);
  return page.inputValue("#link");
}

export function linkTo(json: string): string {
  return `${ADDRESS}#v1.${gzipSync(json).toString("base64url")}`;
}

/** Follows a link in a tab that is open, which is quicker than loading the page again. */
export async function follow(page: Page, address: string): Promise<void> {
  await page.evaluate((href) => (location.href = href), address);
}

/** It has only the fields of the first links, so every test that uses it also tests that those still open. */
export function work(text: string, input = "", name = "g.txt"): object {
  return { grammar: { name, text }, companions: [], input, flags: "", injections: [], step: 0 };
}

export function visitWith(grammar: string, input: string, options?: BrowserContextOptions): Promise<Page> {
  return visit(linkTo(JSON.stringify(work(grammar, input))), options);
}
