// Keeps the engine in step with the work, and shows when it is busy.

import { element } from "./dom";
import { Engine, Stopped } from "./engine";
import type { Call, Operation, Reply, Shape, Work } from "./protocol";

const TYPING_PAUSE = 250;
const PROGRESS_DELAY = 400;

export interface Listener {
  shape(): Shape;
  /** `isCurrent` is false if the work has changed since the request. */
  replied(reply: Reply, operation: Operation, isCurrent: boolean): void;
  /** The engine has ended. `hadOpened` says whether it had got as far as showing the work. */
  stopped(error: Stopped, hadOpened: boolean): void;
}

export class Runner {
  private engine = this.newEngine();
  readonly demos = this.engine.demos;
  /** Counts the changes of the work, and which of them the engine was given and has shown. */
  private versions = { latest: 0, given: -1, shown: -1 };
  /** Opens the work that is being typed, which the engine has not got yet. */
  private edited: { Open: Work } | { Edit: Work } | null = null;
  private calls = 0;
  private timers = { typing: 0, tick: 0, busy: 0 };

  constructor(private readonly listener: Listener) {
    element("stop").onclick = () => this.engine.stop("Stopped.", true);
  }

  open(work: Work): void {
    this.versions.latest++;
    this.give({ Open: work });
  }

  /** Waits for a pause in the typing. `isNew` says that the grammar was replaced, so it is not compared with the last. */
  edit(work: Work, isNew: boolean): void {
    const operation = isNew || (this.edited && "Open" in this.edited) ? { Open: work } : { Edit: work };
    this.versions.latest++;
    this.edited = operation;
    clearTimeout(this.timers.typing);
    this.timers.typing = window.setTimeout(() => this.give(operation), TYPING_PAUSE);
    this.showBusy();
  }

  /** What the user does applies to the text as it is now, so it does not wait for that pause. */
  ask(operation: Operation): void {
    const isByUser = operation !== "Tick" && !("Event" in operation && operation.Event === "Resize");
    if (isByUser && this.edited) this.give(this.edited);
    if (!this.engine.hasEnded && this.versions.given >= 0) void this.send(operation);
  }

  /** For a question whose answer is not a frame. */
  call(call: Call): Promise<string> {
    if ("solution" in call && this.edited) this.give(this.edited);
    if (this.engine.hasEnded) this.engine = this.newEngine();
    return this.track(call);
  }

  private newEngine(): Engine {
    return new Engine((text) => (element("task").textContent = text));
  }

  private give(operation: Operation): void {
    // Long work on an earlier text is of no use now.
    if (!element("busy").hidden && this.versions.given >= 0) this.engine.stop("");
    if (this.engine.hasEnded) this.engine = this.newEngine();
    clearTimeout(this.timers.typing);
    [this.edited, this.versions.given] = [null, this.versions.latest];
    void this.send(operation);
  }

  private async send(operation: Operation): Promise<void> {
    const version = this.versions.given;
    const request = { ...this.listener.shape(), milliseconds: Math.floor(performance.now()), operation };
    await this.track({ answer: JSON.stringify(request) }, (json) => {
      const reply = JSON.parse(json) as Reply;
      this.versions.shown = version;
      clearTimeout(this.timers.tick);
      if (typeof reply.run?.nextTick === "number") this.timers.tick = window.setTimeout(() => this.ask("Tick"), reply.run.nextTick);
      this.listener.replied(reply, operation, version === this.versions.latest);
    }).catch((error: unknown) => error instanceof Stopped || Promise.reject(error));
  }

  private async track(call: Call, use?: (result: string) => void): Promise<string> {
    const engine = this.engine;
    if (this.calls++ === 0) this.timers.busy = window.setTimeout(() => (element("busy").hidden = false), PROGRESS_DELAY);
    this.showBusy();
    try {
      const result = await engine.call(call);
      use?.(result);
      return result;
    } catch (error) {
      if (error instanceof Stopped && engine === this.engine && error.message !== "" && !error.isReported) {
        error.isReported = true;
        this.listener.stopped(error, this.versions.shown === this.versions.latest);
      }
      throw error;
    } finally {
      this.calls--;
      this.showBusy();
    }
  }

  private showBusy(): void {
    element("screen").setAttribute("aria-busy", String(this.calls > 0 || this.edited !== null));
    if (this.calls > 0) return;
    clearTimeout(this.timers.busy);
    [element("busy").hidden, element("task").textContent] = [true, "Working…"];
  }
}
