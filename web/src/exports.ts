// What can be downloaded. Each is a command of llstep's, and the extension picks the format.

import { button, make } from "./dom";
import { closeSheet, line, showSheet } from "./messages";

const FORMATS: Record<string, string> = { txt: "Text", md: "Markdown", csv: "CSV", tex: "LaTeX", dot: "DOT", json: "JSON", py: "Python", html: "HTML" };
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

/** `run` is null while there is no run to export. */
export function listExports(run: ((command: string[], name: string) => void) | null): void {
  if (!run) return showSheet("Export", make("p", {}, "There is nothing to export until the grammar runs."));
  const rows = EXPORTS.map(([title, stem, command, extensions]) => {
    const choose = (name: string) => {
      closeSheet();
      run(command, name);
    };
    const format = (extension: string) =>
      Object.assign(button([FORMATS[extension] ?? extension, () => choose(`${stem}.${extension}`)]), { title: `${stem}.${extension}` });
    return line(title, ...extensions.map(format));
  });
  showSheet("Export", ...rows);
}

export function download({ name, text }: { name: string; text: string | Blob }): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
