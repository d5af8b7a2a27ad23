// Puts the scripts, the styles and the WebAssembly into one page.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const LARGEST_PAGE = 5_000_000;

function bundle(entry: string, define: Record<string, string> = {}): string {
  // An old browser must be able to parse the script, so that it can say what it lacks.
  const { outputFiles } = buildSync({ entryPoints: [entry], bundle: true, minify: true, write: false, target: "es2017", define });
  return outputFiles.map((file) => file.text).join("");
}

const script = bundle("src/main.ts", {
  WORKER_SOURCE: JSON.stringify(bundle("src/worker.ts")),
  PACKED_ENGINE: JSON.stringify(gzipSync(readFileSync("generated/llstep_bg.wasm"), { level: 9 }).toString("base64")),
}).replaceAll("<!--", "\\x3C!--");

const parts: Record<string, string> = {
  script,
  hash: createHash("sha256").update(script).digest("base64"),
  style: bundle("src/styles.css"),
  licence: readFileSync("../LICENSE", "utf8"),
};
const page = readFileSync("src/page.html", "utf8").replace(/\{\{(\w+)\}\}/g, (_, name: string) => parts[name] ?? "");
const size = Buffer.byteLength(page);
if (size >= LARGEST_PAGE) throw new Error(`the page has ${size} bytes, and must stay under ${LARGEST_PAGE}`);
mkdirSync("dist", { recursive: true });
writeFileSync("dist/index.html", page);
console.log(`web/dist/index.html: ${(size / 1e6).toFixed(1)} MB`);
