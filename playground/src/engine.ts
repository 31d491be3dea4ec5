// An engine in a worker. It starts when it is first asked, and again after it was stopped.

import type { Ask, Output, Reply, Requests, ToWorker } from "./protocol.ts";

declare const WORKER: string;

export interface Limits {
  megabytes: number;
  rows?: number;
  /** For one request. */
  seconds?: number;
}

export type Files = Map<string, Uint8Array>;

/** The worker was ended before it had answered. Without a message, something else took its place. */
export class Halt extends Error {}

interface Pending {
  show: (output: Output) => void;
  resolve: (value: never) => void;
  reject: (error: Error) => void;
}

// From memory, so that a new worker needs no network.
const workerUrl = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));

export class Engine {
  private worker?: Worker;
  private pending: Pending[] = [];
  private timer?: ReturnType<typeof setTimeout>;
  /** Called on each start, to bring the new worker to where the last one was. */
  onStart = (): void => {};

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly limits: Limits,
    private readonly files: Files,
  ) {}

  get isBusy(): boolean {
    return this.pending.length > 0;
  }

  ask<A extends Ask>(ask: A, fields: Requests[A][0], show: Pending["show"] = () => {}, bytes?: Uint8Array): Promise<Requests[A][1]> {
    const worker = this.worker ?? this.start();
    return new Promise((resolve, reject) => {
      if (this.pending.push({ show, resolve, reject }) === 1) this.startClock();
      worker.postMessage({ request: { ask, ...fields }, bytes } satisfies ToWorker);
    });
  }

  /** For a request whose result nobody waits for. If it halts, so does the next one, which reports that. */
  tell<A extends Ask>(ask: A, fields: Requests[A][0], bytes?: Uint8Array): void {
    this.ask(ask, fields, undefined, bytes).catch(() => {});
  }

  addFile(name: string, bytes: Uint8Array): void {
    this.files.set(name, bytes);
    if (this.worker) this.tell("file", { name }, bytes);
  }

  halt(reason = ""): void {
    clearTimeout(this.timer);
    this.worker?.terminate();
    this.worker = undefined;
    for (const { reject } of this.pending.splice(0)) reject(new Halt(reason));
  }

  private start(): Worker {
    const worker = new Worker(workerUrl);
    this.worker = worker;
    worker.onmessage = ({ data }: MessageEvent<Reply>) => this.worker === worker && this.receive(data);
    worker.onerror = () => this.worker === worker && this.halt("The engine could not go on in this browser.");
    worker.postMessage({ module: this.module } satisfies ToWorker);
    this.tell("limit", this.limits);
    for (const [name, bytes] of this.files) this.tell("file", { name }, bytes);
    this.onStart();
    return worker;
  }

  private startClock(): void {
    const { seconds } = this.limits;
    clearTimeout(this.timer);
    if (seconds !== undefined && this.isBusy) {
      this.timer = setTimeout(() => this.halt(`Stopped at the time limit of ${seconds} seconds.`), seconds * 1000);
    }
  }

  private receive(reply: Reply): void {
    if ("halted" in reply) return this.halt(reply.halted);
    if ("output" in reply) return this.pending[0]?.show(reply.output);
    const first = this.pending.shift();
    this.startClock();
    if ("done" in reply) first?.resolve(reply.done as never);
    else first?.reject(new Error(reply.failed));
  }
}
