// Using the page.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { ADDRESS, LIST, click, drop, linkTo, problems, sees, visit, work } from "./browser";

async function withList(): Promise<Page> {
  const page = await visit();
  await page.fill("#grammar", LIST);
  await page.fill("#input", "x , x , x");
  await sees(page, "step 0/10");
  return page;
}

async function downloaded(page: Page, name: string): Promise<string> {
  const [file] = await Promise.all([page.waitForEvent("download"), page.selectOption("#exports", name)]);
  assert.equal(file.suggestedFilename(), name);
  return readFileSync(await file.path(), "utf8");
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

test("an edit of the grammar says how the language changed", async () => {
  const page = await withList();
  await page.focus("#grammar");
  await page.keyboard.press("Control+End");
  await page.keyboard.insertText("L -> y");
  await sees(page, "The language changed: `y` is now accepted");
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

test("a grammar that is opened keeps its scanner and options, and a program is not taken for one", async () => {
  const page = await withList();
  const sum = "%token N\n%%\nsum : sum '+' N | N ;\n";
  await drop(page, { "sum.l": "%%\n[0-9]+ return N;\n. return *yytext;\n" });
  await drop(page, { "sum.y": sum });
  await sees(page, "sum.y is the grammar; sum.l goes with", "#said");
  await page.fill("#flags", "--engine lr1");
  await drop(page, { "sum.y": `${sum}/* edited */` });
  await sees(page, "sum.l goes with the grammar; the options are kept", "#said");
  for (const name of ["list.c", "list.txt"]) {
    await drop(page, { [name]: "p->next = q;\nq->next = 0;\n" });
    await sees(page, `${name} is the input`, "#said");
  }
  assert.deepEqual([await page.inputValue("#grammar"), await page.inputValue("#flags")], [`${sum}/* edited */`, "--engine lr1"]);
});

test("commands in the footer and in the list can be clicked", async () => {
  const page = await withList();
  const clickOn = async (text: string, clickCount = 1) => {
    await sees(page, text);
    const rows = await page.locator(".xterm-rows > div").allTextContents();
    const row = rows.findIndex((line) => line.includes(text));
    const position = await page.locator(".xterm-screen").boundingBox();
    assert.ok(position);
    const across = ((rows[row]?.indexOf(text) ?? 0) + 1) / (rows[1]?.length ?? 1);
    await page.mouse.click(position.x + across * position.width, position.y + ((row + 0.5) / rows.length) * position.height, { clickCount });
  };
  await clickOn("→ step", 2);
  await sees(page, "step 2/");
  await clickOn(": commands");
  await clickOn("Parse with the LALR");
  await sees(page, "· LALR(1)");
});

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
