// Which parts of the page are in view, and the theme. `narrow.css` has the same conditions.

import { element } from "./dom";
import { prefer, preferences } from "./preferences";

export type Part = "boxes" | "debugger";

const hasTabs = matchMedia("(max-width: 899px), (max-height: 499px)");
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
export const hasOnePane = matchMedia("(max-width: 599px), (max-height: 499px)");
const { body, documentElement } = document;

export function isNarrow(): boolean {
  return hasTabs.matches;
}

export function reveal(part: Part): void {
  body.dataset.tab = part;
  for (const tab of element("tabs").querySelectorAll("button")) tab.setAttribute("aria-current", String(tab.value === part));
}

function applyTheme(): void {
  documentElement.dataset.theme = preferences.theme ?? (systemIsDark.matches ? "dark" : "light");
}

function showMenu(isOpen: boolean): void {
  element("menu").setAttribute("aria-expanded", String(isOpen));
}

for (const tab of element("tabs").querySelectorAll("button")) tab.onclick = () => reveal(tab.value as Part);
element("theme").onclick = () => {
  prefer({ theme: documentElement.dataset.theme === "dark" ? "light" : "dark" });
  applyTheme();
};
// iOS sends no click for a tap on the background.
addEventListener("pointerdown", ({ target }) => (target as Element).closest("#menu, #tools") ?? showMenu(false));
addEventListener("keydown", ({ key }) => key === "Escape" && showMenu(false));
element("tools").addEventListener("click", ({ target }) => (target as Element).closest("span") ?? showMenu(false));
element("menu").onclick = () => showMenu(element("menu").getAttribute("aria-expanded") !== "true");
systemIsDark.onchange = applyTheme;
applyTheme();
