// Joins the boxes, the screen and the engine. `work` is the one state, which storage and links hold.

import { NO_WORK, element, flagsBox, grammarBox, inputBox, showWork, withFiles } from "./boxes";
import { Engine, Stopped } from "./engine";
import { download, offerExports } from "./exports";
import { earlier, fromFragment, putAside, store, stored, toFragment } from "./keeping";
import type { Operation, Demo, Reply, TextFile, Work } from "./protocol";
import { Screen, keyEvent } from "./screen";

const TYPING_PAUSE = 250;
const A_MOMENT = 400;
const LARGEST_FILE = 16 << 20;

const showProgress = (text: string) => (element("task").textContent = text);
const screen = new Screen(element("screen"), (event) => void ask({ Event: event }));
let engine = new Engine(showProgress);
let work = structuredClone(NO_WORK);
/** Counts the changes in the boxes, and which of them the engine has. A reply about an earlier one is out of date. */
let [edition, openedEdition] = [0, -1];
/** Whether the boxes hold something of the user's own, which a demo or a link must not wipe out. */
let isOwn = false;
let calls = 0;
const timers = { typing: 0, tick: 0, busy: 0, store: 0 };

function after(timer: keyof typeof timers, delay: number | null, act: () => void): void {
  clearTimeout(timers[timer]);
  if (delay !== null) timers[timer] = window.setTimeout(act, delay);
}

function tell(text: string, offer?: [label: string, act: () => void]): void {
  const button = element("offer");
  element("message").hidden = text === "";
  element("said").textContent = text;
  element("link").hidden = true;
  [button.hidden, button.textContent, button.onclick] = [!offer, offer?.[0] ?? "", offer?.[1] ?? null];
}

function complain(error: unknown): void {
  const again = () => {
    tell("");
    open();
  };
  tell(error instanceof Error ? error.message : String(error), error instanceof Stopped ? ["Run it again", again] : undefined);
}

