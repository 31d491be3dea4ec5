// The line below the results, with its history.

import { byId } from "./dom.ts";

export function onPrompt(enter: (text: string) => void): void {
  const input = byId<HTMLInputElement>("entry");
  const history: string[] = [];
  let position = 0;
  let draft = "";
  byId("prompt").onsubmit = (event) => {
    event.preventDefault();
    const text = input.value.trim();
    if (!text) return;
    position = history.push(text);
    input.value = "";
    enter(text);
  };
  input.onkeydown = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    if (position === history.length) draft = input.value;
    position = Math.max(0, Math.min(history.length, position + step));
    input.value = history[position] ?? draft;
  };
}
