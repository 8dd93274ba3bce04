import { call, mailbox, openStore, pause, write } from "/api.js";
import { h, has, scenario } from "/dom.js";
import { List } from "/list.js";
import { coverPage, loadMailContent, writeByEveryRoute } from "/nuisances.js";
import { drawThread } from "/pane.js";
import { drawRow, fromServer } from "/row.js";
import { drawShell } from "/shell.js";
import { startUp } from "/start.js";
import { suggestIn } from "/suggestions.js";
import { drawTree } from "/tree.js";
import { say } from "/words.js";

const [view, ...rest] = location.pathname.split("/").slice(mailbox ? 3 : 2).map(decodeURIComponent);
const isPopOut = view === "deeplink";
const store = has("stored_rows") && !isPopOut && (await openStore("owa-offline-data"));
const storedPage = store && (await new Promise((resolve) => (store().get("page").onsuccess = (event) => resolve(event.target.result))));
if (storedPage) {
  document.getElementById("loadingScreen").hidden = true;
  document.body.insertAdjacentHTML("beforeend", `<div id="stored" class="panel grow">${storedPage}</div>`);
}
const startup = await startUp({ App: isPopOut ? "PopOut" : "Mail" });
document.getElementById("stored")?.remove();
const folders = startup.findFolders.Body.ResponseMessages.Items[0].RootFolder.Folders;
const PREFETCHED = 6;
const MESSAGES_AT_ONCE = 20;
const searchAction = !mailbox ? "Search" : has("search_by_find_item") ? "FindItem" : "ExecuteSearch";
const inbox = folders[0].FolderId.Id;

const state = { folder: folders.find((folder) => folder.DistinguishedFolderId === view)?.FolderId.Id ?? inbox, tab: "focused", query: "", hasMore: false, size: 0, prefersFavorite: true };
// The page believes that what it has shown is read, whatever the server said.
const shownAsRead = new Set();
const cache = new Map();
// What has been fetched of each thread, or is on its way.
const threads = new Map();
let selected = null;
let latestLoad = 0;

const pane = h("div", { id: "ReadingPaneContainerId" }, h("div", { id: "EmptyState_MainMessage" }, "Select an item to read"));
const main = h("div", { role: "main", "aria-label": say("Reading Pane"), "data-app-section": "MailReadCompose", class: "panel grow main" }, pane);
const folderPane = h("div", { id: "folderPaneDroppableContainer" });
const navigation = h("div", { "data-app-section": "NavigationPane", class: "navigation" }, folderPane);
const toolbar = h("div", { class: "line" });
const content = h("div", { id: has("changed_markup") ? null : "MailList", class: "panel grow" });
const listPane = h("div", { "data-app-section": "MessageList", class: "panel mails" }, h("div", { role: "complementary", "aria-label": say("Message list"), class: "panel grow" }, toolbar, content));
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

/**
 * A thread is kept until its row names a newer message. Then only what has changed is fetched.
 * @param {{id: string, at?: string, count?: number}} row
 * @param {boolean} [wantsOlder]
 */
async function fetchThread(row, wantsOlder) {
  const known = await threads.get(row.id);
  const items = known?.items ?? [];
  const isCurrent = known && !known.isOutdated && !items.every((item) => item.DateTimeReceived < row.at) && known.total >= (row.count ?? 0);
  if (isCurrent && !wantsOlder && (!has("no_prefetch") || has("cached_views"))) return known;
  const request = {
    Conversations: [{ ConversationId: { Id: row.id }, SyncState: known?.state ?? "" }],
    MaxItemsToReturn: wantsOlder ? items.length + MESSAGES_AT_ONCE : Math.max(items.length, MESSAGES_AT_ONCE),
  };
  const fetching = call("GetConversationItems", request).then((answer) => {
    const { Conversation: thread } = answer.Body.ResponseMessages.Items[0];
    if (has("every_write_route")) loadMailContent();
    const sent = thread?.ConversationNodes.flatMap((node) => node.Items);
    return thread && { state: thread.SyncState, total: thread.TotalConversationNodesCount, items: wantsOlder ? [...sent, ...items] : [...items, ...sent] };
  });
  threads.set(row.id, fetching);
  return fetching;
}

