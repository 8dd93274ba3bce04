//! A change of the list's view: what kind it is, where it leads, and what is known as it begins.

use std::collections::HashSet;

use crate::{
    browser::{Mark, RequestKind},
    page::{dates::Clock, responses::Parameters},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Change {
    Load,
    Folder,
    SameFolder,
    Tab,
    Search,
    SameSearch,
}

impl Change {
    /// Shared and public folders are searched with the request for a list.
    pub(super) fn kinds(self) -> &'static [RequestKind] {
        match self {
            Self::Load => &[RequestKind::StartUp, RequestKind::List],
            Self::Search | Self::SameSearch => &[RequestKind::Search, RequestKind::List],
            _ => &[RequestKind::List],
        }
    }

    pub(super) fn may_look_the_same(self) -> bool {
        matches!(self, Self::Load | Self::SameFolder | Self::SameSearch)
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Destination<'a> {
    /// Whatever a load that began at this mark shows.
    Loaded(Mark),
    Folder(&'a str),
    Tab(&'a str),
    Results(&'a str),
}

#[derive(Clone, Copy)]
pub struct Departure<'a> {
    pub mailbox: Option<&'a str>,
    pub clock: &'a Clock,
    /// The threads that the page shows as read because we opened them.
    pub opened: &'a HashSet<String>,
    /// The ids at the top of the old view. A page may scroll back to them before it draws the new one.
    pub old_top: &'a [String],
    pub old_parameters: Option<&'a Parameters>,
    /// This change has been answered from the cache before, and that would do now.
    pub expects_cache: bool,
    /// The page was loaded for the command in hand, so loading it again would mend nothing.
    pub is_newly_loaded: bool,
}
