//! A page as the parsers see it: its elements, each with the role, name and states that a screen reader would be told.

use outlook_html::{literal, standard};
use scraper::Html;

use crate::{aria, dom::Dom, locators};

pub struct Snapshot {
    pub url: String,
    /// Whether the page had more elements than we read.
    pub was_cut: bool,
    dom: Dom,
}

impl std::ops::Deref for Snapshot {
    type Target = Dom;

    fn deref(&self) -> &Dom {
        &self.dom
    }
}

impl Snapshot {
    /// Parses a page as the probe or a browser has written it out.
    pub fn new(url: &str, markup: &str) -> Self {
        let (html, was_cut) = literal::parse(markup).map_or_else(|| standard::parse(markup), |html| (html, false));
        Self::of(url, html, was_cut)
    }

    pub(super) fn of(url: &str, html: Html, was_cut: bool) -> Self {
        let dom = Dom::new(html, |node| locators::BODY.has_selector_for(node), aria::implied);
        Self { url: url.to_owned(), was_cut, dom }
    }

    /// The code of a Conditional Access page, which shows none. The probe takes it from the page's own settings.
    pub fn refusal_code(&self) -> Option<&str> {
        self.root().children().find_map(|body| body.attr("data-ow-refusal"))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_mail_cannot_pose_as_the_page() {
        let page =
            Snapshot::new("", "<div id=UniqueMessageBody_1><input id=topSearchInput></div><p hidden><i id=MailList>");
        assert!(!page.has(&locators::SEARCH_BOX) && !page.has(&locators::LIST));
    }

    #[test]
    fn deep_nesting_keeps_its_text_and_what_follows() {
        for tag in ["div", "b", "table><tr><td"] {
            let closing: String =
                tag.split("><").collect::<Vec<_>>().iter().rev().map(|tag| format!("</{tag}>")).collect();
            let page = Snapshot::new(
                "",
                &format!("{}deep{}<p id=MailList>after", format!("<{tag}>").repeat(100_000), closing.repeat(100_000)),
            );
            assert_eq!(page.root().text(), "deep after", "{tag}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn any_markup_is_read_without_inventing_a_row(parts in prop::collection::vec(prop::sample::select(vec![
            "<div id=MailList>", "<div role=option data-convid=x aria-label='é a 1:02'>", "<span title='a@b.c'>", "</div>", "</span>",
            "<span title='1/2/2026 1:02'>", "é", " a ", "[Draft]", "<mark>", "<div role=main>", "<div id=UniqueMessageBody>", "<table>",
            "<td>", "<ol start=9223372036854775807>", "<li>", "<div role=treeitem aria-level=0 title='é - 1'>", "<div role=tree>",
            "<div data-itempart-id=1>", "<pre>", "<a href=x>", "<blockquote>", "<div data-calitemid=1><div role=button aria-label=x>",
        ]), 0..40)) {
            let page = Snapshot::new("", &parts.concat());
            let rows = crate::mail::ListView::read(&page).map_or(0, |list| list.rows.len());
            prop_assert!(rows <= parts.iter().filter(|part| part.contains("role=option")).count());
            crate::mail::Pane::read(&page);
            crate::mail::FolderTree::read(&page, None);
            crate::calendar::Grid::read(&page);
            crate::scramble::Scrambler::default().page(&page);
        }
    }
}
