// Joins the boxes, the screen, the picture and the engine. `current.work` is the one state, which storage and links hold.

import { companionBoxes, editGrammar, flagsBox, grammarBox, inputBox, showInputAndFlags, showNames, showVerdict, showWork } from "./boxes";
import { Controls } from "./controls";
import * as current from "./current";
import { type Offer, button, element, make } from "./dom";
import { listEarlier } from "./earlier";
import type { Stopped } from "./engine";
import { showExercise } from "./exercise";
import { download, listExports } from "./exports";
import { PASTED, type Placed, aboutOptions, askForPurposes, isScanner, report, withFiles, withGrammar } from "./files";
import { type Entry, find, load, resume } from "./history";
import { isNarrow, reveal } from "./layout";
import { fromFragment } from "./links";
import { entry, showError, showMessage, showSheet } from "./messages";
import { Picture } from "./picture";
import { type Demo, NO_WORK, type Operation, type Purpose, type Reply, type RunState, type TextFile, type Work, checkedWork } from "./protocol";
import { Runner } from "./runner";
import { Screen, keyEvent } from "./screen";
import { listLinks } from "./share";

const LARGEST_FILE = 16 << 20;

const screen: Screen = new Screen((event) => runner.ask({ Event: event }));
const runner = new Runner({ shape: () => screen.shape, replied, stopped });
const controls = new Controls(screen, (operation) => {
  // On a phone, the message takes room from the screen.
  if (isNarrow()) showMessage("");
  runner.ask(operation);
});
const picture = new Picture((kind) => runner.call({ picture: kind }), current.choosePicture);
let demos: Demo[] = [];
let run: RunState | null = null;
/** Whether the insertion that is under way replaces the whole grammar. */
let isReplacingAll = false;
/** Whether the user has typed in the options since the grammar last changed. */
let areFlagsNewer = false;

// What the engine reports

/** Covers the screen while nothing runs. An empty text uncovers it. */
function showIdle(text: string, ...offers: Offer[]): void {
  element("idle").hidden = text === "";
  element("idle").replaceChildren(make("p", {}, text), ...offers.map((offer) => button(offer)));
}

function showRun(reply: Pick<Reply, "rows" | "cursor" | "run" | "verdict">): void {
  run = reply.run;
  screen.show(reply);
  controls.show(run);
  const isOutOfSight = isNarrow() && (run?.front === "dialog" || run?.front === "reading" || (!run && reply.rows.length > 0));
  const example = reply.verdict.find(({ hasExample }) => hasExample);
  showVerdict(reply.verdict, (finding, index) => {
    if (finding === example) return [["Step through it", stepThroughMistake]];
    return isOutOfSight && index === 0 ? [["See more", showDebugger]] : [];
  });
  showExercise(current.work.exercise, run, { restart: () => openWork(current.work, current.entryId), leave: leaveExercise });
}

function replied(reply: Reply, operation: Operation, isCurrent: boolean): void {
  const [kind = "", value] = typeof operation === "string" ? [operation] : (Object.entries(operation)[0] ?? []);
  showRun(reply);
  if (reply.run || reply.verdict.length > 0) showIdle("");
  else showIdle("There is no grammar yet. Paste one here, or:", ["Type a grammar", editGrammar], ["Open a file", pickFiles], ["Pick a demo", listDemos]);
  picture.follow(run, current.work.picture, kind === "Open" || kind === "Edit" || typeof run?.input === "string");
  // While the user types, a screen reader gets the verdict instead.
  if (kind !== "Edit" && value !== "Resize") element("spoken").textContent = run?.spoken ?? "";
  reply.downloads.forEach(download);
  if (kind === "Export") showMessage(reply.error ? `That cannot be exported: ${reply.error}.` : `Saved ${reply.downloads.map(({ name }) => name).join(", ")}.`);
  if (reply.wantsEditor) editGrammar();
  if (reply.wantsToLeave && screen.hasFocus) element(run ? "commands" : "new").focus();
  if (run && isCurrent && current.follow(run)) showInputAndFlags(current.work);
  if (reply.rewritten) {
    const [text, message] = reply.rewritten;
    replace({ ...current.work, grammar: { ...current.work.grammar, text } }, message);
  }
}

/** If only a command was stopped, the run comes back as it was before. */
function stopped(error: Stopped, hadOpened: boolean): void {
  const reopen = () => openWork(current.work, current.entryId);
  if (error.isByUser && hadOpened && !picture.isBusy) {
    showMessage(error.message);
    return reopen();
  }
  showRun({ rows: [], cursor: null, run: null, verdict: [{ level: "warning", text: error.message }] });
  picture.follow(null, "", true);
  showIdle(`${error.message} Change the grammar, the input or the options, or:`, ["Run it again", reopen]);
}

function showDebugger(): void {
  reveal("debugger");
  screen.focus();
}

/** The dialog of the exercise opens with the first example selected. */
function stepThroughMistake(): void {
  showMessage("");
  runner.ask({ Command: "exercise" });
  runner.ask({ Event: keyEvent("Enter") });
  showDebugger();
}

function leaveExercise(): void {
  replace({ ...current.work, exercise: null }, "You have left the exercise.");
}

