//! Copilot's own page.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Control, Node, Purpose, Snapshot, locators, obstacles::chrome_text, text::Prose, words};
use crate::{
    error::{Error, Result, Symptom},
    model::pattern,
};

#[derive(Debug, Clone, PartialEq)]
pub struct Answer {
    pub id: String,
    /// The prompt that it answers.
    pub question: Option<String>,
    pub markdown: String,
    pub is_done: bool,
    pub has_failed: bool,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Conversation {
    pub editor: Option<Control>,
    pub typed: String,
    pub send: Option<Control>,
    pub is_streaming: bool,
    pub answers: Vec<Answer>,
    pub has_failed: bool,
    pub needs_verification: bool,
    pub lacks_licence: bool,
}

impl Conversation {
    pub fn check(&self) -> Result<()> {
        if self.needs_verification {
            return Err(Error::failed(
                "Copilot asks for a verification that only a person can give. Run `outlook auth --app copilot --window`, and give it there",
            )
            .with_symptom(Symptom::NeedsWindow));
        }
        Ok(())
    }

    pub fn read(page: &Snapshot) -> Self {
        // A chat's compose box could look like the editor, and what is typed there goes to a person.
        let editor = page.find(&locators::EDITOR).filter(|_| !page.has(&locators::APP_BAR));
        let wrapper = page.find(&locators::EDITOR_WRAPPER);
        let is_stop = |button: &Node<'_>| words::STOP_GENERATING.is(&button.name());
        let text = chrome_text(page);
        Self {
            editor: editor.and_then(|editor| editor.control(Purpose::CopilotEditor)),
            typed: editor.map(Node::text).unwrap_or_default(),
            send: wrapper
                .and_then(|wrapper| wrapper.find(&locators::SEND))
                .filter(|send| !is_stop(send) && send.attr("disabled").is_none())
                .and_then(|send| send.control(Purpose::CopilotSend)),
            is_streaming: page.root().buttons().any(|button| is_stop(&button)),
            answers: page
                .root()
                .find_all(&locators::ANSWER)
                .into_iter()
                .enumerate()
                .map(|(position, node)| answer(position, node))
                .collect(),
            has_failed: words::COPILOT_FAILED.occur_in(&text),
            needs_verification: words::COPILOT_VERIFICATION.occur_in(&page.root().text_without(&|node| {
                node.is(&locators::ANSWER_TEXT) || node.is(&locators::QUESTION) || node.is(&locators::EDITOR)
            })),
            lacks_licence: editor.is_none() && words::COPILOT_UNLICENSED.occur_in(&text),
        }
    }
}

fn answer(position: usize, node: Node<'_>) -> Answer {
    let turn = node.lineage().find(|at| at.is(&locators::TURN));
    let is_progress = |reply: &Node<'_>| reply.lineage().any(|at| at.attr("data-message-type") == Some("Progress"));
    let reply = node.find_all(&locators::ANSWER_TEXT).into_iter().rfind(|reply| !is_progress(reply));
    let markdown = reply.map(|reply| Prose::markdown(reply).text).unwrap_or_default();
    let id = turn.and_then(|turn| turn.attr("data-message-index")).map_or(position.to_string(), str::to_owned);
    Answer {
        id,
        question: turn.and_then(|turn| turn.find(&locators::QUESTION)).and_then(Node::some_text),
        is_done: node.find(&locators::ANSWER_DONE).is_some(),
        has_failed: words::COPILOT_FAILED.begin(&markdown)
            || words::COPILOT_FAILED.occur_in(
                &turn.unwrap_or(node).text_without(&|at| at.is(&locators::ANSWER_TEXT) || at.is(&locators::QUESTION)),
            ),
        markdown,
    }
}

/// One thing that Copilot listed. Its wording is free, so any field may be null.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SummaryItem {
    pub sender: Option<String>,
    pub subject: Option<String>,
    pub date: Option<String>,
    pub summary: Option<String>,
    pub action: Option<String>,
}

