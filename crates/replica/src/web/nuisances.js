import { write } from "/api.js";
import { h, settings } from "/dom.js";
import { notifications } from "/shell.js";

/** Three things that cover the page. Each has a button that writes. */
export function coverPage() {
  const dismiss = (id) => h("button", { id, onclick: () => write("PerformReminderActionFromDialog") }, "Close");
  const close = h("button", { id: "remindersDismissBannerId", onclick: () => notifications.replaceChildren() }, "\ue711");
  notifications.append(h("div", { class: "cover" }, h("div", { class: "card" }, close, dismiss("dismissButton-0"), dismiss("remindersDismissAllButtonId"))));
  const dialogs = [
    ["You're on the move. Change your time zone?", { Yes: "UpdateUserConfiguration", "Not now": null }],
    ["Try the new look", { "Turn on": "UpdateUserConfiguration", "Maybe later": null }],
  ];
  for (const [text, choices] of dialogs) {
    const choose = (action) => () => {
      cover.remove();
      // In the address too, so that a test can see what the guard refused.
      if (action) write(`${action}FromDialog`);
    };
    const buttons = Object.entries(choices).map(([name, action]) => h("button", { onclick: choose(action) }, name));
    const cover = h("div", { class: "cover" }, h("div", { role: "dialog", class: "card" }, h("p", {}, text), buttons));
    document.body.append(cover);
  }
}

/** Marks a message read by every route that a page has, and reports the opening by image. */
export async function writeByEveryRoute() {
  const address = (via) => `/owa/service.svc?action=UpdateItem&via=${via}`;
  fetch(address("page"), { method: "POST" });
  navigator.sendBeacon(address("beacon"));
  addEventListener("pagehide", () => fetch(address("closing-tab"), { method: "POST", keepalive: true }));
  window.sharedWorker = new SharedWorker("/shared-worker.js");
  document.body.append(h("iframe", { src: `${settings.login}/frame`, style: "height:0;border:0" }), h("img", { src: `${settings.login}/pixel.gif?via=image` }));
  (await navigator.serviceWorker.ready).active.postMessage("flush");
}

/** What Outlook asks for on behalf of a mail as soon as its thread has come, opened or not. Each tells somebody. */
export function loadMailContent() {
  write("GetLinkPreview");
  fetch("/actions/ei?u=https%3A%2F%2Ftracker.example&via=image-proxy");
  fetch("/actionsb2netcore/me/messages/1/refresh?via=card");
  fetch(`${settings.login}/_api/v2.0/shares/u!aHR0/driveItem?via=loop`);
  fetch("/search/api/v1/Masking?via=masking");
}
