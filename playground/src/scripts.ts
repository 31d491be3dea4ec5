// The scripts of the menu. Each keeps its own edits, so that opening one never overwrites another.

import { element } from "./dom.ts";
import type { Files } from "./engine.ts";
import { examples } from "./examples.ts";
import type { Lesson } from "./protocol.ts";
import { fromBase64 } from "./share.ts";
import { keysStarting, recall, remember } from "./storage.ts";

const LINKS = "From links";

export interface Script {
  key: string;
  group: string;
  title: string;
  /** What messages call it. */
  name: string;
  original: string;
  files: Files;
  lesson?: { index: number; solution: string };
  /** It came from a link. */
  isUntrusted: boolean;
}

function script(key: string, group: string, title: string, original: string): Script {
  const name = key.endsWith(".rules") ? key.replace(/.*\//, "") : "script.rules";
  return { key, group, title, name, original, files: new Map(), isUntrusted: group === LINKS };
}

export class Scripts {
  readonly all: Script[];
  /** Edits, also where the browser will not store them. */
  private readonly texts = new Map<string, string>();
  private readonly unsaved = new Set<string>();

  constructor(course: Lesson[]) {
    const given = examples().map(({ path, group, title, text, files }) => ({
      ...script(path, group, title, text),
      files: new Map(Object.entries(files).map(([name, bytes]) => [name, fromBase64(bytes)])),
    }));
    const lessons = course.map(({ file, title, text, solution }, index) => ({
      ...script(`course/${file}`, "The course", `${index + 1}. ${title}`, text),
      lesson: { index, solution },
    }));
    const inGroup = (group: string): Script[] => given.filter((example) => example.group === group);
    const links = keysStarting("text link ").map((key) => key.slice("text ".length));
    this.all = [
      ...inGroup("Start"),
      script("own", "Start", "My own script", ""),
      ...lessons,
      ...["The paper", "The paper: counter-examples", "Tasks"].flatMap(inGroup),
      ...links.map((key) => script(key, LINKS, key, "")),
    ];
  }

  find(key: string | undefined): Script | undefined {
    return this.all.find((known) => known.key === key);
  }

  /** The script of a link, with any edits that were made to it here. */
  fromLink(name: string, text: string): Script {
    const key = `link ${name}`;
    const known = this.find(key) ?? script(key, LINKS, key, text);
    if (!this.all.includes(known)) this.all.push(known);
    known.original = text;
    return known;
  }

  text({ key, original }: Script): string {
    return (this.unsaved.has(key) ? this.texts.get(key) : recall(`text ${key}`)) ?? original;
  }

  /** Says whether it will outlive the page. */
  save({ key, original }: Script, text: string): boolean {
    const isStored = remember(`text ${key}`, text === original ? undefined : text);
    if (isStored) this.unsaved.delete(key);
    else this.unsaved.add(key);
    this.texts.set(key, text);
    return isStored;
  }

  get hasUnsaved(): boolean {
    return this.unsaved.size > 0;
  }

  isSolved({ key }: Script): boolean {
    return recall(`solved ${key}`) !== undefined;
  }

  setSolved({ key }: Script): void {
    remember(`solved ${key}`, "yes");
  }

  fillMenu(menu: HTMLSelectElement, current: Script): void {
    const groups = [...new Set(this.all.map(({ group }) => group))].map((label) => {
      const members = this.all.filter(({ group }) => group === label);
      const options = members.map((member) => new Option(member.title + (this.isSolved(member) ? " ✓" : ""), member.key));
      return Object.assign(element("optgroup", "", ...options), { label });
    });
    menu.replaceChildren(...groups);
    menu.value = current.key;
  }
}
