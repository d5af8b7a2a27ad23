// Draws the screen's rows of cells, and measures how many of them fit.

import { element, make, refill } from "./dom";
import { prefer, preferences } from "./preferences";
import type { Span } from "./protocol";

const [SMALLEST_TEXT, USUAL_TEXT, LARGE_TEXT, LARGEST_TEXT] = [8, 13, 15, 30];
/** A screen of this width and height still has room for all panes in large text. */
const ROOMY = [1000, 680] as const;
/** The sides of its cell that each box-drawing character reaches. */
const BOXES: Record<string, string> = {
  "─": "left right", "│": "up down", "┌": "right down", "┐": "left down", "└": "right up", "┘": "left up",
  "├": "up down right", "┤": "up down left", "┬": "left right down", "┴": "left right up", "┼": "left right up down",
  "╭": "round right down", "╮": "round left down", "╰": "round right up", "╯": "round left up", "┆": "dashed up down",
  "━": "heavy left right", "┃": "heavy up down",
  "┏": "heavy round right down", "┓": "heavy round left down", "┗": "heavy round right up", "┛": "heavy round left up",
};

const [host, rows] = [element("screen"), element("rows")];
const ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
/** In pixels. */
export const cell = { width: 1, height: 1 };

function usualTextSize(): number {
  return host.clientWidth >= ROOMY[0] && host.clientHeight >= ROOMY[1] ? LARGE_TEXT : USUAL_TEXT;
}

function clampedTextSize(size: number): number {
  return Math.max(SMALLEST_TEXT, Math.min(LARGEST_TEXT, Math.round(size)));
}

export function textSize(): number {
  return clampedTextSize(usualTextSize() + (Number(preferences.textSize) || 0));
}

export function setTextSize(size: number): void {
  prefer({ textSize: clampedTextSize(size) - usualTextSize() });
}

/** Sets the size of a cell, and returns how many fit. */
export function measure(): { columns: number; rows: number } {
  const [size, padding] = [textSize(), getComputedStyle(host)];
  ruler.font = `${size}px ${getComputedStyle(rows).fontFamily}`;
  const advance = ruler.measureText("0".repeat(100)).width / 100;
  // With whole pixels, the lines of the boxes join exactly.
  cell.width = Math.round(advance);
  cell.height = Math.round(size * (matchMedia("(pointer: coarse)").matches ? 1.4 : 1.3));
  Object.assign(rows.style, { fontSize: `${size}px`, letterSpacing: `${cell.width - advance}px` });
  const lengths = { column: cell.width, row: cell.height, x: Math.floor((cell.width - 1) / 2), y: Math.floor(cell.height / 2) };
  for (const [name, pixels] of Object.entries(lengths)) host.style.setProperty(`--${name}`, `${pixels}px`);
  const width = host.clientWidth - 2 * parseFloat(padding.paddingLeft);
  const height = host.clientHeight - parseFloat(padding.paddingTop);
  return { columns: Math.max(1, Math.floor(width / cell.width)), rows: Math.max(1, Math.floor(height / cell.height)) };
}

function draw({ text, style, columns }: Span): HTMLElement {
  const sides = BOXES[text.charAt(0)];
  const span = make("span", { className: sides ? `${style} box ${sides}` : style }, text);
  span.style.width = `calc(${columns} * var(--column))`;
  if (sides) span.setAttribute("aria-hidden", "true");
  return span;
}

export function showRows(frame: Span[][]): void {
  while (rows.children.length > frame.length) rows.lastChild?.remove();
  for (const [index, spans] of frame.entries()) {
    refill(rows.children[index] ?? rows.appendChild(make("div", {})), spans, () => spans.map(draw));
  }
}

export function cellAt({ clientX, clientY }: MouseEvent): { column: number; row: number } {
  const { left, top } = rows.getBoundingClientRect();
  const index = (pixels: number, size: number) => Math.max(0, Math.floor(pixels / size));
  return { column: index(clientX - left, cell.width), row: index(clientY - top, cell.height) };
}

/** Where a cell is within the screen, in pixels. */
export function placeOf([column, row]: [number, number]): { left: string; top: string } {
  return { left: `${rows.offsetLeft + column * cell.width}px`, top: `${rows.offsetTop + row * cell.height}px` };
}
