//! The demo's mail: a working week of written threads, and routine mail around them, dated from now.

use jiff::{SignedDuration, Timestamp, tz::TimeZone};

use crate::{
    Scenario,
    mailbox::{File, Mail, Mailbox, make_id},
    people::party,
};

/// A sender, a subject and a text, in which `#` is a number and `%` a topic.
const ROUTINE: [(&str, &str, &str, &str); 10] = [
    (
        "Build Bot",
        "notifications@ci.northwind.example",
        "Build # passed: %",
        "All 412 checks passed on main. This is an automated message.",
    ),
    (
        "Mateo García",
        "mateo@northwind.example",
        "Status of %, week #",
        "The work on % is on track. The report is in the project folder.",
    ),
    (
        "The Pragmatic Byte",
        "newsletter@pragmaticbyte.example",
        "Issue #: lessons from %",
        "This week: what teams learn from %, and three tools worth your time.",
    ),
    (
        "Priya Raman",
        "priya@northwind.example",
        "Meeting notes: % (#)",
        "Notes from today's meeting on % are in the wiki. Nothing new was decided.",
    ),
    (
        "Tailspin Travel",
        "receipts@tailspin.example",
        "Your receipt for order #",
        "Thanks for your order. The total was $84.20, paid by card.",
    ),
    (
        "Litware Store",
        "offers@litware.example",
        "30% off desk gear, offer #",
        "The sale ends Sunday. Shop now for free shipping.",
    ),
    (
        "Okafor, Ngozi",
        "ngozi@northwind.example",
        "Figures for %, revision #",
        "The figures for % were updated this morning, for your information.",
    ),
    ("Tracker", "tracker@northwind.example", "Ticket # updated: %", "The status of the ticket changed to In review."),
    (
        "Swift Parcel",
        "noreply@swiftparcel.example",
        "Parcel # has shipped",
        "Your parcel is on its way, and should arrive in two days.",
    ),
    (
        "Build Bot",
        "notifications@ci.northwind.example",
        "Nightly report #",
        "Coverage is steady, and the slowest test took 41 seconds.",
    ),
];
const TOPICS: [&str; 7] = [
    "the migration",
    "search ranking",
    "the billing export",
    "onboarding",
    "the mobile app",
    "data retention",
    "the status page",
];

const DESIGN_NOTES: &str = r#"<style>.x_a{color:red}</style><div style="display:none">Hidden preheader</div><p>We kept the <b>two-step</b> flow.&#8204;&nbsp;&#8204;</p>
<ul><li>Shorter labels</li><li>No second password field</li></ul><table><tr><th>Owner</th><th>Task</th></tr><tr><td>Mateo</td><td>API</td></tr><tr><td>Priya</td><td>Copy</td></tr></table>
<p><a href="https://eur01.safelinks.protection.outlook.com/?url=https%3A%2F%2Fwiki.northwind.example%2Fdesign&amp;data=05">Full notes</a></p><img src="/pixel.gif?mail=design" width="1" height="1">"#;

struct Calendar {
    midnight: i64,
    now: i64,
}

impl Calendar {
    fn today(&self, share: f64) -> Timestamp {
        Timestamp::from_second(self.midnight + ((self.now - self.midnight) as f64 * share) as i64).unwrap_or_default()
    }

    fn back(&self, days: i64, seconds_into_day: i64) -> Timestamp {
        Timestamp::from_second(self.midnight - days * 86_400 + seconds_into_day).unwrap_or_default()
    }
}

