// Joins the boxes, the screen and the engine. `work` is the one state, which storage and links hold.
//
// Only typing in a box changes the text of a stored entry. Whatever else replaces text starts a new entry.

import { NO_WORK, element, flagsBox, grammarBox, inputBox, showWork, withFiles } from "./boxes";
import { listEarlier } from "./earlier";
import { Engine, Stopped } from "./engine";
import { download, offerExports } from "./exports";
import { type Entry, Writer, deleteEntry, entries, find, isDeletionOf, load, rememberTab, resume } from "./history";
import { fromFragment, toFragment } from "./links";
import type { Demo, Operation, Reply, RunState, TextFile, Work } from "./protocol";
import { Screen, keyEvent } from "./screen";
import { hasFailedWrites, retry } from "./storage";

const TYPING_PAUSE = 250;
const PROGRESS_DELAY = 400;
const LARGEST_FILE = 16 << 20;

const showProgress = (text: string) => (element("task").textContent = text);
const screen = new Screen(element("screen"), (event) => void ask({ Event: event }));
let engine = new Engine(showProgress);
let demos: Demo[] = [];
let work = structuredClone(NO_WORK);
/** Counts the changes in the boxes, and which of them the engine has. A reply about an earlier one is out of date. */
let [version, openedVersion] = [0, -1];
/** The entry that `work` is stored as, or null for a demo. `writer` is set if this page load created that entry. */
let entryId: string | null = null;
let writer: Writer | null = null;
/** Stores the text in the screen's prompt for an input, until Enter or Esc. */
let promptWriter: Writer | null = null;
/** The flags and injections that the engine last reported. They differ only after a command has changed them. */
let reported: string | null = null;
/** Whether the user has typed in the options since a command last changed them, and since the grammar last changed. */
let [areFlagsTyped, areFlagsNewer] = [false, false];
let calls = 0;
const timers = { typing: 0, tick: 0, busy: 0, store: 0, list: 0 };

function after(timer: keyof typeof timers, delay: number | null, act: () => void): void {
  clearTimeout(timers[timer]);
  if (delay !== null) timers[timer] = window.setTimeout(act, delay);
}

function showMessage(text: string, offer?: [label: string, act: () => void]): void {
  const button = element("offer");
  element("message").hidden = text === "";
  element("said").textContent = text;
  element("link").hidden = true;
  [button.hidden, button.textContent, button.onclick] = [!offer, offer?.[0] ?? "", offer?.[1] ?? null];
}

function showError(error: unknown): void {
  const again = () => {
    showMessage("");
    open();
  };
  showMessage(error instanceof Error ? error.message : String(error), error instanceof Stopped ? ["Run it again", again] : undefined);
}

async function ask(operation: Operation): Promise<void> {
  const asked = openedVersion;
  if (engine.hasEnded || asked < 0) return;
  if (calls++ === 0) after("busy", PROGRESS_DELAY, () => (element("busy").hidden = false));
  try {
    const request = { ...screen.size, milliseconds: Math.floor(performance.now()), operation };
    const reply = JSON.parse(await engine.call({ answer: JSON.stringify(request) })) as Reply;
    show(reply, asked === version);
  } catch (error) {
    if (asked === openedVersion) showError(error);
  } finally {
    if (--calls === 0) {
      clearTimeout(timers.busy);
      element("busy").hidden = true;
      showProgress("Working…");
    }
  }
}

function show({ frame, run, downloads, error, wantsEditor, wantsToLeave }: Reply, isCurrent: boolean): void {
  screen.show(frame, run?.takesText ?? false);
  element("keys").dataset.mode = run?.hasDialog ? "dialog" : "run";
  downloads.forEach(download);
  if (error) showMessage(`That cannot be exported: ${error}.`);
  if (wantsEditor) grammarBox.focus();
  if (wantsToLeave) element("demos").focus();
  after("tick", run?.nextTick ?? null, () => void ask("Tick"));
  if (run && isCurrent) follow(run);
}

/** Copies what commands on the screen have changed into the boxes and into storage. */
function follow({ flags, injections, step, input, unconfirmedInput }: RunState): void {
  const settings = JSON.stringify([flags, injections]);
  const hasChanged = input !== null || (reported !== null && reported !== settings);
  [reported, work.step] = [settings, step];
  if (hasChanged) {
    // Typed options are overwritten too, so they must stay in an entry of their own.
    if (input !== null || (areFlagsTyped && flags !== work.flags)) [writer, areFlagsTyped] = [null, false];
    Object.assign(work, { flags, injections, input: input ?? work.input });
    flagsBox.value = flags;
    if (input !== null) inputBox.value = input;
  }
  if (input !== null || (hasChanged && entryId !== null)) save();
  rememberTab(entryId, work);
  after("store", TYPING_PAUSE, () => writer && save());

  if (unconfirmedInput !== null) {
    void (promptWriter ??= new Writer()).save({ ...work, input: unconfirmedInput, injections: [], step: 0 }).then(showStorageState);
  } else if (promptWriter) {
    void deleteEntry(promptWriter.id).then(refreshMenu);
    promptWriter = null;
  }
}

