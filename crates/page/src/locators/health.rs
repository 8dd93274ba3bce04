//! Tells `doctor` which ways of finding each part of a page still work.

use std::collections::BTreeMap;

use super::{ALL, Grade, Locator, Need};
use crate::{
    Dom,
    model::{Check, EvidenceSource, Health},
};

const REPORT: &str = "Run `outlook doctor --capture DIR`, and attach the files to a bug report";

fn check(locator: &Locator, page: &Dom) -> Check {
    let holds: Vec<_> = (0..locator.ways.len()).map(|way| !locator.found_by(way, page).is_empty()).collect();
    let mut witnesses = BTreeMap::new();
    for ((way, _), holds) in locator.ways.iter().zip(&holds) {
        *witnesses.entry(way.source()).or_default() |= holds;
    }
    let has_had_aria =
        locator.ways.iter().any(|(way, grade)| way.source() == EvidenceSource::Aria && *grade == Grade::Captured);
    let has_lost_aria =
        locator.need == Need::Always && has_had_aria && witnesses.get(&EvidenceSource::Aria) == Some(&false);
    let verdict =
        |(source, holds): (&EvidenceSource, &bool)| format!("{source} {}", if *holds { "holds" } else { "is gone" });
    let summary = witnesses.iter().map(verdict).collect::<Vec<_>>().join(", ");
    let check = |status, detail: String| Check::new(locator.area, &locator.name.to_lowercase(), status, detail);
    let check = match holds.iter().position(|holds| *holds) {
        Some(way) if way >= locator.usual => {
            let found =
                format!("{summary}: {} in place of {}", locator.ways[way].0.describe(), locator.ways[0].0.describe());
            check(Health::FellBack, found).then(REPORT)
        }
        Some(_) if has_lost_aria => check(Health::FellBack, summary).then(REPORT),
        Some(_) => check(Health::Held, summary),
        None => match (locator.need, locator.without) {
            (Need::Always, Some(without)) => check(Health::FellBack, format!("{summary}: {without}")).then(REPORT),
            (Need::Always, None) => check(Health::Missing, format!("nothing matches {}", locator.css())).then(REPORT),
            (Need::Sometimes, _) => return check(Health::NotSeen, "shows only in some states or layouts".into()),
        },
    };
    Check { witnesses, ..check }
}

/// How each locator of an area fares on a page that shows that area.
pub fn check_area(area: &str, page: &Dom) -> Vec<Check> {
    ALL.iter().filter(|locator| locator.area == area).map(|locator| check(locator, page)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Snapshot, locators::SEARCH_BOX};

    #[test]
    fn the_loss_of_either_source_shows_before_anything_fails() {
        for (html, status, markup, aria) in [
            ("<div role=search><input id=topSearchInput role=combobox></div>", Health::Held, true, true),
            ("<div role=search><input role=combobox></div>", Health::FellBack, false, true),
            ("<input id=topSearchInput>", Health::FellBack, true, false),
            ("<input>", Health::Missing, false, false),
        ] {
            let found = check(&SEARCH_BOX, &Snapshot::new("", html));
            let witnesses = [EvidenceSource::Markup, EvidenceSource::Aria].map(|source| found.witnesses[&source]);
            assert_eq!((found.status, witnesses), (status, [markup, aria]), "{html}");
        }
    }
}
