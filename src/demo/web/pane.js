import { call, write } from "/api.js";
import { full } from "/dates.js";
import { h, has, only } from "/dom.js";
import { say } from "/words.js";

const AT_ONCE = 5;
const heading = (id, attributes, ...children) => h("div", { id, role: "heading", "aria-level": 3, ...attributes }, children);

/** @param {Record<string, any>} file */
function drawCard(file) {
  const size = file.AttachLongPathName ? "SharePoint" : `${Math.ceil(file.Size / 1024)} KB`;
  const showMenu = only(() => {
    const download = async () => {
      if (!has("download_in_preview")) menu.remove();
      await call("GetAttachmentDownloadToken");
      h("a", { href: `/owa/service.svc/s/GetFileAttachment?id=${encodeURIComponent(file.AttachmentId.Id)}`, download: file.Name }).click();
    };
    const entry = (name, onclick) => h("div", { role: "menuitem", onclick }, name);
    const menu = h("div", { role: "menu", class: "card" }, entry("Save to OneDrive", () => write("CreateAttachment")), entry("Download", download));
    const cover = h("div", { class: "cover" }, menu);
    addEventListener("keydown", (event) => event.key === "Escape" && cover.remove(), { once: true });
    document.body.append(has("download_in_preview") ? cover : menu);
  });
  const parts = [h("div", { title: file.Name }, file.Name), h("div", { title: size }, size), h("button", { "aria-label": "More actions", onclick: showMenu }, "\ue70d")];
  const attributes = { role: "option", "aria-label": `${file.Name} Open ${size}` };
  return has("download_in_preview") ? h("div", { ...attributes, onclick: showMenu }, parts.slice(0, 2)) : h("div", attributes, parts);
}

/**
 * @param {Record<string, any>} item
 * @param {string} token
 */
function drawMessage(item, token) {
  const key = `MSG_${item.ItemId.Id.slice(-11)}`;
  const { Name: name, EmailAddress: address } = item.From.Mailbox;
  const recipients = (suffix, label, people) => {
    const names = people.map((person) => h("span", { role: "button", "aria-label": person.Name }, `${person.Name}; `));
    return people.length > 0 && heading(`${key}_${suffix}`, {}, h("div", { "aria-label": `${label} ${people.map((person) => person.Name).join("; ")}` }, h("label", {}, label), names));
  };
  const body = h("div", { id: `UniqueMessageBody_${key.length}`, role: "document", "aria-label": "Message body" });
  body.innerHTML = `<button title="Show original size">\ue740</button>${item.UniqueBody.Value}`;
  const notice = item.HasIrm && h("div", { class: "infoBarDivClass" }, h("div", { role: "group", class: "fui-MessageBar" }, h("div", { id: "infoBar1" }, "This message is encrypted, and cannot be shown here.")));
  return h(
    "div",
    { "aria-label": "Email message" },
    h("span", { id: `${key}_SUBJECT`, role: "heading", "aria-labelledby": `CONV_${token}_SUBJECT` }),
    heading(`${key}_FROM`, {}, h("span", { role: "button", "aria-label": `From: ${name}` }, address.endsWith("@northwind.example") ? name : `${name}<${address}>`)),
    !item.IsDraft && h("div", { role: "toolbar", class: "line" }, ["Reply", "Forward"].map((action) => h("div", { role: "menuitem", onclick: only(() => write("CreateItem")) }, action))),
    !item.IsDraft && h("div", { "data-testid": "RecipientWell" }, recipients("TO", say("To:"), item.ToRecipients), recipients("CC", "Cc:", item.CcRecipients)),
    heading(`${key}_DATETIME`, { "data-testid": "SentReceivedSavedTime", class: "faint" }, full(item.DateTimeReceived)),
    notice,
    item.Attachments.length > 0 && h("div", { role: "listbox", "aria-label": "file attachments" }, item.Attachments.map(drawCard)),
    !item.HasIrm && h("div", { "data-test-id": "mailMessageBodyContainer" }, body),
  );
}

/**
 * @param {string} id
 * @param {Array<Record<string, any>>} items Oldest first.
 * @param {string} [onlyItem] With conversation view off, the message that was clicked.
 */
export function drawThread(id, items, onlyItem) {
  const token = id.slice(-11);
  const subject = items[0].Subject;
  const single = items.find((item) => item.ItemId.Id === onlyItem);
  if (single) return h("div", { id: "ItemReadingPaneContainer" }, heading(null, { title: subject }, subject), h("div", { "data-app-section": "ItemContainer" }, drawMessage(single, token)));

  const parts = items.map((item) => {
    const part = h("div", { "data-itempart-id": item.ItemId.Id });
    const unfold = () => part.replaceChildren(h("div", { "aria-expanded": true }, drawMessage(item, token)));
    const stub = [h("span", {}, item.From.Mailbox.Name), h("div", {}, full(item.DateTimeReceived)), h("div", { class: "cut faint" }, item.Preview)];
    if (item === items.at(-1)) unfold();
    else part.append(h("div", { "aria-expanded": false, onclick: () => setTimeout(unfold, 30) }, stub));
    return part;
  });
  const container = h("div", { "data-app-section": "ConversationContainer", "aria-label": `${items.length} ${say("messages")}` });
  const show = (count) => {
    const more = count < parts.length && h("button", { onclick: () => call("GetConversationItems", { Id: id }).then(() => show(count + 2)) }, say("See more messages"));
    const shown = [more, ...parts.slice(-count)].filter(Boolean);
    container.replaceChildren(...(has("newest_message_on_top") ? shown.reverse() : shown));
  };
  show(AT_ONCE);
  return h("div", { id: "ConversationReadingPaneContainer" }, heading(`CONV_${token}_SUBJECT`, { title: subject, style: "font-size:20px" }, subject), container);
}
