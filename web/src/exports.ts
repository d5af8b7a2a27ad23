// What can be downloaded. Each is a command of llstep's, and the extension picks the format.

import { button, capitalised, make } from "./dom";
import { closeSheet, line, showSheet } from "./messages";
import type { RunState } from "./protocol";

const FORMATS: Record<string, string> = {
  txt: "Text", md: "Markdown", csv: "CSV", tex: "LaTeX", dot: "DOT", json: "JSON", svg: "SVG", html: "HTML",
  py: "Python", c: "C", java: "Java", cs: "C#",
};
const DOCUMENTS = ["txt", "md", "tex"];
const TABLES = [...DOCUMENTS, "csv", "json"];

const EXPORTS: [title: string, stem: string, command: string[], extensions: string[]][] = [
  ["Trace", "trace", ["trace"], TABLES],
  ["Parse table", "table", ["table"], TABLES],
  ["FIRST and FOLLOW", "sets", ["sets"], TABLES],
  ["Parse tree", "tree", ["parse", "--tree"], ["txt", "svg", "tex", "dot", "json"]],
  ["Railroad diagrams", "syntax", ["diagram"], ["svg", "html"]],
  ["Derivation", "derivation", ["parse", "--derivation"], DOCUMENTS],
  ["Recovery strategies", "compare", ["compare"], TABLES],
  ["Conflicts", "check", ["check"], ["txt"]],
  ["Grammar as read", "read", ["read"], DOCUMENTS],
  ["Fixed grammar", "fixed", ["fix"], DOCUMENTS],
  ["Worksheet", "worksheet", ["worksheet"], ["md", "tex"]],
  ["Worksheet with solutions", "solutions", ["worksheet", "--solutions"], ["md", "tex"]],
  ["Recursive-descent parser", "parser", ["generate"], ["py", "c", "java", "cs"]],
];

export function listExports(run: RunState | null, write: (command: string[], name: string) => void): void {
  if (!run) return showSheet("Export", make("p", {}, "There is nothing to export until the grammar runs."));
  if (run.front === "practice") return showSheet("Export", make("p", {}, "An export would show the answers. Finish or stop the practice first."));
  const rows = EXPORTS.map(([title, stem, command, extensions]) => {
    const choose = (name: string) => {
      closeSheet();
      write(command, name);
    };
    const format = (extension: string) => {
      // The class is named after its file.
      const name = `${["java", "cs"].includes(extension) ? capitalised(stem) : stem}.${extension}`;
      return Object.assign(button([FORMATS[extension] ?? extension, () => choose(name)]), { title: name });
    };
    return line(title, ...extensions.map(format));
  });
  showSheet("Export", ...rows);
}

export function download({ name, text }: { name: string; text: string | Blob }): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