fn written(subject: &str, message: &str, calendar: &Calendar, serial: i64) -> Mail {
    let (head, text) = message.split_once('\n').unwrap_or_default();
    let parts: Vec<_> = head.split('|').map(str::trim).collect();
    let (marks, folder) = parts[2].split_once("in:").map_or((parts[2].to_owned(), None), |(marks, rest)| {
        let (folder, files) = rest
            .split_once(" file:")
            .map_or((rest, String::new()), |(folder, files)| (folder, format!("file:{files}")));
        (format!("{marks}{files}"), Some(folder))
    });
    let has = |mark: &str| marks.split(' ').any(|word| word == mark);
    let file = |name: &str| {
        let bytes: &[u8] = match name.rsplit('.').next() {
            Some("xlsx") => include_bytes!("files/budget.xlsx"),
            Some("docx") => include_bytes!("files/plan.docx"),
            Some("pptx") => include_bytes!("files/plan.pptx"),
            Some("pdf") if name.starts_with("invoice") => include_bytes!("files/invoice.pdf"),
            Some("pdf") => include_bytes!("files/plan.pdf"),
            _ => name.as_bytes(),
        };
        File { name: name.into(), bytes: bytes.into(), url: None }
    };
    let link = |(_, name): (&str, &str)| File {
        name: name.into(),
        bytes: Vec::new(),
        url: Some("https://northwind.sharepoint.example/notes.docx".into()),
    };
    let (is_mine, reader) = (parts[1] == "me", marks.split(' ').find_map(|mark| mark.strip_prefix("to:")));
    Mail {
        folder: folder.unwrap_or(if is_mine { "Sent Items" } else { "Inbox" }).into(),
        from: party(parts[1]),
        to: vec![if is_mine || has("cc") { party(reader.unwrap_or("mateo")) } else { party("me") }],
        cc: if has("cc") { vec![party("me"), party("ngozi")] } else { Vec::new() },
        at: match parts[0].split_once('d') {
            Some((days, hour)) => {
                calendar.back(days.parse().unwrap_or(1), hour.parse().unwrap_or(9) * 3_600 + serial * 67)
            }
            None => calendar.today(parts[0].parse().unwrap_or(0.5)),
        },
        html: has("html").then(|| DESIGN_NOTES.into()),
        files: marks
            .split(' ')
            .filter_map(|mark| mark.strip_prefix("file:"))
            .map(file)
            .chain(marks.split_once("link:").map(link))
            .collect(),
        is_read: has("read"),
        is_flagged: has("flagged"),
        is_important: has("important"),
        is_pinned: has("pinned"),
        is_other: has("other"),
        is_draft: has("draft"),
        is_invitation: has("invitation"),
        is_protected: has("protected"),
        is_forged: parts[1] == "lookalike",
        ..Mail::new(("", ""), subject, text.trim())
    }
}

fn routine(number: usize, at: Timestamp) -> Mail {
    let (name, address, subject, text) = ROUTINE[number % ROUTINE.len()];
    let fill = |template: &str| {
        template
            .replace("30%", "30‰")
            .replace('%', TOPICS[number % TOPICS.len()])
            .replace('‰', "%")
            .replace('#', &(4_100 + number).to_string())
    };
    let is_colleague = address.ends_with("@northwind.example");
    let mail = Mail::new((name, address), &fill(subject), &fill(text));
    Mail {
        at,
        is_read: number % 9 > 1,
        is_flagged: number % 47 == 11,
        is_important: number % 53 == 16,
        is_other: !is_colleague,
        ..mail
    }
}

pub fn mailbox(now: Timestamp, zone: &TimeZone, scenario: &Scenario) -> Mailbox {
    let midnight = zone.to_timestamp(zone.to_datetime(now).date().into()).unwrap_or(now);
    let calendar = Calendar { midnight: midnight.as_second(), now: now.as_second() };
    let mut mails = Vec::new();
    for thread in include_str!("data/threads.txt").split("\n= ").skip(1) {
        let mut parts = thread.split("\n> ");
        let subject = parts.next().unwrap_or_default();
        for message in parts {
            let mail = written(subject, message, &calendar, mails.len() as i64);
            let is_copied = message.lines().next().is_some_and(|head| head.ends_with(" copied"));
            mails.extend(is_copied.then(|| Mail { folder: "Inbox".into(), ..mail.clone() }));
            mails.push(mail);
        }
    }
    let today = scenario.filler_today;
    mails.extend((0..today).map(|number| routine(number, calendar.today(0.03 + 0.953 * number as f64 / today as f64))));
    // Forty a day, in working hours.
    mails.extend(
        (0..scenario.filler as i64).map(|older| {
            routine(today + older as usize, calendar.back(1 + older / 40, 19 * 3_600 - older % 40 * 1_013))
        }),
    );
    let folders = [
        "Inbox",
        "Drafts",
        "Sent Items",
        "Deleted Items",
        "Junk Email",
        "Archive",
        "Projects",
        "Projects/Alpha",
        "Projects/Beta",
        "Projects/Beta/Design",
        "Q1 - 2026",
    ];
    Mailbox { owner: party("me"), folders: folders.map(Into::into).into(), mails }
}

pub fn shared_mailbox(now: Timestamp) -> Mailbox {
    let ticket = |(hours, subject): (i64, &str)| Mail {
        conversation: make_id("AAQk", &format!("support {subject}")),
        at: Timestamp::from_second((now - SignedDuration::from_hours(hours)).as_second()).unwrap_or(now),
        ..Mail::new(("Robin Lee", "robin@customer.example"), subject, "Could you look into this for us?")
    };
    Mailbox {
        owner: ("Support".into(), "support@northwind.example".into()),
        folders: vec!["Inbox".into(), "Sent Items".into()],
        mails: [(1, "Export is missing a column"), (30, "Cannot add a seat")].map(ticket).into(),
    }
}
