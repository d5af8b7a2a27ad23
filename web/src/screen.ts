// The terminal that shows the frames, and the browser's keys and clicks as the debugger's.

import { FitAddon } from "@xterm/addon-fit";
import { Terminal } from "@xterm/xterm";
import type { KeyCode, ScreenEvent } from "./protocol";

const NAMED_KEYS: Record<string, KeyCode> = {
  ArrowLeft: "Left", ArrowRight: "Right", ArrowUp: "Up", ArrowDown: "Down", Home: "Home", End: "End",
  PageUp: "PageUp", PageDown: "PageDown", Enter: "Enter", Escape: "Esc", Tab: "Tab", Backspace: "Backspace",
  Delete: "Delete", F1: { F: 1 },
};
/** The debugger's teal, green and blue, by their numbers, for each background. */
const THEMES = {
  light: { background: "#ffffff", foreground: "#1c2026", red: "#c62828", magenta: "#9c27b0", indexed: { 28: "#17762b", 31: "#00748f", 33: "#0b62d6" } },
  dark: { background: "#16181d", foreground: "#dcdfe4", red: "#ff6b6b", magenta: "#d58cf0", indexed: { 28: "#7fd88f", 31: "#56c2d6", 33: "#6cabff" } },
};
const WHEEL_PIXELS = 40;

export function keyEvent(name: string, modifier: "None" | "Control" = "None"): ScreenEvent {
  return { Key: { code: NAMED_KEYS[name] ?? { Char: name }, modifier } };
}

export class Screen {
  private readonly terminal = new Terminal({
    fontFamily: '"DejaVu Sans Mono", Menlo, Consolas, "Liberation Mono", monospace',
    scrollback: 0,
    cursorStyle: "bar",
    cursorInactiveStyle: "none",
    drawBoldTextInBrightColors: false,
  });
  private readonly fitter = new FitAddon();
  private takesText = false;
  private wheel = 0;

  constructor(private readonly host: HTMLElement, private readonly send: (event: ScreenEvent) => void) {
    this.terminal.loadAddon(this.fitter);
    this.terminal.open(host);
    this.terminal.attachCustomKeyEventHandler((event) => this.press(event));
    this.terminal.attachCustomWheelEventHandler(() => false);
    // What gets this far is a paste, or comes from an input method or a phone's keyboard.
    this.terminal.onData((text) => {
      if (this.takesText) send(text === "\r" ? keyEvent("Enter") : text === "\x7f" ? keyEvent("Backspace") : { Paste: text });
    });
    host.addEventListener("click", (event) => this.point("Click", event));
    host.addEventListener("wheel", (event) => this.scroll(event), { passive: false, capture: true });
    this.fit();
    new ResizeObserver(() => {
      this.fit();
      send("Resize");
    }).observe(host);
  }

  get size(): { columns: number; rows: number } {
    return { columns: this.terminal.cols, rows: this.terminal.rows };
  }

  show(frame: string, takesText: boolean): void {
    this.takesText = takesText;
    // A phone's keyboard comes up only where there is something to type.
    this.terminal.textarea?.setAttribute("inputmode", takesText ? "text" : "none");
    this.terminal.write(frame);
  }

  focus(): void {
    this.terminal.focus();
  }

  setTheme(name: keyof typeof THEMES): void {
    const { indexed, ...colors } = THEMES[name];
    const extendedAnsi: string[] = [];
    for (const [number, color] of Object.entries(indexed)) extendedAnsi[Number(number) - 16] = color;
    this.terminal.options.theme = { ...colors, cursor: colors.foreground, selectionBackground: "#8884", extendedAnsi };
  }

  /** The letters are as large as still gives the six panes their columns. */
  private fit(): void {
    this.terminal.options.fontSize = Math.max(10, Math.min(15, Math.floor(this.host.clientWidth / 68)));
    this.fitter.fit();
  }

  /** Whether the terminal is to deal with the key itself. */
  private press(event: KeyboardEvent): boolean {
    if (event.isComposing || ["Process", "Unidentified", "Dead"].includes(event.key)) return true;
    const isShortcut = event.metaKey || (event.ctrlKey !== event.altKey && (event.ctrlKey || event.key in NAMED_KEYS));
    const isKnown = event.key in NAMED_KEYS || [...event.key].length === 1;
    if (event.type !== "keydown" || isShortcut || !isKnown) return false;
    event.preventDefault();
    // Under another script, a command goes by the place of its key.
    const place = !this.takesText && event.key > "~" ? /^Key([A-Z])$/.exec(event.code)?.[1] : undefined;
    const name = place === undefined ? event.key : event.shiftKey ? place : place.toLowerCase();
    this.send(name === "Tab" && event.shiftKey ? { Key: { code: "BackTab", modifier: "None" } } : keyEvent(name));
    return false;
  }

  private scroll(event: WheelEvent): void {
    if (event.ctrlKey) return;
    event.preventDefault();
    this.wheel += event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * WHEEL_PIXELS;
    if (Math.abs(this.wheel) < WHEEL_PIXELS) return;
    this.point(this.wheel < 0 ? "ScrollUp" : "ScrollDown", event);
    this.wheel = 0;
  }

  private point(action: string, event: MouseEvent): void {
    const box = this.host.querySelector(".xterm-screen")?.getBoundingClientRect();
    // Quick repeated clicks, as on "step" in the footer, are not meant to select a word.
    if (event.detail > 1) this.terminal.clearSelection();
    if (!box || (action === "Click" && this.terminal.hasSelection())) return;
    const column = Math.floor(((event.clientX - box.left) / box.width) * this.terminal.cols);
    const row = Math.floor(((event.clientY - box.top) / box.height) * this.terminal.rows);
    if (column >= 0 && row >= 0) this.send({ Mouse: { action, column, row } });
  }
}
