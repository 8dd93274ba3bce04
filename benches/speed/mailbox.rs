//! Filters, pages, accounts, people, free times, headers and export against the baseline.

use jiff::{Timestamp, ToSpan};
use serde_json::json;

use super::{QUERIES, RUNS, SHOWN, compare, megabytes, report, slow_starter, time};
use crate::{bare::Bare, support::*};

fn labelled(label: &str) -> String {
    format!("[...document.querySelectorAll('[aria-label^=\"{label}\"]')].at(-1)")
}

impl Bare {
    async fn click_each(&mut self, labels: &[&str]) {
        for label in labels {
            self.until(&labelled(label)).await;
            self.click(&labelled(label)).await;
        }
    }

    /// The page shows nothing of a reply with free times, so the replica says when each has come.
    async fn await_schedules(&mut self, fixture: &Fixture, more: usize, act: impl AsyncFnOnce(&mut Self)) {
        let asked = || fixture.world().reads.iter().filter(|read| *read == "GetSchedule").count();
        let (expected, latency) = (asked() + more, fixture.world().scenario.latency_ms);
        act(self).await;
        eventually("the free times", || asked() >= expected);
        tokio::time::sleep(std::time::Duration::from_millis(latency)).await;
    }
}

#[tokio::test]
async fn searches_against_the_baseline() {
    let (ours, unguarded) = (slow_starter(&[], 0), slow_starter(&[], 0));
    let run = async |arguments: &[&str]| time(async { drop(ours.results(arguments)) }).await;
    let mut bare = Bare::start(&unguarded, "/mail/").await;
    let names = ["mateo", "priya"];
    let filtered = async |at: usize| run(&["search", "--from", names[at % 2], "--since", "2020-01-01"]).await;
    let typed = |at: usize| format!("from:\"{}\" received>2019-12-30", names[at % 2]);
    compare("search with filters", RUNS, filtered, async |at| time(bare.search(&typed(at), SHOWN)).await).await;

    let cursors = QUERIES.map(|query| ours.ok(&["search", query, "--limit", "15"])["next_cursor"].take());
    let next = async |at: usize| {
        run(&["search", QUERIES[at % 2], "--limit", "15", "--cursor", cursors[at % 2].as_str().unwrap()]).await
    };
    compare("search's second page", RUNS, next, async |at| time(bare.search(QUERIES[at % 2], 33)).await).await;

    let suggest = async |at: usize| {
        time(async {
            bare.type_in("topSearchInput", names[at % 2]).await;
            bare.until("document.getElementById('searchSuggestion-0')").await;
            bare.press("Escape").await;
        })
        .await
    };
    compare("people", RUNS, async |at| run(&["people", names[at % 2]]).await, suggest).await;

    ours.results(&["list", "--account", "other"]);
    let second = slow_starter(&[], 0);
    let mut other = Bare::start(&second, "/mail/").await;
    let both = async |at: usize| {
        let query = QUERIES[at % 2];
        time(async { tokio::join!(bare.search(query, SHOWN), other.search(query, SHOWN)).0 }).await
    };
    compare("search of two accounts", RUNS, async |at| run(&["search", QUERIES[at % 2], "--all-accounts"]).await, both)
        .await;
    tokio::join!(bare.close(), other.close());
    [unguarded, second].iter().for_each(|fixture| fixture.world().writes.clear());
}

