// The screen that shows the frames. It turns the browser's keys, clicks and gestures into the debugger's events.

import { element } from "./dom";
import { followGestures } from "./gestures";
import { hasOnePane } from "./layout";
import type { KeyCode, MouseAction, Reply, RunState, ScreenEvent, Shape } from "./protocol";
import { cell, cellAt, measure, placeOf, setTextSize, showRows, textSize } from "./rows";

const NAMED_KEYS: Record<string, KeyCode> = {
  ArrowLeft: "Left", ArrowRight: "Right", ArrowUp: "Up", ArrowDown: "Down", Home: "Home", End: "End",
  PageUp: "PageUp", PageDown: "PageDown", Enter: "Enter", Escape: "Esc", Esc: "Esc", Tab: "Tab", Backspace: "Backspace",
  Delete: "Delete", F1: { F: 1 },
};
const WHEEL_PIXELS = 40;
/** As in `src/screen/event.rs`. */
const SWIPE_COLUMNS = 3;

export function keyEvent(name: string): ScreenEvent {
  return { Key: { code: NAMED_KEYS[name] ?? { Char: name }, modifier: "None" } };
}

export class Screen {
  private readonly host = element("screen");
  private readonly field = element<HTMLTextAreaElement>("typing");
  private size = measure();
  private run: RunState | null = null;
  private cursorRow: number | null = null;
  /** What the debugger has got of the text in `field`. */
  private typed: string[] = [];
  private isTouched = false;
  private wheel = 0;

  constructor(private readonly send: (event: ScreenEvent) => void) {
    this.host.addEventListener("keydown", (event) => this.press(event));
    this.host.addEventListener("wheel", (event) => this.scroll(event), { passive: false });
    this.field.addEventListener("input", () => this.sendTyped());
    addEventListener("pointerdown", (event) => (this.isTouched = event.pointerType !== "mouse"), { capture: true });
    followGestures(this.host, {
      tap: (event) => this.tap(event),
      drag: (start) => (this.isOnTimeline(start) ? this.dragTimeline() : this.isTouched ? this.swipe(start) : null),
      pinch: () => {
        const first = textSize();
        return (factor) => this.zoomTo(first * factor);
      },
    });
    element("smaller").onclick = () => this.zoomTo(textSize() - 1);
    element("larger").onclick = () => this.zoomTo(textSize() + 1);
    new ResizeObserver(() => this.fit()).observe(this.host);
  }

  get shape(): Shape {
    return { ...this.size, controls: hasOnePane.matches ? "ButtonsAndTabs" : "Buttons" };
  }

  get takesText(): boolean {
    return this.run?.takesText ?? false;
  }

  get hasFocus(): boolean {
    return this.host.contains(document.activeElement);
  }

  show({ rows, cursor, run }: Pick<Reply, "rows" | "cursor" | "run">): void {
    const hadFocus = this.hasFocus;
    [this.run, this.cursorRow] = [run, cursor?.[1] ?? null];
    showRows(rows);
    if (cursor) Object.assign(this.field.style, placeOf(cursor));
    else this.forgetTyped();
    this.field.hidden = !cursor;
    if (hadFocus && (!cursor || !this.isTouched)) this.focus();
  }

  /** A phone's keyboard would cover the lists, so after a touch it waits for `showKeyboard`. */
  focus(): void {
    (this.field.hidden || this.isTouched ? this.host : this.field).focus({ preventScroll: true });
  }

  showKeyboard(): void {
    this.field.focus();
  }

  /** Sends the key to the debugger, unless it is the browser's or an input method's. */
  press(event: KeyboardEvent): void {
    const isShortcut = event.metaKey || (event.ctrlKey !== event.altKey && (event.ctrlKey || event.key in NAMED_KEYS));
    const isKnown = event.key in NAMED_KEYS || [...event.key].length === 1;
    if (event.isComposing || isShortcut || !isKnown || (event.key === "Tab" && this.tabLeaves(event.shiftKey))) return;
    event.preventDefault();
    this.forgetTyped();
    // With a non-Latin layout, the position of the key selects the command.
    const place = !this.takesText && event.key > "~" ? /^Key([A-Z])$/.exec(event.code)?.[1] : undefined;
    const name = place === undefined ? event.key : event.shiftKey ? place : place.toLowerCase();
    this.send(name === "Tab" && event.shiftKey ? { Key: { code: "BackTab", modifier: "None" } } : keyEvent(name));
  }

  /** Tab goes through the panes, and then on to the rest of the page. In practice, it shows the answer. */
  private tabLeaves(isBackward: boolean): boolean {
    if (this.run?.front === "practice") return isBackward;
    if (this.run?.front !== "parse" && this.run?.front !== "construction") return true;
    return this.run.view.pane === this.run.panes.at(isBackward ? 0 : -1)?.[0];
  }

  /** A phone's keyboard may rewrite the whole word at each key, so the change is sent as deletions and new text. */
  private sendTyped(): void {
    const [before, now] = [this.typed, [...this.field.value]];
    let same = 0;
    while (same < before.length && before[same] === now[same]) same++;
    before.slice(same).forEach(() => this.send(keyEvent("Backspace")));
    if (same < now.length) this.send({ Paste: now.slice(same).join("") });
    this.typed = now;
  }

  private forgetTyped(): void {
    [this.field.value, this.typed] = ["", []];
  }

  private fit(): void {
    this.size = measure();
    this.send("Resize");
  }

  private zoomTo(size: number): void {
    const before = textSize();
    setTextSize(size);
    if (textSize() !== before) this.fit();
  }

  private tap(event: MouseEvent): void {
    // Quick repeated clicks are not meant to select a word.
    if (event.detail > 1) getSelection()?.removeAllRanges();
    if (getSelection()?.isCollapsed === false) return;
    if (cellAt(event).row === this.cursorRow) this.showKeyboard();
    else this.point("Click", cellAt(event));
  }

  private isOnTimeline(event: PointerEvent): boolean {
    const [{ column, row }, [first, last] = [0, 0]] = [cellAt(event), this.run?.timeline];
    const isInView = this.run?.front === "parse" || this.run?.front === "construction";
    return isInView && row <= Number(this.isTouched) && column >= first && column <= last;
  }

  private dragTimeline(): (now: PointerEvent) => void {
    let sent = -1;
    return (now) => {
      const { column } = cellAt(now);
      if (column !== sent) this.point("Drag", { column, row: 0 });
      sent = column;
    };
  }

  /** A swipe keeps to the axis on which it began. */
  private swipe(start: PointerEvent): (now: PointerEvent) => void {
    let isVertical: boolean | undefined;
    let sent = 0;
    return (now) => {
      const [across, down] = [start.clientX - now.clientX, start.clientY - now.clientY];
      isVertical ??= Math.abs(down) >= Math.abs(across);
      const step = Math.trunc(isVertical ? down / cell.height : across / cell.width / SWIPE_COLUMNS) - sent;
      if (step !== 0) this.point({ Swipe: isVertical ? { across: 0, down: step } : { across: step, down: 0 } }, cellAt(start));
      sent += step;
    };
  }

  private scroll(event: WheelEvent): void {
    if (event.ctrlKey) return;
    event.preventDefault();
    this.wheel += event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * WHEEL_PIXELS;
    if (Math.abs(this.wheel) < WHEEL_PIXELS) return;
    this.point(this.wheel < 0 ? "ScrollUp" : "ScrollDown", cellAt(event));
    this.wheel = 0;
  }

  private point(action: MouseAction, at: { column: number; row: number }): void {
    this.send({ Mouse: { action, ...at } });
  }
}
