// Joins the menu, the editor and the runner.

import { exerciseCard } from "./course.ts";
import { byId, notify } from "./dom.ts";
import { onFiles } from "./drop.ts";
import { Editor } from "./editor.ts";
import { Engine, type Files, type Limits } from "./engine.ts";
import { onPrompt } from "./prompt.ts";
import type { Ask, Family, Line, Requests } from "./protocol.ts";
import { Runner } from "./runner.ts";
import { type Script, Scripts } from "./scripts.ts";
import { MOST_BYTES, fromFragment, toFragment } from "./share.ts";
import { recall, remember } from "./storage.ts";
import type { Colours } from "./text.ts";

const OWN: Limits = { megabytes: 1536 };
const UNTRUSTED: Limits = { megabytes: 256, rows: 1_000_000, seconds: 10 };
/** For the engine that checks the text as it is typed. */
const ASSISTANT: Limits = { megabytes: 512, rows: 2_000_000, seconds: 10 };

/** Asks an engine on the page's own thread. Only for what takes no time. */
export type AskNow = <A extends Ask>(ask: A, fields: Requests[A][0]) => Requests[A][1] | undefined;

export class App {
  private readonly scripts: Scripts;
  private readonly editor: Editor;
  private readonly runner: Runner;
  private readonly colours: Colours;
  private readonly menu = byId<HTMLSelectElement>("menu");
  private readonly switches = [...document.querySelectorAll<HTMLInputElement>("#family input")];
  private readonly ownFiles: Files = new Map();
  private script: Script;
  /** The family in which the script starts. */
  private family: Family = "pareto";

  constructor(private readonly module: WebAssembly.Module, private readonly askNow: AskNow) {
    this.colours = (text, from) => askNow("colours", { text, from }) ?? [];
    this.scripts = new Scripts(askNow("course", {}) ?? []);
    this.script = this.scripts.find(recall("open")) ?? (this.scripts.all[0] as Script);
    this.editor = new Editor(byId("editor"), this.colours, (text) => this.edited(text));
    this.runner = new Runner(this.colours, {
      onFamily: (family) => this.switches.forEach((input) => (input.checked = input.value === family)),
      onReports: (text, reports) => this.editor.setRunReports(text, reports),
      onMark: (isRight, verdict) => this.marked(isRight, verdict),
      onCommand: (name, argument) => this.command(name, argument),
    });
    this.listen();
  }

