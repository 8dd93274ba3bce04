//! One row of the list, taken apart by its structure. The label only says which piece is which, and gives the states.

use jiff::Timestamp;

use super::marks::{Marks, is_read_toggle};
use crate::{
    model::{head, is_address, pattern},
    page::{
        Control, Node, Purpose, anchors,
        dates::{self, Stamp},
        snapshot::select,
        words,
    },
};

/// A row as the page shows it, before dates and states are interpreted.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ShownRow {
    pub id: String,
    /// What tells it from other rows. Ids repeat when conversation view is off.
    pub identity: String,
    /// Its position in the whole list.
    pub index: Option<usize>,
    /// The header that it comes directly after.
    pub header: Option<String>,
    /// Whether something unread, such as a placeholder, lies between it and the row before.
    pub follows_hole: bool,
    /// Its senders, or in Sent Items and Drafts its recipients.
    pub names: Option<String>,
    pub addresses: Vec<String>,
    pub subject: Option<String>,
    pub date: Option<String>,
    /// The full date and time, from the tooltip.
    pub stamp: Option<Stamp>,
    /// It has no element for its date, as a pinned row has none.
    pub is_compact: bool,
    pub preview: Option<String>,
    pub marks: Marks,
    /// The name of the button that would mark it read or unread.
    pub read_toggle: Option<String>,
    /// The names of its flag, pin and other buttons.
    pub actions: Vec<String>,
    pub weight: Option<usize>,
    pub is_thread: bool,
    pub is_draft: bool,
    pub is_selected: bool,
    pub has_file_chip: bool,
    /// Its other text. In search results one is the folder.
    pub tags: Vec<Tag>,
    pub categories: Vec<String>,
    pub open: Option<Control>,
    pub scroll: Option<Control>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Tag {
    pub text: String,
    /// A signature of where in the row it stands.
    pub place: String,
}

struct Piece<'a> {
    node: Node<'a>,
    text: String,
}

impl Piece<'_> {
    fn titles(&self) -> impl Iterator<Item = String> {
        [self.node].into_iter().chain(self.node.descendants()).filter_map(Node::title)
    }

    fn addresses(&self) -> Vec<String> {
        let titles: Vec<_> = self.titles().collect();
        titles
            .iter()
            .flat_map(|title| title.split(';'))
            .map(str::trim)
            .filter(|part| is_address(part))
            .map(str::to_owned)
            .collect()
    }

    fn is_in(&self, anchor: &anchors::Anchor) -> bool {
        self.node.is(anchor)
            || self.node.parent().is_some_and(|parent| parent.is(anchor))
            || self.node.find(anchor).is_some()
    }
}

fn is_control(node: Node<'_>) -> bool {
    node.tag() == "button"
        || matches!(node.attr("role"), Some("button" | "checkbox" | "img"))
        || node.is(&anchors::ROW_CATEGORY)
}

/// The runs of text in a row. Search highlights split a run into several nodes, so a run is a whole span.
fn gather<'a>(node: Node<'a>, pieces: &mut Vec<Piece<'a>>) {
    for child in node.children().filter(|child| !is_control(*child)) {
        let is_plain_span =
            child.tag() == "span" && !child.descendants().any(|inner| inner.tag() == "div" || inner.title().is_some());
        if is_plain_span || child.has_own_text() || child.children().any(|inner| inner.tag() == "mark") {
            let text = child.text_without(&is_control);
            pieces.extend((!text.is_empty()).then_some(Piece { node: child, text }));
        } else {
            gather(child, pieces);
        }
    }
}

