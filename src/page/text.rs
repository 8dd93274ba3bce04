//! Turns markup into text that a person can read: paragraphs, lists and tables, and nothing that was hidden.

use url::Url;

use super::snapshot::{Child, Node};
use crate::model::{Link, pattern};

pub const BODY_LIMIT: usize = 2 << 20;
const LINK_LIMIT: usize = 5_000;

/// Icon glyphs, and characters that only pad.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{e000}'..='\u{f8ff}' | '\u{200b}'..='\u{200f}' | '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180e}' | '\u{2060}' | '\u{feff}')
}

fn is_space(c: char) -> bool {
    (c.is_whitespace() && c != '\u{3000}') || c == '\u{2800}'
}

/// Joiners stay where they shape a word or an emoji.
fn visible(text: &str) -> impl Iterator<Item = char> {
    let joins = |c: Option<char>| c.is_some_and(|c| !c.is_ascii() && !is_space(c) && !is_invisible(c));
    text.char_indices().filter_map(move |(at, c)| {
        let shapes = matches!(c, '\u{200c}' | '\u{200d}')
            && joins(text[..at].chars().next_back())
            && joins(text[at..].chars().nth(1));
        (!is_invisible(c) || shapes).then_some(c)
    })
}

/// One line, without glyphs, padding or runs of white space.
pub fn clean(text: &str) -> String {
    let mut line = String::with_capacity(text.len().min(1024));
    for c in visible(text) {
        if !is_space(c) {
            line.push(c);
        } else if !line.is_empty() && !line.ends_with(' ') {
            line.push(' ');
        }
    }
    line.truncate(line.trim_end().len());
    line
}

/// Outlook and Teams draw emoji as images.
pub fn emoji(node: Node<'_>) -> Option<&str> {
    node.attr("alt").filter(|alt| {
        node.tag() == "img"
            && alt.len() < 40
            && !alt.is_empty()
            && !alt.chars().any(|c| c.is_ascii() || c.is_alphabetic())
    })
}

