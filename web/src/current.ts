// The work that this tab shows, and the entry in which it is stored.
//
// Only typing in a box changes the text of a stored entry. Whatever else replaces text starts a new entry.

import { element } from "./dom";
import { Writer, deleteEntry, isDeletionOf, rememberTab } from "./history";
import { NO_WORK, type RunState, type Work } from "./protocol";
import { hasFailedWrites, retry } from "./storage";

/** Stepping is stored after a pause, because it comes in bursts and is quick to redo. */
const STEPPING_PAUSE = 250;

export let work = structuredClone(NO_WORK);
/** The entry that `work` is stored as, or null for a demo. `writer` is set if this page load created that entry. */
export let entryId: string | null = null;
let writer: Writer | null = null;
/** Stores the text in the screen's prompt for an input, until Enter or Esc. */
let promptWriter: Writer | null = null;
/** The flags and injections that the engine last reported. They differ only after a command has changed them. */
let reported: string | null = null;
/** Whether the user has typed in the options since a command last changed them. */
let areFlagsTyped = false;
let storeTimer = 0;

export function showStorageState(): void {
  element("storage-full").hidden = !hasFailedWrites();
}

export function save(): void {
  entryId = (writer ??= new Writer()).id;
  rememberTab(entryId, work);
  void writer.save(work).then(showStorageState);
}

/** The engine is about to open the work again. A prompt that was open is then gone, so its text stays as an entry. */
function forgetRun(): void {
  [reported, promptWriter] = [null, null];
}

/** Switches to a stored entry, or with a null id, to work that is not stored. */
export function switchTo(next: Work, id: string | null): void {
  [work, entryId, writer] = [structuredClone(next), id, null];
  forgetRun();
  rememberTab(id, work);
}

/** Stores what the user has typed. With `keepsOld`, the version before it stays as an entry of its own. */
export function type(change: Partial<Work>, keepsOld = false): void {
  if (keepsOld) writer = null;
  areFlagsTyped ||= "flags" in change;
  work = { ...work, ...change };
  forgetRun();
  save();
}

export function choosePicture(picture: string): void {
  work = { ...work, picture };
  rememberTab(entryId, work);
  if (writer) save();
}

/** Takes over what commands on the screen have changed. Returns whether the boxes are out of date. */
export function follow({ flags, injections, step, view, input, inputIsNames, unconfirmedInput }: RunState): boolean {
  const settings = JSON.stringify([flags, injections, inputIsNames]);
  const hasChanged = input !== null || (reported !== null && reported !== settings);
  reported = settings;
  work = { ...work, step, view };
  if (hasChanged) {
    // Typed options are overwritten too, so they must stay in an entry of their own.
    if (input !== null || (areFlagsTyped && flags !== work.flags)) [writer, areFlagsTyped] = [null, false];
    work = { ...work, flags, injections, inputIsNames, ...(input !== null && { input, inputName: "" }) };
  }
  if (input !== null || (hasChanged && entryId !== null)) save();
  rememberTab(entryId, work);
  clearTimeout(storeTimer);
  storeTimer = window.setTimeout(() => writer && save(), STEPPING_PAUSE);

  if (unconfirmedInput !== null) {
    const typed = { ...work, input: unconfirmedInput, inputName: "", inputIsNames: false, injections: [], step: 0 };
    void (promptWriter ??= new Writer()).save(typed).then(showStorageState);
  } else if (promptWriter) {
    void deleteEntry(promptWriter.id);
    promptWriter = null;
  }
  return hasChanged;
}

addEventListener("beforeunload", (event) => retry() && event.preventDefault());
addEventListener("storage", (event) => {
  if (writer && isDeletionOf(writer.id, event)) writer = null;
});
