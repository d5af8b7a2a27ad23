// The engine's own thread, so that long work never holds up the page.

import init, { answer, decode, demos, picture, solution, sort } from "../generated/llstep.js";
import type { Call, Outcome } from "./protocol";

const BETWEEN_REPORTS = 100;
let lastReport = 0;

function post(outcome: Outcome): void {
  postMessage(outcome);
}

function reportProgress(task: string, share: number): void {
  if (performance.now() - lastReport < BETWEEN_REPORTS) return;
  lastReport = performance.now();
  post({ task, share });
}

async function execute(call: Call): Promise<string> {
  if ("answer" in call) return answer(call.answer);
  if ("decode" in call) return decode(call.decode);
  if ("sort" in call) return sort(call.sort);
  if ("picture" in call) return picture(call.picture);
  if ("solution" in call) return solution();
  await init({ module_or_path: call.start });
  return demos();
}

Object.assign(globalThis, { reportProgress });
onmessage = ({ data }: MessageEvent<Call>) => {
  execute(data).then(
    (result) => post({ result }),
    (error: unknown) => post(typeof error === "string" ? { refusal: error } : { crash: String(error) }),
  );
};