// Switching to other work

/** Shows a stored entry, or with a null id, a demo. */
function openWork(next: Work, id: string | null): void {
  current.switchTo(next, id);
  showWork(current.work, (index) => {
    const { companions } = current.work;
    replace({ ...current.work, companions: companions.filter((_, other) => other !== index) }, `${companions[index]?.name} is removed.`);
  });
  picture.forgetZoom();
  runner.open(current.work);
}

/** A button that returns to the current work, if that is the user's own. */
function wayBack(): Offer[] {
  const { work, entryId } = current;
  return entryId === null ? [] : [["Back to my work", () => openWork(work, entryId)]];
}

/** Stores other work as a new entry, and shows it. */
function replace(next: Work, message: string, ...offers: Offer[]): void {
  showMessage(message, ...offers, ...wayBack());
  openWork(next, null);
  current.save();
}

/** Shows work that is stored only once the user changes it. */
function openUnstored(next: Work, message: string): void {
  showMessage(current.entryId === null ? "" : message, ...wayBack());
  openWork(next, null);
}

function showEntry(stored: Entry, loaded: Work): void {
  showMessage(loaded.input.length === stored.inputLength ? "" : "The browser had no room to store the latest input of this work.");
  openWork(loaded, stored.id);
}

function listDemos(): void {
  const open = ({ name, work }: Demo) => {
    openUnstored(work, `This is the demo ${name}.`);
    showDebugger();
  };
  showSheet("Demos", ...demos.map((demo) => entry([demo.name, () => open(demo)], demo.lesson)));
}

/** The fragment is then dropped, so that a reload keeps what has been done since. */
async function followLink(): Promise<void> {
  const fragment = location.hash;
  history.replaceState(null, "", location.href.replace(/#.*/, ""));
  const linked = await fromFragment(fragment);
  const known = await find(linked);
  showMessage(current.entryId === null ? "" : `This is the link's ${linked.exercise ? "exercise" : "grammar and input"}.`, ...wayBack());
  openWork(linked, known?.id ?? null);
  if (!known) current.save();
  showDebugger();
  if (linked.exercise?.topics.join() === "actions") runner.ask({ Command: "stack pane" });
  if (linked.exercise?.solution) reveal("boxes");
  if (linked.picture !== "" && !isNarrow()) reveal("picture");
}

// Typing, pasting and opening files

function offerToClearOptions(work: Work): Offer[] {
  return work.flags.trim() === "" ? [] : [["Clear the options", () => replace({ ...current.work, flags: "" }, "")]];
}

/** A whole new grammar is not read under the name of the last one, which stays as its own entry. */
function typeNewGrammar(): void {
  const before = current.work;
  const next = withGrammar(before, { ...NO_WORK.grammar, text: grammarBox.value }, demos);
  if (before.grammar.text !== "" || !areFlagsNewer) showMessage(aboutOptions(before, next), ...offerToClearOptions(next));
  current.type(next, before.grammar.text !== "");
  showInputAndFlags(next);
}

function edit({ target }: Event): void {
  const { work } = current;
  if (target === grammarBox && isReplacingAll) typeNewGrammar();
  else if (target === grammarBox) current.type({ grammar: { ...work.grammar, text: grammarBox.value }, injections: [] });
  else if (target === inputBox) current.type({ input: inputBox.value, inputIsNames: false, injections: [], step: 0 });
  else if (target === flagsBox) current.type({ flags: flagsBox.value });
  else current.type({ companions: work.companions.map((file, index) => ({ ...file, text: companionBoxes()[index]?.value ?? "" })), injections: [] });
  if (target === flagsBox || target === grammarBox) areFlagsNewer = target === flagsBox;
  showNames(current.work);
  runner.edit(current.work, target === grammarBox && isReplacingAll);
  isReplacingAll = false;
}

async function sort(files: TextFile[]): Promise<Placed[]> {
  await started;
  const { grammar, companions } = current.work;
  const purposes = JSON.parse(await runner.call({ sort: JSON.stringify([files, [grammar, ...companions]]) })) as Purpose[];
  return files.map((file, index) => ({ file, purpose: purposes[index] ?? "unused" }));
}

function place(before: Work, placed: Placed[], notes: string[] = [], ...offers: Offer[]): void {
  const next = withFiles(before, placed, demos);
  const change: Offer = ["Change…", () => askForPurposes(placed, (others) => place(before, others))];
  const hasGrammar = placed.some(({ purpose }) => purpose === "grammar");
  replace(next, [report(before, next, placed), ...notes].join(" "), ...(offers.length > 0 ? offers : [change]), ...(hasGrammar ? offerToClearOptions(next) : []));
}

async function read(file: File): Promise<TextFile> {
  if (file.size > LARGEST_FILE) throw new Error(`${file.name} is larger than ${LARGEST_FILE >> 20} MiB, which needs the installed llstep.`);
  const text = await runner.call({ decode: new Uint8Array(await file.arrayBuffer()) }).catch((error: Error) => {
    throw new Error(`${file.name} ${error.message}.`);
  });
  return { name: file.name, text };
}

/** One file that is dropped on a box goes into that box. */
async function openFiles(files: File[], target: EventTarget | null): Promise<void> {
  if (files.length === 0) return;
  const results = await Promise.allSettled(files.map(read));
  const refusals = results.flatMap((result) => (result.status === "rejected" ? [(result.reason as Error).message] : []));
  const placed = await sort(results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : [])));
  const [only, before] = [placed.length === 1 ? placed[0] : undefined, current.work];
  if (placed.length === 0) return showMessage(refusals.join(" "));
  const replaced = only && before.companions[companionBoxes().indexOf(target as HTMLTextAreaElement)];
  if (replaced) only.purpose = isScanner(replaced) ? "scanner" : "import";
  else if (only && only.purpose !== "scanner" && target === grammarBox) only.purpose = "grammar";
  else if (only && target === inputBox) only.purpose = "input";
  place({ ...before, companions: before.companions.filter((file) => file !== replaced) }, placed, refusals);
}

