//! Which of an anchor's witnesses hold on a page, for `doctor`.

use std::collections::BTreeMap;

use super::{ALL, Anchor, Grade, Need};
use crate::{
    Snapshot,
    model::{Check, Health, Witness},
};

const REPORT: &str = "Run `outlook doctor --capture DIR`, and attach the files to a bug report";

fn check(anchor: &Anchor, page: &Snapshot) -> Check {
    let holds: Vec<_> = (0..anchor.ways.len()).map(|way| !anchor.found_by(way, page).is_empty()).collect();
    let mut witnesses = BTreeMap::new();
    for ((way, _), holds) in anchor.ways.iter().zip(&holds) {
        *witnesses.entry(way.witness()).or_default() |= holds;
    }
    let has_had_aria =
        anchor.ways.iter().any(|(way, grade)| way.witness() == Witness::Aria && *grade == Grade::Captured);
    let has_lost_aria = anchor.need == Need::Always && has_had_aria && witnesses.get(&Witness::Aria) == Some(&false);
    let verdict =
        |(witness, holds): (&Witness, &bool)| format!("{witness} {}", if *holds { "holds" } else { "is gone" });
    let summary = witnesses.iter().map(verdict).collect::<Vec<_>>().join(", ");
    let check = |status, detail: String| Check::new(anchor.area, &anchor.name.to_lowercase(), status, detail);
    let check = match holds.iter().position(|holds| *holds) {
        Some(way) if way >= anchor.usual => {
            let found =
                format!("{summary}: {} in place of {}", anchor.ways[way].0.describe(), anchor.ways[0].0.describe());
            check(Health::FellBack, found).then(REPORT)
        }
        Some(_) if has_lost_aria => check(Health::FellBack, summary).then(REPORT),
        Some(_) => check(Health::Held, summary),
        None => match (anchor.need, anchor.without) {
            (Need::Always, Some(without)) => check(Health::FellBack, format!("{summary}: {without}")).then(REPORT),
            (Need::Always, None) => check(Health::Missing, format!("nothing matches {}", anchor.css())).then(REPORT),
            (Need::Sometimes, _) => return check(Health::NotSeen, "shows only in some states or layouts".into()),
        },
    };
    Check { witnesses, ..check }
}

/// How each anchor of an area fares on a page that shows that area.
pub fn check_area(area: &str, page: &Snapshot) -> Vec<Check> {
    ALL.iter().filter(|anchor| anchor.area == area).map(|anchor| check(anchor, page)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::anchors::SEARCH_BOX;

    #[test]
    fn the_loss_of_either_witness_shows_before_anything_fails() {
        for (html, status, markup, aria) in [
            ("<div role=search><input id=topSearchInput role=combobox></div>", Health::Held, true, true),
            ("<div role=search><input role=combobox></div>", Health::FellBack, false, true),
            ("<input id=topSearchInput>", Health::FellBack, true, false),
            ("<input>", Health::Missing, false, false),
        ] {
            let found = check(&SEARCH_BOX, &Snapshot::new("", html));
            let witnesses = [Witness::Markup, Witness::Aria].map(|witness| found.witnesses[&witness]);
            assert_eq!((found.status, witnesses), (status, [markup, aria]), "{html}");
        }
    }
}
