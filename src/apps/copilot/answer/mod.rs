//! Waits for Copilot's whole answer to a prompt that has just been sent.

#[cfg(test)]
mod cases;
#[cfg(test)]
mod simulation;

use crate::{
    apps::decide::{Decision, Fail, Machine, Seen, Step, Stillness, wait_limit},
    error::{Error, Symptom},
    page::{
        Snapshot,
        copilot::{Answer, Conversation},
    },
};

/// The page may shorten a long prompt where it repeats it.
const LETTERS_COMPARED: usize = 40;

pub struct AwaitAnswer<'a> {
    /// The conversation as it was before, whose answers are not to us.
    before: &'a Conversation,
    prompt: String,
    length: usize,
    stillness: Stillness<(Option<Answer>, bool)>,
}

fn letters(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|c| c.is_alphanumeric())
}

impl<'a> AwaitAnswer<'a> {
    pub fn new(before: &'a Conversation, prompt: &str) -> Self {
        Self {
            before,
            prompt: letters(prompt).take(LETTERS_COMPARED).collect(),
            length: 0,
            stillness: Stillness::default(),
        }
    }

    fn is_to_us(&self, answer: &Answer) -> bool {
        let repeats_prompt = |question: &str| letters(question).collect::<String>().contains(&self.prompt);
        answer.question.as_deref().is_none_or(repeats_prompt)
            && self.before.answers.iter().all(|old| old.id != answer.id)
    }
}

impl Machine for AwaitAnswer<'_> {
    type View = Conversation;
    type Output = String;

    fn goal(&self) -> &'static str {
        "Copilot's answer"
    }

    fn read(&self, page: &Snapshot) -> Conversation {
        Conversation::read(page)
    }

    fn decide(&mut self, seen: &Seen<'_, Conversation>) -> Decision<String> {
        let conversation = seen.view;
        conversation.check().map_err(|error| Fail(error, "it asks for a verification"))?;
        let answer = conversation.answers.last().filter(|answer| self.is_to_us(answer));
        let still = self.stillness.observe(&(answer.cloned(), conversation.is_streaming), seen.now);
        self.length = answer.map_or(0, |answer| answer.markdown.len());
        let has_failed =
            (conversation.has_failed && !self.before.has_failed) || answer.is_some_and(|answer| answer.has_failed);
        let is_finished = |answer: &Answer| answer.is_done && !conversation.is_streaming && !answer.markdown.is_empty();
        match answer {
            _ if has_failed => Err(Fail(
                Error::failed("Copilot could not complete the request. The prompt was sent once; try again later"),
                "the page says that it has failed",
            )),
            Some(answer) if !is_finished(answer) => Ok(Step::Wait("it is being written")),
            Some(answer) if still > wait_limit::FINAL_TEXT => Ok(Step::Done(answer.markdown.clone(), "it has ended")),
            Some(_) => Ok(Step::Wait("it has ended, and may be drawn once more")),
            None if !conversation.typed.is_empty() && still > wait_limit::UNREADABLE => Err(Fail(
                Error::failed("Copilot did not take the prompt").with_symptom(Symptom::NoReaction),
                "the prompt is still in the editor",
            )),
            None => Ok(Step::Wait("it has not begun")),
        }
    }

    fn progress(&self) -> Option<String> {
        Some(format!("Waiting for Copilot, {} characters so far", self.length))
    }
}
