// Work in a link, and in the browser's storage.

import { TooLarge, fromBase64, pack, toBase64, unpack } from "./packing";
import type { TextFile, Work } from "./protocol";

/** Names the format, so that a later page can still read this one's links. */
const PREFIX = "#v1.";
const LONGEST_LINK = 100_000;
const LARGEST_WORK = 2_000_000;
const MOST_COMPANIONS = 50;

export type Slot = "work" | "earlier";

function isFile(value: Partial<TextFile> | undefined): boolean {
  return typeof value?.name === "string" && typeof value.text === "string";
}

function parse(json: string): Work {
  const { grammar, companions, input, flags, injections, step } = JSON.parse(json) as Work;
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
    return parse(new TextDecoder().decode(await unpack(fromBase64(fragment.slice(PREFIX.length)), LARGEST_WORK)));
  } catch (cause) {
    const reason = cause instanceof TooLarge ? "is too large to open" : "is broken: perhaps it was cut short when it was copied";
    throw new Error(`This link ${reason}.`, { cause });
  }
}

/** Whether it is kept. Each tab has its own copy, and a new tab starts from the latest of any. */
export function store(slot: Slot, work: Work): boolean {
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(`llstep.${slot}`, JSON.stringify(work));
    return true;
  } catch {
    return false;
  }
}

export function stored(slot: Slot): Work | null {
  try {
    return parse(sessionStorage.getItem(`llstep.${slot}`) ?? localStorage.getItem(`llstep.${slot}`) ?? "");
  } catch {
    return null;
  }
}