/// Where a link really leads.
pub fn unwrap_safe_link(address: &str) -> String {
    let inner = |address: &str| {
        let url = Url::parse(address).ok()?;
        let is_wrapper =
            pattern!(r"(?:^|\.)safelinks\.protection\.(?:outlook\.com|office365\.us|apps\.mil|partner\.outlook\.cn)$")
                .is_match(url.host_str()?);
        url.query_pairs().find(|(key, _)| is_wrapper && key == "url").map(|(_, target)| target.into_owned())
    };
    std::iter::successors(Some(address.trim().to_owned()), |address| inner(address)).take(8).last().unwrap_or_default()
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Prose {
    pub text: String,
    pub links: Vec<Link>,
    pub truncated: bool,
}

impl Prose {
    pub(super) fn plain(node: Node<'_>) -> Self {
        Self::write(node, false)
    }

    pub(super) fn markdown(node: Node<'_>) -> Self {
        Self::write(node, true)
    }

    fn write(node: Node<'_>, markdown: bool) -> Self {
        let mut writer = Writer { markdown, ..Writer::default() };
        writer.children(node, Inherited::default());
        let text = writer.text.trim_end().to_owned();
        Self { text, links: writer.links, truncated: writer.is_full || node.attr("data-ow-cut").is_some() }
    }
}

/// The text of a mail body that came as HTML.
pub fn html_to_text(html: &str) -> String {
    Prose::plain(super::Snapshot::new("", html).root()).text
}

#[derive(Clone, Copy, Default)]
struct Inherited {
    keeps_space: bool,
    /// Too small to read. A descendant can set a size of its own.
    is_mute: bool,
    in_list: bool,
    /// Inside a cell of a table that is written a row to a line.
    in_cell: bool,
}

#[derive(Default)]
struct Writer {
    markdown: bool,
    text: String,
    links: Vec<Link>,
    /// What each line starts with, inside quotes and list items.
    margin: String,
    /// What the next line starts with, when it is the first of a list item.
    bullet: Option<String>,
    breaks_due: usize,
    space_due: bool,
    is_full: bool,
}

impl Writer {
    fn put(&mut self, c: char) {
        if self.text.is_empty() || self.breaks_due > 0 {
            let breaks = if self.text.is_empty() { 0 } else { self.breaks_due };
            self.text.extend(std::iter::repeat_n('\n', breaks));
            self.text.push_str(&self.bullet.take().unwrap_or_else(|| self.margin.clone()));
        } else if self.space_due {
            self.text.push(' ');
        }
        (self.breaks_due, self.space_due) = (0, false);
        self.is_full |= self.text.len() + c.len_utf8() > BODY_LIMIT;
        if self.is_full {
            while self.text.len() > BODY_LIMIT {
                self.text.pop();
            }
        } else {
            self.text.push(c);
        }
    }

    fn write(&mut self, text: &str, keeps_space: bool) {
        for c in visible(text) {
            match c {
                _ if self.is_full => return,
                '\n' if keeps_space => self.line_break(),
                _ if is_space(c) && keeps_space => self.put(if c == '\t' { c } else { ' ' }),
                _ if is_space(c) => self.space_due = true,
                _ => self.put(c),
            }
        }
    }

    fn line_break(&mut self) {
        self.breaks_due = (self.breaks_due + 1).min(2);
    }

    fn gap(&mut self, breaks: usize, inherited: Inherited) {
        if inherited.in_cell {
            self.space_due = true;
        } else {
            self.breaks_due = self.breaks_due.max(if inherited.in_list { 1 } else { breaks });
        }
    }

    fn children(&mut self, node: Node<'_>, inherited: Inherited) {
        let is_mute = inherited.is_mute || node.attr("data-ow-mute").is_some();
        let keeps_space = inherited.keeps_space || node.attr("data-ow-pre").is_some();
        let mut ordinal = node.number("start").unwrap_or(1);
        for child in node.content() {
            match child {
                _ if self.is_full => return,
                Child::Text(_) if is_mute => {}
                Child::Text(text) => self.write(text, keeps_space && !inherited.in_cell),
                Child::Element(child) if is_unseen(child) => {}
                Child::Element(item) if item.tag() == "li" => {
                    let bullet = if node.tag() == "ol" { format!("{ordinal}. ") } else { "- ".into() };
                    ordinal = ordinal.saturating_add(1);
                    self.gap(1, inherited);
                    self.bullet = Some(format!("{}{bullet}", self.margin));
                    self.indented(&" ".repeat(bullet.len()), item, Inherited { in_list: true, ..inherited });
                    self.bullet = None;
                    self.gap(1, inherited);
                }
                Child::Element(child) => self.element(child, inherited),
            }
        }
    }

    fn indented(&mut self, by: &str, node: Node<'_>, inherited: Inherited) {
        let before = self.margin.len();
        if before < 40 {
            self.margin.push_str(by);
        }
        self.children(node, inherited);
        self.margin.truncate(before);
    }

    fn marked(&mut self, opening: &str, node: Node<'_>, closing: &str, inherited: Inherited) {
        let is_marked = self.markdown && !inherited.keeps_space && node.some_text().is_some();
        self.write(if is_marked { opening } else { "" }, false);
        self.children(node, inherited);
        if is_marked {
            self.text.push_str(closing);
        }
    }

    fn element(&mut self, node: Node<'_>, mut inherited: Inherited) {
        if let Some(size) =
            node.attr("style").and_then(|style| pattern!(r"(?i)font-size\s*:\s*([0-9.]+)([a-z%]*)").captures(style))
        {
            inherited.is_mute = size[1]
                .parse::<f32>()
                .is_ok_and(|value| value == 0.0 || (value <= 1.0 && ["px", "pt"].contains(&&size[2])));
        }
        let breaks = match node.tag() {
            "p" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "ul" | "ol" | "table" | "blockquote" | "pre" | "hr" => 2,
            "div" | "tr" | "td" | "th" | "section" | "article" | "header" | "footer" | "dl" | "dt" | "dd"
            | "center" | "caption" | "address" => 1,
            _ => 0,
        };
        if breaks > 0 {
            self.gap(breaks, inherited);
        }
        match node.tag() {
            "br" if inherited.in_cell => self.space_due = true,
            "br" => self.line_break(),
            "hr" => self.write(if self.markdown { "---" } else { "________________________________" }, false),
            "img" => self.write(emoji(node).unwrap_or_default(), false),
            "a" => self.link(node, inherited),
            "tr" if !inherited.in_cell && is_data_row(node) => self.row(node, inherited),
            "blockquote" => self.indented("> ", node, inherited),
            "pre" if self.markdown => {
                self.write("```\n", true);
                self.children(node, Inherited { keeps_space: true, ..inherited });
                self.breaks_due = 1;
                self.write("```", true);
            }
            "pre" => self.children(node, Inherited { keeps_space: true, ..inherited }),
            "b" | "strong" => self.marked("**", node, "**", inherited),
            "i" | "em" => self.marked("*", node, "*", inherited),
            "code" => self.marked("`", node, "`", inherited),
            "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => {
                self.marked(&format!("{} ", "#".repeat(node.tag()[1..].parse().unwrap_or(1))), node, "", inherited);
            }
            _ => self.children(node, inherited),
        }
        if breaks > 0 {
            self.gap(breaks, inherited);
        }
    }

    fn link(&mut self, node: Node<'_>, inherited: Inherited) {
        let target = node.attr("originalsrc").or(node.attr("href")).map(unwrap_safe_link);
        let leads_somewhere =
            |url: &String| Url::parse(url).is_ok_and(|url| !["javascript", "data", "vbscript"].contains(&url.scheme()));
        let Some(url) = target.filter(leads_somewhere) else { return self.children(node, inherited) };
        self.marked("[", node, &format!("]({})", url.replace(')', "%29").replace(' ', "%20")), inherited);
        let alt = || node.descendants().find_map(|image| image.attr("alt")).map(clean);
        let link = Link { text: node.some_text().or_else(alt).unwrap_or_default(), url };
        if self.links.len() >= LINK_LIMIT {
            self.is_full = true;
        } else if !self.links.contains(&link) {
            self.links.push(link);
        }
    }

    fn row(&mut self, row: Node<'_>, inherited: Inherited) {
        let edge = if self.markdown { "|" } else { "" };
        let cells: Vec<_> = row.children().filter(|cell| !is_unseen(*cell)).collect();
        for (column, cell) in cells.iter().enumerate() {
            self.write(&format!(" {} ", if column == 0 { edge } else { "|" }), false);
            self.element(*cell, Inherited { in_cell: true, ..inherited });
        }
        self.write(&format!(" {edge}"), false);
        if self.markdown && cells.iter().all(|cell| cell.tag() == "th") {
            self.write(&format!("\n|{}", " --- |".repeat(cells.len())), true);
        }
    }
}

