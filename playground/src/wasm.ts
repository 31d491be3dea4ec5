// One instance of the engine. engine/lib.rs is the other end.

import type { Reply } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  serve(start: number, jsonLength: number, length: number): void;
}

type Said = Reply | { written: string } | { panic: string } | { exhausted: true };

/** Serves a request to its end. After a `halted` reply, the instance is of no further use. */
export type Serve = (request: object, bytes: Uint8Array | undefined, receive: (reply: Reply) => void) => void;

async function unpack(stream: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<ArrayBuffer> {
  return new Response(stream.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

export async function compile(url: string): Promise<WebAssembly.Module> {
  const { ok, body } = await fetch(url);
  if (!ok || !body) throw new Error("the engine's file is missing");
  return WebAssembly.compile(await unpack(body));
}

export async function instantiate(module: WebAssembly.Module): Promise<Serve> {
  let listener: (reply: Reply) => void = () => {};
  let lastWords: string | undefined;
  // Addresses past 2 GiB arrive as negative numbers.
  const slice = (start: number, length: number): Uint8Array => new Uint8Array(engine.memory.buffer, start >>> 0, length >>> 0);
  const reply = (json: number, jsonLength: number, bytes: number, bytesLength: number): void => {
    const said = JSON.parse(new TextDecoder().decode(slice(json, jsonLength))) as Said;
    if ("exhausted" in said) lastWords = "The engine ran out of memory.";
    else if ("panic" in said) lastWords ??= `The engine met a fault of its own: ${said.panic}`;
    else if ("written" in said) listener({ output: { type: "file", name: said.written, bytes: slice(bytes, bytesLength).slice() } });
    else listener(said);
  };
  const imports: Record<string, WebAssembly.ModuleImports> = { host: { reply } };
  // Some crates ask JavaScript for the time, on paths that the engine never takes.
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    (imports[from] ??= {})[name] ??= () => {
      throw new Error(`${name} is not provided`);
    };
  }
  const engine = (await WebAssembly.instantiate(module, imports)).exports as unknown as Exports;
  return (request, bytes = new Uint8Array(), receive) => {
    listener = receive;
    lastWords = undefined;
    try {
      const json = new TextEncoder().encode(JSON.stringify(request, (_, value: unknown) => (typeof value === "string" ? wellFormed(value) : value)));
      const length = json.length + bytes.length;
      const start = engine.reserve(length);
      slice(start, length).set(json);
      slice(start, length).set(bytes, json.length);
      engine.serve(start, json.length, length);
    } catch (error) {
      const isStack = /call stack|recursion|out of bounds/i.test(String(error));
      receive({ halted: lastWords ?? (isStack ? "The engine ran out of stack: a formula is nested too deeply for a browser." : `The engine stopped: ${String(error)}`) });
    }
  };
}

/** Half of a surrogate pair has no UTF-8 form. Its replacement is as long, so places stay right. */
function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, "\ufffd");
}
