import { call, mailbox, signIn, write } from "/api.js";
import { h, has, scenario } from "/dom.js";
import { List } from "/list.js";
import { coverPage, writeByEveryRoute } from "/nuisances.js";
import { drawThread } from "/pane.js";
import { drawRow, fromServer } from "/row.js";
import { drawTree } from "/tree.js";
import { say } from "/words.js";

await signIn();
const [view, ...rest] = location.pathname.split("/").slice(mailbox ? 3 : 2).map(decodeURIComponent);
const isPopOut = view === "deeplink";
const startup = await call("StartupData", { App: isPopOut ? "PopOut" : "Mail" });
const folders = startup.findFolders.Body.ResponseMessages.Items[0].RootFolder.Folders;
const inbox = folders[0].FolderId.Id;

const state = { folder: folders.find((folder) => folder.DistinguishedFolderId === view)?.FolderId.Id ?? inbox, tab: "focused", query: "", hasMore: false, size: 0 };
// The page believes that what it has shown is read, whatever the server said.
const shownAsRead = new Set();
const cache = new Map();
let selected = null;
let latestLoad = 0;

const pane = h("div", { id: "ReadingPaneContainerId" }, h("div", { id: "EmptyState_MainMessage" }, "Select an item to read"));
const main = h("div", { role: "main", "aria-label": say("Reading Pane"), "data-app-section": "MailReadCompose", class: "panel grow" }, pane);
const navigation = h("div", { "data-app-section": "NavigationPane" });
const toolbar = h("div", { class: "line" });
const content = h("div", { id: has("changed_markup") ? null : "MailList", class: "panel grow" });
const listPane = h("div", { "data-app-section": "MessageList", class: "panel" }, h("div", { role: "complementary", "aria-label": say("Message list"), class: "panel grow" }, toolbar, content));
const box = h("input", { id: "topSearchInput", role: "combobox", "aria-label": "Search for email, meetings, files and more.", placeholder: "Search" });

const list = new List(
  (row, isFirst) =>
    drawRow(row, {
      isRead: row.isRead || shownAsRead.has(row.id),
      isSelected: selected?.id === row.id && selected.item === row.item,
      size: isFirst ? state.size : 0,
      query: row.query,
      tag: row.query && folders.find((folder) => folder.FolderId.Id === row.folder).DisplayName,
      open: () => open(row),
    }),
  () => state.hasMore && load(list.rows.filter((row) => row.group !== "Top results").length),
);

/** @param {{id: string, item?: string}} row */
async function open(row) {
  leave();
  selected = row;
  shownAsRead.add(row.id);
  list.draw();
  const { Conversation: thread } = (await fetchOnce("GetConversationItems", { Id: row.id })).Body.ResponseMessages.Items[0];
  if (selected !== row) return;
  const items = thread?.ConversationNodes.flatMap((node) => node.Items);
  pane.replaceChildren(items ? drawThread(row.id, items, row.item) : h("div", { id: "EmptyState_MainMessage" }, "This message might have been moved or deleted."));
  if (has("no_reading_pane")) listPane.replaceWith(main);
  write("ApplyConversationAction");
  if (has("every_write_route")) writeByEveryRoute();
}

function leave() {
  if (selected) write("UpdateItem");
  selected = null;
}

/**
 * @param {string} action
 * @param {object} request
 */
async function fetchOnce(action, request) {
  const key = JSON.stringify([action, request]);
  const answer = cache.get(key) ?? (await call(action, request));
  if (has("cached_views")) cache.set(key, answer);
  return answer;
}

/**
 * The old rows stay until the new ones come.
 * @param {number} offset
 * @param {Record<string, any>} [first] The page that came with start-up.
 */
