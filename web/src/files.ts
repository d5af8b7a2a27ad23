// Puts opened files and pasted text into the work, says where each went, and lets the user change that.

import { button, make } from "./dom";
import { closeSheet, line, showSheet } from "./messages";
import { type Demo, NO_WORK, type Purpose, type TextFile, type Work } from "./protocol";

export const PASTED = "pasted.txt";
const PURPOSES: Record<Purpose, [label: string, sentence: string]> = {
  grammar: ["Grammar", "is the grammar"],
  scanner: ["Flex scanner", "is the scanner"],
  import: ["ANTLR lexer or import", "goes with the grammar"],
  input: ["Input", "is the input"],
  unused: ["Not used", "is not used"],
};

export interface Placed {
  file: TextFile;
  purpose: Purpose;
}

export function isScanner(file: TextFile): boolean {
  return /\.(l|ll|lex|flex|lpp|lxx)$/i.test(file.name);
}

/** Whether a file that is already open can belong to a newly opened grammar. */
function goesWith(companion: TextFile, grammar: TextFile): boolean {
  return isScanner(companion) ? /^%%/m.test(grammar.text) : /\.g4$/i.test(grammar.name) && companion.name !== grammar.name;
}

export function demoOf(work: Work, demos: Demo[]): Work | undefined {
  return demos.find((demo) => demo.work.grammar.text === work.grammar.text && demo.work.flags === work.flags)?.work;
}

/** The user's own input and options stay. A demo's would not suit another grammar. */
export function withGrammar(work: Work, grammar: TextFile, demos: Demo[]): Work {
  const isDemoInput = demos.some((demo) => demo.work.grammar.text === work.grammar.text && demo.work.input === work.input);
  const { input, inputName } = isDemoInput ? NO_WORK : work;
  // A new grammar is the answer to an exercise that asks for one.
  const exercise = work.exercise?.solution ? work.exercise : null;
  return { ...NO_WORK, grammar, companions: work.companions, input, inputName, exercise, flags: demoOf(work, demos) ? "" : work.flags };
}

/** What became of the options when the grammar was replaced, or nothing if there were none. */
export function aboutOptions(before: Work, after: Work): string {
  if (before.flags.trim() === "") return "";
  return after.flags === "" ? `The demo's options, ${before.flags}, are removed.` : `Your options, ${after.flags}, are kept.`;
}

export function withFiles(before: Work, placed: Placed[], demos: Demo[]): Work {
  const filesFor = (wanted: Purpose) => placed.filter(({ purpose }) => purpose === wanted).map(({ file }) => file);
  const [[grammar], [input]] = [filesFor("grammar"), filesFor("input")];
  // A scanner is known by its extension.
  const scanners = filesFor("scanner").map((file) => (isScanner(file) ? file : { ...file, name: `${file.name}.l` }));
  const added = [...filesFor("import"), ...scanners];
  const isReplaced = (old: TextFile) => added.some((file) => file.name === old.name || (isScanner(file) && isScanner(old)));
  const isStillOfUse = (old: TextFile) => !grammar || grammar.name === before.grammar.name || goesWith(old, grammar);
  return {
    ...(grammar ? withGrammar(before, grammar, demos) : before),
    ...(input && { input: input.text, inputName: input.name === PASTED ? "" : input.name, inputIsNames: false }),
    companions: [...before.companions.filter((old) => !isReplaced(old) && isStillOfUse(old)), ...added],
    injections: [],
    step: 0,
  };
}

function nameOf(file: TextFile): string {
  return file.name === PASTED ? "The pasted text" : file.name;
}

/** Says where each file went, and what became of those that were open. */
export function report(before: Work, after: Work, placed: Placed[]): string {
  const hasGrammar = placed.some(({ purpose }) => purpose === "grammar");
  const order = Object.keys(PURPOSES);
  const parts = [...placed]
    .sort((a, b) => order.indexOf(a.purpose) - order.indexOf(b.purpose))
    .map(({ file, purpose }) => `${nameOf(file)} ${PURPOSES[purpose][1]}`);
  for (const old of hasGrammar ? before.companions : []) {
    if (after.companions.includes(old)) parts.push(`${old.name} is kept`);
    else if (!placed.some(({ file }) => file.name === old.name)) parts.push(`${old.name} is closed`);
  }
  return `${parts.join("; ")}. ${hasGrammar ? aboutOptions(before, after) : ""}`.trim();
}

export function askForPurposes(placed: Placed[], apply: (placed: Placed[]) => void): void {
  const lists = placed.map(({ file, purpose }) => {
    const options = Object.entries(PURPOSES).map(([value, [label]]) => new Option(label, value, false, value === purpose));
    const list = make("select", { title: nameOf(file) }, ...options);
    // There is only one grammar, one scanner and one input.
    list.onchange = () => lists.filter((other) => other !== list && other.value === list.value && other.value !== "import").forEach((other) => (other.value = "unused"));
    return list;
  });
  const confirm = () => {
    closeSheet();
    apply(placed.map(({ file }, index) => ({ file, purpose: lists[index]?.value as Purpose })));
  };
  showSheet("What is each file for?", ...lists.map((list) => line(list.title, list)), line("", button(["Apply", confirm], "main")));
}
