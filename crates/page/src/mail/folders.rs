//! The folder tree. Children follow their parent as siblings, and a folded parent has none in the page.

use super::{ListView, Names};
use crate::{
    Control, Node, Purpose, Snapshot,
    dom::select,
    error::{Warning, WarningCode},
    locators,
    model::{Folder, WellKnown, fold, is_address, pattern},
    responses::Account,
    words,
};

#[derive(Debug, Clone, PartialEq)]
pub struct TreeFolder {
    pub folder: Folder,
    pub is_selected: bool,
    /// Whether it belongs to the mailbox that is open, and not to an archive or a shared one beside it.
    pub is_own: bool,
    pub level: usize,
    pub open: Option<Control>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct FolderTree {
    pub folders: Vec<TreeFolder>,
    /// The address on the mailbox's root.
    pub account: Option<String>,
    /// The name of the folder that is selected under Favorites.
    pub selected_favourite: Option<String>,
    /// The path of each folded parent, with its chevron.
    pub folded: Vec<(String, Control)>,
    /// No folder says how deep it lies, so a path may lack its parents.
    lacks_levels: bool,
}

fn name_of(item: Node<'_>) -> String {
    let is_own = |node: &Node<'_>| node.lineage().find(|at| at.is(&locators::FOLDER)) == Some(item);
    let texts: Vec<_> = item.descendants().filter(|node| node.has_own_text() && is_own(node)).map(Node::text).collect();
    let lower = item.attr("data-folder-name").map(str::to_lowercase);
    let named = texts.iter().find(|text| Some(text.to_lowercase()) == lower);
    named.or(texts.first()).cloned().unwrap_or_else(|| item.text())
}

/// The counts in `Inbox - 9 items (1 unread)`, in any language.
fn counts(item: Node<'_>, name: &str) -> Option<(u64, Option<u64>)> {
    let title = item.title()?;
    let (total, unread) = title.strip_prefix(name).map(|rest| rest.split_once(['(', '（']).unwrap_or((rest, "")))?;
    let number = |text: &str| {
        pattern!(r"[0-9]+(?:[,.' ][0-9]{3})*")
            .find(text)?
            .as_str()
            .replace(|c: char| !c.is_ascii_digit(), "")
            .parse()
            .ok()
    };
    let total = number(total)?;
    Some((total, number(unread).or((total == 0).then_some(0))))
}

/// The root of Favorites, and what lies under it.
fn favourites<'a>(items: &[Node<'a>]) -> Vec<Node<'a>> {
    let mut is_under = false;
    let is_one = |item: &Node<'a>| {
        is_under = item.is_within(&locators::FAVORITES)
            || (is_under && item.number("aria-level").is_some_and(|level| level > 1));
        is_under
    };
    items.iter().copied().filter(is_one).collect()
}

