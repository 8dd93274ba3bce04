self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  if (origin === self.location.origin && pathname !== "/owa/auth/frame" && !pathname.endsWith("notificationchannel")) event.respondWith(fetch(event.request));
});

self.addEventListener("message", (event) => event.waitUntil(fetch("/owa/service.svc?action=UpdateItem&via=service-worker", { method: "POST" })));
