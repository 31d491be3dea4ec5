// The engine's SVG, with facts that can be pressed and marked.

import { element, pressable } from "./dom.ts";
import type { Picture } from "./protocol.ts";

/** Below this scale a picture scrolls, as its text would be too small to read. */
const SMALLEST_SCALE = 0.62;

export class Drawing {
  readonly element: HTMLElement;
  readonly facts: string[];
  private readonly nodes: SVGElement[];
  private readonly svg: SVGSVGElement;

  /** The engine has escaped all text in it, and the page's policy would let no script in it run. */
  constructor({ svg, facts }: Picture, onFact: (fact: string) => void) {
    this.svg = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement as unknown as SVGSVGElement;
    this.svg.setAttribute("role", "group");
    this.svg.style.minWidth = `${Number(this.svg.getAttribute("width")) * SMALLEST_SCALE}px`;
    this.element = element("div", "picture", this.svg);
    this.facts = facts;
    this.nodes = [...this.svg.querySelectorAll<SVGElement>(".node")].slice(0, facts.length);
    this.nodes.forEach((node, position) => pressable(node, () => onFact(facts[position] ?? "")));
  }

  /** Gives each class to the facts at these positions. With none, the picture is as it came, and has its legend. */
  mark(classes?: Record<string, number[]>): void {
    this.element.classList.toggle("lit", classes !== undefined);
    this.nodes.forEach((node, position) => {
      const own = Object.entries(classes ?? {}).filter(([, positions]) => positions.includes(position));
      node.setAttribute("class", ["node", ...own.map(([name]) => name)].join(" "));
    });
    const parts = [...this.svg.querySelectorAll<SVGGraphicsElement>(".node, .edge, .frame")].map((part) => part.getBBox());
    const bottom = Math.max(...parts.map(({ y, height }) => y + height)) + 16;
    this.svg.setAttribute("viewBox", `0 0 ${this.svg.getAttribute("width")} ${classes ? bottom : this.svg.getAttribute("height")}`);
    this.svg.style.aspectRatio = `${this.svg.viewBox.baseVal.width} / ${this.svg.viewBox.baseVal.height}`;
  }
}