async function ask(operation: Operation): Promise<void> {
  const asked = openedEdition;
  if (engine.hasEnded || asked < 0) return;
  if (calls++ === 0) after("busy", A_MOMENT, () => (element("busy").hidden = false));
  try {
    const request = { ...screen.size, milliseconds: Math.floor(performance.now()), operation };
    const reply = JSON.parse(await engine.call({ answer: JSON.stringify(request) })) as Reply;
    show(reply, asked === edition);
  } catch (error) {
    if (asked === openedEdition) complain(error);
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
  if (error) tell(`That cannot be exported: ${error}.`);
  if (wantsEditor) grammarBox.focus();
  if (wantsToLeave) element("demos").focus();
  after("tick", run?.nextTick ?? null, () => void ask("Tick"));
  if (!run || !isCurrent) return;
  if (run.input !== null) [inputBox.value, isOwn] = [run.input, true];
  if (document.activeElement !== flagsBox && flagsBox.value !== run.flags) flagsBox.value = run.flags;
  Object.assign(work, { flags: run.flags, injections: run.injections, step: run.step, input: run.input ?? work.input });
  after("store", TYPING_PAUSE, keep);
}

function keep(): void {
  if (!store(work) && isOwn) tell("This browser will not keep your work over a reload: it is too large, or storage is off.");
}

function open(): void {
  // Long work on an earlier text is of no use now.
  if (!element("busy").hidden) engine.stop("");
  if (engine.hasEnded) engine = new Engine(showProgress);
  clearTimeout(timers.typing);
  openedEdition = edition;
  keep();
  void ask({ Open: work });
}

function take(next: Work): void {
  work = structuredClone(next);
  edition++;
  showWork(work, (file) => replace({ ...work, companions: work.companions.filter((own) => own !== file) }, `${file.name} is removed.`));
  open();
}

/** What the user wrote is put aside, and can be brought back. */
function replace(next: Work, message: string): void {
  const before = structuredClone(work);
  const wasOwn = isOwn && work.grammar.text.trim() !== "";
  if (wasOwn) putAside(before);
  tell(message, wasOwn ? ["Back to my work", () => goBack(before)] : undefined);
  listEarlier();
  isOwn = false;
  take(next);
}

function goBack(own: Work): void {
  replace(own, "");
  isOwn = true;
}

function listEarlier(): void {
  const [menu, all] = [element<HTMLSelectElement>("earlier"), earlier()];
  const title = ({ grammar }: Work) => `${grammar.name}: ${grammar.text.trim().slice(0, 40)}`;
  menu.length = 1;
  menu.append(...all.map((own) => new Option(title(own))));
  [menu.hidden, menu.selectedIndex] = [all.length === 0, 0];
  menu.onchange = () => goBack(all[menu.selectedIndex - 1] ?? work);
}

function edit(event: Event): void {
  if (event.target === inputBox) Object.assign(work, { input: inputBox.value, injections: [], step: 0 });
  if (event.target === grammarBox) Object.assign(work, { grammar: { ...work.grammar, text: grammarBox.value }, injections: [] });
  if (event.target === flagsBox) work.flags = flagsBox.value;
  // A whole new grammar is not to be read under the name and the options of the last one.
  if (event.target === grammarBox && isReplacingAll) {
    Object.assign(work, { grammar: { name: NO_WORK.grammar.name, text: grammarBox.value }, flags: "", step: 0 });
    [element("grammar-name").textContent, flagsBox.value] = [work.grammar.name, ""];
  }
  [edition, isOwn] = [edition + 1, true];
  after("typing", TYPING_PAUSE, open);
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
  replace(...withFiles(work, await Promise.all(files.map(read)), target));
  isOwn = true;
}

async function share(): Promise<void> {
  const address = location.href.replace(/#.*/, "") + (await toFragment(work));
  const isCopied = await navigator.clipboard?.writeText(address).then(() => true, () => false);
  const caveat = location.protocol === "file:" ? " For others to open it, put this page on a web site and make the link there." : "";
  tell(`${isCopied ? "Copied: a" : "A"} link to step ${work.step}.${caveat}`);
  Object.assign(element<HTMLInputElement>("link"), { hidden: false, value: address }).select();
}

/** The fragment is then dropped, so that a reload keeps what has been done since. */
async function followLink(): Promise<void> {
  const fragment = location.hash;
  history.replaceState(null, "", location.href.replace(/#.*/, ""));
  const linked = await fromFragment(fragment);
  replace(linked, isOwn ? "This is the link's grammar and input." : "");
  screen.focus();
}

function setTheme(isDark: boolean): void {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  screen.setTheme(isDark ? "dark" : "light");
}

async function start(): Promise<void> {
  const demos = JSON.parse(await engine.demos) as Demo[];
  const menu = element<HTMLSelectElement>("demos");
  menu.append(...demos.map((demo) => new Option(`${demo.name}: ${demo.lesson}`, demo.name)));
  menu.onchange = () => {
    replace(demos.find((demo) => demo.name === menu.value)?.work ?? work, isOwn ? `This is the demo ${menu.value}.` : "");
    menu.value = "";
    screen.focus();
  };
  work = stored() ?? demos[0]?.work ?? work;
  isOwn = !demos.some((demo) => demo.work.grammar.text === work.grammar.text && demo.work.input === work.input);
  listEarlier();
  if (location.hash.length > 1) await followLink().catch(complain);
  if (openedEdition < 0) take(work);
  screen.focus();
}

let isReplacingAll = false;
grammarBox.addEventListener("beforeinput", (event) => {
  isReplacingAll = event.inputType.startsWith("insert") && grammarBox.selectionEnd - grammarBox.selectionStart === grammarBox.value.length;
});
element("boxes").addEventListener("input", edit);
element("add-scanner").onclick = () => take({ ...work, companions: [...work.companions, { name: "scanner.l", text: "" }] });
element("dismiss").onclick = () => tell("");
element("stop").onclick = () => engine.stop("Stopped.");
element("share").onclick = () => void share().catch(complain);
element("theme").onclick = () => setTheme(document.documentElement.dataset.theme !== "dark");
element("open").onclick = () => element("files").click();
element("files").onchange = () => {
  const picker = element<HTMLInputElement>("files");
  openFiles([...(picker.files ?? [])], null).catch(complain);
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
  openFiles(files, event.target).catch(complain);
});
addEventListener("hashchange", () => location.hash.length > 1 && void followLink().catch(complain));
addEventListener("pagehide", () => openedEdition >= 0 && keep());
setTheme(matchMedia("(prefers-color-scheme: dark)").matches);
start().catch(complain);
