// The conflict graph of the program as it stands, with its repairs to click through, and `step`.

import { button, byId, element } from "./dom.ts";
import { Drawing } from "./picture.ts";
import type { Overview, Repair, Walked } from "./protocol.ts";
import { lines } from "./text.ts";

const INTRODUCTION = "Joined facts cannot all be true. Click one to ask why it stays or goes.";

export class OverviewPanel {
  private readonly caption = byId("caption");
  private readonly chooser = byId("repairs");
  private readonly stepButton = byId("step");
  private overview?: Overview;
  private drawing?: Drawing;
  /** While stepping: the choices so far, and the facts to choose from. */
  private walk?: { choices: number[]; winnow: string[] };

  constructor(
    private readonly onWhy: (fact: string) => void,
    private readonly walked: (choices: number[]) => Promise<Walked | undefined>,
  ) {
    this.stepButton.onclick = () => (this.walk ? this.choose() : this.startStepping());
  }

  show(overview: Overview): void {
    this.overview = overview;
    this.drawing = overview.picture ? new Drawing(overview.picture, (fact) => this.pressed(fact)) : undefined;
    byId("picture").replaceChildren(...(this.drawing ? [this.drawing.element] : []));
    this.stepButton.hidden = !this.drawing;
    const areRanked = overview.repairs.some(({ preferred }) => !preferred);
    const chips = overview.repairs.map((repair, position) => {
      const chip = button(`${position + 1}${areRanked && repair.preferred ? " ★" : ""}`, () => this.choose(chip.ariaPressed === "true" ? undefined : position));
      chip.ariaLabel = chip.title = `Repair ${position + 1}: ${repair.verdict}`;
      return chip;
    });
    this.chooser.replaceChildren(...(chips.length > 0 ? [areRanked ? "Repairs (★ preferred):" : "Repairs:", ...chips] : []));
    this.choose();
  }

  say(summary: string): void {
    this.show({ picture: null, summary, repairs: [] });
  }

  startStepping(): void {
    if (this.drawing) void this.step([]);
  }

  private press(chosen?: number): void {
    this.chooser.querySelectorAll("button").forEach((chip, position) => (chip.ariaPressed = String(position === chosen)));
    this.stepButton.ariaPressed = String(this.walk !== undefined);
  }

  private choose(position?: number): void {
    this.walk = undefined;
    this.press(position);
    const repair = position === undefined ? undefined : this.overview?.repairs[position];
    if (repair && position !== undefined) return this.showRepair(repair, position + 1);
    this.drawing?.mark();
    const sentences = [...(this.drawing ? [INTRODUCTION] : []), this.overview?.summary ?? ""];
    this.caption.replaceChildren(...sentences.map((sentence) => element("p", "", sentence)));
  }

  private showRepair({ verdict, removed, leaving, entering, stuck, evidence }: Repair, number: number): void {
    const kept = [...(this.drawing?.facts.keys() ?? [])].filter((position) => !removed.includes(position));
    this.drawing?.mark({ kept, removed, leaving, entering, stuck });
    const swap = entering.length > 0 ? " A swap takes out those with a solid ring, for those with a dashed one." : "";
    const key = ` It keeps the filled facts, and removes those struck through.${swap}${stuck.length > 0 ? " The winnow gets stuck at the dashed ring." : ""}`;
    this.caption.replaceChildren(element("p", "", element("strong", "", `Repair ${number} is ${verdict}.`), key), lines(evidence, this.onWhy));
  }

  private pressed(fact: string): void {
    if (!this.walk) return this.onWhy(fact);
    const position = this.walk.winnow.indexOf(fact);
    if (position >= 0) void this.step([...this.walk.choices, position]);
    else this.caption.querySelector("strong")?.replaceChildren(`${fact} is not in the winnow: it has been taken, or a fact that is left outranks it.`);
  }

  private async step(choices: number[]): Promise<void> {
    const drawing = this.drawing;
    const walked = await this.walked(choices);
    if (!walked || !drawing || drawing !== this.drawing) return;
    const { winnow, kept, dropped, steps } = walked;
    const hadFocus = this.caption.contains(document.activeElement);
    this.walk = { choices, winnow };
    this.press();
    const positions = (facts: string[]): number[] => facts.map((fact) => drawing.facts.indexOf(fact));
    drawing.mark({ winnow: positions(winnow), kept: positions(kept), removed: positions(dropped) });
    const [task, rule] = winnow.length > 0
      ? ["Take a fact from the winnow.", " These have a dashed ring: nothing left outranks them. It is kept unless it completes a conflict."]
      : ["That is a repair.", " It keeps the filled facts, and those in no conflict."];
    const buttons = winnow.map((fact) => button(fact, () => this.pressed(fact)));
    if (choices.length > 0) buttons.push(button("← back", () => void this.step(choices.slice(0, -1))));
    this.caption.replaceChildren(element("p", "", element("strong", "", task), rule), element("div", "choices", ...buttons), lines(steps));
    if (hadFocus) buttons[0]?.focus();
  }
}