async function load(offset, first) {
  const turn = ++latestLoad;
  state.hasMore = false;
  const { folder, tab, query } = state;
  const action = query ? "Search" : has("conversations_off") ? "FindItem" : "FindConversation";
  await dawdle(600);
  const answer = first ?? (await fetchOnce(action, { Folder: folder, View: tab, Query: query, Offset: offset }));
  await dawdle(900);
  if (turn !== latestLoad) return;
  const hits = answer.EntitySets?.[0].ResultSets[0];
  const root = answer.Body?.ResponseMessages?.Items[0].RootFolder;
  const page = hits?.Results.map((hit) => ({ ...fromServer(hit.Source), query, group: hit.IsTop ? "Top results" : "All results" })) ?? (root?.Items ?? answer.Body.Conversations).map(fromServer);
  const isKnown = (row) => list.rows.some((old) => old.id === row.id && old.item === row.item && old.group === row.group);
  const total = hits?.Total ?? root?.TotalItemsInView ?? answer.Body.TotalConversationsInView;
  // The list has grown at its top, and push brings those rows.
  const arrived = offset > 0 && total > state.size ? await newRows(action) : [];
  const older = offset === 0 ? [] : [...arrived, ...list.rows.filter((old) => !arrived.some((row) => row.id === old.id))];
  const rows = [...older, ...page.filter((row) => offset === 0 || !isKnown(row))];
  Object.assign(state, { size: total, hasMore: hits?.MoreResultsAvailable ?? (page.length > 0 && rows.length < total) });
  const empty = h("div", { id: "EmptyState_MainMessage" }, say(query ? "We didn't find anything" : "Nothing in folder"));
  if (rows.length === 0 || !list.element.isConnected) content.replaceChildren(rows.length > 0 ? list.element : empty);
  list.show(rows, offset > 0);
  if (has("sluggish")) rows.slice(0, 3).forEach((row) => call("GetConversationItems", { Id: row.id }));
}

/** @param {number} milliseconds */
async function dawdle(milliseconds) {
  if (!has("sluggish")) return;
  fetch("/suggestions");
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** @param {string} action */
async function newRows(action) {
  const top = (await call(action, { Folder: state.folder, View: state.tab, Offset: 0 })).Body?.Conversations ?? [];
  return top.map(fromServer).filter((row) => !list.rows.some((old) => old.id === row.id && old.at === row.at));
}

/** @param {Partial<typeof state>} change */
function go(change) {
  leave();
  Object.assign(state, change);
  box.value = state.query;
  drawChrome();
  load(0);
}

function drawChrome() {
  navigation.replaceChildren(drawTree(folders, startup.owaUserConfig.SessionSettings.UserEmailAddress, state.folder, (folder) => go({ folder, query: "" })));
  const tab = (value) => {
    const name = value === "other" ? "Other" : "Focused";
    const onclick = () => state.tab !== value && go({ tab: value });
    return h("button", { role: "tab", value, "aria-selected": state.tab === value, onclick }, h("span", {}, name), h("span", { class: "fui-Tab__content--reserved-space" }, name));
  };
  const results = [h("button", { "aria-label": say("Exit search"), onclick: () => go({ query: "" }) }, "\ue72b"), h("span", { role: "heading", "aria-level": 2 }, say("Results"))];
  const menus = [
    h("button", { id: "mailListFilterMenu", "aria-label": has("filtered") ? say("Unread") : say("Filter") }),
    h("button", { id: "mailListSortMenu", "aria-label": has("sorted_by_sender") && !state.query ? "Sorted: By From" : say("Sorted: By Date") }),
  ];
  toolbar.replaceChildren(...(state.query ? results : state.folder === inbox ? [h("div", { role: "tablist" }, tab("focused"), tab("other"))] : []), ...menus);
}

async function listenForMail() {
  const events = (await fetch("/owa/notificationchannel", { headers: { Accept: "text/event-stream" } })).body.getReader();
  while (!(await events.read()).done) {
    if (!state.query && list.scroller.scrollTop === 0) load(0);
  }
}

if (isPopOut) {
  document.body.append(main);
  if (!has("no_deep_links")) open({ id: rest[1] });
} else {
  box.addEventListener("keydown", (event) => event.key === "Enter" && go({ query: box.value }));
  document.body.append(h("header", {}, h("b", {}, "Outlook"), box), h("div", { class: "columns", lang: scenario.language }, navigation, listPane, !has("no_reading_pane") && main));
  drawChrome();
  await load(0, state.folder === inbox ? startup.findConversation : undefined);
  write("UpdateUserConfiguration");
  listenForMail();
  if (view === "id" && !has("no_deep_links")) open({ id: rest[0] });
  if (has("dialogs")) coverPage();
}
