// One run of a script, and what was typed at the prompt since. It outlives its worker: a new one replays the definitions.

import type { Engine } from "./engine.ts";
import type { Entry, Output, Requests } from "./protocol.ts";

export class Session {
  private readonly log = new Map<number, Entry>();
  private entries = 0;

  constructor(readonly engine: Engine) {
    engine.onStart = () => {
      for (const [number, entry] of this.log) engine.tell("enter", { number, entry, replay: true });
    };
  }

  async enter(entry: Entry, show?: (output: Output) => void): Promise<Requests["enter"][1]> {
    const number = this.entries++;
    try {
      const entered = await this.engine.ask("enter", { number, entry, replay: false }, show);
      this.log.set(number, entry.entry === "script" ? { ...entry, statements: entered.statements } : entry);
      return entered;
    } catch (error) {
      // Most often a question was stopped, and the definitions are still of use.
      if (entry.entry === "script") this.log.set(number, entry);
      throw error;
    }
  }
}
