// The page's end of the worker: one call at a time, and a way to stop it.

import { fromBase64, unpack } from "./packing";
import type { Call, Outcome } from "./protocol";

declare const WORKER_SOURCE: string;
declare const PACKED_ENGINE: string;

const CANNOT_START = "llstep could not start in this browser. Try a current version of Chrome, Edge, Firefox or Safari.";

/** The engine has ended, and has forgotten the run. */
export class Stopped extends Error {
  /** Every waiting call gets the same error, and the user hears of it once. */
  isReported = false;

  constructor(message: string, readonly isByUser: boolean) {
    super(message);
  }
}

/** Compiled once, so that a new engine starts quickly after Stop. */
const compiled = unpack(fromBase64(PACKED_ENGINE), Infinity).then((bytes) => WebAssembly.compile(bytes));

export class Engine {
  private readonly worker = new Worker(URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" })));
  private last: Promise<unknown>;
  private fail: (error: Error) => void = () => undefined;
  private end: Stopped | null = null;
  /** As JSON. */
  readonly demos: Promise<string>;

  constructor(private readonly onProgress: (text: string) => void) {
    this.worker.onerror = () => this.stop(CANNOT_START);
    this.last = this.demos = compiled.then((start) => this.send({ start }));
    this.demos.catch(() => this.end ?? this.stop(CANNOT_START));
  }

  get hasEnded(): boolean {
    return this.end !== null;
  }

  call(call: Call): Promise<string> {
    const result = this.last.catch(() => undefined).then(() => this.send(call));
    this.last = result;
    return result;
  }

  stop(reason: string, isByUser = false): void {
    this.worker.terminate();
    this.end = new Stopped(reason, isByUser);
    this.fail(this.end);
  }

  private send(call: Call): Promise<string> {
    return new Promise((resolve, reject) => {
      if (this.end) return reject(this.end);
      this.fail = reject;
      this.worker.onmessage = ({ data }: MessageEvent<Outcome>) => {
        if ("result" in data) resolve(data.result);
        else if ("refusal" in data) reject(new Error(data.refusal));
        else if ("crash" in data) this.stop(`llstep had to stop, perhaps for lack of memory (${data.crash}).`);
        else this.onProgress(`${data.task} ${Math.round(100 * data.share)}%`);
      };
      this.worker.postMessage(call);
    });
  }
}
