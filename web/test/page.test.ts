// The built page in headless Chromium, opened from disk. CHROMIUM names the browser if it is not on the PATH.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { type Browser, type Page, chromium } from "playwright-core";

const ADDRESS = pathToFileURL("dist/index.html").href;
const LIST = "L -> x R\nR -> , x R | eps\n";
let browser: Browser;
const problems: string[] = [];

before(async () => {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
});

after(async () => {
  await browser.close();
});

/** In a browser profile of its own. */
async function visit(address = ADDRESS, width = 1366): Promise<Page> {
  const page = await browser.newPage({ viewport: { width, height: 768 } });
  page.setDefaultTimeout(60_000);
  page.on("request", (request) => {
    if (!request.url().startsWith(ADDRESS) && !/^(blob|data):/.test(request.url())) problems.push(request.url());
  });
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  await page.goto(address);
  await sees(page, "llstep");
  return page;
}

async function sees(page: Page, text: string, where = ".xterm-rows"): Promise<void> {
  try {
    await page.locator(where, { hasText: text }).waitFor();
  } catch {
    assert.fail(`no "${text}" in\n${await page.locator(where).innerText()}`);
  }
}

async function withList(): Promise<Page> {
  const page = await visit();
  await page.fill("#grammar", LIST);
  await page.fill("#input", "x , x , x");
  await sees(page, "step 0/10");
  return page;
}

async function click(page: Page, ...names: string[]): Promise<void> {
  for (const name of names) await page.getByRole("button", { name, exact: true }).click();
}

async function downloaded(page: Page, name: string): Promise<string> {
  const [file] = await Promise.all([page.waitForEvent("download"), page.selectOption("#exports", name)]);
  assert.equal(file.suggestedFilename(), name);
  return readFileSync(await file.path(), "utf8");
}

async function drop(page: Page, files: Record<string, string | Buffer>): Promise<void> {
  const contents = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]] as const);
  const dataTransfer = await page.evaluateHandle((all) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of all) transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, contents);
  await page.dispatchEvent("#frame", "drop", { dataTransfer });
}

function linkTo(json: string): string {
  return `${ADDRESS}#v1.${gzipSync(json).toString("base64url")}`;
}

test("paste, step, inject, share, reopen and download", async () => {
  const page = await withList();
  await click(page, "Step →");
  await page.keyboard.type("sss");
  await sees(page, "step 4/10");
  await click(page, "Delete token", "Recovery");
  await sees(page, "recovery: anchor");
  await click(page, "Share link");
  await sees(page, "link to step 4", "#said");

  const other = await visit(await page.inputValue("#link"));
  for (const text of ["step 4/", "«-x»", "recovery: anchor"]) await sees(other, text);
  assert.equal(await other.inputValue("#grammar"), LIST);
  const trace = await downloaded(other, "trace.txt");
  assert.match(trace, /^# llstep trace grammar.txt input.txt --recovery anchor --inject delete@3\n/);
  assert.match(trace, /R → , x R/);
});

test("every export downloads", async () => {
  const page = await withList();
  const names = await page.locator("#exports optgroup option").evaluateAll((all) => all.map((option) => (option as HTMLOptionElement).value));
  assert.ok(names.includes("table.tex"));
  for (const name of names) {
    assert.match(await downloaded(page, name), name.startsWith("compare") ? /panic/ : /\bL\b/, name);
    // Chromium drops downloads that come faster than ten a second.
    await page.waitForTimeout(150);
  }
});

test("work survives a reload, a demo and a link", async () => {
  const page = await withList();
  await click(page, "Engine", "Step →");
  await sees(page, "step 1/");
  await page.reload();
  for (const text of ["step 1/", "SLR(1)"]) await sees(page, text);
  await page.selectOption("#demos", "calculator");
  await sees(page, "LALR(1)");
  await page.fill("#input", "1 + 1;");
  await page.evaluate((address) => (location.href = address), linkTo(JSON.stringify(work("S -> linked"))));
  await sees(page, "linked");
  await page.selectOption("#earlier", { index: 2 });
  assert.equal(await page.inputValue("#grammar"), LIST);
});

test("every demo runs to its end", async () => {
  const page = await visit();
  const names = await page.locator("#demos option").evaluateAll((all) => all.slice(1).map((option) => (option as HTMLOptionElement).value));
  assert.ok(names.length > 10);
  for (const name of names) {
    await page.selectOption("#demos", name);
    await sees(page, "step 0/");
    if (name === "left-recursion") await click(page, "Enter");
    await click(page, "Last step");
    await sees(page, name.endsWith("broken") || name === "error-productions" ? "Done: reject" : "Done: accept");
  }
});

test("dropped files find their boxes, in any encoding", async () => {
  const page = await visit();
  await drop(page, {
    "sample.txt": Buffer.from("\ufeff12 plus 3", "utf16le"),
    "sum.l": '%%\n[0-9]+ return N;\nplus return ADD;\n" " ;\n',
    "sum.y": "%token N ADD\n%%\nsum : sum ADD N | N ;\n",
  });
  await sees(page, "LALR(1)");
  await click(page, "Last step");
  await sees(page, "Done: accept");
  await drop(page, { "picture.png": Buffer.from([137, 0, 0, 1, 2, 0, 0, 0, 3]) });
  await sees(page, "binary file", "#said");
});

function work(text: string, name = "g.txt"): object {
  return { grammar: { name, text }, companions: [], input: "", flags: "", injections: [], step: 0 };
}

test("text from a link stays text", async () => {
  const markup = "<img src=x onerror=alert(1)>";
  const page = await visit(linkTo(JSON.stringify(work(`S -> "${markup}" "\x1b[2J" last`, markup))));
  for (const text of [markup, "last"]) await sees(page, text);
  assert.equal(await page.locator("img").count(), 0);
});

test("a broken or oversize link gets a message, and so do mistakes", async () => {
  const good = linkTo(JSON.stringify(work(LIST)));
  for (const [address, message] of [
    [good.slice(0, -9), "is broken"],
    [linkTo('{"grammar": 3}'), "is broken"],
    [`${ADDRESS}#%%%`, "is broken"],
    [linkTo(JSON.stringify(work(" ".repeat(30e6)))), "too large"],
  ] as const) {
    const page = await visit(address);
    await sees(page, message, "#said");
    await page.close();
  }
  const page = await visit();
  await page.fill("#flags", "--engine lalala");
  await sees(page, "invalid value 'lalala'");
  await page.fill("#grammar", 'S = ( "x" .');
  await sees(page, "never closed");
});

test("long work leaves the page alive, and can be stopped", async () => {
  const page = await visit();
  await page.fill("#grammar", "S -> S S | x");
  await page.fill("#flags", "--engine earley");
  await page.fill("#input", "x ".repeat(3000));
  await click(page, "Light or dark", "Stop");
  await sees(page, "Stopped", "#said");
  await page.fill("#input", "x x x");
  await sees(page, "tree 1/2");
});

test("a phone's width needs no sideways scrolling, and keys go by their place", async () => {
  const page = await visit(ADDRESS, 375);
  await click(page, "Step →");
  await page.dispatchEvent(".xterm-helper-textarea", "keydown", { key: "я", code: "KeyS" });
  await sees(page, "step 2/17");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
});

test("in all of that, there was no request and no error", () => {
  assert.deepEqual(problems, []);
});
