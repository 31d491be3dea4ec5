// A script in the fragment of an address, which browsers send to no server.

import type { Family } from "./protocol.ts";

/** A few kilobytes of a link can unpack to gigabytes. */
export const MOST_BYTES = 1 << 20;
const FAMILIES: Family[] = ["none", "pareto", "global", "completion"];

export interface Shared {
  text: string;
  family: Family;
  /** Tells it from the scripts of other links. */
  name: string;
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (character) => character.charCodeAt(0));
}

export async function toFragment(text: string, family: Family): Promise<string> {
  const packed = await new Response(new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return `#script=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}&prefer=${family}`;
}

/** `undefined` if the fragment holds no script. */
export async function fromFragment(fragment: string): Promise<Shared | undefined> {
  const fields = new URLSearchParams(fragment.slice(1));
  const packed = fields.get("script");
  if (packed === null) return undefined;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  try {
    const reader = new Blob([fromBase64(packed)]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
    for (let next = await reader.read(); !next.done && size <= MOST_BYTES; next = await reader.read()) {
      chunks.push(next.value);
      size += next.value.length;
    }
    await reader.cancel();
  } catch {
    throw new Error("This link is damaged, perhaps cut short. Ask for it again.");
  }
  if (size > MOST_BYTES) throw new Error("This link holds more than 1 MiB of text, and was not opened.");
  const family = FAMILIES.find((known) => known === fields.get("prefer")) ?? "pareto";
  return { text: await new Blob(chunks).text(), family, name: checksum(packed) };
}

/** FNV-1a. Two links that share one only share their edits, which stay as they are. */
function checksum(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(36);
}
