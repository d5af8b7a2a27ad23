// The sheet that makes a link: to the current step, or to an exercise.

import { button, make } from "./dom";
import { toFragment } from "./links";
import { closeSheet, copy, line, showSheet } from "./messages";
import { NO_WORK, type Work } from "./protocol";

const TOPICS = { first: "FIRST", follow: "FOLLOW", table: "the LL(1) table", actions: "the parser's actions" };
const REQUIREMENTS = { "": "any grammar", ll1: "LL(1)", unambiguous: "unambiguous" };

/** The sheet's fields, which keep the teacher's choices until the page is closed. */
const form = make("form", { onsubmit: (event) => event.preventDefault() });
const task = make("textarea", { title: "Instructions", rows: 2 });
const [toStep, toPractice, toWriting] = [
  choice("radio", "kind", "step", "This step, as you see it", true),
  choice("radio", "kind", "practice", "Exercise: practise with the answers hidden"),
  choice("radio", "kind", "writing", "Exercise: write a grammar for this language"),
];
const topics = make("div", { className: "details" }, ...Object.entries(TOPICS).map(([name, label]) => choice("checkbox", "topic", name, label, name === "actions")));
const requirements = make("div", { className: "details" }, ...Object.entries(REQUIREMENTS).map(([name, label]) => choice("radio", "require", name, label, name === "")));
const instructions = make("div", { className: "line" }, task);
form.append(toStep, toPractice, topics, toWriting, requirements, instructions);

function choice(type: string, name: string, value: string, label: string, checked = false): HTMLLabelElement {
  return make("label", { className: "choice" }, make("input", { type, name, value, checked }), label);
}

function chosen(name: string): string[] {
  return new FormData(form).getAll(name) as string[];
}

/** What the link holds. `solution` gives the teacher's grammar and the student's first draft, as JSON. */
async function linkedWork(work: Work, solution: () => Promise<string>): Promise<Work> {
  const exercise = { task: task.value.trim(), topics: [], solution: "", require: "" };
  switch (chosen("kind")[0]) {
    case "practice":
      if (chosen("topic").length === 0) throw new Error("Choose what to practise.");
      return { ...work, step: 0, view: NO_WORK.view, exercise: { ...exercise, topics: chosen("topic") } };
    case "writing": {
      if (exercise.task === "") throw new Error("Describe the language, because the student does not see your grammar.");
      const [text, draft] = JSON.parse(await solution()) as [string, string];
      return { ...NO_WORK, grammar: { name: "answer.txt", text: draft }, exercise: { ...exercise, solution: text, require: chosen("require")[0] ?? "" } };
    }
    default:
      return work;
  }
}

/** `possibleTopics` is null if the grammar does not run, and then there can be no exercise. */
export function listLinks(work: Work, possibleTopics: string[] | null, solution: () => Promise<string>): void {
  const [field, status] = [make("input", { id: "link", title: "Link", readOnly: true }), make("p", { role: "status" })];
  const tryIt = () => {
    closeSheet();
    location.href = field.value;
  };
  const [copyButton, tryButton] = [button(["Copy link", () => void copy(field, status)], "main"), button(["Try it", tryIt])];
  const warning = make("p", {}, "A link keeps no secret: a student can read the answers from it. A score proves nothing either.");
  let updates = 0;
  const update = async () => {
    const [[kind], number] = [chosen("kind"), ++updates];
    [topics.hidden, requirements.hidden] = [kind !== "practice", kind !== "writing"];
    instructions.hidden = warning.hidden = tryButton.hidden = kind === "step";
    task.placeholder = kind === "writing" ? "Describe the language, such as: as many b as a" : "Instructions for the student, if any";
    [field.value, status.textContent] = ["", ""];
    const result = await linkedWork(work, solution).then(toFragment).catch((error: Error) => error);
    if (number !== updates) return;
    if (result instanceof Error) status.textContent = result.message;
    else field.value = location.href.replace(/#.*/, "") + result;
    copyButton.disabled = tryButton.disabled = result instanceof Error;
  };
  for (const input of form.querySelectorAll("input")) {
    input.disabled = input.value !== "step" && (possibleTopics === null || (input.name === "topic" && !possibleTopics.includes(input.value)));
  }
  if (possibleTopics === null) (toStep.control as HTMLInputElement).checked = true;
  form.oninput = () => void update();
  const caveat = "This page is a file on your computer. For others to open a link, put the page on a web site and make the link there.";
  showSheet("Share a link", form, line(field, copyButton, tryButton), status, warning, make("p", { hidden: location.protocol !== "file:" }, caveat));
  void update();
}