/** A grammar that is pasted into a demo replaces it. Other text is inserted as usual. */
async function pasteIntoDemo(text: string): Promise<void> {
  const insert = () => {
    grammarBox.setRangeText(text, start, start, "end");
    grammarBox.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const [before, start] = [current.work, grammarBox.selectionStart];
  const placed = await sort([{ name: PASTED, text }]);
  if (placed[0]?.purpose !== "grammar") return insert();
  place(before, placed, [], ["Add it to the demo instead", () => {
    openWork(before, null);
    insert();
  }]);
}

function paste(event: ClipboardEvent): void {
  const [text, files] = [event.clipboardData?.getData("text") ?? "", [...(event.clipboardData?.files ?? [])]];
  const isInDemo = event.target === grammarBox && grammarBox.selectionStart === grammarBox.selectionEnd && demos.some((demo) => demo.work.grammar.text === grammarBox.value);
  const isInBox = event.target instanceof Element && event.target.closest("#boxes :is(textarea, input), dialog") !== null;
  if (isInBox && !isInDemo) return;
  event.preventDefault();
  if (text.trim() === "") openFiles(files, event.target).catch(showError);
  else if (isInDemo) pasteIntoDemo(text).catch(showError);
  else if (screen.takesText) runner.ask({ Event: { Paste: text } });
  else sort([{ name: PASTED, text }]).then((placed) => place(current.work, placed), showError);
}

function pickFiles(): void {
  element("files").click();
}

async function start(): Promise<void> {
  // The stored work must be reachable even if the engine cannot start.
  const [resumed, offered] = await Promise.all([resume(), runner.demos.catch(() => "[]")]);
  demos = (JSON.parse(offered) as Demo[]).map((demo) => ({ ...demo, work: checkedWork(demo.work) }));
  current.switchTo(resumed?.work ?? demos[0]?.work ?? NO_WORK, resumed?.entry?.id ?? null);
  if (location.hash.length > 1 && (await followLink().then(() => true, showError))) return;
  if (resumed?.entry && element("message").hidden) showEntry(resumed.entry, current.work);
  else openWork(current.work, current.entryId);
  screen.focus();
}

grammarBox.addEventListener("beforeinput", (event) => {
  isReplacingAll = event.inputType.startsWith("insert") && grammarBox.selectionEnd - grammarBox.selectionStart === grammarBox.value.length;
});
element("boxes").addEventListener("input", edit);
element("add-scanner").onclick = () => {
  openWork({ ...current.work, companions: [...current.work.companions, { name: "scanner.l", text: "" }] }, current.entryId);
  companionBoxes().at(-1)?.focus();
};
element("new").onclick = () => {
  openUnstored(NO_WORK, "The boxes are empty now. What was in them is in My work.");
  editGrammar();
};
element("open").onclick = pickFiles;
element("files").onchange = () => {
  const picker = element<HTMLInputElement>("files");
  openFiles([...(picker.files ?? [])], null).catch(showError);
  picker.value = "";
};
element("demos").onclick = () => void started.then(listDemos);
element("earlier").onclick = () => void listEarlier((stored) => void load(stored).then((work) => showEntry(stored, work)), () => openWork(NO_WORK, null));
element("exports").onclick = () => listExports(run, (command, name) => runner.ask({ Export: [command, name] }));
element("share").onclick = () => listLinks(current.work, run?.topics ?? null, () => runner.call({ solution: null }));
element("skip").onclick = showDebugger;
element("download").onclick = () => {
  const { grammar, companions, input, inputName } = current.work;
  [grammar, ...companions, { name: inputName || "input.txt", text: input }].forEach(download);
};
addEventListener("keydown", (event) => {
  const isFree = !event.defaultPrevented && !event.isComposing && !element<HTMLDialogElement>("sheet").open;
  if (event.key === "Escape" && isFree) showDebugger();
});
addEventListener("paste", paste);
addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
addEventListener("drop", (event) => {
  const files = [...(event.dataTransfer?.files ?? [])];
  if (files.length > 0) event.preventDefault();
  openFiles(files, event.target).catch(showError);
});
addEventListener("hashchange", () => location.hash.length > 1 && void followLink().catch(showError));
const started = start().catch(showError);
