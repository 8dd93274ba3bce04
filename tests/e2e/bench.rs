//! The benchmark behind docs/performance.md. `scripts/bench` runs it on the release binary.

use std::time::Instant;

use outlook_web::demo::Scenario;
use serde_json::json;

use crate::{bare::Bare, support::*};

const RUNS: usize = 11;
const QUERIES: [&str; 2] = ["from:mateo", "from:priya"];

async fn median(runs: usize, mut prepare: impl AsyncFnMut(usize), mut work: impl AsyncFnMut(usize)) -> f64 {
    let mut times = Vec::new();
    for run in 0..=runs {
        prepare(run).await;
        let began = Instant::now();
        work(run).await;
        // The first run warms up.
        times.extend((run > 0).then(|| began.elapsed().as_secs_f64() * 1e3));
    }
    middle(times)
}

fn middle(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

async fn timed(work: impl AsyncFnMut(usize)) -> f64 {
    median(RUNS, async |_| {}, work).await
}

fn report(case: &str, ours: f64, floor: f64) {
    println!("| {case} | {ours:.0} ms | {floor:.0} ms | {:.2} |", ours / floor);
}

fn fixture(filler: usize, latency_ms: u64) -> Fixture {
    Fixture::new(Scenario { filler, latency_ms, ..scenario(&[]) })
}

#[tokio::test]
#[ignore = "a benchmark; run by scripts/bench"]
async fn against_the_floor() {
    let (ours, unguarded) = (fixture(300, 150), fixture(300, 150));
    let search = |run: usize| assert_eq!(ours.ok(&["search", QUERIES[run % 2]])["count"], 20);
    // Twenty results come after three top results.
    const SHOWN: usize = 23;
    let cold = median(RUNS, async |_| drop(ours.ok(&["session", "stop"])), async |run| search(run)).await;
    let warm_search = timed(async |run| search(run)).await;
    let ids = ours.results(&["search", "subject:alpha"]);
    let warm_read = timed(async |run| drop(ours.results(&["read", column(&ids, "id")[run % 2]]))).await;
    let warm_digest = timed(async |_| drop(ours.results(&["digest"]))).await;
    let warm_calendar = timed(async |_| drop(ours.results(&["calendar", "--days", "7"]))).await;
    ours.ok(&["session", "stop"]);

    let browser = tokio::sync::Mutex::new(None::<Bare>);
    let close = async |_| {
        if let Some(open) = browser.lock().await.take() {
            open.close().await;
        }
    };
    let cold_floor = median(RUNS, close, async |run| {
        browser.lock().await.insert(Bare::start(&unguarded, "/mail/").await).search(QUERIES[run % 2], SHOWN).await
    })
    .await;
    let mut mail = browser.into_inner().unwrap();
    report("cold search", cold, cold_floor);
    report("warm search", warm_search, timed(async |run| mail.search(QUERIES[run % 2], SHOWN).await).await);
    mail.search("subject:alpha", 1).await;
    report("warm read", warm_read, timed(async |run| mail.open_row(run % 2).await).await);
    mail.leave_search().await;
    report("warm digest", warm_digest, timed(async |_| mail.both_tabs().await).await);
    mail.close().await;
    let mut calendar = Bare::start(&unguarded, "/calendar/view/week").await;
    let both_weeks = async |_| {
        calendar.page_week(2).await;
        calendar.page_week(1).await;
    };
    report("warm calendar --days 7", warm_calendar, timed(both_weeks).await);
    calendar.close().await;
    unguarded.world().writes.clear();
}

#[tokio::test]
#[ignore = "a benchmark; run by scripts/bench"]
async fn long_lists_and_start_up() {
    let fixture = fixture(2_100, 150);
    let expected = fixture.expected_search("*");
    // In turn, so that a busy moment of the machine falls on both.
    let mut times = [Vec::new(), Vec::new()];
    for run in 0..10 {
        let rows = [200, 2_000][run % 2];
        fixture.results(&["search", "budget"]);
        let began = Instant::now();
        let found = fixture.results(&["search", "*", "--limit", &rows.to_string()]);
        times[run % 2].push(began.elapsed().as_secs_f64() * 1e3);
        assert_rows(&found, &expected[..rows]);
    }
    let [short, long] = times.map(middle);
    report("2,000 rows against 200", long, short);
    for flag in ["--help", "--no-such-flag"] {
        println!("{flag}: {:.1} ms", timed(async |_| drop(fixture.command(&[flag]).output())).await);
    }
}

fn megabytes(pid: u64, file: &str, field: &str) -> f64 {
    let text = std::fs::read_to_string(format!("/proc/{pid}/{file}")).unwrap_or_default();
    text.lines()
        .find_map(|line| line.strip_prefix(field)?.split_whitespace().next()?.parse::<f64>().ok())
        .unwrap_or_default()
        / 1024.0
}

#[test]
#[ignore = "a benchmark; run by scripts/bench"]
fn memory_over_500_commands() {
    let fixture = fixture(300, 150);
    let mut totals = Vec::new();
    for round in 1..=125 {
        let found = fixture.results(&["search", ["subject:alpha", "subject:launch"][round % 2]]);
        for id in [column(&found, "id")[0], &fixture.id_of("Q4 budget")] {
            fixture.results(&["read", id]);
        }
        fixture.results(&["digest"]);
        if [13, 125].contains(&round) {
            let session = fixture.status()["pid"].as_u64().unwrap();
            totals.push(
                fixture
                    .browsers()
                    .into_iter()
                    .chain([session])
                    .map(|pid| megabytes(pid, "smaps_rollup", "Pss:"))
                    .sum::<f64>(),
            );
            println!(
                "after {} commands: session peak {:.0} MB, with the browser {:.0} MB",
                round * 4,
                megabytes(session, "status", "VmHWM:"),
                totals.last().unwrap()
            );
        }
    }
    println!("growth: {:.0}%", (totals[1] / totals[0] - 1.0) * 100.0);
}

#[test]
#[ignore = "a benchmark; run by scripts/evaluate"]
fn triage_input_speed() {
    let fixture = fixture(2_000, 0);
    let sample = fixture.expected_inbox();
    let asks = ["Could you send me the figures by Thursday 5pm? ", "", "", "Your code is 482913. "];
    for rows in [10_000, 100_000] {
        let row = |at: usize| {
            let mut row = sample[at % sample.len()].clone();
            (row["id"], row["preview"]) = (
                json!(format!("AAQk{at:020}")),
                json!(format!("{}{}", asks[at % 4], row["preview"].as_str().unwrap().repeat(2))),
            );
            format!("{row}\n")
        };
        let input = fixture.write("rows.jsonl", (0..rows).map(row).collect::<String>());
        let mut command = fixture.command(&["triage", "--all", "--account", &format!("n{rows}"), "--input", &input]);
        let began = Instant::now();
        let mut child = command.stdout(std::fs::File::create(fixture.path("out.json")).unwrap()).spawn().unwrap();
        let mut peak: f64 = 0.0;
        eventually("triage", || {
            peak = peak.max(megabytes(child.id().into(), "status", "VmHWM:"));
            child.try_wait().unwrap().is_some()
        });
        println!("triage --input --all, {rows} rows: {:.2} s, {peak:.0} MB", began.elapsed().as_secs_f64());
        assert!(child.wait().unwrap().success());
    }
}
