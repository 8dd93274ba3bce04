//! Turns markup into text that a person can read: paragraphs, lists and tables, and nothing that was hidden.

mod containers;
mod links;
mod style;
mod table;
mod writer;

pub use links::unwrap_safe_link;
use style::Style;

use crate::{
    dom::{Dom, Node},
    letters::clean,
    model::{Container, Link},
};

pub const BODY_LIMIT: usize = 2 << 20;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Prose {
    pub text: String,
    pub links: Vec<Link>,
    pub truncated: bool,
    pub containers: Vec<Container>,
}

impl Prose {
    pub(super) fn plain(node: Node<'_>) -> Self {
        Self::plain_without(node, &[])
    }

    pub(super) fn plain_without(node: Node<'_>, left_out: &[Node<'_>]) -> Self {
        writer::write(node, false, left_out)
    }

    pub fn of_html(html: &str) -> Self {
        let (mail, was_cut) = Dom::of_mail(html);
        let prose = Self::plain(mail.root());
        Self { truncated: prose.truncated || was_cut, ..prose }
    }

    pub(super) fn markdown(node: Node<'_>) -> Self {
        writer::write(node, true, &[])
    }
}

/// What stands for a picture. Nothing for a spacer, a beacon or an ornament.
fn picture(node: Node<'_>) -> Option<String> {
    let sides = ["width", "height"].map(|side| Style::of(Some(node).filter(|node| node.tag() == "img")?).size(side));
    let alt = node.attr("alt").map(clean);
    let is_pasted = node.attr("originalsrc").or(node.attr("src")).is_some_and(|source| source.starts_with("cid:"));
    let is_large =
        sides.iter().flatten().any(|side| *side >= 200.0) && sides.iter().flatten().all(|side| *side >= 80.0);
    match alt.as_deref() {
        _ if node.tag() != "img" || sides.iter().flatten().any(|side| *side <= 4.0) => None,
        Some("") if !is_pasted && !is_large => None,
        None | Some("") => Some("[image]".into()),
        Some(alt) => Some(format!("[image: {alt}]")),
    }
}

fn is_unseen(node: Node<'_>) -> bool {
    // Outlook puts buttons of its own into a mail, and gives the mail's classes a prefix.
    let is_control = || {
        let is_of_mail = node.lineage().take(4).any(|outer| outer.tag() == "a")
            || node.attr("class").is_some_and(|class| class.starts_with("x_"));
        !is_of_mail
    };
    node.is_hidden()
        || matches!(node.tag(), "svg" | "select")
        || (node.tag() == "button" && is_control())
        || Style::of(node).is_out_of_sight()
        || node.attr("data-message-type") == Some("Progress")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Snapshot;

    #[test]
    fn structure_stays_readable() {
        let html = "<style>p{}</style><p>Hi <b>all</b>,<br>two\n lines</p><ol start=3><li><p>one<ul><li>inner</ul><li>two</ol>
            <table><tr><th>Item<th>Cost<tr><td><p>Desk</p><td>$5</table><blockquote>said<br>twice</blockquote><pre>a\n  b</pre>";
        assert_eq!(
            Prose::of_html(html).text,
            "Hi all,\ntwo lines\n\n3. one\n   - inner\n4. two\n\nItem | Cost\nDesk | $5\n\n> said\n> twice\n\na\n  b"
        );
    }

    #[test]
    fn what_cannot_be_seen_is_dropped() {
        let html = "<div style='display:none'>a</div><div style='max-height:0;overflow:hidden'>b</div><i style='color:transparent'>c</i>
            <div style='font-size:0'>d<div style='font-size:14px'>shown\u{200c}\u{a0}\u{200c}\u{34f}\u{e712}</div></div><button>Show original size</button>";
        assert_eq!(Prose::of_html(html).text, "shown");
        assert_eq!(clean("👩\u{200d}💻 می\u{200c}خواهم \u{200c} x"), "👩\u{200d}💻 می\u{200c}خواهم x");
    }

    #[test]
    fn light_text_stays_where_its_background_is_dark_or_unknown() {
        for around in ["bgcolor='#003366'", "style='background:url(a.png)'", "class='x_banner'"] {
            assert_eq!(
                Prose::of_html(&format!("<div {around}><b style='color:white'>Pay now</b></div>")).text,
                "Pay now"
            );
        }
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