function save(): void {
  const id = (writer ??= new Writer()).id;
  if (id !== entryId) refreshMenu();
  entryId = id;
  rememberTab(id, work);
  void writer.save(work).then(showStorageState);
}

function showStorageState(): void {
  const isFull = hasFailedWrites();
  if (element("storage-full").hidden === isFull) refreshMenu();
  element("storage-full").hidden = !isFull;
}

function refreshMenu(): void {
  after("list", 0, () => void listEarlier(() => entryId, (entry) => void openEntry(entry)));
}

function open(isEditOfGrammar = false): void {
  // Long work on an earlier text is of no use now.
  if (!element("busy").hidden) engine.stop("");
  if (engine.hasEnded) engine = new Engine(showProgress);
  clearTimeout(timers.typing);
  // A prompt that was open is gone now, so its text stays as an entry.
  if (promptWriter) refreshMenu();
  [openedVersion, reported, promptWriter] = [version, null, null];
  void ask(isEditOfGrammar ? { Edit: work } : { Open: work });
}

/** Shows a stored entry, or with a null id, a demo. */
function openWork(next: Work, id: string | null): void {
  [work, entryId, writer] = [structuredClone(next), id, null];
  version++;
  const without = (file: TextFile) => ({ ...work, companions: work.companions.filter((other) => other !== file) });
  showWork(work, (file) => replace(without(file), `${file.name} is removed.`));
  rememberTab(id, work);
  refreshMenu();
  open();
}

/** Shows a message with a button that returns to the current work. */
function offerWayBack(message: string): void {
  const [before, id] = [work, entryId];
  const goBack = () => {
    showMessage("");
    openWork(before, id);
  };
  showMessage(message, id === null ? undefined : ["Back to my work", goBack]);
}

/** Stores other work as a new entry, and shows it. */
function replace(next: Work, message: string): void {
  offerWayBack(message);
  openWork(next, null);
  save();
}

function showEntry(entry: Entry, loaded: Work): void {
  showMessage(loaded.input.length === entry.inputLength ? "" : "The browser had no room to store the latest input of this work.");
  openWork(loaded, entry.id);
}

async function openEntry(entry: Entry): Promise<void> {
  showEntry(entry, await load(entry));
}

async function deleteWork(): Promise<void> {
  const [deleted, id] = [work, entryId];
  if (id === null) return;
  openWork(NO_WORK, null);
  await deleteEntry(id);
  retry();
  showStorageState();
  const [next] = await entries();
  if (next) await openEntry(next);
  showMessage(`Deleted.${next ? " This is your latest other work." : ""}`, ["Undo", () => replace(deleted, "")]);
}

function edit(event: Event): void {
  // A whole new grammar is not read under the name and the options of the last one, which stays as its own entry.
  const isOld = work.grammar.text !== "" || !areFlagsNewer;
  if (event.target === grammarBox && isReplacingAll && isOld) {
    if (work.grammar.text !== "" || work.flags !== "") writer = null;
    work = { ...work, grammar: NO_WORK.grammar, flags: "", step: 0 };
    [element("grammar-name").textContent, flagsBox.value] = [work.grammar.name, ""];
  }
  if (event.target === inputBox) Object.assign(work, { input: inputBox.value, injections: [], step: 0 });
  if (event.target === grammarBox) Object.assign(work, { grammar: { ...work.grammar, text: grammarBox.value }, injections: [] });
  if (event.target === flagsBox) [work.flags, areFlagsTyped] = [flagsBox.value, true];
  if (event.target === flagsBox || event.target === grammarBox) areFlagsNewer = event.target === flagsBox;
  version++;
  save();
  const isEditOfGrammar = event.target === grammarBox && !isReplacingAll;
  after("typing", TYPING_PAUSE, () => open(isEditOfGrammar));
}

async function read(file: File): Promise<TextFile> {
  if (file.size > LARGEST_FILE) throw new Error(`${file.name} is larger than ${LARGEST_FILE >> 20} MiB, which needs the installed llstep.`);
  if (engine.hasEnded) engine = new Engine(showProgress);
  const text = await engine.call({ decode: new Uint8Array(await file.arrayBuffer()) }).catch((error: Error) => {
    throw new Error(`${file.name} ${error.message}.`);
  });
  return { name: file.name, text };
}