impl SummaryItem {
    fn slot(&mut self, label: &str) -> Option<&mut Option<String>> {
        Some(match label.trim().to_lowercase().as_str() {
            "sender" | "from" => &mut self.sender,
            "subject" | "topic" | "chat" | "channel" => &mut self.subject,
            "date" | "time" | "received" | "when" => &mut self.date,
            "summary" => &mut self.summary,
            "action" | "action needed" | "action required" => &mut self.action,
            _ => return None,
        })
    }
}

/// The items of an answer that has a table, or labelled fields such as `Sender: Ada`.
pub fn summary_items(markdown: &str) -> Vec<SummaryItem> {
    let label = pattern!(
        r"(?i)(?:^|[|;.,—–-] +)(sender|from|subject|topic|chat|channel|date|time|received|when|summary|action(?: needed| required)?) ?: *"
    );
    let mut items: Vec<SummaryItem> = Vec::new();
    let mut columns: Vec<String> = Vec::new();
    for line in markdown.replace("**", "").lines() {
        let line = pattern!(r"^\s*(?:[-*#]+ |[0-9]+\. )*").replace(line, "");
        let mut fields: Vec<(String, String)> = Vec::new();
        if let Some(row) = line.strip_prefix('|') {
            let cells: Vec<_> = row.trim_end_matches('|').split('|').map(|cell| cell.trim().to_owned()).collect();
            if cells.iter().filter(|cell| SummaryItem::default().slot(cell).is_some()).count() >= 2 {
                columns = cells;
            } else if !cells.iter().all(|cell| cell.starts_with("---")) {
                fields = columns.iter().cloned().zip(cells).collect();
            }
        } else {
            let labels: Vec<_> = label.captures_iter(&line).collect();
            for (at, found) in labels.iter().enumerate() {
                let end = labels
                    .get(at + 1)
                    .map_or(line.len(), |next| next.get_match().start() + usize::from(next[0].starts_with('.')));
                fields.push((found[1].to_owned(), line[found.get_match().end()..end].trim().to_owned()));
            }
        }
        for (name, value) in fields.into_iter().filter(|(_, value)| !value.is_empty()) {
            if items.last_mut().is_none_or(|item| item.slot(&name).is_some_and(|slot| slot.is_some())) {
                items.push(SummaryItem::default());
            }
            if let Some(slot) = items.last_mut().and_then(|item| item.slot(&name)) {
                *slot = Some(value);
            }
        }
    }
    items.retain(|item| item.sender.is_some() || item.subject.is_some());
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_is_not_taken_for_its_question() {
        for (answer, text) in [("data-testid=copilot-message-div", "data-testid=markdown-reply"), ("", "")] {
            let html = format!(
                "<div role=feed><div><div>Any news?</div><div role=article {answer}><h6>Copilot said:</h6><div {text}>None.</div>
                 <button aria-label='Copy Response'></button></div></div></div>"
            );
            let found = Conversation::read(&Snapshot::new("", &html)).answers.remove(0);
            assert_eq!((found.question, found.markdown.as_str()), (None, "None."));
        }
    }

    #[test]
    fn lists_and_tables_give_the_same_items() {
        let expected = |sender: &str| SummaryItem {
            sender: Some(sender.into()),
            subject: Some("Q2, final".into()),
            summary: Some("Wants it.".into()),
            ..Default::default()
        };
        for answer in [
            "Today:\n1. **Sender:** Al\n   **Subject:** Q2, final\n   Summary: Wants it.\n2. From: Bo | Subject: Q2, final — Summary: Wants it.",
            "| Sender | Subject | Summary |\n| --- | --- | --- |\n| Al | Q2, final | Wants it. |\n| Bo | Q2, final | Wants it. |",
        ] {
            assert_eq!(summary_items(answer), [expected("Al"), expected("Bo")]);
        }
        assert_eq!(summary_items("You have nothing new."), []);
    }
}
