// Getting a grammar into the page: pasting, starting empty, and opening files.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { ADDRESS, LIST, click, drop, openDemo, reload, sees, visit } from "./browser";

const SUM = "%token N ADD\n%%\nsum : sum ADD N | N ;\n";
const SCANNER = '%%\n[0-9]+ return N;\nplus return ADD;\n" " ;\n';

async function paste(page: Page, text: string): Promise<void> {
  await page.evaluate((copied) => navigator.clipboard.writeText(copied), text);
  await page.keyboard.press("Control+V");
}

function boxes(page: Page): Promise<string[]> {
  return Promise.all(["#grammar", "#input", "#flags"].map((box) => page.inputValue(box)));
}

test("a paste finds its box, replaces a demo, and says what became of the options", async () => {
  const page = await visit(ADDRESS, { permissions: ["clipboard-write"] });
  await paste(page, LIST);
  await sees(page, "The pasted text is the grammar", "#said");
  await paste(page, "x , x");
  await sees(page, "The input is accepted", "#verdict");
  await page.fill("#flags", "--engine slr");
  await page.fill("#grammar", "S -> x , x");
  await sees(page, "Your options, --engine slr, are kept", "#said");
  await click(page, "Clear the options");
  assert.deepEqual(await boxes(page), ["S -> x , x", "x , x", ""]);

  await openDemo(page, "calculator");
  const demo = await page.inputValue("#grammar");
  await page.press("#grammar", "Control+End");
  await paste(page, LIST);
  await sees(page, "The demo's options, --engine lalr, are removed", "#said");
  assert.deepEqual(await boxes(page), [LIST, "", ""]);
  await click(page, "Add it to the demo instead");
  assert.equal(await page.inputValue("#grammar"), demo + LIST);

  await click(page, "New");
  await sees(page, "There is no grammar yet", "#idle");
  await page.keyboard.type("S -> x\n%start T");
  await sees(page, "Line 2:", "#verdict");
  assert.deepEqual(await boxes(page), ["S -> x\n%start T", "", ""]);
});

test("files find their boxes, the page says where each went, and the user can change that", async () => {
  const page = await visit();
  await drop(page, {
    Makefile: "all: sum\nsum: sum.y SUM.L | build\n",
    "main.c": "int main() { return yyparse(); }\n",
    "logo.png": Buffer.from([137, 0, 0, 1, 2, 0, 0, 0, 3]),
    "sample.txt": Buffer.from("\ufeff12 plus 3", "utf16le"),
    "SUM.L": SCANNER,
    "sum.y": SUM,
  });
  await sees(page, "sum.y is the grammar; SUM.L is the scanner; sample.txt is the input; Makefile is not used; main.c is not used. logo.png ", "#said");
  await sees(page, "no LALR(1) conflict The input is accepted", "#verdict");
  await click(page, "Change…");
  await page.getByTitle("main.c").selectOption("input");
  await click(page, "Apply");
  await sees(page, "main.c is the input", "#said");
  await reload(page);
  await sees(page, "Input · main.c");

  await drop(page, { "tokens.txt": SCANNER.replace("plus", "and") }, "#companion-0");
  await sees(page, "tokens.txt is the scanner", "#said");
  await page.fill("#flags", "--engine lr1");
  await page.fill("#input", "1 and 2");
  await drop(page, { "sum.y": `${SUM}/* edited */` });
  await sees(page, "tokens.txt.l is kept. Your options, --engine lr1, are kept", "#said");
  await sees(page, "no LR(1) conflict The input is accepted", "#verdict");

  for (const [name, text, purpose] of [
    ["list.c", "p->next = q;\nq->next = 0;\n", "input"],
    ["wirth.txt", 'program = {statement}.\nstatement = ident "=" value ";".\nvalue = ident | string.\n', "grammar"],
    ["list.txt", "p->next = q;\nq->next = 0;\n", "input"],
    // This could be read as two rules, but the open grammar accepts it.
    ["settings.txt", 'a = b;\nb = "text";\n', "input"],
  ] as const) {
    await drop(page, { [name]: text });
    await sees(page, `${name} is the ${purpose}`, "#said");
  }
  await drop(page, { "L.g4": "lexer grammar L;\nX: 'x';\n", "P.g4": "parser grammar P;\noptions { tokenVocab = L; }\ns: X X;\n", "one.txt": "x", "two.txt": "xx" });
  await sees(page, "P.g4 is the grammar; L.g4 goes with the grammar; two.txt is the input; one.txt is not used", "#said");
});
