// Runs the engine off the page's thread, so that the page can end it at any moment.

import type { ToWorker } from "./protocol.ts";
import { type Serve, instantiate } from "./wasm.ts";

let engine: Promise<Serve> | undefined;

onmessage = ({ data }: MessageEvent<ToWorker>) => {
  if ("module" in data) {
    engine = instantiate(data.module);
    return;
  }
  engine?.then(
    (serve) => serve(data.request, data.bytes, (reply) => postMessage(reply)),
    (error: unknown) => postMessage({ halted: `The engine could not start: ${String(error)}` }),
  );
};
