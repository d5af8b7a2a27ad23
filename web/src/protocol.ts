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

export type Operation = { Open: Work } | { Event: ScreenEvent } | { Export: [string[], string] } | "Tick";

export interface RunState extends Pick<Work, "flags" | "injections" | "step"> {
  input: string | null;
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
