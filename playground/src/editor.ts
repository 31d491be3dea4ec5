// CodeMirror, with colours, completion, help and errors that all come from the engine.

import { type CompletionContext, type CompletionResult, acceptCompletion, autocompletion, closeBrackets } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { type Diagnostic, forceLinting, lintKeymap, linter } from "@codemirror/lint";
import { EditorState, type Extension, Prec, StateEffect } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, type Tooltip, ViewPlugin, type ViewUpdate, activateHover, closeHoverTooltips, hoverTooltip, keymap, lineNumbers, placeholder } from "@codemirror/view";
import type { Engine } from "./engine.ts";
import type { Report } from "./protocol.ts";
import { type Colours, help } from "./text.ts";

const recheck = StateEffect.define<null>();

function highlighting(colours: Colours): Extension {
  const marks = ({ state, viewport }: EditorView): DecorationSet => {
    const stretches = colours(state.doc.sliceString(0, state.doc.lineAt(viewport.to).to), viewport.from);
    return Decoration.set(stretches.map(([from, to, colour]) => Decoration.mark({ class: colour }).range(from, to)));
  };
  const plugin = (view: EditorView): { decorations: DecorationSet; update(update: ViewUpdate): void } => ({
    decorations: marks(view),
    update(update) {
      if (update.docChanged || update.viewportChanged) this.decorations = marks(update.view);
    },
  });
  return ViewPlugin.define(plugin, { decorations: ({ decorations }) => decorations });
}

function underlined({ severity, message, help, place }: Report, length: number): Diagnostic[] {
  if (!place || severity === "note") return [];
  const [from, to, label] = place;
  const text = [message, label, help && `help: ${help}`].filter(Boolean).join("\n");
  return [{ from: Math.min(from, length), to: Math.min(to, length), severity, message: text }];
}

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  private assistant?: Engine;
  /** What only a run can find, such as a cycle in the priority, and the text that it is about. */
  private ofLastRun = { text: "", reports: [] as Report[] };

  constructor(parent: HTMLElement, private readonly colours: Colours, onChange: (text: string) => void) {
    const hover = hoverTooltip((view, at, side) => this.hover(view, side < 0 ? at - 1 : at));
    const showHelp = (view: EditorView): boolean => {
      activateHover(view, view.state.selection.main.head, 1, { tooltip: hover, until: ({ docChanged, selection }) => docChanged || selection !== undefined });
      return true;
    };
    const hideHelp = (view: EditorView): boolean => {
      view.dispatch({ effects: closeHoverTooltips });
      return false;
    };
    this.extensions = [
      lineNumbers(),
      history(),
      closeBrackets(),
      highlighting(colours),
      hover,
      autocompletion({ override: [(context) => this.complete(context)], icons: false }),
      linter((view) => this.check(view.state.doc.toString()), {
        delay: 400,
        needsRefresh: ({ transactions }) => transactions.some(({ effects }) => effects.some((effect) => effect.is(recheck))),
      }),
      placeholder("% Write facts, constraints and questions here, or drop a CSV file."),
      // The page runs the script on Mod-Enter. Tab leaves the editor unless a completion is open.
      Prec.high(keymap.of([{ key: "Mod-Enter", run: () => true }, { key: "Tab", run: acceptCompletion }, { key: "F1", run: showHelp }, { key: "Escape", run: hideHelp }])),
      keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Script", autocapitalize: "off", autocorrect: "off" }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange(state.doc.toString())),
    ];
    this.view = new EditorView({ parent });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Starts on another script, with an engine of its own to check it. */
  open(text: string, assistant: Engine): void {
    this.assistant?.halt();
    this.assistant = assistant;
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions }));
    this.view.scrollDOM.scrollTop = 0;
  }

  /** It can be undone. */
  replace(text: string): void {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
  }

  appendLine(line: string): void {
    const { doc } = this.view.state;
    const insert = `${doc.line(doc.lines).length > 0 ? "\n" : ""}${line}\n`;
    this.view.dispatch({ changes: { from: doc.length, insert }, selection: { anchor: doc.length + insert.length }, scrollIntoView: true });
  }

  addFile(name: string, bytes: Uint8Array): void {
    this.assistant?.addFile(name, bytes);
  }

  goTo(at: number): void {
    this.view.dispatch({ selection: { anchor: at }, effects: EditorView.scrollIntoView(at, { y: "center" }) });
    this.view.focus();
  }

  setRunReports(text: string, reports: Report[]): void {
    this.ofLastRun = { text, reports };
    this.view.dispatch({ effects: recheck.of(null) });
    forceLinting(this.view);
  }

  private async check(text: string): Promise<Diagnostic[]> {
    const found = (await this.assistant?.ask("check", { text }).catch(() => [])) ?? [];
    const late = this.ofLastRun.text === text ? this.ofLastRun.reports : [];
    const distinct = new Map([...found, ...late].map((report) => [`${report.message} ${report.place?.[0]}`, report]));
    return [...distinct.values()].flatMap((report) => underlined(report, text.length));
  }

  private async complete(context: CompletionContext): Promise<CompletionResult | null> {
    // Unasked, it waits for two letters, so that Enter at the end of a line stays Enter.
    if (!context.explicit && !context.matchBefore(/[\p{L}_]{2}/u)) return null;
    const before = context.state.sliceDoc(0, context.pos);
    const [length, candidates] = (await this.assistant?.ask("complete", { before }).catch(() => undefined)) ?? [0, []];
    const options = candidates.map(({ display, replacement }) => ({ label: display, apply: replacement }));
    return { from: context.pos - length, options, filter: false };
  }

  private async hover(view: EditorView, at: number): Promise<Tooltip | null> {
    const found = await this.assistant?.ask("hover", { text: view.state.doc.toString(), at: Math.max(at, 0) }).catch(() => null);
    if (!found) return null;
    const [pos, end, pieces] = found;
    return { pos, end, create: () => ({ dom: help(pieces, this.colours) }) };
  }
}
