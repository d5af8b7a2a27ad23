// The buttons and lists around the screen. Each runs a command from the debugger's own list, or presses a key.

import { capitalised, element, make, refill } from "./dom";
import { copyScore } from "./exercise";
import { isDebuggerInUse, reveal } from "./layout";
import { entry, showSheet } from "./messages";
import type { ListedCommand, Operation, RunState, Setting } from "./protocol";
import { type Screen, keyEvent } from "./screen";

/** The commands that have a button below the screen whenever they apply. */
const USUAL = ["exercise", "why", "continue", "delete", "insert", "undo", "problems", "fix", "practise", "help", "input", "compare", "two trees"];
const IN_CONSTRUCTION = ["close", "over", "continue", "why", "help"];
const WHILE_PLAYING = ["faster", "slower"];
const LABELS: Record<string, string> = { why: "Why?", delete: "Delete token", input: "Example input" };
const LABELS_IN_CONSTRUCTION: Record<string, string> = { close: "Back to the parse", over: "Finish the pass", continue: "Finish the phase" };

interface Action {
  label: string;
  key: string;
  title?: string;
  style?: "main" | "suggested";
  operation: Operation | "ShowKeyboard" | "CopyScore";
}

/** The commands that the screen's text tells the user to run, as in "Press G to apply that". */
function namedIn({ spoken, commands }: RunState): ListedCommand[] {
  const mentions = [...spoken.matchAll(/\b(?:[Pp]ress|, or) (\S) (?:to|and)\b|(?:[Tt]ype :|the command `)(\w+)/g)];
  return [...new Set(mentions.flatMap(([, key, name]) => commands.filter((command) => command.key === key || command.name === name)))];
}

/** The last two are "Show me" and "Stop". */
function answersOf({ answers, takesText }: RunState): Action[] {
  const keyFor = (index: number) => ["Tab", "Esc"][index - answers.length + 2] ?? (takesText ? "Enter" : index < 9 ? String(index + 1) : "");
  return answers.map((label, index) => {
    return { label, key: keyFor(index), style: index < answers.length - 2 ? "suggested" : undefined, operation: { Answer: index } };
  });
}

function actionsOf(run: RunState): Action[] {
  const labels = { ...LABELS, ...(run.front === "construction" && LABELS_IN_CONSTRUCTION) };
  const ofCommand = ({ name, key, help }: ListedCommand): Action => ({ label: labels[name] ?? capitalised(name), key, title: help, operation: { Command: name } });
  const ofHint = (hint: string): Action[] => {
    const [, key = "", words = ""] = /^(Enter|Esc|\S) (.*)/.exec(hint) ?? [];
    return key ? [{ label: capitalised(words), key, style: key === "Enter" ? "main" : undefined, operation: { Event: keyEvent(key) } }] : [];
  };
  const keyboard: Action[] = run.takesText && matchMedia("(pointer: coarse)").matches ? [{ label: "Keyboard", key: "", operation: "ShowKeyboard" }] : [];
  if (run.front === "practice") return [...keyboard, ...answersOf(run)];
  const named = run.takesText ? [] : namedIn(run);
  const suggested = named.map((command): Action => ({ ...ofCommand(command), style: "suggested" }));
  if (run.score !== null && /^(Your score|Practice is over)/m.test(run.spoken)) {
    suggested.push({ label: "Copy the score", key: "", style: "suggested", operation: "CopyScore" });
  }
  if (run.front === "dialog" || run.front === "reading") return [...run.keyHints.flatMap(ofHint), ...keyboard, ...suggested];
  const names = [...(run.isPlaying ? WHILE_PLAYING : []), ...(run.front === "parse" ? USUAL : IN_CONSTRUCTION)];
  const usual = names.flatMap((name) => run.commands.filter((command) => command.name === name && !named.includes(command)));
  return [...suggested, ...usual.map(ofCommand)];
}

function showSettings(list: HTMLSelectElement, settings: Setting[]): void {
  (list.parentElement as HTMLElement).hidden = settings.length === 0;
  refill(list, settings.map(({ name }) => name), () => settings.map(({ name, title }) => new Option(title, name)));
  list.value = settings.find(({ isCurrent }) => isCurrent)?.name ?? "";
}

export class Controls {
  private run: RunState | null = null;

  constructor(private readonly screen: Screen, private readonly ask: (operation: Operation) => void) {
    for (const button of element("transport").querySelectorAll("button")) {
      button.onclick = (event) => this.press(event, { Command: button.value });
    }
    for (const list of element("settings").querySelectorAll("select")) list.onchange = () => ask({ Command: list.value });
    element("commands").onclick = () => this.listCommands();
    element("actions").addEventListener("wheel", ({ deltaY }) => element("actions").scrollBy(deltaY, 0), { passive: true });
    document.addEventListener("keydown", (event) => this.passOn(event));
  }

  show(run: RunState | null): void {
    const [focused, front] = [document.activeElement, run?.front ?? ""];
    const wasInside = focused instanceof HTMLButtonElement && element("debugger").contains(focused);
    const takesKeys = front !== this.run?.front && ["dialog", "reading", "practice"].includes(front);
    [this.run, element("debugger").dataset.front] = [run, front];
    for (const id of ["transport", "settings"]) element<HTMLFieldSetElement>(id).disabled = !run || front === "practice";
    element("play").textContent = run?.isPlaying ? "Pause" : "Play";
    if (run) showSettings(element("engine"), run.engines);
    if (run) showSettings(element("recovery"), run.strategies);
    this.showPanes(run?.panes ?? [], run?.view.pane);
    this.showActions(run ? actionsOf(run) : []);
    if (!wasInside || (focused.isConnected && !takesKeys)) return;
    const same = [...element("actions").children].find((other) => !takesKeys && other.textContent === focused.textContent);
    ((same as HTMLElement | undefined) ?? this.screen).focus();
  }

  /** The debugger's keys work on the page's buttons and on the picture too, apart from those that these use themselves. */
  private passOn(event: KeyboardEvent): void {
    const target = event.target as Element;
    const isOnPicture = target.id === "canvas" && !event.key.startsWith("Arrow");
    if (!isOnPicture && !target.matches("body, :is(header, #debugger, #picture) button")) return;
    const isIdleEscape = event.key === "Escape" && (this.run?.front ?? "parse") === "parse";
    if (["Enter", " ", "Tab"].includes(event.key) || isIdleEscape || !isDebuggerInUse()) return;
    this.screen.press(event);
    if (event.defaultPrevented) this.screen.focus();
  }

  /** A button keeps the focus if the keyboard pressed it, so that Enter presses it again. */
  private press(event: MouseEvent, operation: Operation): void {
    if (event.detail > 0) this.screen.focus();
    this.ask(operation);
  }

  private showPanes(panes: RunState["panes"], current?: string): void {
    const tab = ([name, title]: [string, string]) =>
      make("button", { value: name, onclick: (event) => this.press(event, { Command: `${name.toLowerCase()} pane` }) }, title);
    refill(element("panes"), panes, () => panes.map(tab));
    for (const other of element("panes").querySelectorAll("button")) other.setAttribute("aria-current", String(other.value === current));
  }

  private showActions(actions: Action[]): void {
    const button = ({ label, key, title = "", style, operation }: Action) => {
      const onclick = (event: MouseEvent) => {
        if (operation === "ShowKeyboard") this.screen.showKeyboard();
        else if (operation === "CopyScore") copyScore(this.run?.score ?? "");
        else this.press(event, operation);
      };
      const hint = make("kbd", { hidden: key === "" }, key);
      hint.setAttribute("aria-hidden", "true");
      return make("button", { className: style ?? "", title, onclick }, label, hint);
    };
    refill(element("actions"), actions, () => {
      element("actions").scrollTo(0, 0);
      return actions.map(button);
    });
  }

  private listCommands(): void {
    const [search, list] = [make("input", { type: "search", placeholder: "Search the commands", title: "Search the commands" }), make("div", {})];
    const row = ({ name, key, help }: ListedCommand) => {
      const run = () => {
        reveal("debugger");
        this.screen.focus();
        this.ask({ Command: name });
      };
      return entry([name, run], help, key);
    };
    const filter = () => {
      const words = search.value.toLowerCase().split(" ");
      const hasWords = (text: string) => words.every((word) => text.toLowerCase().includes(word));
      const found = this.run?.commands.filter(({ name, help }) => hasWords(`${name} ${help}`)) ?? [];
      list.replaceChildren(...found.sort((a, b) => Number(hasWords(b.name)) - Number(hasWords(a.name))).map(row));
      if (found.length === 0) list.append(make("div", { className: "line" }, "No command matches."));
    };
    search.oninput = filter;
    search.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      list.querySelector("button")?.click();
    };
    filter();
    showSheet("Commands", make("div", { className: "line search" }, search), list);
    if (!matchMedia("(pointer: coarse)").matches) search.focus();
  }
}
