// A service worker that keeps the page and its engine, so that the site opens with no network.

declare const ENGINE: string;

interface FetchEvent extends Event {
  request: Request;
  respondWith(response: Promise<Response>): void;
  waitUntil(work: Promise<unknown>): void;
}

const page = new URL(".", location.href).href;
const engine = new URL(ENGINE, page).href;
// One for each path, as several copies may share a host.
const cache = (): Promise<Cache> => caches.open(`repairlog ${page}`);

async function keep(): Promise<void> {
  const kept = await cache();
  await kept.addAll([new Request(page, { cache: "no-cache" }), new Request(engine, { cache: "force-cache" })]);
  const old = (await kept.keys()).filter(({ url }) => url !== page && url !== engine);
  await Promise.all(old.map((request) => kept.delete(request)));
}

addEventListener("install", (event) => (event as FetchEvent).waitUntil(keep()));

addEventListener("fetch", (plain) => {
  const event = plain as FetchEvent;
  const path = event.request.url.replace(/(index\.html)?([?#].*)?$/, "");
  event.respondWith(fetch(event.request).catch(async () => (await (await cache()).match(path)) ?? Response.error()));
});

export {};
