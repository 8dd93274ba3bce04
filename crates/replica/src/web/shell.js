// What surrounds an app: a large ribbon, pop-ups that are always there and cover nothing, and a clock that never rests.
import { h, has } from "/dom.js";

const COMMANDS = ["Delete", "Archive", "Report", "Sweep", "Move to", "Reply", "Forward", "Categorise", "Flag", "Snooze"];

/** @param {number} depth */
const wrapped = (depth, ...children) => (depth === 0 ? children : h("div", {}, wrapped(depth - 1, ...children)));

export const notifications = h("div", { "data-app-section": "NotificationPane", "aria-live": "polite" });

/**
 * @param {() => void} onEscape
 * @param {() => void} redraw
 * @param {HTMLElement} [paneToggle] The button for the folder pane.
 */
export function drawShell(onEscape, redraw, paneToggle) {
  let clicks = 0;
  if (has("redraws_under_clicks")) addEventListener("pointerup", () => clicks++ % 3 === 0 && redraw(), { capture: true });
  const command = (name) => wrapped(8, h("button", { "aria-label": name, disabled: true }, h("span", {}, h("i", { "aria-hidden": true }, "\ue74d")), h("span", {}, name)));
  const group = (isShown) => h("div", { role: "group", class: "line", style: isShown ? "" : "height:0;overflow:hidden" }, COMMANDS.map(command));
  const clock = h("span", { class: "screenReaderOnly", style: "content-visibility:hidden" });
  setInterval(() => (clock.textContent = "·".repeat(1 + (Date.now() % 7))), 100);
  const tabs = h("div", { role: "tablist", class: "screenReaderOnly" }, ["Home", "View", "Help"].map((name) => h("button", { role: "tab" }, name)));
  document.querySelector("header").after(h("div", { "data-app-section": "Ribbon", class: "faint" }, h("div", { id: "TopBar", style: "float:left" }, h("div", {}, paneToggle), tabs), [true, false, false, false, false, false, false].map(group), clock));
  const tooltip = h("div", { class: "ms-Callout screenReaderOnly" }, h("div", { role: "tooltip" }, "Settings"));
  document.body.append(notifications, h("div", { role: "dialog", "aria-label": "Profile Card" }), tooltip);
  addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    fetch("/escape");
    onEscape();
  });
}