/// Mail is laid out with tables too. A row of data has several cells with text, and no layout inside them.
fn is_data_row(row: Node<'_>) -> bool {
    let is_layout = |node: Node<'_>| matches!(node.tag(), "table" | "ul" | "ol" | "h1" | "h2" | "h3");
    row.children().nth(1).is_some()
        && !row.descendants().any(is_layout)
        && row.children().filter_map(Node::some_text).nth(1).is_some()
}

fn is_unseen(node: Node<'_>) -> bool {
    let collapses = |style: &str| {
        let is_clipped = pattern!(r"(?i)(?:^|;)\s*(?:max-)?height\s*:\s*0(?:px)?\s*(?:;|!|$)").is_match(style)
            && style.contains("hidden");
        is_clipped || pattern!(r"(?i)(?:^|;)\s*opacity\s*:\s*0\s*(?:;|!|$)").is_match(style)
    };
    node.is_hidden()
        || matches!(node.tag(), "button" | "svg" | "select")
        || node.attr("style").is_some_and(collapses)
        || node.attr("data-message-type") == Some("Progress")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::page::Snapshot;

    #[test]
    fn structure_stays_readable() {
        let html = "<style>p{}</style><p>Hi <b>all</b>,<br>two\n lines</p><ol start=3><li><p>one<ul><li>inner</ul><li>two</ol>
            <table><tr><th>Item<th>Cost<tr><td><p>Desk</p><td>$5</table><blockquote>said<br>twice</blockquote><pre>a\n  b</pre>";
        assert_eq!(
            html_to_text(html),
            "Hi all,\ntwo lines\n\n3. one\n   - inner\n4. two\n\nItem | Cost\nDesk | $5\n\n> said\n> twice\n\na\n  b"
        );
    }

    #[test]
    fn what_cannot_be_seen_is_dropped() {
        let html = "<div style='display:none'>a</div><div style='max-height:0;overflow:hidden'>b</div><i data-ow-mute>c</i>
            <div style='font-size:0'>d<div style='font-size:14px'>shown\u{200c}\u{a0}\u{200c}\u{34f}\u{e712}</div></div><button>Show original size</button>";
        assert_eq!(html_to_text(html), "shown");
        assert_eq!(clean("👩\u{200d}💻 می\u{200c}خواهم \u{200c} x"), "👩\u{200d}💻 می\u{200c}خواهم x");
    }

    #[test]
    fn only_real_safe_links_are_unwrapped() {
        let wrapped = "https://eur01.safelinks.protection.outlook.com/?url=https%3A%2F%2Fa.example%2F%3Fb%3D1&data=2";
        assert_eq!(unwrap_safe_link(wrapped), "https://a.example/?b=1");
        let posing = "https://safelinks.protection.outlook.com.evil.example/?url=https://bank.example";
        assert_eq!(unwrap_safe_link(posing), posing);
    }

    #[test]
    fn a_long_body_is_cut_and_says_so() {
        let prose = Prose::plain(Snapshot::new("", &"é".repeat(BODY_LIMIT)).root());
        assert_eq!((prose.text.len(), prose.truncated), (BODY_LIMIT, true));
    }

    #[test]
    fn markdown_keeps_emphasis_and_links() {
        let page = Snapshot::new(
            "",
            "<h3>Mail</h3><ul><li><strong>Ada: </strong>see <a href='https://a.example/'>this</a><button>1</button></ul>",
        );
        assert_eq!(Prose::markdown(page.root()).text, "### Mail\n\n- **Ada:** see [this](https://a.example/)");
    }
}
