// Starts the page, or says what this browser lacks.

const NEEDED = ["WebAssembly", "Worker", "CompressionStream", "DecompressionStream", "HTMLDialogElement", "ResizeObserver", "structuredClone"];

const missing = NEEDED.filter((name) => !(globalThis as Record<string, unknown>)[name]);
const notice = document.getElementById("unsupported") as HTMLElement;
if (missing.length > 0) {
  notice.hidden = false;
  notice.textContent =
    `llstep cannot run in this browser, which lacks ${missing.join(" and ")}. ` +
    "Use a current version of Chrome, Edge, Firefox or Safari. A lockdown or high-security mode may also turn these features off.";
} else {
  void import("./page");
}
