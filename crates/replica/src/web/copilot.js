import { signIn } from "/api.js";
import { h, has } from "/dom.js";

await signIn();
document.getElementById("loadingScreen").remove();
const feed = h("div", { role: "feed", "aria-label": "Chat conversation" });

/** @param {string} question */
function addTurn(question) {
  const reply = h("div", { "data-testid": "markdown-reply" });
  const article = h("div", { role: "article" }, h("h6", {}, "Copilot said:"), h("div", { "data-testid": "loading-message" }), reply);
  const answer = h("div", { "data-testid": "copilot-message-div" }, article);
  feed.append(h("div", { "data-testid": "m365-chat-llm-web-ui-chat-message", "data-message-index": feed.children.length }, h("div", { role: "article" }, h("h5", {}, "You said:"), h("div", { "data-testid": "chatQuestion" }, question)), answer));
  return { reply, finish: () => article.append(h("button", { "data-testid": "CopyButtonTestId", "aria-label": "Copy Response" })) };
}

function submit() {
  const prompt = editor.textContent.replace(/[\u200b\u200c]/g, "");
  editor.replaceChildren();
  if (has("copilot_verification")) return document.body.append(h("div", { role: "dialog", class: "card" }, "Verification required"));
  const { reply, finish } = addTurn(prompt);
  if (has("copilot_failure")) return reply.after("Your request couldn't be completed. Please try again.");
  slot.replaceChildren(h("button", { type: "submit", class: "fai-SendButton", "aria-label": "Stop generating" }, "■"));
  const socket = new WebSocket(`ws://${location.host}/m365Copilot/Chathub`);
  socket.onopen = () => socket.send(prompt);
  socket.onmessage = ({ data }) => {
    const { html, isFinal } = JSON.parse(data);
    reply.innerHTML = html;
    if (!isFinal) return;
    slot.replaceChildren();
    finish();
  };
}

const slot = h("span");
const showSend = () => slot.replaceChildren(h("button", { type: "submit", class: "fai-SendButton", "aria-label": "Send", onclick: submit }, "➤"));
const editor = h("span", { id: "m365-chat-editor-target-element", role: "textbox", class: "editor", contenteditable: true, "aria-label": "Message Copilot", oninput: showSend }, "\u200b");
const earlier = addTurn("What did I miss last month?");
earlier.reply.append("Sender: An old answer");
earlier.finish();
const app = [h("div", { "data-testid": "MessageListContainer", class: "grow" }, feed), h("div", { "data-test-id": "chat-input-wrapper" }, editor, slot)];
document.body.append(h("header", {}, h("b", {}, "Copilot")), h("div", { role: "main", class: "panel grow main" }, has("no_copilot_licence") ? "You need a license to use Copilot." : app));
