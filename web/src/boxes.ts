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
  element("add-scanner").hidden = work.companions.some(isScanner);
}

function isScanner(file: TextFile): boolean {
  return /\.(l|ll|lex|flex|lpp|lxx)$/.test(file.name);
}

function isCompanion(file: TextFile): boolean {
  return isScanner(file) || /^\s*lexer\s+grammar\s/m.test(file.text.slice(0, 20_000));
}

/** How much a file looks like a grammar: by its name, or less surely by its arrows. */
function likeness(file: TextFile): number {
  if (/\.(y|yy|ypp|g4|e?bnf|atg|jff|pda|fa|grammar)$/i.test(file.name)) return 2;
  return /^\S{1,60}[ \t]*(->|::=|→)/m.test(file.text.slice(0, 20_000)) ? 1 : 0;
}

/** Where files go, and the words for that. One file that is dropped on a box goes into that box. */
export function withFiles(work: Work, files: TextFile[], target: EventTarget | null): [Work, string] {
  const companions = files.filter(isCompanion);
  const others = files.filter((file) => !isCompanion(file)).sort((a, b) => likeness(b) - likeness(a));
  const [first] = others;
  const seemsGrammar = first !== undefined && (likeness(first) > 0 || others.length > 1 || work.grammar.text.trim() === "");
  const isAimed = others.length === 1 && (target === grammarBox || target === inputBox);
  const grammar = (isAimed ? target === grammarBox : seemsGrammar) ? others.shift() : undefined;
  companions.push(...others.filter((file) => file.name.endsWith(".g4")));
  const input = others.find((file) => !companions.includes(file));

  const isKept = (old: TextFile) => !companions.some((file) => file.name === old.name || (isScanner(file) && isScanner(old)));
  const base = grammar ? { ...NO_WORK, grammar, input: work.input } : work;
  const told = [
    grammar && `${grammar.name} is the grammar`,
    ...companions.map((file) => `${file.name} goes with the grammar`),
    input && `${input.name} is the input`,
  ];
  const changed = { companions: [...base.companions.filter(isKept), ...companions], input: input?.text ?? base.input };
  return [{ ...base, ...changed, injections: [], step: 0 }, `${told.filter(Boolean).join("; ")}.`];
}
