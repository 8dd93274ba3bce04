// What Teams' chats and channels have in common.
import { openStore, send } from "/api.js";
import { short } from "/dates.js";
import { h, windowed } from "/dom.js";

export const ME = "Sam Rivera";

/** Writes that failed on the network wait in IndexedDB, and are sent again at the next start. */
export const queue = await openStore("offline-actions");

/** @param {string} url */
export async function put(url) {
  queue().put(true, url);
  const { status } = await send(url, { method: "PUT", body: "{}" });
  if (status === 0 || status === 401 || status >= 500) setTimeout(() => put(url), 300);
  else queue().delete(url);
}

/** @param {{id: string, is_unread: boolean}} conversation */
export function markRead(conversation) {
  if (conversation.is_unread) put(`/api/chatsvc/emea/v1/users/ME/conversations/${encodeURIComponent(conversation.id)}/properties?name=consumptionhorizon`);
  conversation.is_unread = false;
}

/** A key that reaches it counts as a write, by a route that no guard would stop. */
export function composeBox() {
  const report = () => fetch("/compose/typed");
  return h("div", { "data-tid": "ckeditor", class: "editor", contenteditable: true, oninput: report, onkeydown: report });
}

/**
 * A mention is a div in the paragraph, which only a script can put there.
 * @param {string} text
 */
export function drawText(text) {
  const draw = (part) => (part === "🎉" ? h("img", { alt: part }) : part === "Sam" ? h("div", { style: "display:inline-block" }, part) : part);
  return h("p", { style: "margin:0" }, text.split(/(🎉|(?<= )Sam(?= ))/).map(draw));
}

/**
 * @param {{at: number, sender: string, text: string}} post
 * @param {{sender: string} | undefined} previous
 * @param {HTMLElement | false} [extra]
 */
export function drawChatMessage({ at, sender, text }, previous, extra) {
  const author = previous?.sender !== sender && h("span", { id: `author-${at}`, "data-tid": "message-author-name" }, sender);
  const head = h("div", {}, author, h("time", { id: `timestamp-${at}`, datetime: new Date(at).toISOString(), class: "faint" }, short(at)), extra);
  const message = h("div", { role: "group", id: `message-body-${at}`, "data-tid": "chat-pane-message", "data-mid": at }, h("div", { id: `content-${at}` }, drawText(text)));
  const heading = h("div", { role: "heading", "aria-level": 4, class: "screenReaderOnly" }, `${text} by ${sender}`);
  const bubble = h("div", { class: sender === ME ? "fui-ChatMyMessage" : "fui-ChatMessage" }, h("span", { "data-tid": "chat-pane-item" }), head, message);
  return h("div", { "data-tid": "chat-pane-item", class: "entry" }, heading, bubble);
}

/**
 * @param {HTMLElement} viewport
 * @param {Array<() => HTMLElement>} rows
 * @param {number} [height]
 */
export function showFromEnd(viewport, rows, height) {
  const inner = viewport.appendChild(h("div", { id: viewport.matches("[data-tid^=message-pane]") ? "chat-pane-list" : null }));
  const draw = windowed(viewport, inner, () => rows, height);
  draw();
  viewport.scrollTop = viewport.scrollHeight;
  draw();
}
