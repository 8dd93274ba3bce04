// Teams and their channels: the rail's rows, posts with their last replies, and threads.
import { send } from "/api.js";
import { composeBox, drawChatMessage, drawText, markRead, showFromEnd } from "/chat.js";
import { short } from "/dates.js";
import { h, only } from "/dom.js";
import { say } from "/words.js";

const REPLIES_SHOWN = 3;
const POST_HEIGHT = 300;

/**
 * A reply by the same author has an empty header, and no time has a `datetime`.
 * @param {Record<string, any>} topic
 * @param {{at: number, sender: string, text: string}} message
 * @param {{sender: string} | undefined} previous
 */
function drawMessage(topic, { at, sender, text }, previous) {
  const isRoot = at === topic.post.at;
  const header = previous?.sender !== sender && [h("span", { id: `author-${at}` }, sender), " ", h("time", { "data-tid": "timestamp", "aria-label": short(at), class: "faint" }, short(at))];
  const subject = isRoot && topic.subject && h("h2", { "data-tid": "subject-line", style: "margin:0" }, topic.subject);
  const body = h("div", { "data-tid": "message-body", id: `content-${at}` }, drawText(text));
  return [
    h("div", { "data-tid": isRoot ? "post-message-subheader" : "reply-message-header" }, header),
    h("div", { "data-testid": "message-body-flex-wrapper", "data-mid": at, "data-reply-chain-id": topic.post.at }, subject, body),
  ];
}

/**
 * @param {Array<Record<string, any>>} channels
 * @param {HTMLElement} conversation
 */
export function drawChannels(channels, conversation) {
  const rows = [];
  const select = (channel) => rows.forEach(([own, row]) => row.setAttribute("data-tabster", own === channel ? '{"observed":{"names":["LeftRailSelectedItem"]}}' : "{}"));
  const title = (channel) => h("div", {}, h("h2", { "data-tid": "channelTitle-text" }, channel.name));

  async function showThread(channel, topic) {
    channel.openTopic = topic;
    await send("/api/csa/emea/api/v1/replies");
    const messages = [topic.post, ...topic.replies];
    const close = () => {
      channel.openTopic = null;
      showPosts(channel);
    };
    const viewport = h("div", { "data-tid": "channel-replies-viewport", class: "scrolls grow" });
    conversation.replaceChildren(title(channel), h("button", { "data-tid": "close-l2-view-button", "aria-label": say("Go to channel"), onclick: close }, "\ue72b"), viewport, composeBox());
    showFromEnd(viewport, messages.map((message, at) => () => h("div", { "data-tid": "channel-replies-pane-message", class: "entry" }, drawMessage(topic, message, messages[at - 1]))));
  }

  function showPosts(channel) {
    const post = (topic) => () => {
      const [count, shown] = [topic.replies.length, topic.replies.slice(-REPLIES_SHOWN)];
      const button = count >= REPLIES_SHOWN && h("button", { "data-tid": "response-summary-button", id: `response-summary-${topic.post.at}`, onclick: () => showThread(channel, topic) }, `Open ${count} replies from Priya and 2 others`);
      const replies = count > 0 && h("div", { "data-tid": "response-surface", "aria-label": `${count} replies` }, button, shown.map((reply, at) => drawMessage(topic, reply, at > 0 ? shown[at - 1] : !button && topic.post)));
      return h("div", { "data-tid": "channel-pane-message", id: `reply-chain-summary-${topic.post.at}`, style: `height:${POST_HEIGHT}px` }, drawMessage(topic, topic.post), replies, h("button", { onclick: () => fetch("/compose/reply") }, "Reply"));
    };
    const viewport = h("div", { "data-tid": "channel-pane-viewport", class: "scrolls grow" });
    conversation.replaceChildren(title(channel), viewport, composeBox());
    showFromEnd(viewport, channel.topics.map(post), POST_HEIGHT);
  }

  function showAsChat(channel) {
    const side = h("div", { class: "panel rail" });
    const showSide = async (topic) => {
      await send("/api/csa/emea/api/v1/replies");
      const messages = [topic.post, ...topic.replies];
      side.replaceChildren(h("div", { "data-tid": "right-rail-message-pane-body", class: "scrolls grow" }));
      showFromEnd(side.firstChild, messages.map((message, at) => () => drawChatMessage(message, messages[at - 1])));
    };
    const summary = (topic) => topic.replies.length > 0 && h("button", { onclick: () => showSide(topic) }, h("span", { "data-tid": "replies-summary-authors" }, "+2"), ` ${topic.replies.length} replies`);
    const viewport = h("div", { "data-tid": "message-pane-list-viewport", class: "scrolls grow" });
    conversation.replaceChildren(title(channel), h("div", { "data-app-name": "channels", class: "columns" }, viewport, side), composeBox());
    showFromEnd(viewport, channel.topics.map((topic, at) => () => drawChatMessage(topic.post, channel.topics[at - 1]?.post, summary(topic))));
  }

  // The old posts stay under the new title until the new ones come, and a thread that was left open opens again.
  async function open(channel) {
    select(channel);
    conversation.firstChild?.remove();
    conversation.prepend(title(channel));
    await send("/api/csa/emea/api/v1/posts");
    markRead(channel);
    rows.filter(([own]) => own === channel).forEach(([, row]) => {
      row.removeAttribute("aria-labelledby");
      row.firstChild.style.fontWeight = 400;
    });
    if (channel.openTopic) await showThread(channel, channel.openTopic);
    else (channel.has_chat_layout ? showAsChat : showPosts)(channel);
  }

  const row = (prefix, level) => (channel) => {
    const name = h("div", { id: `${prefix}-name-${channel.id}`, style: `font-weight:${channel.is_unread ? 700 : 400}` }, channel.name);
    const attributes = { role: "treeitem", "aria-level": level, "data-item-type": "channel", "data-testid": `${prefix}-channel-list-item-${channel.id}`, "aria-labelledby": channel.is_unread ? `channel-list-unread-text ${name.id}` : null };
    rows.push([channel, h("div", { ...attributes, class: "entry", onclick: only(() => open(channel)) }, name)]);
    return rows.at(-1)[1];
  };
  const team = (name, at) => {
    const group = h("div", { role: "group" }, channels.filter((channel) => channel.team === name).map(row("sc", 3)));
    const toggle = () => {
      const isOpen = group.parentNode !== null;
      element.setAttribute("aria-expanded", !isOpen);
      if (isOpen) group.remove();
      else element.append(group);
    };
    const element = h("div", { role: "treeitem", "aria-level": 2, "aria-expanded": at !== 1, "data-item-type": "team" }, h("div", { class: "entry", onclick: toggle }, name), at !== 1 && group);
    return element;
  };
  // Somebody has left this thread open.
  channels[0].openTopic = channels[0].topics[0];
  const tree = h("div", { role: "group" }, [...new Set(channels.map((channel) => channel.team))].map(team));
  return { tree, favorites: channels.filter((channel) => channel.is_favorite).map(row("favorite", 2)), select };
}
