// The picture beside the screen. It follows the steps, can be zoomed and dragged, and is saved as SVG or PNG.

import { element, make, refill } from "./dom";
import { download } from "./exports";
import { followGestures } from "./gestures";
import { isPictureInView } from "./layout";
import { showError, showMessage } from "./messages";
import type { RunState } from "./protocol";

const [SMALLEST_SCALE, LARGEST_SCALE, ZOOM_STEP] = [0.05, 4, 1.25];
/** Unless the user zooms, a picture is fitted within these scales. A larger one scrolls, so that it stays legible. */
const [SMALLEST_FITTED, LARGEST_FITTED] = [0.7, 1.15];
/** A PNG has this many pixels for each of the SVG's, within what every browser's canvas can hold. */
const [PNG_SCALE, MAX_PNG_SIDE, MAX_PNG_PIXELS] = [3, 16_000, 16_000_000];

const [canvas, kinds] = [element("canvas"), element<HTMLSelectElement>("picture-kind")];
/** The picture's styles and ids stay apart from the page's. */
const drawing = element("drawing").attachShadow({ mode: "open" });

export class Picture {
  private svg = "";
  private size = { width: 1, height: 1 };
  /** A scale, or how the picture is fitted as it grows. */
  private zoom: number | "legible" | "whole" = "legible";
  /** What the picture depends on, apart from the grammar and the input. */
  private subject = "";
  private isStale = false;
  private isDrawing = false;

  /** `draw` gives the SVG of a kind of picture, for the current step. */
  constructor(private readonly draw: (kind: string) => Promise<string>, choose: (kind: string) => void) {
    kinds.onchange = () => {
      [this.zoom, this.isStale] = ["legible", true];
      choose(kinds.value);
      void this.refresh();
    };
    element("zoom-in").onclick = () => this.zoomTo(this.scale * ZOOM_STEP);
    element("zoom-out").onclick = () => this.zoomTo(this.scale / ZOOM_STEP);
    element("zoom-fit").onclick = () => {
      this.zoom = "whole";
      this.applyScale();
    };
    element("save-svg").onclick = () => this.save("svg", this.svg);
    element("save-png").onclick = () => void this.png().then((png) => this.save("png", png), showError);
    // After a drag, the arrow keys still step. With the focus, they would scroll the picture.
    canvas.onmousedown = (event) => event.preventDefault();
    followGestures(canvas, {
      drag: (start) => {
        const [left, top] = [canvas.scrollLeft + start.clientX, canvas.scrollTop + start.clientY];
        return (now) => canvas.scrollTo(left - now.clientX, top - now.clientY);
      },
      pinch: () => {
        const first = this.scale;
        return (factor) => this.zoomTo(first * factor);
      },
    });
    new ResizeObserver(() => {
      this.applyScale();
      this.showCurrentNode();
      void this.refresh();
    }).observe(canvas);
  }

  /** `chosen` is the kind that the user wants, if this run has it. `isNew` says that the grammar or the input has changed. */
  follow(run: RunState | null, chosen: string, isNew: boolean): void {
    const offered = run?.pictures ?? [];
    refill(kinds, offered, () => offered.map(({ name, title }) => new Option(title, name)));
    [kinds.disabled, kinds.selectedIndex] = [offered.length === 0, Math.max(0, offered.findIndex(({ name }) => name === chosen))];
    const followsSteps = kinds.value === "tree" || kinds.value === "automaton";
    const subject = JSON.stringify(run && [kinds.value, run.flags, run.injections, run.view.helpers, followsSteps && run.step]);
    this.isStale = run !== null && (this.isStale || isNew || subject !== this.subject);
    this.subject = subject;
    if (!run) this.show("", "The picture appears when the grammar runs.");
    void this.refresh();
  }

  get isBusy(): boolean {
    return this.isDrawing;
  }

  forgetZoom(): void {
    this.zoom = "legible";
  }