fn take<'a>(pieces: &mut Vec<Piece<'a>>, is_it: impl Fn(&Piece<'a>) -> bool) -> Option<Piece<'a>> {
    Some(pieces.remove(pieces.iter().position(is_it)?))
}

/// Where `words` stand in `label` as whole words.
fn locate(label: &str, words: &str) -> Option<std::ops::Range<usize>> {
    let start = format!(" {label} ").find(&format!(" {words} "))?;
    Some(start..start + words.len())
}

fn label_of(row: Node<'_>, draft_mark: Option<&Piece<'_>>) -> String {
    let mut label = row.label().unwrap_or_default();
    if let Some(mark) = draft_mark {
        label = label.replacen(&format!("{} ", mark.text), "", 1);
    }
    for suffix in words::NOTHING_SELECTED.0 {
        let start = label.len().saturating_sub(suffix.len());
        if label.get(start..).is_some_and(|end| end.to_lowercase() == *suffix) {
            label.truncate(start);
        }
    }
    // In any language, the list's own name ends in the same words.
    let list_name =
        row.lineage().find(|node| node.attr("role") == Some("listbox")).and_then(Node::label).unwrap_or_default();
    let is_focused = row.number("aria-setsize").is_some_and(|size| size > 0) || row.attr("tabindex") == Some("0");
    let mut endings = list_name.match_indices(' ').map(|(at, _)| &list_name[at..]).filter(|_| is_focused);
    endings.find_map(|ending| label.strip_suffix(ending)).unwrap_or(&label).trim_end().to_owned()
}

/// A badge such as "External" can stand before the names. It is a bare span, and the label goes on from the names to the date.
fn drop_badges(pieces: &mut Vec<Piece<'_>>, label: &str, date: Option<&str>) {
    let pair_before = |end: &str| {
        let is_in_label =
            |pair: &[Piece<'_>]| locate(label, format!("{} {} {end}", pair[0].text, pair[1].text).trim_end()).is_some();
        pieces.windows(2).take(3).position(is_in_label)
    };
    let by_structure = || {
        let (badge, next) = (pieces.first()?, pieces.get(1)?.node.parent()?);
        (badge.addresses().is_empty() && next.tag() == "div" && next.previous() == Some(badge.node)).then_some(1)
    };
    let badges = date.and_then(pair_before).or_else(by_structure).or_else(|| pair_before(""));
    let is_name = |piece: &Piece<'_>| !piece.addresses().is_empty() || piece.is_in(&anchors::ROW_SUBJECT);
    let count = pieces.iter().take(badges.unwrap_or(0)).take_while(|piece| !is_name(piece)).count();
    pieces.drain(..count);
}

/// A row taken apart, as far as that needs nothing from the other rows.
pub(super) struct Layout<'a> {
    row: Node<'a>,
    label: String,
    pieces: Vec<Piece<'a>>,
    stamp: Option<Piece<'a>>,
    is_draft: bool,
}

/// The sender and the subject, which the label has side by side in either order.
fn take_names<'a>(
    pieces: &mut Vec<Piece<'a>>,
    label: &str,
    stamp: Option<&Piece<'a>>,
    is_subject_first: Option<bool>,
) -> (Option<Piece<'a>>, Option<Piece<'a>>) {
    let is_styled_subject = |piece: &Piece<'_>| piece.is_in(&anchors::ROW_SUBJECT);
    let precedes_stamp = |piece: &Piece<'a>| {
        stamp.and_then(|stamp| stamp.node.previous()).is_some_and(|before| before.contains(piece.node))
    };
    let Some(sender) = take(pieces, |piece| !piece.addresses().is_empty() && !is_styled_subject(piece)) else {
        // A thread's senders have no tooltip. The other rows tell the layout, and failing that their separator does.
        let lists_names = |at: usize| pieces.get(at).is_some_and(|piece| piece.text.contains("; "));
        let place = usize::from(!is_subject_first.unwrap_or(lists_names(1) && !lists_names(0)));
        let subject = take(pieces, is_styled_subject).or_else(|| (place < pieces.len()).then(|| pieces.remove(place)));
        return (take(pieces, |piece| !piece.is_in(&anchors::ROW_PREVIEW)), subject);
    };
    let date = stamp.map(|stamp| format!(" {}", stamp.text)).unwrap_or_default();
    let follows =
        |piece: &Piece<'_>, end: &str| locate(label, &format!("{} {}{end}", sender.text, piece.text)).is_some();
    let leads = |piece: &Piece<'_>, end: &str| locate(label, &format!("{} {}{end}", piece.text, sender.text)).is_some();
    let subject = take(pieces, is_styled_subject)
        .or_else(|| take(pieces, |piece| follows(piece, &date) || leads(piece, &date)))
        .or_else(|| take(pieces, |piece| follows(piece, "") || leads(piece, "")))
        .or_else(|| take(pieces, precedes_stamp));
    (Some(sender), subject)
}

