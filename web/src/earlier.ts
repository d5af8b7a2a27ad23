// The list of stored work.

import { entryId, showStorageState } from "./current";
import { button, make } from "./dom";
import { type Entry, Writer, deleteEntry, entries, isStored, load } from "./history";
import { entry, line, showSheet } from "./messages";
import { retry } from "./storage";

function excerpt(text: string, length: number): string {
  const start = text.slice(0, 20 * length).trim().replace(/\s+/g, " ");
  return start.length > length ? `${start.slice(0, length)}…` : start;
}

function title({ preview: { grammar } }: Entry): string {
  const withoutComments = grammar.text.slice(0, 5000).replace(/^\s*(#|\/\/).*|\/\*[^]*?\*\//gm, "");
  return excerpt(withoutComments, 50) || excerpt(grammar.text, 50) || "No grammar";
}

function details({ id, changed, preview: { grammar, companions, input, flags, injections, exercise }, inputLength }: Entry): string {
  const time = new Date(changed).toLocaleString(undefined, { dateStyle: "short", timeStyle: "medium" });
  const parts = [
    id === entryId && "open now",
    exercise && `exercise ${excerpt(exercise.task, 30)}`.trim(),
    isStored(id) ? time : `${time} (not stored)`,
    `${[grammar, ...companions].map((file) => file.name).join(" + ")} (${grammar.text.length} characters)`,
    inputLength > 0 && `input (${inputLength}): ${excerpt(input, 20)}`,
    excerpt(flags, 30),
    injections.length > 0 && `${injections.length} injected`,
  ];
  return parts.filter(Boolean).join(" · ");
}

/** `close` is called before the entry that is open gets deleted. */
export async function listEarlier(open: (entry: Entry) => void, close: () => void): Promise<void> {
  const row = (stored: Entry): HTMLElement => {
    const remove = async () => {
      const work = await load(stored);
      if (stored.id === entryId) close();
      await deleteEntry(stored.id);
      retry();
      showStorageState();
      const restore = () => new Writer().save(work, stored.changed).then(showStorageState).then(() => listEarlier(open, close));
      const undo = button(["Undo", () => void restore()]);
      shown.replaceWith(line(`Deleted: ${title(stored)}`, undo));
      undo.focus();
    };
    const shown = line(entry([title(stored), () => open(stored)], details(stored)), button(["Delete", () => void remove()]));
    return shown;
  };
  const all = await entries();
  const note = all.length === 0 ? "Nothing yet. What you type or open is stored in this browser." : "Your work is stored in this browser only.";
  showSheet("My work", ...all.map(row), make("p", {}, note));
}
