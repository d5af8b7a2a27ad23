// Work in a link, and in the browser's storage.

import { TooLarge, fromBase64, pack, toBase64, unpack } from "./packing";
import type { TextFile, Work } from "./protocol";

/** Names the format, so that a later page can still read this one's links. */
const PREFIX = "#v1.";
const LONGEST_LINK = 100_000;
const LARGEST_WORK = 2_000_000;
const MOST_COMPANIONS = 50;
const MOST_EARLIER = 20;

function isFile(value: Partial<TextFile> | undefined): boolean {
  return typeof value?.name === "string" && typeof value.text === "string";
}

function checked(value: unknown): Work {
  const { grammar, companions, input, flags, injections, step } = value as Work;
  const hasFiles = isFile(grammar) && companions.every(isFile) && companions.length <= MOST_COMPANIONS;
  const hasTexts = Array.isArray(injections) && [input, flags, ...injections].every((text) => typeof text === "string");
  if (!hasFiles || !hasTexts || !Number.isInteger(step) || step < 0 || step >= 2 ** 32) throw new Error("malformed work");
  return { grammar, companions, input, flags, injections, step };
}

export async function toFragment(work: Work): Promise<string> {
  const json = JSON.stringify(work);
  const fragment = new Blob([json]).size > LARGEST_WORK ? null : PREFIX + toBase64(await pack(json));
  if (fragment === null || fragment.length > LONGEST_LINK) {
    throw new Error("This is too large for a link. Shorten the input, or send the files.");
  }
  return fragment;
}

export async function fromFragment(fragment: string): Promise<Work> {
  try {
    if (fragment.length > LONGEST_LINK) throw new TooLarge();
    if (!fragment.startsWith(PREFIX)) throw new Error("another format");
    const bytes = await unpack(fromBase64(fragment.slice(PREFIX.length)), LARGEST_WORK);
    return checked(JSON.parse(new TextDecoder().decode(bytes)));
  } catch (cause) {
    const reason = cause instanceof TooLarge ? "is too large to open" : "is broken: perhaps it was cut short when it was copied";
    throw new Error(`This link ${reason}.`, { cause });
  }
}

/** A browser may refuse storage, or have something else in it. */
function attempt<T>(act: () => T): T | null {
  try {
    return act();
  } catch {
    return null;
  }
}

/** Whether it is kept. Each tab has its own copy, and a new tab starts from the latest of any. */
export function store(work: Work): boolean {
  const json = JSON.stringify(work);
  return attempt(() => [sessionStorage, localStorage].map((storage) => storage.setItem("llstep.work", json))) !== null;
}

export function stored(): Work | null {
  return attempt(() => checked(JSON.parse(sessionStorage.getItem("llstep.work") ?? localStorage.getItem("llstep.work") ?? "")));
}

/** The latest first. */
export function earlier(): Work[] {
  return attempt(() => (JSON.parse(localStorage.getItem("llstep.earlier") ?? "") as unknown[]).map(checked)) ?? [];
}

export function putAside(work: Work): void {
  const texts = (own: Work) => JSON.stringify([own.grammar.text, own.companions, own.input]);
  const all = [work, ...earlier().filter((own) => texts(own) !== texts(work))];
  attempt(() => localStorage.setItem("llstep.earlier", JSON.stringify(all.slice(0, MOST_EARLIER))));
}
