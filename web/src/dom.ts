// Finding and making elements. Text is only ever added as text.

export function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A label, and what a click on it does. */
export type Offer = [label: string, act: () => void];

export function button([label, act]: Offer, className = ""): HTMLButtonElement {
  return make("button", { className, onclick: act }, label);
}

const shownStates = new WeakMap<Element, string>();

/** Makes the children again only if `state` has changed, so that the focus and a text selection survive. */
export function refill(parent: Element, state: unknown, children: () => Node[]): void {
  const key = JSON.stringify(state);
  if (shownStates.get(parent) === key) return;
  shownStates.set(parent, key);
  parent.replaceChildren(...children());
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
