// Using the page with a mouse.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import type { Page } from "playwright-core";
import {
  ADDRESS, LEFT_RECURSIVE, LIST, click, command, downloadOf, follow, idle, lacks, linkTo, newProfile, openDemo, placeOf, reload, sees,
  sharedLink, textOf, visit, visitWith, work,
} from "./browser";

async function exported(page: Page, name: string): Promise<string> {
  await page.click("#exports");
  const file = await downloadOf(page, () => page.getByTitle(name, { exact: true }).click());
  assert.equal(file.suggestedFilename(), name);
  return readFileSync(await file.path(), "utf8");
}

test("type, step, inject, share, reopen and download", async () => {
  const page = await visit();
  await page.fill("#grammar", LIST);
  await page.fill("#input", "x , x , x");
  // The button comes before the pause after typing is over.
  await page.dispatchEvent('[value="step"]', "click", { detail: 1 });
  await page.keyboard.type("sss");
  await sees(page, "step 4/10");
  await click(page, "Delete token");
  await page.selectOption("#recovery", "anchor");
  await command(page, "code in java");
  await sees(page, "void ");
  await click(page, "Share");

  const other = await visit(await sharedLink(page));
  for (const text of ["step 4/", "«-x»", "void "]) await sees(other, text);
  assert.deepEqual([await other.inputValue("#grammar"), await other.inputValue("#recovery")], [LIST, "anchor"]);
  const trace = await exported(other, "trace.txt");
  assert.match(trace, /^# llstep trace grammar.txt input.txt --recovery anchor --inject delete@3\n/);
  assert.match(trace, /R → , x R/);
  await other.selectOption("#recovery", "panic");
  assert.match(await exported(other, "table.txt"), /pop/);
});

test("every export downloads, and its message replaces that of a failed one", async () => {
  const page = await visitWith(LEFT_RECURSIVE, "x");
  await page.click("#exports");
  const names = await page.locator("#sheet .line button").evaluateAll((all) => all.map((button) => (button as HTMLElement).title));
  await page.getByTitle("parser.py").click();
  await sees(page, "cannot be exported", "#said");
  await page.fill("#grammar", LIST);
  await idle(page);
  assert.ok(names.includes("table.tex"));
  for (const name of names) assert.match(await exported(page, name), name.startsWith("compare") ? /panic/ : /\bL\b/, name);
  await sees(page, "Saved", "#said");
});

test("every demo runs to its end, and the lists show its engine", async () => {
  const page = await visit();
  await page.click("#demos");
  const names = await page.locator(".entry b").allTextContents();
  await page.keyboard.press("Escape");
  assert.ok(names.length > 10);
  for (const name of names) {
    await openDemo(page, name);
    await idle(page);
    if (name === "left-recursion") await page.keyboard.press("Enter");
    if (name === "calculator") assert.equal(await page.inputValue("#engine"), "lalr");
    await page.keyboard.press("End");
    await sees(page, /^error-|-broken$/.test(name) ? "Done: reject" : "Done: accept");
  }
});

test("the mouse works on the timeline, in pop-ups and outside them, and Play becomes Pause", async () => {
  const page = await visitWith(LIST, "x , x , x");
  const [frame, knob] = [await page.locator("#screen").boundingBox(), await placeOf(page, "●")];
  await page.mouse.move(knob.x, knob.y);
  await page.mouse.down();
  await page.mouse.move(knob.x + 900, knob.y + 100, { steps: 3 });
  await page.mouse.up();
  await sees(page, "step 10/10");
  await click(page, "Play", "Pause", "Why?");
  await sees(page, " Why ");
  assert.deepEqual(await page.locator("#screen").boundingBox(), frame);
  await page.mouse.click(knob.x, knob.y + 60);
  await lacks(page, " Why ");
  await page.keyboard.press(":");
  const { x, y } = await placeOf(page, "Parse with the LALR");
  await page.mouse.click(x, y);
  await sees(page, "no LALR(1) conflict", "#verdict");
});

test("edits are reported, and a declined fix stays closed", async () => {
  const page = await visitWith(LIST, "x");
  await page.focus("#grammar");
  await page.keyboard.press("Control+End");
  await page.keyboard.insertText("L -> y");
  await sees(page, "The language changed: `y` is now accepted");
  await page.fill("#grammar", LEFT_RECURSIVE);
  await sees(page, "Fix the grammar");
  // The focus is in the box, where Enter would start a new line.
  await lacks(page, "Enter", "#debugger");
  await click(page, "Keep yours");
  await page.fill("#input", "x + x");
  await lacks(page, "Fix the grammar");
  await click(page, "Problems");
  await sees(page, "the command `fix`");
  await click(page, "Fix", "Apply");
  await sees(page, "The fixed grammar has no LL(1) conflict", "#verdict");
  await command(page, "help");
  await sees(page, "Help");
  assert.doesNotMatch(await textOf(page), /Ctrl-C|quit|EDITOR/);
});

test("commands that change the grammar write into its box", async () => {
  const page = await visitWith("list -> x rest more\nrest -> , x rest | BLK\nmore -> ! more | BLK\n", "x , ,");
  await page.keyboard.type("1s\n");
  await sees(page, "The corrections are now", "#said");
  await idle(page);
  await page.keyboard.type("cO\nan x is missing\n\n");
  await sees(page, "new `%on` line", "#said");
  await sees(page, "an x is missing");
  assert.match(await page.inputValue("#grammar"), /%epsilon BLK\n%on .*an x is missing/);
});

test("a conflict's example leaves the options alone, and options may be plain names", async () => {
  const page = await visitWith("S -> id = num | id = id\n", "a=1");
  await click(page, "Problems", "Step through its example");
  await sees(page, "names of terminals", "#input-name");
  await reload(page);
  assert.equal(await page.inputValue("#flags"), "");
  await sees(page, "names of terminals", "#input-name");
  await page.fill("#input", "b=2");
  await page.fill("#flags", "lalr none");
  await sees(page, "no LALR(1) conflict The input is accepted", "#verdict");
  assert.equal(await page.inputValue("#recovery"), "none");
  for (const [flags, message] of [["quickly", "`quickly` is not an option"], ["--engine lalala", "invalid value 'lalala'"]] as const) {
    await page.fill("#flags", flags);
    await sees(page, message);
  }
});

test("text from a link stays text, and a broken or oversize link gets a message", async () => {
  const markup = "<img src=x onerror=alert(1)>";
  const page = await visit(linkTo(JSON.stringify(work(`S -> "${markup}" "\x1b[2J" last`, "", markup))));
  for (const text of ["onerror=alert(1)>", "last"]) await sees(page, text);
  assert.equal(await page.locator("img").count(), 0);
  for (const [address, message] of [
    [linkTo(JSON.stringify(work(LIST))).slice(0, -9), "is broken"],
    [linkTo('{"grammar": 3}'), "is broken"],
    [`${ADDRESS}#%%%`, "is broken"],
    [linkTo(JSON.stringify(work(" ".repeat(30e6)))), "too large"],
  ] as const) {
    await follow(page, address);
    await sees(page, message, "#said");
    await page.click("#dismiss");
  }
});

test("long work can be stopped, and the last grammar is then not shown", async () => {
  const page = await visitWith("Before -> x", "x");
  await follow(page, linkTo(JSON.stringify({ ...work("S -> S S | x", "x ".repeat(3000)), flags: "--engine earley" })));
  await click(page, "Stop");
  await sees(page, "Stopped", "#idle");
  await lacks(page, "Before");
  assert.ok(await page.isDisabled('[value="step"]'));
  await page.fill("#flags", "--engine lalr");
  await click(page, "Step");
  await page.selectOption("#engine", "earley");
  // Only a command is stopped now, so the run comes back.
  await click(page, "Stop");
  await sees(page, "Stopped", "#said");
  await click(page, "Step");
  await sees(page, "step 2/");
});

test("a browser that lacks something says what", async () => {
  const page = await (await newProfile()).newPage();
  await page.addInitScript("delete window.DecompressionStream");
  await page.goto(ADDRESS);
  assert.match(await textOf(page, "body"), /^llstep cannot run in this browser, which lacks DecompressionStream\.[^\n]*$/);
});

test("a link holds the breakpoints, and an edit keeps those on rules", async () => {
  const page = await visitWith(LIST, "x , x");
  await page.focus("#screen");
  await page.keyboard.type("ssb");
  await page.keyboard.press("Home");
  await sees(page, "step 0/");
  await click(page, "Share");
  const other = await visit(await sharedLink(page));
  await command(other, "continue");
  await sees(other, "step 2/7");
  await other.press("#grammar", "Control+Home");
  await other.keyboard.type("S -> L\n");
  await command(other, "continue");
  await sees(other, "step 3/8");
});
