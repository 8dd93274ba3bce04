//! What the bare browser script does in the benchmark, beyond what the guard's test needs of it.

use serde_json::json;

use crate::{
    bare::{Bare, LOADED, ROWS},
    support::*,
};

impl Bare {
    pub async fn load(&mut self, fixture: &Fixture, path: &str) {
        self.send("Page.navigate", json!({"url": format!("{}{path}", fixture.replica.origin)})).await;
        self.until(LOADED).await;
    }

    /// Scrolls to about the row's place, clicks it, and waits for its pane.
    pub async fn open(&mut self, id: &str, place: usize) {
        let row = format!("document.querySelector('[data-convid=\"{id}\"]')");
        let scroller = "document.querySelector('[data-testid=virtuoso-scroller]')";
        self.run(&format!("{row} || ({scroller}.scrollTop = ({place} - 4) * {ROWS}[1].offsetHeight)")).await;
        self.until(&row).await;
        // The list draws its rows again in the frame after a scroll.
        let scroll = format!("{row}.scrollIntoView({{block: 'nearest'}})");
        self.run(&format!("((top) => ({scroll}, top === {scroller}.scrollTop || new Promise(requestAnimationFrame)))({scroller}.scrollTop)")).await;
        self.click(&format!("{row}.querySelector('.TtcXM')")).await;
        self.until(&format!("document.getElementById('CONV_{}_SUBJECT')", &id[id.len() - 11..])).await;
    }

    /// Clicks each of these rows in the order of the list.
    pub async fn open_all(&mut self, mut ids: Vec<String>) {
        while !ids.is_empty() {
            match self
                .run(&format!("{ROWS}.map((row) => row.dataset.convid).find((id) => {}.includes(id))", json!(ids)))
                .await
                .as_str()
            {
                Some(id) => {
                    self.open(id, 0).await;
                    ids.retain(|left| left != id);
                }
                None => {
                    self.change_list(async |this| drop(this.run(&format!("{ROWS}.at(-1).scrollIntoView()")).await))
                        .await
                }
            }
        }
        self.run("document.querySelector('[data-testid=virtuoso-scroller]').scrollTop = 0").await;
    }

    /// Has both tabs of the inbox fetched. Today's mail fits the first screen of each.
    pub async fn both_tabs(&mut self) {
        for _ in 0..2 {
            self.change_list(async |this| {
                this.click("document.querySelector('[role=tab][aria-selected=false]')").await
            })
            .await;
        }
    }

    pub async fn leave_search(&mut self) {
        self.change_list(async |this| this.click("document.querySelector('[data-folder-name=inbox] span')").await)
            .await;
    }

    /// 1 is the previous week and 2 the next.
    pub async fn page_week(&mut self, button: usize) {
        self.click(&format!("document.querySelectorAll('[role=toolbar] button')[{button}]")).await;
        self.until("document.querySelector('[data-calitemid]')").await;
        if self.run("Boolean(document.querySelector('[aria-label*=\"more events\"]'))").await == true {
            self.click("document.querySelector('[aria-label*=\"more events\"]')").await;
        }
    }

    /// Lets the browser save its profile.
    pub async fn close(mut self) {
        self.send("Browser.close", json!({})).await;
        self.child.wait().unwrap();
    }
}
