// What the search box suggests while somebody types.
import { ask, pause, send } from "/api.js";
import { h, scenario } from "/dom.js";
import { say } from "/words.js";

const SHOWN = 3;

/** @param {string} query */
async function fetchGroups(query) {
  if (scenario.responses !== "present") return (await ask("Suggestions", { Query: { QueryString: query } })).answer.Groups;
  const { text } = await send(`/search/api/v1/suggestions?query=${encodeURIComponent(query)}&entityTypes=Text,People&textdecorations=1`);
  return JSON.parse(text).Groups;
}

/** @param {HTMLInputElement} box */
export function suggestIn(box) {
  const callout = h("div", { id: "searchSuggestionsCallout", class: "card", style: "top:48px;left:230px" });
  let typed = null;
  const close = () => {
    typed = null;
    callout.remove();
  };
  addEventListener("keydown", (event) => ["Enter", "Escape"].includes(event.key) && close());
  box.addEventListener("input", async () => {
    const query = box.value;
    // As React does, it takes no notice of text that is as it was.
    if (query === box.dataset.last) return;
    typed = box.dataset.last = query;
    await pause(60);
    const groups = typed === query && ((await fetchGroups(query)) ?? []);
    if (typed !== query) return;
    const plain = (text) => text.replace(/[\ue000\ue001]/g, "");
    const label = (type, { Text: text, EmailAddresses: addresses }) => plain(type === "People" ? `${say("People Suggestion")} - ${text} ${addresses[0]}` : `${say("History Suggestion")} - ${text}`);
    const labels = groups.flatMap((group) => group.Suggestions.slice(0, SHOWN).map((suggestion) => label(group.Type, suggestion)));
    const options = labels.map((name, at) => h("div", { role: "option", id: `searchSuggestion-${at}`, "aria-label": name }, name.split(" - ")[1]));
    callout.replaceChildren(h("div", { role: "listbox", "aria-label": say("Search Suggestions") }, options));
    document.body.append(callout);
  });
}
