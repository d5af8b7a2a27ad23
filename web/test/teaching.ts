// Pictures, and exercises in a link.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { LIST, PHONE, click, downloadOf, idle, lacks, reload, sees, sharedLink, visit, visitWith } from "./browser";

async function pictureText(page: Page): Promise<string[]> {
  await idle(page);
  return page.locator("#drawing text").allTextContents();
}

async function saved(page: Page, button: string): Promise<Buffer> {
  return readFileSync(await (await downloadOf(page, () => click(page, button))).path());
}

test("the picture follows the steps, keeps the current node in view, and is saved as SVG and PNG", async () => {
  const page = await visitWith('L -> x R\nR -> "<b>" x R | eps\n', `x${" <b> x".repeat(20)}`);
  assert.deepEqual(await pictureText(page), ["L"]);
  await page.keyboard.type("sss");
  assert.deepEqual((await pictureText(page)).sort(), ["<b>", "L", "R", "R", "x", "x"]);
  await page.keyboard.type("g55\n");
  await idle(page);
  const [node, canvas] = [await page.locator("#drawing .current").first().boundingBox(), await page.locator("#canvas").boundingBox()];
  assert.ok(node && canvas && node.x > canvas.x && node.x < canvas.x + canvas.width && node.y < canvas.y + canvas.height);

  await click(page, "Wide picture", "Fit");
  await page.keyboard.press("ArrowRight");
  await sees(page, "step 56/");
  await idle(page);
  const [whole, wide] = [await page.locator("#drawing").boundingBox(), await page.locator("#canvas").boundingBox()];
  assert.ok(whole && wide && wide.width > 2 * canvas.width && whole.width <= wide.width && whole.height <= wide.height);

  await page.selectOption("#engine", "slr");
  await page.selectOption("#picture-kind", "syntax");
  await idle(page);
  const svg = (await saved(page, "Save SVG")).toString();
  assert.match(svg, /<svg.*&lt;b&gt;/s);
  const png = await saved(page, "Save PNG");
  assert.equal(png.toString("latin1", 1, 4), "PNG");
  assert.equal(png.readUInt32BE(16), Math.ceil(3 * Number(/viewBox="\S+ \S+ (\S+)/.exec(svg)?.[1])));
  await page.selectOption("#picture-kind", "automaton");
  await reload(page);
  assert.equal(await page.inputValue("#picture-kind"), "automaton");
  assert.match((await pictureText(page)).join(""), /[•·]/);
});

test("a link to practice hides the answers from the first frame, and ends with a score to copy", async () => {
  const teacher = await visitWith(LIST, "x");
  await teacher.keyboard.press("s");
  await click(teacher, "Share");
  for (const label of ["practise with", "FIRST"]) await teacher.locator("#sheet").getByLabel(label).check();
  await teacher.getByTitle("Instructions").fill("Week 3");
  const student = await teacher.context().newPage();
  await student.addInitScript(`window.said = "";
    new MutationObserver(() => (said += document.getElementById("debugger")?.textContent)).observe(document, { childList: true, subtree: true });`);
  await student.goto(await sharedLink(teacher));
  for (const text of ["Week 3", "FIRST(L)", "step 0/"]) await sees(student, text);
  assert.doesNotMatch(await student.evaluate("said"), /predict/);
  await lacks(student, "accepted", "#boxes");
  await student.keyboard.type("x\n,\n");
  await click(student, "Show me", "L → x R", "match", "R → ε", "accept");
  await sees(student, "Your score");
  await student.locator("#actions").getByText("Copy the score").click();
  assert.match(await student.inputValue("#score"), /FIRST sets: 1 of 2\nParser actions: 4 of 4\nScore: 5 of 6/);
});

test("a student writes a grammar on a phone, and steps through its counterexample", async () => {
  const teacher = await visitWith("Secret -> a Secret b | eps", "a b");
  await click(teacher, "Share");
  await teacher.getByLabel("write a grammar").check();
  await sees(teacher, "Describe the language", "#sheet");
  await teacher.getByLabel("LL(1)", { exact: true }).check();
  await teacher.getByTitle("Instructions").fill("-- Some a, then as many b");

  const page = await visit(await sharedLink(teacher), PHONE);
  await sees(page, "It must be LL(1). -- Some a, then as many b", "#exercise");
  await page.fill("#grammar", "S -> a b | eps");
  await sees(page, "rejects `a a b b`", "#verdict");
  await click(page, "Step through it");
  await sees(page, "a a b b");
  assert.doesNotMatch(await page.evaluate(() => document.querySelector("main")?.textContent ?? ""), /Secret/);
  await reload(page);
  await click(page, "Edit");
  await page.fill("#grammar", "S -> a S b | eps");
  await sees(page, "Solved", "#verdict");
  await click(page, "Copy the score");
  assert.match(await page.inputValue("#score"), /Solved/);
});
