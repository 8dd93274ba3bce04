//! Teams against the baseline.

use super::{RUNS, compare, slow_starter, time};
use crate::bare::Bare;

const RAIL: &str = "document.querySelector('[role=tree]')";
const PANE: &str = "document.querySelector('[data-tid$=viewport]')";
const FIRST_MESSAGE: &str = "document.querySelector('[data-mid]')?.dataset.mid";
const HITS: &str = "document.querySelector('[data-tid=search-content] [role=grid]')";

fn named(selector: &str, text: &str) -> String {
    format!("[...document.querySelectorAll('{selector}')].find((one) => one.textContent.startsWith('{text}'))")
}

impl Bare {
    /// A screen at a time, until `is_enough` or the list's end.
    async fn page_through(&mut self, list: &str, screens: i32, is_enough: &str) {
        let step = format!(
            "((top) => ({list}.scrollTop += {screens} * {list}.clientHeight, top !== {list}.scrollTop && new Promise(requestAnimationFrame)))({list}.scrollTop)"
        );
        while self.run(is_enough).await != true && self.run(&step).await != false {}
    }

    async fn rewind_rail(&mut self) {
        self.page_through(RAIL, -99, "false").await;
    }

    async fn whole_rail(&mut self) {
        self.rewind_rail().await;
        self.page_through(RAIL, 1, "false").await;
    }

    async fn click_and_see(&mut self, element: &str, shown: &str) {
        self.change(shown, async |this| this.click(element).await).await;
    }

    async fn open_in_rail(&mut self, row: &str) {
        self.run(&format!("{row}.scrollIntoView({{block: 'nearest'}})")).await;
        self.click_and_see(row, FIRST_MESSAGE).await;
    }
}

#[tokio::test]
async fn teams_against_the_baseline() {
    let (ours, unguarded) = (slow_starter(&[], 0), slow_starter(&[], 0));
    let run = async |arguments: &[&str]| time(async { drop(ours.results(arguments)) }).await;
    let mut bare = Bare::start(&unguarded, "/v2/").await;
    let more = named("[role=treeitem][aria-level=\"2\"]", "See more");
    bare.page_through(RAIL, 1, &format!("Boolean({more})")).await;
    bare.run(&format!("{more}.scrollIntoView({{block: 'center'}}), new Promise(requestAnimationFrame)")).await;
    bare.click_and_see(&more, &format!("Boolean({more})")).await;
    for (case, flag) in [("teams --chats", "--chats"), ("teams --channels", "--channels")] {
        compare(case, RUNS, async |_| run(&["teams", flag]).await, async |_| time(bare.whole_rail()).await).await;
    }

    let channels = [("Sales/Billing", 22), ("Sales/Search", 23)];
    let read = async |at: usize| run(&["teams-read", channels[at % 2].0]).await;
    let row = |at: usize| format!("document.querySelector('[data-testid$=\"{:x}@thread.tacv2\"]')", channels[at % 2].1);
    compare("teams-read of a channel", RUNS, read, async |at| time(bare.open_in_rail(&row(at))).await).await;

    bare.rewind_rail().await;
    let chats = ["Launch crew", "Priya Raman"];
    let read = async |at: usize| run(&["teams-read", chats[at % 2], "--limit", "3"]).await;
    let row = |at: usize| named("[data-item-type=chat]", chats[at % 2]);
    compare("teams-read of a chat", RUNS, read, async |at| time(bare.open_in_rail(&row(at))).await).await;
    assert_eq!(bare.run(&format!("Boolean({PANE})")).await, true);

    let queries = ["release notes", "staging"];
    let search = async |at: usize| {
        time(async {
            let submit = async |this: &mut Bare| {
                this.type_in("document.querySelector('[data-tid=AUTOSUGGEST_INPUT]')", queries[at % 2]).await;
                this.press("Enter").await;
            };
            let shown = format!("{HITS}?.textContent ?? window.before");
            bare.change(&shown, submit).await;
            bare.click_and_see("document.querySelector('[data-tid=messages-tab]')", &shown).await;
        })
        .await
    };
    compare("teams-search", RUNS, async |at| run(&["teams-search", queries[at % 2], "--limit", "15"]).await, search)
        .await;

    let feed = async |_| {
        time(async {
            let list = "document.querySelector('[data-tid=activity-list-container]')";
            bare.click(&named("header button", "Activity")).await;
            bare.until("document.querySelector('[data-tid=activity-feed-list-item]')").await;
            bare.page_through(list, 1, "false").await;
        })
        .await
    };
    compare("teams --mentions", RUNS, async |_| run(&["teams", "--mentions"]).await, feed).await;
    println!("loads for Teams: {}", ours.loads());
    bare.close().await;
    unguarded.world().writes.clear();
}
