// Work in a link.

import { TooLarge, fromBase64, pack, toBase64, unpack } from "./packing";
import { type Work, checkedWork } from "./protocol";

/** Names the format, so that a later page can still read this one's links. */
const PREFIX = "#v1.";
const LONGEST_LINK = 100_000;
const LARGEST_WORK = 2_000_000;
const MAX_COMPANIONS = 50;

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
    const work = checkedWork(JSON.parse(new TextDecoder().decode(bytes)));
    if (work.companions.length > MAX_COMPANIONS) throw new TooLarge();
    return work;
  } catch (cause) {
    const reason = cause instanceof TooLarge ? "is too large to open" : "is broken: perhaps it was cut short when it was copied";
    throw new Error(`This link ${reason}.`, { cause });
  }
}