  /** One picture is drawn at a time, so quick steps skip those in between. */
  private async refresh(): Promise<void> {
    if (this.isDrawing || !this.isStale || !isPictureInView()) return;
    [this.isDrawing, this.isStale] = [true, false];
    await this.draw(kinds.value).then(
      (svg) => kinds.disabled || this.show(svg, ""),
      (error: Error) => this.show("", error.message && `No picture: ${error.message.replace(/\.?$/, ".")}`),
    );
    this.isDrawing = false;
    await this.refresh();
  }

  private show(svg: string, instead: string): void {
    element("no-picture").textContent = instead;
    element<HTMLFieldSetElement>("picture-tools").disabled = element("drawing").hidden = svg === "";
    if (svg === this.svg) return;
    this.svg = svg;
    if (svg === "") return drawing.replaceChildren();
    const root = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement as Element as SVGSVGElement;
    drawing.replaceChildren(root);
    this.size = { width: root.viewBox.baseVal.width, height: root.viewBox.baseVal.height };
    canvas.setAttribute("aria-label", kinds.selectedOptions[0]?.text ?? "");
    this.applyScale();
    this.showCurrentNode();
  }

  private get scale(): number {
    if (typeof this.zoom === "number") return this.zoom;
    const fitting = Math.min((canvas.offsetWidth - 4) / this.size.width, (canvas.offsetHeight - 4) / this.size.height, LARGEST_FITTED);
    return this.zoom === "whole" ? fitting : Math.max(SMALLEST_FITTED, fitting);
  }

  private applyScale(): void {
    const style = drawing.querySelector("svg")?.style;
    if (style) Object.assign(style, { width: `${this.size.width * this.scale}px`, height: `${this.size.height * this.scale}px` });
  }

  /** The middle of the view stays in place. */
  private zoomTo(scale: number): void {
    const before = this.scale;
    const [x, y] = [canvas.scrollLeft + canvas.clientWidth / 2, canvas.scrollTop + canvas.clientHeight / 2];
    this.zoom = Math.max(SMALLEST_SCALE, Math.min(LARGEST_SCALE, scale));
    this.applyScale();
    canvas.scrollTo((x * this.zoom) / before - canvas.clientWidth / 2, (y * this.zoom) / before - canvas.clientHeight / 2);
  }

  /** Scrolls as little as keeps the node a quarter of the view away from the edges. */
  private showCurrentNode(): void {
    const [node, view] = [drawing.querySelector(".current")?.getBoundingClientRect(), canvas.getBoundingClientRect()];
    if (!node) return;
    const excess = (middle: number, start: number, length: number) => middle - Math.max(start + length / 4, Math.min(start + (3 * length) / 4, middle));
    canvas.scrollBy(excess(node.x + node.width / 2, view.x, view.width), excess(node.y + node.height / 2, view.y, view.height));
  }

  private async png(): Promise<Blob> {
    const { width, height } = this.size;
    const scale = Math.min(PNG_SCALE, MAX_PNG_SIDE / Math.max(width, height), Math.sqrt(MAX_PNG_PIXELS / (width * height)));
    const image = make("img", { src: `data:image/svg+xml,${encodeURIComponent(this.svg)}` });
    await image.decode();
    const pixels = make("canvas", { width: Math.ceil(width * scale), height: Math.ceil(height * scale) });
    const context = Object.assign(pixels.getContext("2d") as CanvasRenderingContext2D, { fillStyle: "white" });
    context.fillRect(0, 0, pixels.width, pixels.height);
    context.drawImage(image, 0, 0, pixels.width, pixels.height);
    const png = await new Promise<Blob | null>((resolve) => pixels.toBlob(resolve));
    if (!png) throw new Error("This browser could not make the PNG. Save the picture as SVG.");
    return png;
  }

  private save(extension: string, text: string | Blob): void {
    const name = `${kinds.value}.${extension}`;
    download({ name, text });
    showMessage(`Saved ${name}.`);
  }
}
