// What can be downloaded. Each is a command of llstep's, and the extension picks the format.

import type { TextFile } from "./protocol";

const FORMATS: Record<string, string> = { txt: "Text", md: "Markdown", csv: "CSV", tex: "LaTeX", dot: "DOT", json: "JSON", py: "Python" };
const TABLES = ["txt", "md", "csv", "tex", "json"];

const EXPORTS: [title: string, stem: string, command: string[], extensions: string[]][] = [
  ["Trace", "trace", ["trace"], TABLES],
  ["Parse table", "table", ["table"], TABLES],
  ["FIRST and FOLLOW", "sets", ["sets"], TABLES],
  ["Parse tree", "tree", ["parse", "--tree"], ["txt", "tex", "dot", "json"]],
  ["Recovery strategies", "compare", ["compare"], TABLES],
  ["Conflicts", "check", ["check"], ["txt"]],
  ["Fixed grammar", "fixed", ["fix"], ["txt"]],
  ["Recursive-descent parser", "parser", ["generate"], ["py"]],
];

export function offerExports(menu: HTMLSelectElement, run: (command: string[], name: string) => void): void {
  for (const [title, stem, , extensions] of EXPORTS) {
    const group = Object.assign(document.createElement("optgroup"), { label: title });
    group.append(...extensions.map((extension) => new Option(`${title}: ${FORMATS[extension]}`, `${stem}.${extension}`)));
    menu.append(group);
  }
  menu.addEventListener("change", () => {
    const chosen = EXPORTS.find(([, stem]) => menu.value.startsWith(`${stem}.`));
    if (chosen) run(chosen[2], menu.value);
    menu.value = "";
  });
}

export function download(file: TextFile): void {
  const href = URL.createObjectURL(new Blob([file.text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