  private listen(): void {
    byId("run").onclick = () => this.run();
    byId("stop").onclick = () => this.runner.stop();
    byId("json").onclick = () => this.runner.saveJson();
    byId("share").onclick = () => void this.share();
    byId("revert").onclick = () => {
      this.editor.replace(this.script.original);
      notify("The original is back. Ctrl-Z in the editor brings your version back.");
      this.run();
    };
    this.menu.onchange = () => this.open(this.scripts.find(this.menu.value) ?? this.script);
    for (const input of this.switches) {
      input.onchange = () => {
        this.family = input.value as Family;
        this.run(true);
      };
    }
    addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      this.run();
    });
    addEventListener("hashchange", () => void this.start());
    addEventListener("beforeunload", (event) => (this.scripts.hasUnsaved ? event.preventDefault() : undefined));
    onPrompt((text) => this.runner.ask(text));
    onFiles((files) => void this.addFiles(files));
  }

  /** Opens the script of the address, or else the one that was open last. */
  async start(): Promise<void> {
    const shared = await fromFragment(location.hash).catch((error: Error) => notify(error.message));
    const isOwn = shared?.text === this.scripts.text(this.script);
    if (shared) this.open(isOwn ? this.script : this.scripts.fromLink(shared.name, shared.text), shared.family, true);
    else this.open(this.script);
  }

  private open(script: Script, family: Family = "pareto", isOfAddress = false): void {
    this.script = script;
    this.family = family;
    if (!isOfAddress) forgetFragment();
    // A link that was only looked at is not there next time.
    if (!script.isUntrusted) remember("open", script.key);
    const text = this.scripts.text(script);
    this.scripts.fillMenu(this.menu, script);
    byId("untrusted").hidden = !script.isUntrusted;
    this.editor.open(text, this.engine(ASSISTANT));
    this.showRevert(text);
    this.run();
  }

  private engine(limits: Limits): Engine {
    const { isUntrusted, files } = this.script;
    return new Engine(this.module, isUntrusted ? UNTRUSTED : limits, new Map([...files, ...(isUntrusted ? [] : this.ownFiles)]));
  }

  private run(insists = false): void {
    const { name, lesson } = this.script;
    this.runner.run({ name, text: this.editor.text, family: this.family, insists, lesson: lesson?.index }, this.engine(OWN));
  }

  private edited(text: string): void {
    const wasSaved = !this.scripts.hasUnsaved;
    const isSaved = this.scripts.save(this.script, text);
    if (!isSaved && wasSaved) notify("This browser will not store the text. Copy it somewhere before you leave the page.");
    remember("open", text === this.script.original && this.script.isUntrusted ? undefined : this.script.key);
    if (!this.script.isUntrusted) forgetFragment();
    this.showRevert(text);
  }

  private showRevert(text: string): void {
    byId("revert").hidden = this.script.original === "" || text === this.script.original;
  }

  private async share(): Promise<void> {
    const { text } = this.editor;
    if (new Blob([text]).size > MOST_BYTES) return notify("A link holds at most 1 MiB of text.");
    history.replaceState(null, "", await toFragment(text, this.family));
    const files = /\b(load|include)\b[^\n]*"/.test(text) ? " The files that it reads are not in it." : "";
    try {
      await navigator.clipboard.writeText(location.href);
      notify(`The link is copied. The script is in the link itself, and on no server.${files}`);
    } catch {
      notify(`The link is in the address bar: copy it from there.${files}`);
    }
  }

  private async addFiles(files: File[]): Promise<void> {
    for (const file of files) {
      const buffer = file.size <= (OWN.megabytes << 20) / 4 ? await file.arrayBuffer().catch(() => undefined) : undefined;
      if (!buffer) return notify(`${file.name} cannot be read here: it is a folder, or too large for a browser.`);
      const bytes = new Uint8Array(buffer);
      const name = file.name.normalize();
      // The script of a link gets only the files that are dropped on it.
      (this.script.isUntrusted ? this.script.files : this.ownFiles).set(name, bytes);
      this.editor.addFile(name, bytes);
      const line = this.askNow("load", { name }) ?? "";
      if (!this.editor.text.includes(JSON.stringify(name))) this.editor.appendLine(line);
    }
    this.run();
    this.runner.ask("relations");
  }

  private lesson(index: number): Script | undefined {
    return this.scripts.all.find(({ lesson }) => lesson?.index === index);
  }

  private marked(isRight: boolean, verdict: Line[]): void {
    const { lesson } = this.script;
    if (!lesson) return;
    if (isRight) {
      this.scripts.setSolved(this.script);
      this.scripts.fillMenu(this.menu, this.script);
    }
    const next = this.lesson(lesson.index + 1);
    const opening = /^exercise .*\{/m;
    const goToAnswer = (): void => {
      const found = opening.exec(this.editor.text);
      this.editor.goTo(found ? found.index + found[0].length : this.editor.text.length);
    };
    const isBlank = /^exercise .*\{\s*\}/m.test(this.editor.text);
    const openNext = next && ((): void => this.open(next));
    this.runner.results.putFirst(exerciseCard({ isRight, isBlank, verdict, solution: lesson.solution, goToAnswer, openNext }, this.colours));
  }

  private command(name: string, argument: string): void {
    const current = this.script.lesson;
    const wanted = name === "tutorial" ? this.lesson(Number(argument || 1) - 1) : name === "next" && current ? this.lesson(current.index + 1) : undefined;
    if (wanted) return this.open(wanted);
    const text = name === "solution" && current ? current.solution : "The lessons are in the menu at the top.";
    this.runner.results.say("note", text).scrollIntoView({ block: "nearest" });
  }
}

function forgetFragment(): void {
  if (location.hash) history.replaceState(null, "", location.href.replace(/#.*/, ""));
}
