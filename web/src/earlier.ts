// The menu of earlier work.

import { element } from "./boxes";
import { type Entry, entries, isStored } from "./history";

const menu = element<HTMLSelectElement>("earlier");

function excerpt(text: string, length: number): string {
  const line = text.slice(0, 20 * length).trim().replace(/\s+/g, " ");
  return line.length > length ? `${line.slice(0, length)}…` : line;
}

function label({ id, changed, preview: { grammar, companions, input, flags, injections }, inputLength }: Entry): string {
  const time = new Date(changed).toLocaleString(undefined, { dateStyle: "short", timeStyle: "medium" });
  const names = [grammar, ...companions].map((file) => file.name).join(" + ");
  const parts = [
    isStored(id) ? time : `${time} (not stored)`,
    grammar.text.trim() === "" ? "no grammar" : `${names} (${grammar.text.length} characters): ${excerpt(grammar.text, 30)}`,
    inputLength > 0 && `input (${inputLength}): ${excerpt(input, 20)}`,
    excerpt(flags, 30),
    injections.length > 0 && `${injections.length} injected`,
  ];
  return parts.filter(Boolean).join(" · ");
}

/** Lists every entry but the one that is shown. */
export async function listEarlier(shownId: () => string | null, open: (entry: Entry) => void): Promise<void> {
  const others = (await entries()).filter((entry) => entry.id !== shownId());
  menu.length = 1;
  menu.append(...others.map((entry) => new Option(label(entry), entry.id)));
  [menu.hidden, menu.selectedIndex] = [others.length === 0, 0];
  menu.onchange = () => others.filter((entry) => entry.id === menu.value).forEach(open);
  element("delete").hidden = shownId() === null;
}
