// The page's side of a search: its request, the picker of its folders, and the line that tells of a corrected query.
import { h, has } from "/dom.js";
import { say } from "/words.js";

export const ALL_FOLDERS = "msgfolderroot";
// Where each page of results ends. The last begins at 850 and asks for 200.
const PAGE_ENDS = [25, 75, 150, 250, 450, 650, 850, 1050];
const MOST_RESULTS = 1000;

/**
 * What a search covers until the picker says otherwise, which is a setting of the user's.
 * @param {string} folder The open one.
 * @param {string} inbox
 */
export const usualScope = (folder, inbox) => (has("searches_all_folders") || (folder === inbox && !has("searches_current_folder")) ? ALL_FOLDERS : folder);

/** @param {number} offset */
export const mayAskFrom = (offset) => offset < MOST_RESULTS || has("search_refused_at_cap");

/**
 * @param {{query: string, scope: string, isVerbatim: boolean}} search
 * @param {number} offset
 */
export function searchRequest({ query, scope, isVerbatim }, offset) {
  const terms = [scope === ALL_FOLDERS ? { DistinguishedFolderName: scope } : { FolderId: scope }, !has("search_skips_deleted_items") && { DistinguishedFolderName: "DeletedItems" }];
  const Query = { QueryString: query };
  const page = { From: offset, Size: PAGE_ENDS.find((end) => end > offset), EnableTopResults: true, TopResultsCount: 3 };
  return {
    Scenario: { Name: "owa.react" },
    EntityRequests: [{ EntityType: has("conversations_off") ? "Message" : "Conversation", ContentSources: ["Exchange"], Filter: { Or: terms.filter(Boolean).map((Term) => ({ Term })) }, Query, ...page }],
    AnswerEntityRequests: [{ Query, EntityTypes: ["Event", "File"], From: 0, Size: 10 }],
    QueryAlterationOptions: { EnableSuggestion: true, EnableAlteration: !isVerbatim },
  };
}

/**
 * A dropdown of all folders, the built-in ones and the open one.
 * @param {Array<[string, string]>} folders Each one's id and name.
 * @param {string} scope
 * @param {(scope: string) => void} choose
 */
export function drawScopePicker(folders, scope, choose) {
  const choices = [[ALL_FOLDERS, say("All folders")], ...folders];
  const option = ([id, name], at) => {
    const onclick = () => {
      list.remove();
      choose(id);
    };
    return h("button", { id: `searchScopeButtonId-list${at}`, role: "option", "aria-selected": id === scope, style: "display:block", onclick }, h("span", {}, name));
  };
  const list = h("div", { id: "searchScopeButtonId-list", role: "listbox", "aria-label": "Search Scope Selector.", class: "card", style: "top:48px;left:90px" }, choices.map(option));
  const chosen = h("span", { id: "searchScopeButtonId-option" }, choices.find(([id]) => id === scope)[1]);
  return h("div", { id: "searchScopeButtonId", role: "combobox", "aria-haspopup": "listbox", onclick: () => document.body.append(list) }, chosen);
}

/**
 * @param {Record<string, any> | undefined} alteration
 * @param {(query: string, isVerbatim: boolean) => void} search
 */
export function drawCorrection(alteration, search) {
  if (!alteration) return [];
  const [altered, typed] = [alteration.QueryAlteration.AlteredQuery.RawString, alteration.RecourseQuery.RawString];
  const link = (text, query) => h("button", { class: "ms-Link", type: "button", onclick: () => search(query, query === typed) }, h("strong", {}, text));
  const lines = {
    Suggestion: () => ["Did you mean ", link(altered, altered), "?"],
    NoResultModification: () => ["Showing results for ", link(altered, altered), ". No results for ", h("strong", {}, typed)],
    Modification: () => ["Including results for ", h("strong", {}, altered), ". Show only results for ", link(typed, typed)],
    NoRequeryModification: () => [h("div", {}, "We read your search as a sentence."), "Search for ", link("your exact words", typed), " instead."],
    NoResultFolderRefinerModification: () => ["Showing results from all folders. Nothing was found in ", link("this folder", typed)],
  };
  return [h("div", {}, lines[alteration.QueryAlterationType]())];
}
