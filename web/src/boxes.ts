// The text boxes, and the verdict below them.

import { type Offer, button, element, make, refill } from "./dom";
import { isScanner } from "./files";
import { reveal } from "./layout";
import type { Finding, TextFile, Work } from "./protocol";

export const grammarBox = element<HTMLTextAreaElement>("grammar");
export const inputBox = element<HTMLTextAreaElement>("input");
export const flagsBox = element<HTMLInputElement>("flags");

/** Each has the box of the companion with the same index. */
export function companionBoxes(): HTMLTextAreaElement[] {
  return [...element("companions").querySelectorAll("textarea")];
}

/** Setting the same text again would move the cursor, and clear the box's undo history. */
function showText(box: HTMLTextAreaElement | HTMLInputElement, text: string): void {
  if (box.value !== text) box.value = text;
  box.disabled = false;
}

export function showNames(work: Work): void {
  element("grammar-name").textContent = work.grammar.name;
  element("input-name").textContent = work.inputIsNames ? "names of terminals" : work.inputName;
}

/** Shows what commands can change. */
export function showInputAndFlags(work: Work): void {
  showNames(work);
  showText(inputBox, work.input);
  showText(flagsBox, work.flags);
}

export function showWork(work: Work, remove: (index: number) => void): void {
  showText(grammarBox, work.grammar.text);
  showInputAndFlags(work);
  const boxFor = (file: TextFile, index: number): Node[] => {
    const [id, kind] = [`companion-${index}`, isScanner(file) ? "Scanner" : "Import"];
    const area = Object.assign(inputBox.cloneNode() as HTMLTextAreaElement, { id, value: file.text, placeholder: `Paste or drop the ${kind.toLowerCase()}` });
    const label = make("label", { htmlFor: id }, `${kind} `, make("small", {}, file.name));
    return [make("div", { className: "heading" }, label, button(["Remove", () => remove(index)], "quiet")), area];
  };
  element("companions").replaceChildren(...work.companions.flatMap(boxFor));
  element("add-scanner").hidden = work.companions.some(isScanner);
}

export function editGrammar(): void {
  reveal("boxes");
  grammarBox.focus();
}

function selectLine(number: number): void {
  const lines = grammarBox.value.split("\n");
  const start = lines.slice(0, number - 1).reduce((offset, line) => offset + line.length + 1, 0);
  editGrammar();
  grammarBox.setSelectionRange(start, start + (lines[number - 1]?.length ?? 0));
  grammarBox.scrollTop = (grammarBox.scrollHeight * (number - 1)) / lines.length - grammarBox.clientHeight / 2;
}

/** `offersFor` gives the buttons that follow a line. */
export function showVerdict(findings: Finding[], offersFor: (finding: Finding, index: number) => Offer[]): void {
  const lines = findings.map((finding, index) => {
    const { line } = finding;
    const offers: Offer[] = line ? [["Go to the line", () => selectLine(line)]] : [];
    return { finding, offers: [...offers, ...offersFor(finding, index)] };
  });
  const paragraph = ({ finding, offers }: (typeof lines)[number]) =>
    make("p", { className: finding.level }, `${finding.text} `, ...offers.map((offer) => button(offer, "quiet")));
  refill(element("verdict"), lines, () => lines.map(paragraph));
}