async function openFiles(files: File[], target: EventTarget | null): Promise<void> {
  if (files.length === 0) return;
  const [texts] = await Promise.all([Promise.all(files.map(read)), started]);
  // A demo's options are not the user's, and would not suit another grammar.
  const isDemo = demos.some((demo) => demo.work.grammar.text === work.grammar.text && demo.work.flags === work.flags);
  replace(...withFiles(work, texts, target, !isDemo));
}

async function share(): Promise<void> {
  const address = location.href.replace(/#.*/, "") + (await toFragment(work));
  const isCopied = await navigator.clipboard?.writeText(address).then(() => true, () => false);
  const caveat = location.protocol === "file:" ? " For others to open it, put this page on a web site and make the link there." : "";
  showMessage(`${isCopied ? "Copied: a" : "A"} link to step ${work.step}.${caveat}`);
  Object.assign(element<HTMLInputElement>("link"), { hidden: false, value: address }).select();
}

/** The fragment is then dropped, so that a reload keeps what has been done since. */
async function followLink(): Promise<void> {
  const fragment = location.hash;
  history.replaceState(null, "", location.href.replace(/#.*/, ""));
  const linked = await fromFragment(fragment);
  const known = await find(linked);
  offerWayBack(entryId === null ? "" : "This is the link's grammar and input.");
  openWork(linked, known?.id ?? null);
  if (!known) save();
  screen.focus();
}

function setTheme(isDark: boolean): void {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  screen.setTheme(isDark ? "dark" : "light");
}

async function start(): Promise<void> {
  const resumed = await resume();
  // The stored work must be reachable even if the engine cannot start.
  demos = JSON.parse(await engine.demos.catch(() => "[]")) as Demo[];
  const menu = element<HTMLSelectElement>("demos");
  menu.append(...demos.map((demo) => new Option(`${demo.name}: ${demo.lesson}`, demo.name)));
  menu.onchange = () => {
    const demo = demos.find(({ name }) => name === menu.value);
    offerWayBack(entryId === null ? "" : `This is the demo ${menu.value}.`);
    if (demo) openWork(demo.work, null);
    menu.value = "";
    screen.focus();
  };
  [work, entryId] = [resumed?.work ?? demos[0]?.work ?? work, resumed?.entry?.id ?? null];
  if (location.hash.length > 1) await followLink().catch(showError);
  if (openedVersion < 0) {
    if (resumed?.entry && element("message").hidden) showEntry(resumed.entry, work);
    else openWork(work, entryId);
  }
  screen.focus();
  await engine.demos;
}

let isReplacingAll = false;
grammarBox.addEventListener("beforeinput", (event) => {
  isReplacingAll = event.inputType.startsWith("insert") && grammarBox.selectionEnd - grammarBox.selectionStart === grammarBox.value.length;
});
element("boxes").addEventListener("input", edit);
element("add-scanner").onclick = () => openWork({ ...work, companions: [...work.companions, { name: "scanner.l", text: "" }] }, entryId);
element("delete").onclick = () => void deleteWork();
element("download").onclick = () => [work.grammar, ...work.companions, { name: "input.txt", text: work.input }].forEach(download);
element("dismiss").onclick = () => showMessage("");
element("stop").onclick = () => engine.stop("Stopped.");
element("share").onclick = () => void share().catch(showError);
element("theme").onclick = () => setTheme(document.documentElement.dataset.theme !== "dark");
element("open").onclick = () => element("files").click();
element("files").onchange = () => {
  const picker = element<HTMLInputElement>("files");
  openFiles([...(picker.files ?? [])], null).catch(showError);
  picker.value = "";
};
for (const button of element("keys").querySelectorAll("button")) {
  button.onclick = () => {
    void ask({ Event: keyEvent(button.value) });
    screen.focus();
  };
}
offerExports(element("exports"), (command, name) => void ask({ Export: [command, name] }));
addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
addEventListener("drop", (event) => {
  const files = [...(event.dataTransfer?.files ?? [])];
  if (files.length > 0) event.preventDefault();
  openFiles(files, event.target).catch(showError);
});
addEventListener("hashchange", () => location.hash.length > 1 && void followLink().catch(showError));
addEventListener("beforeunload", (event) => retry() && event.preventDefault());
addEventListener("storage", (event) => {
  if (writer && isDeletionOf(writer.id, event)) writer = null;
  refreshMenu();
});
addEventListener("focus", refreshMenu);
setTheme(matchMedia("(prefers-color-scheme: dark)").matches);
const started = start().catch(showError);
