// Loads the engine, and starts the page.

import { App, type AskNow } from "./app.ts";
import { byId } from "./dom.ts";
import { startTheme } from "./theme.ts";
import { type Serve, compile, instantiate } from "./wasm.ts";

/** An instance that halts is replaced, and meanwhile there is no answer. */
async function onThisThread(module: WebAssembly.Module): Promise<AskNow> {
  let serve: Serve | undefined = await instantiate(module);
  return (ask, fields) => {
    let result: unknown;
    serve?.({ ask, ...fields }, undefined, (reply) => {
      if ("done" in reply) result = reply.done;
      if (!("halted" in reply)) return;
      serve = undefined;
      void instantiate(module).then((fresh) => (serve = fresh));
    });
    return result as never;
  };
}

async function main(): Promise<void> {
  startTheme();
  const source = byId("engine").getAttribute("href") ?? "";
  const module = await compile(source);
  await new App(module, await onThisThread(module)).start();
  // The page that is one file needs none, and plain HTTP allows none.
  if (!source.startsWith("data:") && "serviceWorker" in navigator) navigator.serviceWorker.register("offline.js").catch(() => {});
}

main().catch((error: unknown) => {
  const advice = location.protocol === "file:" ? "From a disk, open repairlog.html." : "It needs a browser from 2023 or later.";
  byId("status").textContent = `The engine could not be loaded (${String(error)}). ${advice}`;
});