#[tokio::test]
async fn sources_against_the_baseline() {
    let (ours, unguarded) = (slow_starter(&[], 0), slow_starter(&[], 0));
    let run = async |arguments: &[&str]| time(async { drop(ours.results(arguments)) }).await;
    let mut bare = Bare::start(&unguarded, "/mail/").await;
    let found = ours.results(&["search", "from:build", "--limit", "30"]);
    let ids = &column(&found, "id")[6..];
    bare.search("from:build", 33).await;
    let headers = async |at: usize| {
        time(async {
            bare.open(ids[at], at + 9).await;
            let shown = "document.querySelector('.fui-DialogContent')?.textContent.match(/^Message-ID.*/m)?.[0] ?? window.before";
            bare.change(shown, async |this| this.click_each(&["More items", "View", "View message"]).await).await;
            bare.run(&format!("window.before = {shown}")).await;
            bare.click("document.querySelector('[role=dialog].card button')").await;
            bare.until("!document.querySelector('.fui-DialogContent')").await;
        })
        .await
    };
    compare("read --headers", RUNS, async |at| run(&["read", ids[at], "--headers"]).await, headers).await;

    let folder = unguarded.path("downloads");
    std::fs::create_dir(&folder).unwrap();
    bare.send("Browser.setDownloadBehavior", json!({"behavior": "allowAndName", "downloadPath": folder})).await;
    let download = async |at: usize| {
        time(async {
            bare.open(ids[at + 12], at + 21).await;
            bare.click_each(&["More items", "Download", "Download as EML"]).await;
            let is_whole = |file: &std::fs::DirEntry| file.path().extension().is_none();
            while folder.read_dir().unwrap().flatten().filter(is_whole).count() <= at {
                tokio::time::sleep(std::time::Duration::from_millis(1)).await;
            }
        })
        .await
    };
    compare("export of a thread", RUNS, async |at| run(&["export", ids[at + 12], "--out", "mail"]).await, download)
        .await;
    assert_eq!(ours.loads(), 1);
    bare.close().await;
    unguarded.world().writes.clear();
}

#[tokio::test]
async fn free_times_against_the_baseline() {
    const COLLEAGUE: &str = "mateo@northwind.example";
    let (ours, unguarded) = (slow_starter(&[], 0), slow_starter(&[], 0));
    let mut bare = Bare::start(&unguarded, "/calendar/view/week").await;
    let next_week = unguarded.world().zone.to_datetime(Timestamp::now()).date() + 7.days();
    let baseline = async |_| {
        let taken = time(async {
            bare.page_week(2).await;
            bare.page_week(1).await;
            bare.load(&unguarded, "/calendar/deeplink/compose").await;
            bare.click_each(&["Open Scheduling Assistant", "Expand Required"]).await;
            bare.click("document.querySelector('button[aria-label=\"\"]')").await;
            bare.type_in(&labelled("Invite required"), COLLEAGUE).await;
            bare.until(&labelled("Mateo")).await;
            bare.await_schedules(&unguarded, 3, async |this| this.click(&labelled("Mateo")).await).await;
            bare.type_in(&labelled("Start date"), &next_week.strftime("%-m/%-d/%Y").to_string()).await;
            bare.await_schedules(&unguarded, 1, async |this| this.press("Enter").await).await;
        })
        .await;
        bare.load(&unguarded, "/calendar/view/week").await;
        taken
    };
    let free =
        async |_| time(async { drop(ours.results(&["calendar-free", "--days", "8", "--with", COLLEAGUE])) }).await;
    compare("calendar-free --with", 3, free, baseline).await;
    bare.close().await;
    unguarded.world().writes.clear();
}

#[test]
fn export_of_ten_times_the_threads() {
    let fixture = slow_starter(&[], 0);
    let rows = fixture.results(&["search", "*", "--limit", "260"]);
    let single = each(&rows).iter().filter(|row| row["message_count"] == 1 && row["has_attachments"] == false);
    let ids: Vec<_> = single.skip(20).map(|row| row["id"].as_str().unwrap()).collect();
    let session = fixture.status()["pid"].as_u64().unwrap();
    let [short, long] = [&ids[..15], &ids[15..165]].map(|ids| {
        let out = format!("mail{}", ids.len());
        let mut command = fixture.command(&[&["export", "--out", &out], ids].concat());
        let (began, mut peak) = (std::time::Instant::now(), 0_f64);
        let mut child = command.stdout(std::process::Stdio::null()).spawn().unwrap();
        while child.try_wait().unwrap().is_none() {
            peak = peak.max(megabytes(child.id().into(), "status", "VmHWM:"));
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        assert_eq!(fixture.path(&out).read_dir().unwrap().count(), ids.len());
        let in_session = megabytes(session, "status", "VmHWM:");
        println!("export of {} threads: peak {peak:.0} MB, and {in_session:.0} MB in the session", ids.len());
        began.elapsed().as_secs_f64() * 1e3
    });
    report("export of 150 threads against 15", long, short);
}
