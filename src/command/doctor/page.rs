//! Writes `doctor --report`. It holds only our own words, codes and numbers. It leaves out the messages of errors and
//! warnings, since those can name a folder, a chat or a file.

use std::collections::BTreeMap;

use super::trial::Trial;
use crate::{
    call::Context,
    model::{Check, Health, pattern},
};

/// The parts of a path that are known to be Microsoft's. Any other may be a tenant's, a person's or a document's name.
const PATH_WORDS: &str = "actions actionsb2netcore amer apac api apps auth authsvc authz batch beta calendar calendars chatsvc \
    collector common config configuration consumptionhorizon conversations csa device driveitem ei emea events forceavailability \
    graphql init livepersonacard login mail masking me messages messageservice metrics mt oauth2 onecollector organizations \
    outlookcloudsettings outlookgatewayb2 outlookoptions owa ows personacards preparepersona presence prod properties query refresh \
    registrar registrations search searchservice settings shares state teams telemetry threads token users _api";

fn impersonal_request(name: &str) -> String {
    let Some((method, path)) = name.split_once(" /") else { return name.to_owned() };
    let is_known = |part: &str| {
        PATH_WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(part))
            || pattern!(r"(?i)^(?:v?[0-9](?:\.[0-9])?)?$").is_match(part)
    };
    let parts: Vec<_> = path.split('/').map(|part| if is_known(part) { part } else { "*" }).collect();
    format!("{} /{}", pattern!("^[A-Z]{3,7}$").find(method).map_or("*", |method| method.as_str()), parts.join("/"))
}

/// What a check says, where that is of our own making.
pub fn impersonal_detail(check: &Check) -> String {
    let version = || pattern!(r"^[A-Za-z]+/[0-9.]+").find(&check.detail).map(|version| version.as_str());
    match check.area.as_str() {
        _ if !check.witnesses.is_empty() || check.name.starts_with("agreement.") => check.detail.clone(),
        "browser" => version().unwrap_or_default().to_owned(),
        _ => String::new(),
    }
}

fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
    let rows: String = rows.map(|cells| line(&cells)).collect();
    if rows.is_empty() {
        "None.\n".into()
    } else {
        format!("| {} |\n{}|\n{rows}", header.join(" | "), "|---".repeat(header.len()))
    }
}

fn setup(context: &Context, checks: &[Check]) -> String {
    let settings = &context.settings;
    let browser = checks.iter().find(|check| check.area == "browser").map(impersonal_detail).unwrap_or_default();
    let yes_or_no = |is_so| if is_so { "yes" } else { "no" }.to_owned();
    let facts = [
        ("outlook", env!("CARGO_PKG_VERSION").to_owned()),
        ("System", format!("{} {}", std::env::consts::OS, std::env::consts::ARCH)),
        ("Browser", browser),
        ("With a window", yes_or_no(settings.browser.is_headed())),
        ("Personal account", yes_or_no(settings.browser.sites.is_personal())),
        ("Shared mailbox", yes_or_no(settings.call.mailbox.is_some())),
        ("Requests allowed by hand", settings.browser.allow_requests.len().to_string()),
    ];
    table(&["Version or setting", "Value"], facts.into_iter().map(|(name, value)| vec![name.into(), value]))
}

pub fn write(context: &Context, checks: &[Check], trials: &[Trial], refused: &BTreeMap<String, u64>) -> String {
    let commands = trials.iter().map(|trial| {
        let (count, is_complete) =
            (trial.count.map(|count| count.to_string()), trial.is_complete.map(|is_so| is_so.to_string()));
        let (command, time) = (format!("`{}`", trial.command), format!("{} ms", trial.time.as_millis()));
        vec![
            command,
            trial.outcome.clone(),
            count.unwrap_or_default(),
            is_complete.unwrap_or_default(),
            trial.warnings.join(", "),
            time,
        ]
    });
    let name = |check: &Check| format!("{}.{}", check.area, check.name);
    let with = |status| checks.iter().filter(move |check| check.status == status);
    let line = |word: &'static str| move |check: &Check| vec![name(check), word.into(), impersonal_detail(check)];
    let troubles = with(Health::Missing).map(line("missing")).chain(with(Health::FellBack).map(line("fell back")));
    let mut held = BTreeMap::<_, Vec<_>>::new();
    for check in with(Health::Held) {
        let detail = if check.witnesses.is_empty() { "no locator".into() } else { check.detail.clone() };
        held.entry(detail).or_default().push(name(check));
    }
    let mut refusals = BTreeMap::<_, u64>::new();
    refused.iter().for_each(|(request, count)| *refusals.entry(impersonal_request(request)).or_default() += count);
    let not_seen: Vec<_> = with(Health::NotSeen).map(name).collect();
    let sections = [
        ("Setup", setup(context, checks)),
        ("Commands", table(&["Command", "Outcome", "Count", "Complete", "Warnings", "Time"], commands)),
        ("What failed or fell back", table(&["Check", "Status", "Evidence"], troubles)),
        (
            "What held",
            table(&["Evidence", "Checks"], held.into_iter().map(|(detail, names)| vec![detail, names.join(", ")])),
        ),
        ("Not on show", if not_seen.is_empty() { "None.\n".into() } else { format!("{}\n", not_seen.join(", ")) }),
        (
            "What the guard refused",
            table(
                &["Request", "Times"],
                refusals.iter().map(|(request, count)| vec![format!("`{request}`"), count.to_string()]),
            ),
        ),
    ];
    sections.iter().fold("# outlook doctor\n".to_owned(), |page, (title, text)| format!("{page}\n## {title}\n\n{text}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_keeps_only_words_that_are_known_to_be_nobodys() {
        assert_eq!(
            impersonal_request("POST /personal/ada_contoso_com/_api/v2.1/Shares/"),
            "POST /*/*/_api/v2.1/Shares/"
        );
        assert_eq!(impersonal_request("UpdateItem"), "UpdateItem");
    }
}
