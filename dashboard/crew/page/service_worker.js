// Opens the page with no signal. It keeps one copy, which is the same for all links, under an
// address that is no link. Tasks and reports never pass through it.
const SCOPE = self.registration.scope;
const FAMILY = `evrelo ${SCOPE} `;
const CACHE = FAMILY + VERSION;
const PAGE = `${SCOPE}page`;

async function keepThePage() {
  const response = await fetch(PAGE);
  // A proxy's error or login must not be kept in its place.
  if (!response.ok || response.redirected) throw new Error("The page could not be fetched.");
  await (await caches.open(CACHE)).put(PAGE, response);
  await self.skipWaiting();
}

async function dropOlderPages() {
  const older = (await caches.keys()).filter((name) => name.startsWith(FAMILY) && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await self.clients.claim();
}

// The copy comes first, since with a weak signal a request hangs instead of failing.
async function openThePage(request) {
  return (await caches.match(PAGE, { cacheName: CACHE })) ?? fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(keepThePage()));
self.addEventListener("activate", (event) => event.waitUntil(dropOlderPages()));
self.addEventListener("fetch", (event) => {
  const { request } = event;
  const isLink = /^[\w-]+([?#]|$)/.test(request.url.slice(SCOPE.length));
  if (request.mode === "navigate" && isLink) event.respondWith(openThePage(request));
});
