// The built page in headless Chromium, opened from disk. CHROMIUM names the browser if it is not on the PATH.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, afterEach, before } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { type Browser, type BrowserContext, type Page, chromium } from "playwright-core";

export const ADDRESS = pathToFileURL("dist/index.html").href;
export const LIST = "L -> x R\nR -> , x R | eps\n";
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

export function newProfile(width = 1366): Promise<BrowserContext> {
  return browser.newContext({ viewport: { width, height: 768 } });
}

/** In a browser profile of its own. */
export async function visit(address = ADDRESS, width = 1366): Promise<Page> {
  return openTab(await newProfile(width), address);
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
  await sees(page, "llstep");
  return page;
}

export async function sees(page: Page, text: string, where = ".xterm-rows"): Promise<void> {
  try {
    await page.locator(where, { hasText: text }).waitFor();
  } catch {
    assert.fail(`no "${text}" in\n${await page.locator(where).innerText()}`);
  }
}

export async function click(page: Page, ...names: string[]): Promise<void> {
  for (const name of names) await page.getByRole("button", { name, exact: true }).click();
}

export async function drop(page: Page, files: Record<string, string | Buffer>): Promise<void> {
  const contents = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]] as const);
  const dataTransfer = await page.evaluateHandle((all) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of all) transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, contents);
  await page.dispatchEvent("#frame", "drop", { dataTransfer });
}

export function linkTo(json: string): string {
  return `${ADDRESS}#v1.${gzipSync(json).toString("base64url")}`;
}

export function work(text: string, name = "g.txt"): object {
  return { grammar: { name, text }, companions: [], input: "", flags: "", injections: [], step: 0 };
}
