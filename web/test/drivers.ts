// Just enough WebDriver for the browsers that Debian has. Playwright can drive only its own builds of them.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";

const PATIENCE = 90_000;

export interface Driver {
  open(address: string): Promise<unknown>;
  /** The expression's value, as a string. */
  evaluate(expression: string): Promise<string>;
  /** Takes a source of actions, as the WebDriver standard defines it. */
  perform(source: object): Promise<unknown>;
  close(): Promise<void>;
}

/** Tries again until `attempt` stops throwing. */
export async function eventually<T>(attempt: () => Promise<T>): Promise<T> {
  for (const start = Date.now(); ; await setTimeout(50)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() - start > PATIENCE) throw error;
    }
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** The program gets a temporary home folder. `args` may name it. */
function start(program: string, args: (home: string) => string[]): () => Promise<void> {
  const home = mkdtempSync(join(tmpdir(), "llstep-browser-"));
  const child: ChildProcess = spawn(program, args(home), { stdio: "ignore", env: { ...process.env, HOME: home } });
  const exited = once(child, "exit");
  process.once("exit", () => child.kill());
  return async () => {
    child.kill();
    await exited;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
}

/** By WebDriver BiDi, which Firefox speaks itself. */
export async function firefox(): Promise<Driver> {
  const port = await freePort();
  const close = start("firefox-esr", (home) => ["--headless", "--profile", home, "--remote-debugging-port", String(port)]);
  const socket = await eventually(() => new Promise<WebSocket>((resolve, reject) => {
    const opening = new WebSocket(`ws://127.0.0.1:${port}/session`);
    [opening.onopen, opening.onerror] = [() => resolve(opening), reject];
  }));
  let id = 0;
  const send = <T>(method: string, params: object) => new Promise<T>((resolve, reject) => {
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      const reply = JSON.parse(data) as { result?: T };
      if (reply.result) resolve(reply.result);
      else reject(new Error(data));
    };
    socket.send(JSON.stringify({ id: ++id, method, params }));
  });
  await send("session.new", { capabilities: {} });
  const { context } = await send<{ context: string }>("browsingContext.create", { type: "tab" });
  await send("browsingContext.setViewport", { context, viewport: { width: 1366, height: 768 } });
  return {
    open: (url) => send("browsingContext.navigate", { context, url, wait: "complete" }),
    evaluate: async (expression) => {
      const request = { expression: `String(${expression})`, target: { context }, awaitPromise: false };
      return (await send<{ result?: { value: string } }>("script.evaluate", request)).result?.value ?? "";
    },
    perform: (source) => send("input.performActions", { context, actions: [source] }),
    close,
  };
}

/** By classic WebDriver. It needs a display. */
export async function webkit(): Promise<Driver> {
  const port = await freePort();
  const stop = start("WebKitWebDriver", () => [`--port=${port}`]);
  const send = async <T>(path: string, body: object, method = "POST"): Promise<T> => {
    const response = await fetch(`http://127.0.0.1:${port}/session${path}`, { method, body: JSON.stringify(body) });
    if (!response.ok) throw new Error(await response.text());
    return ((await response.json()) as { value: T }).value;
  };
  const { sessionId } = await eventually(() => send<{ sessionId: string }>("", { capabilities: {} }));
  await send(`/${sessionId}/window/rect`, { width: 1366, height: 850 });
  return {
    open: (url) => send(`/${sessionId}/url`, { url }),
    evaluate: (expression) => send(`/${sessionId}/execute/sync`, { script: `return String(${expression})`, args: [] }),
    perform: (source) => send(`/${sessionId}/actions`, { actions: [source] }),
    close: () => send(`/${sessionId}`, {}, "DELETE").then(stop, stop),
  };
}
