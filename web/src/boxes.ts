// The text boxes, and the files that are dropped into them.

import type { TextFile, Work } from "./protocol";

export const NO_WORK: Work = { grammar: { name: "grammar.txt", text: "" }, companions: [], input: "", flags: "", injections: [], step: 0 };

export function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export const grammarBox = element<HTMLTextAreaElement>("grammar");
export const inputBox = element<HTMLTextAreaElement>("input");
export const flagsBox = element<HTMLInputElement>("flags");

/** `remove` takes a companion away; typing in one changes it in place. */
export function showWork(work: Work, remove: (file: TextFile) => void): void {
  element("grammar-name").textContent = work.grammar.name;
  [grammarBox.value, inputBox.value, flagsBox.value] = [work.grammar.text, work.input, work.flags];
  const boxFor = (file: TextFile): Node => {
    const box = element<HTMLTemplateElement>("companion").content.cloneNode(true) as DocumentFragment;
    const area = box.querySelector("textarea") as HTMLTextAreaElement;
    box.querySelector("small")?.append(file.name);
    box.querySelector("button")?.addEventListener("click", () => remove(file));
    [area.value, area.ariaLabel] = [file.text, file.name];
    area.addEventListener("input", () => (file.text = area.value));
    return box;
  };
  element("companions").replaceChildren(...work.companions.map(boxFor));
  for (const box of [grammarBox, inputBox, flagsBox]) box.disabled = false;
  element("add-scanner").hidden = work.companions.some(isScanner);
}

function isScanner(file: TextFile): boolean {
  return /\.(l|ll|lex|flex|lpp|lxx)$/.test(file.name);
}

function isCompanion(file: TextFile): boolean {
  return isScanner(file) || /^\s*lexer\s+grammar\s/m.test(file.text.slice(0, 20_000));
}

const PROGRAM = /\.(c|h|cc|cpp|hpp|java|kt|cs|go|rs|php|js|ts|py|ml|hs|pas|pl0|json)$/i;

/** How much a file looks like a grammar: by its name, or less surely by its share of rules. */
function likeness(file: TextFile): number {
  if (/\.(y|yy|ypp|g4|e?bnf|atg|jff|pda|fa|grammar)$/i.test(file.name)) return 2;
  if (PROGRAM.test(file.name)) return -1;
  const lines = file.text.slice(0, 20_000).split("\n").map((line) => line.trim()).filter(Boolean);
  // `p->next = q;` has an arrow too, but it is a statement.
  const isRule = (line: string) => /^\S{1,60}[ \t]*(->|::=|→)/.test(line) && !/^\S*\w->\w.*[;{]$/.test(line);
  const rules = lines.filter(isRule).length;
  return rules > 0 && 5 * (rules + lines.filter((line) => line.startsWith("|")).length) >= lines.length ? 1 : 0;
}

/** Whether a file that is already open can belong to a newly opened grammar. */
function goesWith(companion: TextFile, grammar: TextFile): boolean {
  return isScanner(companion) ? /^%%/m.test(grammar.text) : grammar.name.endsWith(".g4") && companion.name !== grammar.name;
}

/** Decides where files go, and says so. One file that is dropped on a box goes into that box. */
export function withFiles(work: Work, files: TextFile[], target: EventTarget | null, keepsFlags: boolean): [Work, string] {
  const companions = files.filter(isCompanion);
  const others = files.filter((file) => !isCompanion(file)).sort((a, b) => likeness(b) - likeness(a));
  const [first] = others;
  const needsGrammar = others.length > 1 || work.grammar.text.trim() === "";
  const seemsGrammar = first !== undefined && likeness(first) >= (needsGrammar ? 0 : 1);
  const isAimed = others.length === 1 && (target === grammarBox || target === inputBox);
  const grammar = (isAimed ? target === grammarBox : seemsGrammar) ? others.shift() : undefined;
  companions.push(...others.filter((file) => file.name.endsWith(".g4")));
  const input = others.find((file) => !companions.includes(file));

  const isReplaced = (old: TextFile) => companions.some((file) => file.name === old.name || (isScanner(file) && isScanner(old)));
  const isStillOfUse = (old: TextFile) => !grammar || grammar.name === work.grammar.name || goesWith(old, grammar);
  const kept = work.companions.filter((old) => !isReplaced(old) && isStillOfUse(old));
  const flags = grammar && !keepsFlags ? "" : work.flags;
  const report = [
    grammar && `${grammar.name} is the grammar`,
    ...[...(grammar ? kept : []), ...companions].map((file) => `${file.name} goes with the grammar`),
    input && `${input.name} is the input`,
    grammar && flags !== "" && "the options are kept",
  ];
  const texts = { grammar: grammar ?? work.grammar, companions: [...kept, ...companions], input: input?.text ?? work.input };
  return [{ ...texts, flags, injections: [], step: 0 }, `${report.filter(Boolean).join("; ")}.`];
}
