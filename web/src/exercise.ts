// What a student sees of an exercise: the task above the boxes, and the score to copy.

import { type Offer, button, element, make, refill } from "./dom";
import { copy, line, showSheet } from "./messages";
import type { Exercise, RunState } from "./protocol";

/** The engine gives the text of the task, but not while the student's grammar has errors. */
let lastTask: { of: string; lines: string[] } | null = null;

export function copyScore(score: string): void {
  const field = make("textarea", { id: "score", title: "Score", readOnly: true, value: score, rows: score.split("\n").length + 1 });
  const status = make("p", { role: "status" });
  showSheet("Your score", make("div", { className: "line" }, field), line(status, button(["Copy", () => void copy(field, status)], "main")));
  void copy(field, status);
}

function taskOf(exercise: Exercise, run: RunState | null): string[] {
  if (exercise.solution === "") return ["Practice", exercise.task];
  if (run && run.task.length > 0) lastTask = { of: JSON.stringify(exercise), lines: run.task };
  return lastTask?.of === JSON.stringify(exercise) ? lastTask.lines : ["Write a grammar for this language.", exercise.task];
}

export function showExercise(exercise: Exercise | null, run: RunState | null, { restart, leave }: Record<"restart" | "leave", () => void>): void {
  element("exercise").hidden = !exercise;
  if (!exercise) return;
  const [lines, score] = [taskOf(exercise, run).filter(Boolean), run?.score];
  const offers: Offer[] = [["Leave", leave]];
  if (exercise.solution === "") offers.unshift(["Start again", restart]);
  if (score) offers.unshift(["Copy the score", () => copyScore(score)]);
  refill(element("exercise"), [lines, score], () => [...lines.map((text) => make("p", {}, text)), ...offers.map((offer) => button(offer, "quiet"))]);
}
