// What the page and the engine say to each other. `src/browser/tab.rs` has the other side.

export interface TextFile {
  name: string;
  text: string;
}

export interface Work {
  grammar: TextFile;
  companions: TextFile[];
  input: string;
  flags: string;
  injections: string[];
  step: number;
}

function isFile(value: Partial<TextFile> | undefined): boolean {
  return typeof value?.name === "string" && typeof value.text === "string";
}

/** Throws unless the value, which comes from a link or from storage, is a `Work`. */
export function checkedWork(value: unknown): Work {
  const { grammar, companions, input, flags, injections, step } = value as Work;
  const hasFiles = isFile(grammar) && companions.every(isFile);
  const hasTexts = Array.isArray(injections) && [input, flags, ...injections].every((text) => typeof text === "string");
  if (!hasFiles || !hasTexts || !Number.isInteger(step) || step < 0 || step >= 2 ** 32) throw new Error("malformed work");
  return { grammar, companions, input, flags, injections, step };
}

export interface Demo {
  name: string;
  lesson: string;
  work: Work;
}

export type KeyCode = string | { Char: string } | { F: number };

export type ScreenEvent =
  | { Key: { code: KeyCode; modifier: "None" | "Control" | "Alt" } }
  | { Mouse: { action: string; column: number; row: number } }
  | { Paste: string }
  | "Resize";

export type Operation = { Open: Work } | { Edit: Work } | { Event: ScreenEvent } | { Export: [string[], string] } | "Tick";

export interface RunState extends Pick<Work, "flags" | "injections" | "step"> {
  input: string | null;
  unconfirmedInput: string | null;
  hasDialog: boolean;
  takesText: boolean;
  nextTick: number | null;
}

export interface Reply {
  frame: string;
  run: RunState | null;
  downloads: TextFile[];
  error: string | null;
  wantsEditor: boolean;
  wantsToLeave: boolean;
}

export type Call = { start: Uint8Array } | { answer: string } | { decode: Uint8Array };

/** A refusal leaves the engine in working order, and a crash does not. */
export type Outcome = { result: string } | { refusal: string } | { crash: string } | { task: string; share: number };