impl<'a> Layout<'a> {
    pub(super) fn of(row: Node<'a>) -> Self {
        let mut pieces = Vec::new();
        gather(row, &mut pieces);
        let is_stamp = |piece: &Piece<'_>| piece.node.title().is_some_and(|title| dates::looks_like_stamp(&title));
        let stamp = take(&mut pieces, |piece| is_stamp(piece) && piece.node.title().as_ref() != Some(&piece.text))
            .or_else(|| {
                take(&mut pieces, |piece| {
                    is_stamp(piece) && piece.node.tag() == "span" && !piece.is_in(&anchors::ROW_SUBJECT)
                })
            });
        let draft_mark =
            take(&mut pieces, |piece| words::DRAFT_MARK.is(&piece.text) && !piece.is_in(&anchors::ROW_SUBJECT));
        pieces.retain(|piece| {
            !pattern!(r"^(?:\([0-9]+\)|\+[0-9]+)$").is_match(&piece.text) || piece.is_in(&anchors::ROW_SUBJECT)
        });
        let label = label_of(row, draft_mark.as_ref());
        drop_badges(&mut pieces, &label, stamp.as_ref().map(|stamp| stamp.text.as_str()));
        Self { row, label, pieces, stamp, is_draft: draft_mark.is_some() }
    }

    /// Whether the subject comes before the sender, if this row can tell.
    pub(super) fn is_subject_first(&self) -> Option<bool> {
        self.pieces.iter().take(2).position(|piece| !piece.addresses().is_empty()).map(|place| place == 1)
    }
}

/// The name of the read toggle, and those of the other buttons. The toggle can be among the hover buttons a second time.
fn button_names(row: Node<'_>) -> (Option<String>, Vec<String>) {
    let is_icon = |button: &Node<'_>| button.attr("aria-expanded").is_none() && button.some_text().is_none();
    let buttons: Vec<_> = row.all(select!("button")).filter(is_icon).collect();
    let mut names: Vec<_> = buttons.iter().map(|button| button.name()).collect();
    // In any language it is the button at the row's leading edge, before the avatar.
    let leading = row.descendants().find(|node| is_control(*node) || node.has_own_text());
    let at_edge = names.first().filter(|_| leading == buttons.first().copied());
    let toggle = names.iter().find(|name| is_read_toggle(name)).or(at_edge).cloned();
    names.retain(|name| Some(name) != toggle.as_ref());
    (toggle, names)
}

impl ShownRow {
    pub(super) fn read(layout: Layout<'_>, is_subject_first: Option<bool>) -> Self {
        let Layout { row, label, mut pieces, stamp, is_draft } = layout;
        let (sender, subject) = take_names(&mut pieces, &label, stamp.as_ref(), is_subject_first);

        let text = |piece: &Option<Piece<'_>>| piece.as_ref().map(|piece| piece.text.clone());
        let names: Vec<_> = [text(&sender), text(&subject)].into_iter().flatten().collect();
        let reversed: Vec<_> = names.iter().rev().cloned().collect();
        let span = [names, reversed]
            .iter()
            .filter(|names| !names.is_empty())
            .filter_map(|names| locate(&label, &names.join(" ")))
            .min_by_key(|span| span.start);
        let after_names = span.as_ref().map_or("", |span| label[span.end..].trim_start());
        let date = text(&stamp).or_else(|| dates::leading_short_date(after_names).map(str::to_owned));
        let after_date =
            date.as_ref().and_then(|date| after_names.strip_prefix(date.as_str())).unwrap_or(after_names).trim_start();

        let opens_the_rest = |piece: &Piece<'_>| {
            let start = head(piece.text.trim_end_matches('…'), 24);
            if span.is_some() { after_date.starts_with(start) } else { piece.node.title().is_none() }
        };
        let preview =
            take(&mut pieces, |piece| piece.is_in(&anchors::ROW_PREVIEW)).or_else(|| take(&mut pieces, opens_the_rest));
        // A pinned row has its preview only in the label.
        let label_preview =
            (stamp.is_none() && date.is_some() && !after_date.is_empty()).then(|| after_date.to_owned());

