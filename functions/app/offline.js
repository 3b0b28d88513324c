// A service worker for tickets alone. Without a network it answers from what the ticket screen has put in the cache.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const app = new URL(".", worker.location.href).href;

worker.addEventListener("fetch", (event) => {
  if (!event.request.url.startsWith(app)) return;
  const kept = async () => (await caches.match(event.request, { ignoreVary: true })) ?? Response.error();
  event.respondWith(fetch(event.request).catch(kept));
});
