// Code, help and the lines of an answer, as elements.

import { element, pressable } from "./dom.ts";
import type { Line, Piece, Stretch } from "./protocol.ts";

export type Colours = (text: string, from: number) => Stretch[];

/** Longer code is not coloured, and in an answer with more facts only the first ones are stops for Tab. */
const MOST_COLOURED = 5000;
const TAB_STOPS = 12;

export function code(text: string, colours: Colours): HTMLElement {
  const shown = element("code");
  let done = 0;
  for (const [from, to, colour] of colours(text.slice(0, MOST_COLOURED), 0)) {
    shown.append(text.slice(done, from), element("span", colour, text.slice(from, to)));
    done = to;
  }
  shown.append(text.slice(done));
  return shown;
}

export function help(pieces: Piece[], colours: Colours): HTMLElement {
  const piece = ({ style, text }: Piece): HTMLElement => (style === "code" ? code(text, colours) : element("span", style, text));
  return element("div", "help", ...pieces.map(piece));
}

/** A line that wraps hangs under its own text. */
export function lines(all: Line[], onFact?: (fact: string) => void): HTMLElement {
  let facts = 0;
  const row = (line: Line): HTMLElement => {
    const whole = line.map(({ text }) => text).join("");
    const shown = element("div", /^[┌│├└]/.test(whole) ? "ruled" : "");
    const hang = /^ *(• |\d+\. )?/.exec(whole)?.[0].length ?? 0;
    Object.assign(shown.style, { paddingLeft: `${hang}ch`, textIndent: `-${hang}ch` });
    for (const { text, tone, fact } of line) {
      const segment = shown.appendChild(element("span", tone, text));
      if (!fact || !onFact) continue;
      segment.classList.add("fact");
      segment.title = "Ask why";
      pressable(segment, () => onFact(text));
      if (++facts > TAB_STOPS) segment.tabIndex = -1;
    }
    return shown;
  };
  return element("div", "lines", ...all.map(row));
}
