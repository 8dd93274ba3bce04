//! Checks that a list shows all of its folder. A filter or a tab that we did not find may only have been renamed, so
//! other evidence must show that there is none.

use super::{Filter, ListView};
use crate::{
    model::{Folder, Gap, Row},
    responses::Parameters,
};

pub struct Extent<'a> {
    pub list: &'a ListView,
    /// What the list's request asked for.
    pub parameters: Option<&'a Parameters>,
    /// `None` for search results.
    pub folder: Option<&'a Folder>,
    pub is_inbox: bool,
    /// The mailbox's own setting.
    pub has_focused_inbox: Option<bool>,
    /// All that were read, in every tab.
    pub rows: &'a [Row],
}

impl Extent<'_> {
    fn filter(&self) -> Filter {
        let requested = self.parameters.and_then(|parameters| parameters.filter.as_deref());
        match (&self.list.filter, requested) {
            (Filter::On(_), _) | (_, None) => self.list.filter.clone(),
            (_, Some(name)) if name.eq_ignore_ascii_case("all") => Filter::Off,
            (_, Some(name)) => Filter::On(name.into()),
        }
    }

    fn has_as_many_as_folder(&self) -> bool {
        self.folder.and_then(|folder| folder.total).is_some_and(|total| self.rows.len() as u64 >= total)
    }

    /// Each of the filters that a row's state would show is disproved by a row without that state.
    fn rows_disprove_filters(&self) -> bool {
        let has = |is_it: fn(&Row) -> bool| self.rows.iter().any(is_it);
        let is_all_unread = self.folder.is_some_and(|folder| folder.total.is_some() && folder.unread == folder.total);
        (is_all_unread || has(|row| row.is_read == Some(true)))
            && has(|row| row.is_flagged == Some(false))
            && has(|row| row.has_attachments == Some(false))
    }

    fn may_lack_a_tab(&self) -> bool {
        if !self.is_inbox || !self.list.tabs.is_empty() || self.has_as_many_as_folder() {
            return false;
        }
        // Outlook drops the tabs from a list in another order.
        let is_split = self.has_focused_inbox.filter(|_| self.list.sorted_by_date != Some(false));
        self.list.has_unknown_tabs
            || self.parameters.and_then(Parameters::names_a_tab).or(is_split).unwrap_or(!self.list.has_toolbar)
    }

    /// Why the list may not be the whole folder.
    pub fn gaps(&self) -> Vec<Gap> {
        let is_vouched_for = || self.folder.is_none() || self.has_as_many_as_folder() || self.rows_disprove_filters();
        let of_filter = match self.filter() {
            Filter::On(name) => Some(Gap::Filtered(
                format!("the list has a filter on (\"{name}\"), which may hide mail. Turn it off in Outlook"),
            )),
            Filter::Unknown if !is_vouched_for() => Some(Gap::Incomplete(
                "we cannot tell whether the list has a filter on, which would hide mail. Look in Outlook, or run `outlook doctor`".into(),
            )),
            Filter::Unknown | Filter::Off => None,
        };
        let tabs = "the inbox may be split into Focused and Other, but its tabs were not found, so only one was read. Run `outlook doctor`";
        of_filter.into_iter().chain(self.may_lack_a_tab().then(|| Gap::Incomplete(tabs.into()))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::WarningCode;

    fn doubts(list: ListView, request: &str, has_focused_inbox: Option<bool>, is_read: bool) -> Vec<WarningCode> {
        let folder = Folder { name: "Inbox".into(), path: "Inbox".into(), total: Some(9), unread: Some(1) };
        let row =
            Row { is_read: Some(is_read), is_flagged: Some(false), has_attachments: Some(false), ..Row::default() };
        let parameters = Some(&Parameters::read(request));
        let extent =
            Extent { list: &list, parameters, folder: Some(&folder), is_inbox: true, has_focused_inbox, rows: &[row] };
        extent.gaps().iter().filter_map(Gap::warning).map(|warning| warning.code).collect()
    }

    #[test]
    fn a_list_without_its_filter_menu_needs_other_evidence() {
        let list = || ListView { has_toolbar: true, ..ListView::default() };
        assert_eq!(doubts(list(), "", None, false), [WarningCode::Incomplete]);
        assert_eq!(doubts(list(), "", None, true), []);
        assert_eq!(doubts(list(), r#"{"ViewFilter": "All"}"#, None, false), []);
        assert_eq!(doubts(list(), r#"{"ViewFilter": "ToOrCcMe"}"#, None, true), [WarningCode::Filtered]);
    }

    #[test]
    fn an_inbox_without_tabs_needs_evidence_that_it_has_none() {
        for (has_toolbar, request, setting, is_doubted) in [
            (true, "", None, false),
            (false, "", None, true),
            (true, "", Some(true), true),
            (false, "", Some(false), false),
            (true, r#"{"FocusedViewFilter": 0}"#, None, true),
            (false, r#"{"FocusedViewFilter": -1}"#, Some(true), false),
        ] {
            let list = ListView { has_toolbar, ..ListView::default() };
            assert_eq!(doubts(list, request, setting, true).len(), usize::from(is_doubted), "{request} {setting:?}");
        }
    }
}