        let is_file = |node: Node<'_>| {
            node.tag() == "div"
                && node.title().is_some_and(|title| pattern!(r"^[^@]+\.[A-Za-z][A-Za-z0-9]{1,4}$").is_match(&title))
        };
        let meeting_line = row
            .descendants()
            .find(|node| node.title().is_some_and(|title| pattern!(r":[0-9]{2}.* [-–] .*:[0-9]{2}").is_match(&title)));
        let in_meeting_line =
            |node: Node<'_>| meeting_line.and_then(Node::parent).is_some_and(|line| line.contains(node));
        let place = |node: Node<'_>| {
            node.lineage().take(2).map(|at| format!("{}.{} ", at.tag(), at.attr("class").unwrap_or_default())).collect()
        };
        // A folder's tag can be a button.
        let worded_buttons =
            row.all(select!("button, [role=button]")).filter_map(|node| Some(Piece { node, text: node.some_text()? }));
        let tags = pieces.into_iter().chain(worded_buttons).filter(|piece| !in_meeting_line(piece.node));
        let (read_toggle, actions) = button_names(row);
        let target = subject.as_ref().or(preview.as_ref()).map(|piece| piece.node);
        let is_chip = |node: Node<'_>| {
            is_file(node) && !in_meeting_line(node) && target.is_none_or(|target| !node.contains(target))
        };
        let id = row.attr("data-convid").unwrap_or_default().to_owned();
        let full_date = stamp.as_ref().and_then(|stamp| stamp.node.title());
        let distinctive = [full_date.clone().or(date.clone()), text(&sender), text(&subject)];
        Self {
            identity: distinctive.iter().flatten().fold(id.clone(), |identity, part| identity + "\n" + part),
            id,
            names: text(&sender),
            addresses: sender.as_ref().map(Piece::addresses).unwrap_or_default(),
            subject: text(&subject),
            stamp: full_date.as_deref().and_then(Stamp::parse),
            is_compact: stamp.is_none(),
            preview: text(&preview).or(label_preview).filter(|preview| !words::NO_PREVIEW.is(preview)),
            marks: Marks::read(span.map(|span| &label[..span.start]), read_toggle.as_deref(), &actions),
            read_toggle,
            actions,
            weight: [&sender, &subject].into_iter().flatten().filter_map(|piece| piece.node.weight()).max(),
            is_thread: row.all(select!("button[aria-expanded]")).any(|button| button.some_text().is_none()),
            is_draft,
            is_selected: row.state("aria-selected") == Some(true),
            categories: row
                .find_all(&anchors::ROW_CATEGORY)
                .into_iter()
                .filter_map(|chip| Some(chip.title()?.split_once("with the category ")?.1.to_owned()))
                .collect(),
            has_file_chip: row.descendants().any(is_chip),
            tags: tags.map(|piece| Tag { place: place(piece.node), text: piece.text }).collect(),
            open: target.and_then(|node| node.control(Purpose::OpenItem)),
            scroll: row.control(Purpose::Scroll),
            date,
            ..Self::default()
        }
    }

    /// Its date and time. A row that shows only a time is of today, which settles the order of day and month.
    pub(super) fn full_stamp(&self, now: Option<Timestamp>) -> Option<Stamp> {
        let mut stamp = self.stamp.clone()?;
        if let Some(now) = now.filter(|_| self.date.as_deref().is_some_and(dates::is_time_only)) {
            stamp.narrow_to(jiff::tz::Offset::UTC.to_datetime(now).date());
        }
        Some(stamp)
    }

    /// Outlook lifts a row that it thinks forgotten to the top, under a header with no name.
    pub fn is_nudged(&self) -> bool {
        self.header.as_deref() == Some("")
    }
}
