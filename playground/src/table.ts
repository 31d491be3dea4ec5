// A table that holds elements only for the rows in view.

import { element } from "./dom.ts";
import type { Table } from "./protocol.ts";

/** As in style.css. */
const ROW_HEIGHT = 28;
const ROWS_DRAWN = 30;
const WIDEST = 64;
const STATUS_TONES: Record<string, string> = { certain: "good", possible: "open" };

let tables = 0;

export function table({ columns, rows }: Table, onRow?: (row: number) => void): HTMLElement {
  const id = `table-${tables++}`;
  const widths = columns.map(([name], at) => rows.reduce((widest, row) => Math.max(widest, cells(row[at] ?? "")), cells(name)));
  const grid = element("div", onRow ? "rows askable" : "rows");
  grid.style.setProperty("--columns", [...widths, ...(onRow ? [4] : [])].map((width) => `calc(${Math.min(width, WIDEST)}ch + 22px)`).join(" "));
  grid.role = "grid";
  grid.tabIndex = 0;
  grid.ariaRowCount = String(rows.length + 1);
  grid.ariaLabel = onRow ? "Rows. The arrow keys choose one, and Enter asks why." : "Rows";

  const line = (texts: string[], role: string): HTMLElement => {
    const cell = (text: string, at: number): HTMLElement => {
      const [name, isNumeric] = columns[at] ?? ["", false];
      const tone = name === "status" && at === columns.length - 1 && Object.hasOwn(STATUS_TONES, text) ? STATUS_TONES[text] : "";
      const made = element("div", at === columns.length ? "ask" : isNumeric ? "numeric" : tone, text);
      return Object.assign(made, { role, title: cells(text) > WIDEST ? text : "" });
    };
    return Object.assign(element("div", "", ...texts.map(cell)), { role: "row" });
  };
  const heading = line([...columns.map(([name]) => name), ...(onRow ? [""] : [])], "columnheader");
  heading.className = "heading";
  const body = Object.assign(element("div"), { role: "rowgroup" });
  body.style.height = `${rows.length * ROW_HEIGHT}px`;
  grid.append(heading, body);

  let current = 0;
  let first = -1;
  const draw = (): void => {
    const start = Math.max(0, Math.floor(grid.scrollTop / ROW_HEIGHT) - ROWS_DRAWN / 5);
    if (start !== first) {
      first = start;
      body.style.paddingTop = `${first * ROW_HEIGHT}px`;
      const drawn = rows.slice(first, first + ROWS_DRAWN).map((row, offset) => {
        const position = start + offset;
        const made = line(onRow ? [...row, "why?"] : row, "gridcell");
        return Object.assign(made, { id: `${id}-${position}`, ariaRowIndex: String(position + 2), onclick: () => onRow?.((current = position)) });
      });
      body.replaceChildren(...drawn);
    }
    for (const row of body.children) row.classList.toggle("current", row.id === `${id}-${current}`);
    grid.setAttribute("aria-activedescendant", `${id}-${current}`);
  };
  grid.onscroll = draw;
  grid.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: rows.length, Home: -rows.length }[event.key];
    if (event.key === "Enter") onRow?.(current);
    if (step === undefined) return;
    event.preventDefault();
    current = Math.max(0, Math.min(rows.length - 1, current + step));
    const top = current * ROW_HEIGHT;
    grid.scrollTop = Math.max(Math.min(grid.scrollTop, top), top + 2 * ROW_HEIGHT - grid.clientHeight);
    draw();
  };
  draw();
  return grid;
}

/** About how many characters wide: East Asian letters take two. */
function cells(text: string): number {
  return text.length + (text.match(/[\u1100-\ud7ff]/g)?.length ?? 0);
}
