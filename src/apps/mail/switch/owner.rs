//! Tells which view a request is for. The old view goes on making requests, and Outlook fetches other folders ahead of
//! time.

use super::route::{Change, Departure, Destination};
use crate::{
    apps::decide::Call,
    browser::RequestKind,
    page::responses::{Account, Parameters},
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Owner {
    /// The new view.
    Ours,
    Another,
    Unknown,
}

impl Owner {
    fn of(is_ours: Option<bool>) -> Self {
        is_ours.map_or(Self::Unknown, |is_ours| if is_ours { Self::Ours } else { Self::Another })
    }
}

/// The page searches for the first letters while we type, and may reword what it sends.
fn is_search_for(query: &str, call: &Call) -> Option<bool> {
    let query = query.trim().to_lowercase();
    match &call.parameters.query {
        Some(asked) => Some(asked.contains(&query) || !query.starts_with(asked)),
        None if call.kind == RequestKind::Search => Some(true),
        None => call.parameters.folder.as_ref().map(|_| false),
    }
}

fn is_of_folder(asked: &Parameters, from: &Departure<'_>, account: &Account) -> Option<bool> {
    let folder = asked.folder.as_deref()?;
    let is_known = account.folders.iter().any(|known| known.id == folder);
    let by_id = from.folder_id.map(|wanted| wanted == folder).filter(|is_it| *is_it || is_known);
    let by_old_view = || match from.old_parameters? {
        old if old.query.is_some() => Some(true),
        old => old.has_folder_of(asked).map(|is_old| !is_old),
    };
    by_id.or_else(by_old_view)
}

/// Start-up names no tab. Which number stands for which is not sure enough to rule a request out.
fn is_of_tab(value: &str, asked: &Parameters, from: &Departure<'_>) -> Option<bool> {
    if from.old_parameters.is_some_and(|old| old.has_folder_of(asked) == Some(false)) {
        return Some(false);
    }
    let (tab, usual) = (asked.tab.as_ref()?, if value == "other" { "1" } else { "0" });
    let by_old_view = from.old_parameters.and_then(|old| old.tab.as_ref()).map(|old| old != tab);
    by_old_view.or((tab == usual).then_some(true))
}

pub fn owner_of(
    call: &Call,
    (change, to): (Change, Destination<'_>),
    from: &Departure<'_>,
    account: &Account,
) -> Owner {
    let asked = &call.parameters;
    Owner::of(match to {
        Destination::Results(query) | Destination::Linked(query, _) => is_search_for(query, call),
        _ if asked.query.is_some() => Some(false),
        Destination::Loaded(_) => Some(true),
        _ if change == Change::SameFolder => Some(from.old_parameters.is_none_or(|old| !old.differs_from(asked))),
        Destination::Folder(_) => is_of_folder(asked, from, account),
        Destination::Tab(value) => is_of_tab(value, asked, from),
    })
}
