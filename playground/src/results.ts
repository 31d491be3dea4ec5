// The list of results: a card for each answer, message and written file.

import { byId, element } from "./dom.ts";
import { Drawing } from "./picture.ts";
import type { Answer, Output, QuestionId } from "./protocol.ts";
import { table } from "./table.ts";
import { type Colours, code, help, lines } from "./text.ts";

export interface WhyOf {
  at: QuestionId | null;
  fact?: string;
  row: number;
}

export class Results {
  private readonly cards = byId("cards");
  private downloads: string[] = [];

  /** `onWhy` gets the card below which the reason is to go. */
  constructor(
    private readonly colours: Colours,
    private readonly onWhy: (of: WhyOf, card: HTMLElement) => void,
  ) {}

  clear(): void {
    this.cards.replaceChildren();
    this.downloads.splice(0).forEach((url) => URL.revokeObjectURL(url));
  }

  get isEmpty(): boolean {
    return this.cards.childElementCount === 0;
  }

  add(output: Output): HTMLElement {
    return this.cards.appendChild(this.card(output, null));
  }

  say(kind: "note" | "error", text: string): HTMLElement {
    return this.cards.appendChild(element("div", `card ${kind}`, text));
  }

  putFirst(card: HTMLElement): void {
    this.cards.prepend(card);
    this.cards.scrollTop = 0;
  }

  reveal(selector: string): void {
    this.cards.querySelector(selector)?.scrollIntoView({ block: "nearest" });
  }

  /** It takes the place of the last reason that was asked of the same card. Its own facts are asked of the same program. */
  addReason(output: Output, at: QuestionId | null, above?: HTMLElement): HTMLElement {
    const card = this.card(output, at);
    card.classList.add("reason");
    if (above?.nextElementSibling?.matches(".reason")) above.nextElementSibling.remove();
    if (above) above.after(card);
    else this.cards.append(card);
    return card;
  }

  link(name: string, bytes: Uint8Array<ArrayBuffer>): HTMLAnchorElement {
    // With a type of its own, a written page could open as a part of this site.
    const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    this.downloads.push(href);
    return Object.assign(element("a", "download", `Download ${name}`), { href, download: name.replace(/.*\//, "") });
  }

  private card(output: Output, at: QuestionId | null): HTMLElement {
    switch (output.type) {
      case "answer":
        return this.answer(output, output.id ?? at, output.id !== null || output.kind === "why");
      case "report":
        return element("div", `card ${output.severity}`, element("pre", "", output.full.trimEnd()));
      case "help":
        return element("div", "card", help(output.pieces, this.colours));
      case "file":
        return element("div", "card", this.link(output.name, output.bytes));
      case "note":
        return element("div", "card note", output.text);
      case "command":
        return element("div", "card note", output.name);
    }
  }

  private answer(answer: Answer, at: QuestionId | null, isAskable: boolean): HTMLElement {
    // An assertion quotes itself.
    const card = element("div", "card", ...(answer.passed === null ? [code(answer.statement, this.colours)] : []));
    const onFact = (fact: string): void => (isAskable ? this.onWhy({ at, fact, row: 0 }, card) : undefined);
    const onRow = (row: number): void => this.onWhy({ at, row }, card);
    if (answer.table) card.append(table(answer.table, answer.kind === "query" && isAskable ? onRow : undefined));
    if (answer.picture) card.append(new Drawing(answer.picture, onFact).element);
    card.append(lines(answer.lines, isAskable && !["show", "expect", "how"].includes(answer.kind) ? onFact : undefined));
    return card;
  }
}
