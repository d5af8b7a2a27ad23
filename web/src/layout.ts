// Which parts of the page are in view, and the theme. `narrow.css` has the same conditions.

import { element } from "./dom";
import { prefer, preferences } from "./preferences";

export type Part = "boxes" | "debugger" | "picture";

const hasTabs = matchMedia("(max-width: 899px), (max-height: 499px)");
const hasThreeColumns = matchMedia("(min-width: 1280px)");
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
export const hasOnePane = matchMedia("(max-width: 599px), (max-height: 499px)");
const { body, documentElement } = document;

export function isNarrow(): boolean {
  return hasTabs.matches;
}

export function isDebuggerInUse(): boolean {
  return !isNarrow() || body.dataset.tab !== "boxes";
}

export function isPictureInView(): boolean {
  return isNarrow() ? body.dataset.tab === "picture" : body.hasAttribute("data-picture");
}

/** A wide picture takes the place of the boxes. Without room for three columns, it is always wide. */
function showPicture(isShown: boolean, isWide = !hasThreeColumns.matches): void {
  if (isShown) body.dataset.picture = isWide ? "wide" : "narrow";
  else delete body.dataset.picture;
  element("widen").setAttribute("aria-pressed", String(isWide));
  element("show-picture").setAttribute("aria-expanded", String(isShown));
}

export function reveal(part: Part): void {
  body.dataset.tab = part;
  for (const tab of element("tabs").querySelectorAll("button")) tab.setAttribute("aria-current", String(tab.value === part));
  if (part === "picture") showPicture(true);
  if (part === "boxes" && body.dataset.picture === "wide") showPicture(hasThreeColumns.matches);
}

function applyTheme(): void {
  documentElement.dataset.theme = preferences.theme ?? (systemIsDark.matches ? "dark" : "light");
}

function showMenu(isOpen: boolean): void {
  element("menu").setAttribute("aria-expanded", String(isOpen));
}

for (const tab of element("tabs").querySelectorAll("button")) tab.onclick = () => reveal(tab.value as Part);
element("show-picture").onclick = () => {
  prefer({ showsPicture: !isPictureInView() });
  showPicture(!isPictureInView());
};
element("widen").onclick = () => showPicture(true, body.dataset.picture !== "wide");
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
hasThreeColumns.onchange = () => showPicture(hasThreeColumns.matches && preferences.showsPicture !== false);
applyTheme();
showPicture(hasThreeColumns.matches && preferences.showsPicture !== false);