/**
 * @param {{id: string, item?: string}} row
 * @param {{items: Array<Record<string, any>>, total: number} | undefined} thread
 */
function showThread(row, thread) {
  const showOlder = async () => {
    const longer = await fetchThread(row, true);
    if (selected === row) showThread(row, longer);
  };
  const gone = h("div", { id: "EmptyState_MainMessage" }, "This message might have been moved or deleted.");
  // The last thread stays in the page, hidden.
  const last = pane.lastChild;
  last.style.display = "none";
  pane.replaceChildren(last, thread ? drawThread(row.id, thread.items, row.item, thread.items.length < thread.total ? showOlder : undefined) : gone);
}

/** @param {{id: string, item?: string}} row */
async function open(row) {
  leave();
  selected = row;
  shownAsRead.add(row.id);
  list.draw();
  // A draft's row opens the editor, which saves by itself.
  if (row.isDraft) return write("UpdateItemFromEditor");
  const thread = await fetchThread(row);
  if (selected !== row) return;
  showThread(row, thread);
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

/** @param {number} offset */
function listRequest(offset) {
  const place = { ParentFolderId: { BaseFolderId: { Id: state.folder } } };
  const view = { FocusedViewFilter: state.folder === inbox ? Number(state.tab === "other") : -1, ViewFilter: has("filtered") ? "Unread" : "All" };
  return state.query ? { ...place, Query: { QueryString: state.query }, From: offset } : { ...place, ...view, Paging: { Offset: offset } };
}

/**
 * The old rows stay until the new ones come.
 * @param {number} offset
 * @param {Record<string, any>} [first] The page that came with start-up.
 */
async function load(offset, first) {
  const turn = ++latestLoad;
  state.hasMore = false;
  const { folder, query } = state;
  const action = query ? searchAction : has("conversations_off") ? "FindItem" : "FindConversation";
  await dawdle(600);
  if (action === "ExecuteSearch") await call("StartSearchSession");
  const answer = first ?? (await fetchOnce(action, listRequest(offset)));
  await dawdle(900);
  if (turn !== latestLoad) return;
  const hits = answer.EntitySets?.[0].ResultSets[0];
  const root = answer.Body?.ResponseMessages?.Items[0].RootFolder;
  const found = answer.Body?.SearchResults?.Conversations;
  const namesRecipients = !query && ["sentitems", "drafts"].includes(folders.find((known) => known.FolderId.Id === folder).DistinguishedFolderId);
  const page = hits?.Results.map((hit) => ({ ...fromServer(hit.Source), query, group: hit.IsTop ? "Top results" : "All results" })) ?? (found ?? root?.Items ?? answer.Body.Conversations).map((source) => ({ ...fromServer(source, namesRecipients), query }));
  const isKnown = (row) => list.rows.some((old) => old.id === row.id && old.item === row.item && old.group === row.group);
  const total = hits?.Total ?? found?.length ?? root?.TotalItemsInView ?? answer.Body.TotalConversationsInView;
  // The list has grown at its top, and push brings those rows.
  const arrived = offset > 0 && total > state.size ? await newRows(action) : [];
  const older = offset === 0 ? [] : [...arrived, ...list.rows.filter((old) => !arrived.some((row) => row.id === old.id))];
  const rows = [...older, ...page.filter((row) => offset === 0 || !isKnown(row))];
  Object.assign(state, { size: total, hasMore: hits?.MoreResultsAvailable ?? (page.length > 0 && rows.length < total) });
  const empty = h("div", { id: "EmptyState_MainMessage" }, say(query ? "We didn't find anything" : "Nothing in folder"));
  if (rows.length === 0 || !list.element.isConnected) content.replaceChildren(rows.length > 0 ? list.element : empty);
  list.show(rows, offset > 0);
  if (offset === 0 && !has("no_prefetch")) setTimeout(() => turn === latestLoad && rows.slice(0, PREFETCHED).forEach((row) => fetchThread(row)), 300);
}

/** @param {number} milliseconds */
async function dawdle(milliseconds) {
  if (!has("sluggish")) return;
  fetch("/suggestions");
  await pause(milliseconds);
}

/** @param {string} action */
async function newRows(action) {
  const top = (await call(action, listRequest(0))).Body?.Conversations ?? [];
  return top.map((source) => fromServer(source)).filter((row) => !list.rows.some((old) => old.id === row.id && old.at === row.at));
}

/** @param {Partial<typeof state>} change */
function go(change) {
  leave();
  Object.assign(state, change);
  box.value = state.query;
  if (!listPane.isConnected) main.replaceWith(listPane);
  drawChrome();
  load(0);
}

function drawChrome() {
  folderPane.replaceChildren(drawTree(folders, startup.owaUserConfig.SessionSettings.UserEmailAddress, state.folder, (folder) => go({ folder, query: "", prefersFavorite: false }), state.prefersFavorite));
  const tab = (value) => {
    const name = value === "other" ? "Other" : "Focused";
    const onclick = () => state.tab !== value && go({ tab: value });
    return h("button", { role: "tab", value: has("pivot_tabs") ? null : value, "aria-selected": state.tab === value, onclick }, h("span", {}, name), h("span", { class: "fui-Tab__content--reserved-space" }, name));
  };
  const results = [h("button", { "aria-label": say("Exit search"), onclick: () => go({ query: "" }) }, "\ue72b"), h("span", { role: "heading", "aria-level": 2 }, say("Results"))];
  const menus = [
    h("button", { id: "mailListFilterMenu", "aria-haspopup": "menu", "aria-label": has("filtered") ? say("Unread") : say("Filter") }),
    h("button", { id: "mailListSortMenu", "aria-haspopup": "menu", "aria-label": has("sorted_by_sender") && !state.query ? "Sorted: By From" : say("Sorted: By Date") }),
  ];
  toolbar.replaceChildren(...(state.query ? results : state.folder === inbox ? [h("div", { role: "tablist" }, tab("focused"), tab("other"))] : []), ...menus);
  if (has("no_list_toolbar")) toolbar.replaceChildren();
}

async function listenForMail() {
  const events = (await fetch("/owa/notificationchannel", { headers: { Accept: "text/event-stream" } })).body.getReader();
  for (let event = await events.read(); !event.done; event = await events.read()) {
    const pushed = new TextDecoder().decode(event.value);
    folders.filter((folder) => pushed.includes(folder.FolderId.Id)).forEach((folder) => folder.TotalCount++);
    cache.clear();
    threads.forEach(async (thread) => Object.assign((await thread) ?? {}, { isOutdated: true }));
    drawChrome();
    if (!state.query && list.scroller.scrollTop === 0) load(0);
  }
}

if (isPopOut) {
  document.body.append(main);
  if (!has("no_deep_links")) open({ id: rest[1] });
} else {
  suggestIn(box);
  box.addEventListener("keydown", (event) => event.key === "Enter" && go({ query: box.value }));
  document.body.append(h("header", {}, h("b", {}, "Outlook"), h("div", { role: "search" }, box)), h("div", { class: "columns", lang: scenario.language }, navigation, listPane, !has("no_reading_pane") && main));
  const redraw = () => {
    drawChrome();
    list.draw();
  };
  drawShell(() => state.query && go({ query: "" }), redraw);
  drawChrome();
  await load(0, state.folder === inbox ? startup.findConversation : undefined);
  if (store) store().put(box.outerHTML + navigation.outerHTML + listPane.outerHTML, "page");
  write("UpdateUserConfiguration");
  listenForMail();
  if (view === "id" && !has("no_deep_links")) open({ id: rest[0] });
  if (has("dialogs")) coverPage();
  const isWrongAccount = has("person_signs_out") && startup.owaUserConfig.SessionSettings.UserEmailAddress.startsWith("sam@");
  if (isWrongAccount && !navigator.userAgent.includes("Headless")) setTimeout(() => location.assign("/owa/logoff.owa"), 500);
}
