import { write } from "/api.js";
import { h, only } from "/dom.js";
import { say } from "/words.js";

const unfolded = new Set();

/**
 * @param {Array<Record<string, any>>} folders
 * @param {string} account
 * @param {string} selected
 * @param {(id: string) => void} select
 * @param {boolean} prefersFavorite Whether the Inbox is selected under Favorites, and not in its own place.
 */
export function drawTree(folders, account, selected, select, prefersFavorite) {
  const childrenOf = (id) => folders.filter((folder) => folder.ParentFolderId.Id === id);
  const plain = (name, level, more = {}) => h("div", { role: "treeitem", class: "folder", "aria-level": level, title: name, "data-folder-name": name.toLowerCase(), ...more }, h("span", {}, name));
  const item = (folder, level, isFavorite) => {
    const { FolderId: { Id: id }, DisplayName: name, TotalCount: total, UnreadCount: unread } = folder;
    const showsTotal = ["drafts", "junkemail"].includes(folder.DistinguishedFolderId);
    const hasChildren = childrenOf(id).length > 0;
    const toggle = only(() => {
      if (!unfolded.delete(id)) unfolded.add(id);
      write("UpdateUserConfiguration");
      tree.replaceWith(drawTree(folders, account, selected, select, prefersFavorite));
    });
    const attributes = {
      role: "treeitem",
      class: "folder",
      "aria-level": level,
      "aria-selected": id === selected && Boolean(isFavorite) === (prefersFavorite && folder === top[0]),
      "aria-expanded": hasChildren ? unfolded.has(id) : null,
      "data-folder-name": name.toLowerCase(),
      title: `${name} - ${total.toLocaleString("en")} ${say("items")}${showsTotal ? "" : ` (${unread} ${say("unread")})`}`,
      style: `padding-left:${level * 12}px`,
      onclick: () => select(id),
    };
    const badge = unread > 0 && h("span", { class: "unread" }, h("span", {}, String(unread)), h("span", { class: "screenReaderOnly" }, say("unread")));
    const row = h("div", attributes, hasChildren && h("button", { "aria-hidden": true, onclick: toggle }, "\ue76c"), h("span", { class: "cut grow" }, name), badge);
    return [h("div", { draggable: true }, row), unfolded.has(id) && childrenOf(id).map((child) => item(child, level + 1))].flat(9);
  };
  const top = folders.filter((folder) => !folders.some((parent) => parent.FolderId.Id === folder.ParentFolderId.Id));
  const tree = h(
    "div",
    { role: "tree" },
    h("div", { role: "group", "aria-labelledby": "favoritesRoot" }, plain(say("Favorites"), 1, { id: "favoritesRoot", "aria-expanded": true }), item(top[0], 2, true)),
    h(
      "div",
      { role: "group" },
      plain(account, 1, { id: "primaryMailboxRoot_1", "aria-expanded": true }),
      h("div", { role: "group" }, top.map((folder) => item(folder, 2)), plain(say("Search Folders"), 2)),
      plain("Go to Groups", 1, { title: "" }),
    ),
  );
  return tree;
}
