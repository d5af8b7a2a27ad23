// The message bar, and the sheet that holds each list in front of the page.

import { type Offer, button, element, make } from "./dom";

const sheet = element<HTMLDialogElement>("sheet");

/** An empty text hides the message. So does a click on one of the offers. */
export function showMessage(text: string, ...offers: Offer[]): void {
  element("message").hidden = text === "";
  element("said").textContent = text;
  const offerButton = ([label, act]: Offer) =>
    button([label, () => {
      showMessage("");
      act();
    }]);
  element("offers").replaceChildren(...offers.map(offerButton));
}

export function showError(error: unknown): void {
  showMessage(error instanceof Error ? error.message : String(error));
}

export function showSheet(title: string, ...content: Node[]): void {
  element("sheet-title").textContent = title;
  element("sheet-body").replaceChildren(...content);
  if (!sheet.open) sheet.showModal();
  element("sheet-body").scrollTop = 0;
  element("sheet-body").querySelector("button")?.focus();
}

export function closeSheet(): void {
  sheet.close();
}

/** A row of a sheet's list. Choosing it closes the sheet. */
export function entry([title, act]: Offer, detail: string, key = ""): HTMLButtonElement {
  const onclick = () => {
    closeSheet();
    act();
  };
  return make("button", { className: "entry", onclick }, make("b", {}, title), make("kbd", {}, key), make("small", {}, detail));
}

/** A row of a sheet with a label on the left and controls on the right. */
export function line(label: Node | string, ...controls: Node[]): HTMLElement {
  return make("div", { className: "line" }, typeof label === "string" ? make("span", {}, label) : label, make("span", {}, ...controls));
}

/** Copies the text of a field. Where the browser refuses, it is left selected. */
export async function copy(field: HTMLInputElement | HTMLTextAreaElement, status: HTMLElement): Promise<void> {
  field.select();
  const isCopied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
  status.textContent = isCopied ? "Copied." : "The text is selected. Copy it from there.";
}

element("dismiss").onclick = () => showMessage("");
element("close-sheet").onclick = closeSheet;
// The dialog itself is the target only on its backdrop.
sheet.addEventListener("mousedown", (event) => event.target === sheet && closeSheet());
sheet.onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const entries = [...sheet.querySelectorAll<HTMLElement>(".entry")];
  if (step === undefined || entries.length === 0) return;
  event.preventDefault();
  entries[entries.indexOf(event.target as HTMLElement) + step]?.focus();
};
