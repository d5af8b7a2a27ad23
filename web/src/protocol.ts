// What the page and the engine say to each other. `src/browser/` has the other side.

export interface TextFile {
  name: string;
  text: string;
}

/** How the run is shown. */
export interface View {
  calls: boolean;
  code: string;
  helpers: boolean;
  zoomed: boolean;
  pane: string;
  /** The step, while the sets and the table are being built. */
  building: number | null;
  /** Each is a list of words, such as `["cell", "E", "id"]`. */
  breakpoints: string[][];
}

/** What a teacher's link asks of the student: to practise `topics`, or to write a grammar with the language of `solution`. */
export interface Exercise {
  task: string;
  topics: string[];
  solution: string;
  require: string;
}

export interface Work {
  grammar: TextFile;
  companions: TextFile[];
  input: string;
  inputName: string;
  /** A command made the input from names of terminals. */
  inputIsNames: boolean;
  flags: string;
  injections: string[];
  step: number;
  view: View;
  /** The name of the kind of picture, if the user chose one. */
  picture: string;
  exercise: Exercise | null;
}

function isFile(value: Partial<TextFile> | undefined): boolean {
  return typeof value?.name === "string" && typeof value.text === "string";
}

function isStep(value: unknown): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value < 2 ** 32;
}

function textOrEmpty(value: unknown): string {
  return typeof value === "string" ? value : "";
}

function checkedExercise({ task, topics, solution, require }: Partial<Exercise>): Exercise {
  return { task: textOrEmpty(task), topics: (topics ?? []).map(String), solution: textOrEmpty(solution), require: textOrEmpty(require) };
}

/** Throws unless the value, which comes from a link or from storage, is a `Work`. Older ones lack the fields that have defaults. */
export function checkedWork(value: unknown): Work {
  const { grammar, companions, input, flags, injections, step, ...later } = value as Work;
  const hasFiles = isFile(grammar) && companions.every(isFile);
  const hasTexts = Array.isArray(injections) && [input, flags, ...injections].every((text) => typeof text === "string");
  if (!hasFiles || !hasTexts || !isStep(step)) throw new Error("malformed work");
  const { calls, code, helpers, zoomed, pane, building, breakpoints }: Partial<View> = later.view ?? {};
  return {
    grammar, companions, input, flags, injections, step,
    inputName: textOrEmpty(later.inputName),
    inputIsNames: later.inputIsNames === true,
    view: {
      calls: calls === true, helpers: helpers === true, zoomed: zoomed === true,
      code: textOrEmpty(code), pane: textOrEmpty(pane), building: isStep(building) ? building : null,
      breakpoints: (breakpoints ?? []).map((words) => words.map(String)),
    },
    picture: textOrEmpty(later.picture),
    exercise: later.exercise ? checkedExercise(later.exercise) : null,
  };
}

export const NO_WORK = checkedWork({ grammar: { name: "grammar.txt", text: "" }, companions: [], input: "", flags: "", injections: [], step: 0 });

export interface Demo {
  name: string;
  lesson: string;
  work: Work;
}

export type KeyCode = string | { Char: string } | { F: number };

export type MouseAction = "Click" | "Drag" | "ScrollUp" | "ScrollDown" | { Swipe: { across: number; down: number } };

export type ScreenEvent =
  | { Key: { code: KeyCode; modifier: "None" } }
  | { Mouse: { action: MouseAction; column: number; row: number } }
  | { Paste: string }
  | "Resize";

export type Operation =
  | { Open: Work }
  | { Edit: Work }
  | { Event: ScreenEvent }
  | { Command: string }
  | { Answer: number }
  | { Export: [command: string[], name: string] }
  | "Tick";

export interface Shape {
  columns: number;
  rows: number;
  controls: "Buttons" | "ButtonsAndTabs";
}

export interface ListedCommand {
  name: string;
  key: string;
  help: string;
}

export interface Setting {
  name: string;
  title: string;
  isCurrent: boolean;
}

export interface RunState extends Pick<Work, "flags" | "injections" | "step" | "view" | "inputIsNames"> {
  input: string | null;
  unconfirmedInput: string | null;
  front: "parse" | "construction" | "practice" | "reading" | "dialog";
  takesText: boolean;
  isPlaying: boolean;
  nextTick: number | null;
  spoken: string;
  keyHints: string[];
  answers: string[];
  commands: ListedCommand[];
  engines: Setting[];
  strategies: Setting[];
  panes: [name: string, title: string][];
  pictures: Setting[];
  topics: string[];
  task: string[];
  score: string | null;
  timeline: [first: number, last: number];
}

export interface Span {
  text: string;
  style: string;
  columns: number;
}

export interface Finding {
  level: "good" | "plain" | "warning" | "error";
  text: string;
  line?: number | null;
  hasExample?: boolean;
}

export interface Reply {
  rows: Span[][];
  cursor: [column: number, row: number] | null;
  run: RunState | null;
  verdict: Finding[];
  downloads: TextFile[];
  error: string | null;
  rewritten: [grammar: string, message: string] | null;
  wantsEditor: boolean;
  wantsToLeave: boolean;
}

export type Purpose = "grammar" | "scanner" | "import" | "input" | "unused";

export type Call =
  | { start: WebAssembly.Module }
  | { answer: string }
  | { decode: Uint8Array }
  | { sort: string }
  | { picture: string }
  | { solution: null };

/** The engine keeps working after a refusal, but not after a crash. */
export type Outcome = { result: string } | { refusal: string } | { crash: string } | { task: string; share: number };
