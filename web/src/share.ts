// The sheet that makes a link.

import { button, make } from "./dom";
import { toFragment } from "./links";
import { line, showSheet } from "./messages";
import type { Work } from "./protocol";

export function listLinks(work: Work): void {
  const [field, status] = [make("input", { id: "link", title: "Link", readOnly: true }), make("p", { id: "link-status" })];
  status.setAttribute("role", "status");
  const copy = async () => {
    field.select();
    const isCopied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
    status.textContent = isCopied ? "The link is copied." : "Copy the link from the box.";
  };
  const copyButton = button(["Copy link", () => void copy()], "main");
  const update = async () => {
    [field.value, status.textContent] = ["", ""];
    try {
      field.value = location.href.replace(/#.*/, "") + (await toFragment(work));
    } catch (error) {
      status.textContent = (error as Error).message;
    }
    copyButton.disabled = field.value === "";
  };
  const caveat = location.protocol === "file:" ? " For others to open it, put this page on a web site and make the link there." : "";
  showSheet("Share", make("p", {}, `The link holds the grammar and the input, and opens at step ${work.step}.${caveat}`), line(field, copyButton), status);
  void update();
}