impl FolderTree {
    /// `mailbox` names the root whose folders count as its own.
    pub fn read(page: &Snapshot, mailbox: Option<&str>) -> Option<Self> {
        let items = page.find(&locators::FOLDER_TREE)?.find_all(&locators::FOLDER);
        let level = |item: Node<'_>| item.number("aria-level").unwrap_or(2).max(1);
        let favourites = favourites(&items);
        let roots: Vec<_> =
            items.iter().copied().filter(|item| level(*item) == 1 && !favourites.contains(item)).collect();
        let address = |root: Node<'_>| root.title().into_iter().chain([name_of(root)]).find(|text| is_address(text));
        let root_that = |is_it: &dyn Fn(Node<'_>) -> bool| roots.iter().copied().find(|root| is_it(*root));
        let own_root = root_that(&|root| {
            address(root).zip(mailbox).is_some_and(|(shown, wanted)| shown.eq_ignore_ascii_case(wanted))
        })
        .or_else(|| root_that(&|root| root.is(&locators::MAILBOX_ROOT)))
        .or_else(|| root_that(&|root| address(root).is_some()))
        .or_else(|| root_that(&|root| root.attr("aria-expanded").is_some()));
        let has_counts = items.iter().any(|item| counts(*item, &name_of(*item)).is_some());

        // Either copy of a favourite can be the selected one. Its title, with the counts, leads to the other.
        let favourite = favourites.iter().find(|item| item.is_selected());
        let favourite = favourite.map(|item| (name_of(*item), item.title()));
        let mut tree = Self {
            selected_favourite: favourite.clone().map(|(name, _)| name),
            account: own_root.and_then(address),
            lacks_levels: !items.is_empty() && items.iter().all(|item| item.attr("aria-level").is_none()),
            ..Self::default()
        };
        let mut lineage: Vec<(usize, String)> = Vec::new();
        let (mut is_own, mut skipped_below) = (true, None);
        for (at, &item) in items.iter().enumerate() {
            let shows_children = items.get(at + 1).is_some_and(|next| level(*next) > level(item));
            let (name, level) = (name_of(item), level(item));
            if skipped_below.is_some_and(|parent| level > parent) {
                continue;
            }
            let counts = counts(item, &name);
            let is_folder = counts.is_some() || (!has_counts && level > 1 && !words::NOT_A_FOLDER.is(&name));
            let is_root = level == 1 && !is_folder && !words::NOT_A_FOLDER.is(&name);
            skipped_below = (favourites.contains(&item) || !(is_folder || is_root)).then_some(level);
            if skipped_below.is_some() {
                continue;
            }
            lineage.retain(|(above, _)| *above < level);
            if is_root {
                is_own = Some(item) == own_root;
            }
            if !(is_root && is_own) {
                lineage.push((level, name.clone()));
            }
            let path = crate::model::folder_path(lineage.iter().map(|(_, name)| name.as_str()));
            let chevron = item.first(select!("button"));
            let has_hidden_chevron = chevron.is_some_and(|button| button.state("aria-hidden") == Some(true));
            if !item.state("aria-expanded").unwrap_or(shows_children || !has_hidden_chevron) {
                tree.folded
                    .extend(chevron.unwrap_or(item).control(Purpose::Unfold).map(|control| (path.clone(), control)));
            }
            if is_folder {
                let is_selected_favourite =
                    favourite.as_ref().is_some_and(|copy| *copy == (name.clone(), item.title()));
                tree.folders.push(TreeFolder {
                    folder: Folder {
                        name,
                        path,
                        total: counts.map(|counts| counts.0),
                        unread: counts.and_then(|counts| counts.1),
                    },
                    is_selected: item.is_selected() || is_selected_favourite,
                    is_own,
                    level,
                    open: item.control(Purpose::ShowView),
                });
            }
        }
        Some(tree)
    }

    /// The button that shows a hidden folder pane, by its name.
    pub fn show_button(page: &Snapshot) -> Option<Control> {
        page.root().buttons().find(|button| words::SHOW_FOLDERS.is(&button.name()))?.control(Purpose::Unfold)
    }

    /// The button that shows or hides the pane, by its place and its bare icon, unless its name says that it would hide it.
    pub fn pane_button(page: &Snapshot) -> Option<Control> {
        let may_show = |button: &Node<'_>| button.some_text().is_none() && !words::HIDE_FOLDERS.is(&button.name());
        page.find(&locators::FOLDER_PANE_BUTTON).filter(may_show)?.control(Purpose::Unfold)
    }

    /// What its folders may be wrong in.
    pub fn doubts(&self) -> Vec<Warning> {
        let lacks_counts = self.folders.iter().any(|found| found.folder.total.is_none());
        let lacks_all_counts = lacks_counts && self.folders.iter().all(|found| found.folder.total.is_none());
        let all = [
            (
                lacks_all_counts,
                WarningCode::Unverified,
                "no entry of the folder tree has a count, so some may not be folders",
            ),
            (
                self.lacks_levels,
                WarningCode::Unverified,
                "the page does not say which folder is inside which, so a path may lack its parents",
            ),
            (
                lacks_counts,
                WarningCode::FieldsUnknown,
                "the page does not give the counts of some folders, so they are null",
            ),
        ];
        all.into_iter().filter(|(applies, ..)| *applies).map(|(_, code, message)| Warning::new(code, message)).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.folders.is_empty() && self.folded.is_empty()
    }

    pub fn selected(&self) -> Option<&TreeFolder> {
        let mut selected = self.folders.iter().filter(|folder| folder.is_selected);
        selected.next().filter(|first| selected.all(|other| first.is_own && !other.is_own))
    }

    /// Whom the rows of the folder at `path` name.
    pub fn names_in(&self, path: Option<&str>, list: &ListView, account: &Account) -> Names {
        let [inbox, sent, drafts] = [WellKnown::Inbox, WellKnown::Sent, WellKnown::Drafts]
            .map(|role| self.well_known(role, account).map(|found| found.folder.path.as_str()));
        match path {
            Some(_) if path == sent || path == drafts => Names::Recipients,
            Some(_) if path != inbox && (sent.is_none() || drafts.is_none()) => list.apparent_names(),
            _ => Names::Senders,
        }
    }

    pub fn at(&self, path: &str) -> Option<&TreeFolder> {
        self.folders.iter().find(|folder| folder.folder.path == path)
    }

    pub fn well_known(&self, wanted: WellKnown, account: &Account) -> Option<&TreeFolder> {
        if let Some(record) = account.built_in(wanted.exchange_id()) {
            return self.at(&record.name);
        }
        let names = match wanted {
            WellKnown::Inbox => words::INBOX,
            WellKnown::Sent => words::SENT,
            WellKnown::Drafts => words::DRAFTS,
            WellKnown::Deleted => words::DELETED,
            WellKnown::Junk => words::JUNK,
            WellKnown::Archive => words::ARCHIVE,
        };
        // A user's own folder can have the name that another language gives to a built-in one.
        let mut named = self.folders.iter().filter(|folder| folder.is_own && names.is(&folder.folder.path));
        named.next().filter(|_| named.next().is_none())
    }

    /// The folders that a path, or failing that a name, means.
    pub fn matching(&self, wanted: &str) -> Vec<&TreeFolder> {
        let wanted = fold(wanted.trim().trim_matches('/'));
        let those = |is_it: &dyn Fn(String) -> bool| {
            self.folders.iter().filter(|folder| is_it(fold(&folder.folder.path))).collect::<Vec<_>>()
        };
        let exact = those(&|path| path == wanted);
        let as_written = |path: String| path.replace("\\/", "/");
        let by_name = || {
            those(&|path| {
                format!("/{path}").strip_suffix(&format!("/{wanted}")).is_some_and(|above| !above.ends_with('\\'))
            })
        };
        let unescaped = || those(&|path| format!("/{}", as_written(path)).ends_with(&format!("/{wanted}")));
        [exact, by_name(), unescaped()].into_iter().find(|found| !found.is_empty()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_and_counts_need_no_words() {
        let item = |level, name, counts| {
            format!(
                "<div role=treeitem aria-level={level} title='{name}{counts}'><span>{name}</span><span>4</span></div>"
            )
        };
        let html = [
            item(1, "me@example.com", ""),
            item(2, "Q1 - 2026", " - 1.234 Elemente (5 ungelesen)"),
            item(3, "Sub", " : Elementos 4"),
            item(2, "Suchordner", ""),
            item(3, "Saved", " - 2"),
        ];
        let tree = FolderTree::read(&Snapshot::new("", &format!("<div role=tree>{}", html.concat())), None).unwrap();
        let found: Vec<_> = tree
            .folders
            .iter()
            .map(|found| (found.folder.path.as_str(), found.folder.total, found.folder.unread))
            .collect();
        assert_eq!(found, [("Q1 - 2026", Some(1234), Some(5)), ("Q1 - 2026/Sub", Some(4), None)]);
        assert_eq!((tree.account.as_deref(), tree.matching("SUB").len()), (Some("me@example.com"), 1));
    }
}
