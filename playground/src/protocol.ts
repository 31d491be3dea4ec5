// What the page and the engine say to each other. engine/requests.rs has the same list.

export type Family = "none" | "pareto" | "global" | "completion";
export type QuestionId = [entry: number, position: number];
export type Line = { text: string; tone: string; fact: boolean }[];
export type Stretch = [from: number, to: number, colour: string];

export interface Piece {
  style: "plain" | "strong" | "quiet" | "code";
  text: string;
}

export interface Table {
  columns: [name: string, isNumeric: boolean][];
  rows: string[][];
}

export interface Picture {
  svg: string;
  facts: string[];
}

export interface Report {
  severity: "note" | "warning" | "error";
  message: string;
  help: string | null;
  full: string;
  place: [from: number, to: number, label: string] | null;
}

export interface Answer {
  id: QuestionId | null;
  statement: string;
  kind: string;
  passed: boolean | null;
  lines: Line[];
  table: Table | null;
  picture: Picture | null;
}

export type Output =
  | ({ type: "answer" } & Answer)
  | ({ type: "report" } & Report)
  | { type: "help"; pieces: Piece[] }
  | { type: "note"; text: string }
  | { type: "command"; name: string; argument: string }
  | { type: "file"; name: string; bytes: Uint8Array<ArrayBuffer> };

export type Entry =
  | { entry: "script"; name: string; text: string; statements?: number }
  | { entry: "typed"; text: string }
  | { entry: "prefer"; family: Family };

export interface Repair {
  verdict: string;
  preferred: boolean;
  removed: number[];
  leaving: number[];
  entering: number[];
  stuck: number[];
  evidence: Line[];
}

export interface Overview {
  picture: Picture | null;
  summary: string;
  repairs: Repair[];
}

export interface Walked {
  winnow: string[];
  kept: string[];
  dropped: string[];
  steps: Line[];
}

export interface Lesson {
  file: string;
  title: string;
  text: string;
  solution: string;
}

/** Each request's fields, and its result. */
export interface Requests {
  limit: [{ megabytes: number; rows?: number }, null];
  file: [{ name: string }, null];
  enter: [{ number: number; entry: Entry; replay: boolean }, { family: Family; statements: number; failed: boolean }];
  why: [{ at: QuestionId | null; fact?: string; row: number }, null];
  overview: [object, Overview];
  walk: [{ choices: number[] }, Walked];
  mark: [{ lesson: number; text: string }, [isRight: boolean, lines: Line[]]];
  json: [object, null];
  check: [{ text: string }, Report[]];
  complete: [{ before: string }, [length: number, candidates: { display: string; replacement: string }[]]];
  hover: [{ text: string; at: number }, [from: number, to: number, pieces: Piece[]] | null];
  colours: [{ text: string; from: number }, Stretch[]];
  course: [object, Lesson[]];
  load: [{ name: string }, string];
}

export type Ask = keyof Requests;
export type Reply = { output: Output } | { done: unknown } | { failed: string } | { halted: string };
export type ToWorker = { module: WebAssembly.Module } | { request: object; bytes?: Uint8Array };
