// The user's work, as a list of entries that all tabs share.
//
// Two rules keep it safe. An entry is written only by the page load that created it, so no tab can overwrite another's
// work. And an entry is removed only when the user deletes it.

import { type Work, checkedWork } from "./protocol";
import { attempt, get, isOnlyInMemory, keys, put, remove } from "./storage";

/** The input has its own key, so that a huge input cannot keep the grammar from being stored. */
const WORK = "llstep.v2.work.";
const INPUT = "llstep.v2.input.";
/** In sessionStorage: what this tab shows. */
const TAB = "llstep.v2.tab";
const INPUT_PREVIEW = 100;

export interface Entry {
  id: string;
  /** In milliseconds since 1970. */
  changed: number;
  /** It has only the start of the input. */
  preview: Work;
  inputLength: number;
}

/** Writes one new entry. */
export class Writer {
  readonly id = crypto.getRandomValues(new Uint32Array(3)).join("-");
  private input: string | null = null;

  async save(work: Work, changed = Date.now()): Promise<void> {
    const preview = { ...work, input: work.input.slice(0, INPUT_PREVIEW) };
    const writes = [put(WORK + this.id, JSON.stringify({ changed, preview, inputLength: work.input.length }))];
    if (work.input !== this.input) writes.push(put(INPUT + this.id, work.input));
    this.input = work.input;
    await Promise.all(writes);
  }
}

async function readEntry(id: string): Promise<Entry | null> {
  const json = await get(WORK + id);
  return attempt(() => {
    const { changed, preview, inputLength } = JSON.parse(json ?? "") as Entry;
    return { id, changed, preview: checkedWork(preview), inputLength };
  });
}

/** The newest first. */
export async function entries(): Promise<Entry[]> {
  const ids = (await keys()).filter((key) => key.startsWith(WORK)).map((key) => key.slice(WORK.length));
  const all = await Promise.all(ids.map(readEntry));
  return all.filter((entry) => entry !== null).sort((a, b) => b.changed - a.changed);
}

export async function load(entry: Entry): Promise<Work> {
  const input = (await get(INPUT + entry.id)) ?? "";
  return input.length === entry.inputLength ? { ...entry.preview, input } : { ...entry.preview, input, injections: [], step: 0 };
}

export function isStored(id: string): boolean {
  return !isOnlyInMemory(WORK + id) && !isOnlyInMemory(INPUT + id);
}

export async function deleteEntry(id: string): Promise<void> {
  await Promise.all([remove(WORK + id), remove(INPUT + id)]);
}

export function isDeletionOf(id: string, event: StorageEvent): boolean {
  return event.newValue === null && (event.key === null || event.key === WORK + id);
}

/** The entry that has exactly this work, apart from its step and its view. */
export async function find(work: Work): Promise<Entry | null> {
  const summary = ({ grammar, companions, flags, injections, exercise }: Work) => JSON.stringify([grammar, companions, flags, injections, exercise]);
  for (const entry of await entries()) {
    if (summary(entry.preview) === summary(work) && (await load(entry)).input === work.input) return entry;
  }
  return null;
}

/** Notes what this tab shows, for a reload: an entry, or without an id, a demo. */
export function rememberTab(id: string | null, work: Work): void {
  attempt(() => sessionStorage.setItem(TAB, JSON.stringify(id === null ? { demo: work } : { id, step: work.step, view: work.view, picture: work.picture })));
}

/** What this tab showed before a reload. A new tab starts with the newest entry. */
export async function resume(): Promise<{ entry: Entry | null; work: Work } | null> {
  await migrate();
  const tab = attempt(() => JSON.parse(sessionStorage.getItem(TAB) ?? "") as { id?: string; demo?: unknown });
  const demo = attempt(() => checkedWork(tab?.demo));
  if (demo) return { entry: null, work: demo };
  const shown = tab?.id === undefined ? null : await readEntry(tab.id);
  const entry = shown ?? (await entries())[0];
  if (!entry) return null;
  const work = await load(entry);
  return { entry, work: (shown && attempt(() => checkedWork({ ...work, ...tab }))) ?? work };
}

/** The first format had one `Work` for the browser, one for each tab, and a list. Each is removed once it is copied. */
async function migrate(): Promise<void> {
  const sources = [[() => localStorage, "llstep.earlier"], [() => localStorage, "llstep.work"], [() => sessionStorage, "llstep.work"]] as const;
  let changed = Date.now() - 1000;
  for (const [storage, key] of sources) {
    const value = attempt(() => JSON.parse(storage().getItem(key) ?? "") as unknown);
    const works = [value].flat().map((item) => attempt(() => checkedWork(item))).filter((work) => work !== null);
    let isCopied = true;
    for (const work of works.reverse()) {
      const writer = new Writer();
      const known = await find(work);
      if (!known) await writer.save(work, changed++);
      const id: string = known ? known.id : writer.id;
      isCopied &&= isStored(id);
      if (key === "llstep.work") rememberTab(id, work);
    }
    if (isCopied && works.length > 0) storage().removeItem(key);
  }
}
