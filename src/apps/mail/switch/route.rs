//! Describes a change of view: its kind, its destination, and what is known before it begins.

use std::{collections::HashSet, rc::Rc};

use crate::{
    browser::{Mark, RequestKind},
    page::{
        dates::Clock,
        responses::{Batch, Parameters},
    },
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

/// What says that the rows on screen are the view's, from the weakest to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Proof {
    /// The page has only stayed quiet.
    Nothing,
    /// They are not those of the view before, and no reply names them.
    NewRows,
    /// They are those of a reply to this view, which the page has kept.
    EarlierReply,
    /// They are those of the reply to the request that our own action caused.
    Reply,
}

#[derive(Debug, Clone, Copy)]
pub enum Destination<'a> {
    /// Whatever a load that began at this mark shows.
    Loaded(Mark),
    Folder(&'a str),
    Tab(&'a str),
    Results(&'a str),
    /// The results for these words, which a click at this mark has asked for.
    Linked(&'a str, Mark),
}

#[derive(Clone, Copy)]
pub struct Departure<'a> {
    pub mailbox: Option<&'a str>,
    pub clock: &'a Clock,
    /// The threads that the page shows as read because we opened them.
    pub opened: &'a HashSet<String>,
    /// The requests of this load of the page begin after this.
    pub load_mark: Mark,
    /// The ids at the top of the old view. A page may scroll back to them before it draws the new one.
    pub old_top: &'a [String],
    pub old_parameters: Option<&'a Parameters>,
    pub old_proof: Proof,
    /// The id of the new view's folder, where the account gives it.
    pub folder_id: Option<&'a str>,
    /// What the new view was drawn from when it was last shown.
    pub earlier_page: Option<&'a Rc<Batch>>,
    /// This change has been answered from the cache before, and that would do now.
    pub expects_cache: bool,
    /// The page was loaded for the command in hand, so loading it again would mend nothing.
    pub is_newly_loaded: bool,
}
