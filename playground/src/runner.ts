// Runs a script and what is asked after it, and shows what comes of that.

import { byId } from "./dom.ts";
import { type Engine, Halt } from "./engine.ts";
import { OverviewPanel } from "./overview.ts";
import type { Family, Line, Output, Report } from "./protocol.ts";
import { Results, type WhyOf } from "./results.ts";
import { Session } from "./session.ts";
import type { Colours } from "./text.ts";

export interface Run {
  name: string;
  text: string;
  family: Family;
  /** The family is chosen again after the script, whatever its own `prefer` lines say. */
  insists: boolean;
  lesson?: number;
}

export interface Listener {
  onFamily(family: Family): void;
  onReports(text: string, reports: Report[]): void;
  onMark(isRight: boolean, verdict: Line[]): void;
  onCommand(name: string, argument: string): void;
}

export class Runner {
  readonly results: Results;
  private readonly panel: OverviewPanel;
  private session?: Session;
  private working = 0;

  constructor(colours: Colours, private readonly listener: Listener) {
    this.results = new Results(colours, (of, card) => this.why(of, card));
    this.panel = new OverviewPanel(
      (fact) => this.why({ at: null, fact, row: 0 }),
      (choices) => this.work(({ engine }) => engine.ask("walk", { choices })),
    );
  }

  /** Each run has a worker of its own, as the memory of one never shrinks. */
  run({ name, text, family, insists, lesson }: Run, engine: Engine): void {
    this.session?.engine.halt();
    this.session = new Session(engine);
    this.results.clear();
    let isDrawn = false;
    const running = this.work(async (session) => {
      const reports: Report[] = [];
      await session.enter({ entry: "prefer", family });
      const entered = await session.enter({ entry: "script", name, text }, (output) => {
        if (output.type === "report") reports.push(output);
        this.results.add(output);
      });
      this.listener.onReports(text, reports);
      const isOverruled = insists && entered.family !== family;
      if (isOverruled) {
        await session.enter({ entry: "prefer", family });
        this.results.putFirst(this.results.say("note", `The script chooses its own family with \`prefer\`. The graph and the prompt now use ${family}.`));
      }
      this.listener.onFamily(isOverruled ? family : entered.family);
      if (this.results.isEmpty) this.results.say("note", "The script asks nothing. End it with a question, or ask one below, such as `relations`.");
      if (lesson !== undefined) this.listener.onMark(...(await engine.ask("mark", { lesson, text })));
      if (entered.failed) this.results.reveal(".error");
      else await this.draw(session);
      isDrawn = !entered.failed;
    });
    void running.then(() => {
      if (!isDrawn && this.session?.engine === engine) this.panel.say("There is no graph, as the script has not run to its end.");
    });
  }

  stop(): void {
    if (this.session?.engine.isBusy) this.session.engine.halt("Stopped.");
  }

  ask(text: string): void {
    void this.work(async (session) => {
      let first: HTMLElement | undefined;
      let hasChanged = /\bprefer\b/.test(text);
      const { family } = await session.enter({ entry: "typed", text }, (output) => {
        if (output.type === "command") return output.name === "step" ? this.panel.startStepping() : this.listener.onCommand(output.name, output.argument);
        hasChanged ||= output.type === "note";
        const card = this.results.add(output.type === "note" ? { ...output, text: `${text}  ⟶  ${output.text}` } : output);
        (first ??= card).scrollIntoView({ block: "nearest" });
      });
      this.listener.onFamily(family);
      if (hasChanged) await this.draw(session);
    });
  }

  saveJson(): void {
    const save = (output: Output): void => (output.type === "file" ? this.results.link(output.name, output.bytes).click() : undefined);
    void this.work(({ engine }) => engine.ask("json", {}, save));
  }

  private why(of: WhyOf, above?: HTMLElement): void {
    void this.work(({ engine }) => engine.ask("why", of, (output) => this.results.addReason(output, of.at, above).scrollIntoView({ block: "nearest" })));
  }

  private async draw({ engine }: Session): Promise<void> {
    try {
      this.panel.show(await engine.ask("overview", {}));
    } catch (error) {
      if (error instanceof Halt && !error.message) throw error;
      this.panel.say(`There is no graph. ${error instanceof Halt ? "" : "Error: "}${(error as Error).message}`);
    }
  }

  /** Shows that the engine is at work, and why it has ended if it does not finish. */
  private async work<Result>(task: (session: Session) => Promise<Result>): Promise<Result | undefined> {
    if (!this.session) return undefined;
    const start = performance.now();
    let status = "";
    this.showBusy(+1, "Working…");
    try {
      const result = await task(this.session);
      status = `${((performance.now() - start) / 1000).toFixed(2)} s`;
      return result;
    } catch (error) {
      const { message } = error as Error;
      if (message) this.results.say("error", `${message} Your text is as it was.`).scrollIntoView({ block: "nearest" });
      return undefined;
    } finally {
      this.showBusy(-1, status);
    }
  }

  private showBusy(change: number, status: string): void {
    this.working += change;
    document.body.classList.toggle("busy", this.working > 0);
    byId("cards").ariaBusy = String(this.working > 0);
    byId("status").textContent = this.working > 0 ? "Working…" : status;
  }
}
