// Bundles the page around a built engine: as a site, and as one file.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import type { Example } from "./src/examples.ts";

const GROUPS: Record<string, string> = { ".": "Start", paper: "The paper", "paper/errata": "The paper: counter-examples" };

/** Every script under examples/ but the course, which the engine holds, with the data beside it that it names. */
function examples(): Example[] {
  const root = join("..", "examples");
  const paths = readdirSync(root, { recursive: true, encoding: "utf8" }).map((path) => path.replaceAll("\\", "/"));
  const scripts = paths.filter((path) => path.endsWith(".rules") && !path.startsWith("course/")).sort();
  const index = readFileSync(join(root, "README.md"), "utf8");
  return scripts.map((path) => {
    const purpose = index.split(`](${path}) | `)[1]?.split(" |")[0];
    const title = path === "first.rules" ? "A first example" : [basename(path, ".rules"), purpose].filter(Boolean).join(": ");
    const text = readFileSync(join(root, path), "utf8");
    const data = paths.filter((other) => dirname(other) === dirname(path) && text.includes(`"${basename(other)}"`));
    const files = Object.fromEntries(data.map((file) => [basename(file), readFileSync(join(root, file), "base64")]));
    return { path, group: GROUPS[dirname(path)] ?? "Tasks", title, text, files };
  });
}

function bundle(entry: string, constants: Record<string, unknown> = {}): string {
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
  const { outputFiles } = buildSync({ entryPoints: [entry], bundle: true, minify: true, write: false, target: "es2022", define });
  return outputFiles[0]?.text ?? "";
}

/** Custom sections, whose id is 0, are for tools. */
function withoutCustomSections(module: Buffer): Buffer {
  const kept = [module.subarray(0, 8)];
  for (let start = 8; start < module.length; ) {
    let end = start + 1;
    let size = 0;
    for (let shift = 0, byte = 0x80; byte & 0x80; shift += 7) {
      byte = module.readUInt8(end++);
      size += (byte & 0x7f) * 2 ** shift;
    }
    if (module[start] !== 0) kept.push(module.subarray(start, end + size));
    start = end + size;
  }
  return Buffer.concat(kept);
}

const enginePath = process.argv[2];
if (enginePath === undefined) throw new Error("give the path of the engine's .wasm file");
// Packed here, so that the first load is small whatever the server does.
const engine = gzipSync(withoutCustomSections(readFileSync(enginePath)), { level: 9 });
const script = bundle("src/main.ts", { WORKER: bundle("src/worker.ts"), EXAMPLES: examples() });
const digest = (content: string | Buffer, encoding: "hex" | "base64"): string => createHash("sha256").update(content).digest(encoding);
const engineName = `engine-${digest(engine, "hex").slice(0, 12)}.bin`;

/** The policy lets no script run but this one, and nothing reach another host. */
function page(engineSource: string): string {
  const parts: Record<string, string> = {
    POLICY: `default-src 'none'; script-src 'sha256-${digest(script, "base64")}' 'wasm-unsafe-eval'; worker-src 'self' blob:; connect-src 'self' data:; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`,
    STYLE: bundle("src/style.css"),
    ENGINE: engineSource,
    SCRIPT: script,
  };
  return readFileSync("src/index.html", "utf8").replace(/\{\{(\w+)\}\}/g, (_, name: string) => parts[name] ?? "");
}

if (/<\/script|<!--/i.test(script)) throw new Error("the script cannot stand inside a page");
rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
writeFileSync("dist/index.html", page(engineName));
writeFileSync(join("dist", engineName), engine);
writeFileSync("dist/offline.js", bundle("src/offline.ts", { ENGINE: engineName }));
writeFileSync("dist/repairlog.html", page(`data:application/octet-stream;base64,${engine.toString("base64")}`));
console.log(`wrote playground/dist: the engine takes ${(engine.length / 1e6).toFixed(2)} MB, packed`);
