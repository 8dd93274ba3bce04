// The message list. It keeps about fifteen rows in the page, reuses their wrappers, and pages from the server.
import { daysAgo } from "/dates.js";
import { changed, h, has, scenario } from "/dom.js";
import { drawRow } from "/row.js";
import { say } from "/words.js";

const ROW = 84;
const HEADER = 28;

/** @param {Record<string, any>} row */
function groupOf(row) {
  if (row.group) return row.group;
  if (row.isPinned) return "Pinned";
  if (row.isNudged) return "";
  if (has("sorted_by_sender")) return row.senders[0];
  return ["Today", "Yesterday"][Math.max(daysAgo(row.at), 0)] ?? "Older";
}

export class List {
  /**
   * @param {(row: Record<string, any>, isFirst: boolean) => Parameters<typeof drawRow>[1]} stateOf
   * @param {() => void} onNearEnd
   */
  constructor(stateOf, onNearEnd) {
    Object.assign(this, { stateOf, onNearEnd, rows: [], items: [], folded: new Set(has("folded_groups") ? ["Today", "Older"] : []) });
    this.inner = h("div", { "data-testid": "virtuoso-item-list", style: "overflow-anchor:none" });
    this.scroller = h("div", { "data-testid": "virtuoso-scroller", class: "scrolls", style: "height:100%", onscroll: () => this.draw() }, this.inner);
    this.element = h("div", has("changed_markup") ? { class: "grow" } : { role: "listbox", "aria-label": `${say("Message list")} ${say("No conversations selected")}`, class: "grow" }, this.scroller);
    if (!has("wheel_only")) return;
    // It seems to be at its end, and only a real wheel moves it.
    this.top = 0;
    Object.assign(this.scroller.style, { overflowY: "clip", display: "flow-root" });
    this.scroller.addEventListener("wheel", (event) => {
      this.top = Math.max(0, Math.min(this.top + (event.isTrusted ? event.deltaY : 0), this.height - this.scroller.clientHeight));
      this.draw();
    });
  }

  /**
   * @param {Array<Record<string, any>>} rows
   * @param {boolean} keepsPlace
   */
  show(rows, keepsPlace) {
    this.rows = rows;
    this.items = [];
    this.height = 0;
    const add = (item, height) => {
      this.items.push({ ...item, top: this.height, height });
      this.height += height;
    };
    if (has("ads") && rows.length > 0) add({ isAd: true }, ROW);
    rows.forEach((row, at) => {
      const group = (row.shownGroup ??= groupOf(row));
      const header = at === 0 || rows[at - 1].shownGroup !== group ? group : null;
      if (!this.folded.has(group)) add({ row, header }, ROW + (header === null ? 0 : HEADER));
      else if (header) add({ header }, HEADER);
    });
    if (!keepsPlace) {
      this.scroller.scrollTop = 0;
      this.top &&= 0;
    }
    this.draw();
  }

  /**
   * Puts the list in the page. As react-virtuoso does, it draws one row to measure, and then the rest.
   * @param {HTMLElement} holder
   */
  mount(holder) {
    holder.replaceChildren(this.element);
    this.isMeasuring = true;
    setTimeout(() => {
      this.isMeasuring = false;
      this.draw();
    }, scenario.fill_ms);
  }

  /** @param {string} group */
  header(group) {
    const onclick = () => {
      if (!this.folded.delete(group)) this.folded.add(group);
      this.show(this.rows, true);
    };
    const attributes = { id: `groupHeader${say(group)}`, class: "day", role: "button", "aria-label": say(group), "aria-expanded": !this.folded.has(group), onclick };
    return h("div", attributes, h("div", { title: say(group) }, say(group)), h("button", { "aria-label": "Header action menu" }));
  }

  /** @param {boolean} [isForced] Rows that have not changed are drawn anew too. */
  draw(isForced) {
    const top = this.top ?? this.scroller.scrollTop;
    const first = Math.max(0, this.items.findIndex((item) => item.top + item.height > top) - 1);
    const shown = this.items.slice(first, first + (this.isMeasuring ? 1 : Math.ceil(this.scroller.clientHeight / ROW) + 2));
    const before = shown[0]?.top ?? 0;
    Object.assign(this.inner.style, this.top === undefined ? { paddingTop: `${before}px`, height: this.isMeasuring ? "" : `${this.height}px` } : { marginTop: `${before - top}px` });
    while (this.inner.children.length > shown.length) this.inner.lastChild.remove();
    shown.forEach((item, at) => {
      const wrapper = this.inner.children[at] ?? this.inner.appendChild(h("div"));
      // As in React, what has not changed stays in the page.
      const state = item.row && this.stateOf(item.row, item.row === this.rows[0]);
      const drawn = JSON.stringify([first + at, item, state, this.folded.has(item.header)]);
      if (wrapper.drawn === drawn && !isForced) return;
      wrapper.drawn = drawn;
      for (const name of ["data-index", "data-item-index"]) if (changed(name, first + at) !== null) wrapper.setAttribute(name, first + at);
      const ad = item.isAd && h("div", { id: "OwaContainer", style: `height:${ROW}px` }, "Ad: Try Premium");
      wrapper.replaceChildren(h("div", {}, ad, typeof item.header === "string" && this.header(item.header), item.row && drawRow(item.row, state)));
    });
    if (first + shown.length + 5 >= this.items.length && !this.folded.has(this.rows.at(-1)?.shownGroup)) this.onNearEnd();
  }
}
