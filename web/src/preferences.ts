// How the user likes the page. These are kept apart from the work, and are not in links.

import { attempt } from "./storage";

const KEY = "llstep.v2.preferences";

interface Preferences {
  theme: "light" | "dark";
  /** In pixels, added to the usual size of the screen's text. */
  textSize: number;
  showsPicture: boolean;
}

function stored(): Partial<Preferences> {
  return { ...attempt(() => JSON.parse(localStorage.getItem(KEY) ?? "") as Partial<Preferences>) };
}

/** Has only what the user has chosen. */
export const preferences = stored();

export function prefer(choice: Partial<Preferences>): void {
  Object.assign(preferences, choice);
  attempt(() => localStorage.setItem(KEY, JSON.stringify({ ...stored(), ...choice })));
}
