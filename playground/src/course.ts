// The card that marks a lesson's exercise.

import { button, element } from "./dom.ts";
import type { Line } from "./protocol.ts";
import { type Colours, code, lines } from "./text.ts";

export interface Exercise {
  isRight: boolean;
  /** It has not been tried yet. */
  isBlank: boolean;
  verdict: Line[];
  solution: string;
  goToAnswer: () => void;
  openNext?: () => void;
}

export function exerciseCard({ isRight, isBlank, verdict, solution, goToAnswer, openNext }: Exercise, colours: Colours): HTMLElement {
  const [lead, rest] = isRight
    ? ["✓ Solved.", openNext ? "" : " That was the last lesson."]
    : isBlank
      ? ["This lesson ends in an exercise.", " Read the script beside its results. Then write your answer between the braces, and run it to have it marked."]
      : ["✗ Not yet.", ""];
  const card = element("div", "card exercise", element("p", "", element("strong", "", lead), rest));
  if (!isRight && !isBlank) card.append(lines(verdict.slice(1)));
  const reveal = button("Show a solution", () => {
    actions.before(code(solution, colours));
    reveal.disabled = true;
  });
  const actions = element("div", "actions", ...(isRight ? [] : [button("Go to the exercise", goToAnswer), reveal]));
  if (openNext) actions.append(button("Next lesson", openNext));
  card.append(actions);
  return card;
}
