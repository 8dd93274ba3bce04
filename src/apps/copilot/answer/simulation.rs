//! Simulates Copilot's page after a prompt. The old answer stays, and the new one comes in pieces with pauses.

use super::AwaitAnswer;
use crate::{
    apps::decide::{
        Action, Ms,
        simulation::{Conditions, Dice, Page, Plan, Verdict, World, check_schedules},
    },
    error::Result,
    page::{
        copilot::{Answer, Conversation},
        responses::Batch,
    },
};

const PROMPT: &str = "What is new today?";
const PIECES: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mishap {
    /// The prompt stays in the editor.
    NotTaken,
    AnswerFails,
    PageFails,
    Verification,
}

#[derive(Debug, Clone, Copy)]
pub struct AnswerPlan {
    /// An answer to the same prompt, from before.
    pub has_old_answer: bool,
    /// An answer to another prompt, which loads after ours was sent.
    pub has_late_history: bool,
    /// Before each piece.
    pub pause: Ms,
    /// Whether the answer's own buttons come before its end, so that only the Stop button tells.
    pub seems_done_early: bool,
    /// After its end the text is drawn again, with its links.
    pub redrawing: Option<Ms>,
    pub mishap: Option<Mishap>,
}

pub const ANSWER: AnswerPlan = AnswerPlan {
    has_old_answer: false,
    has_late_history: false,
    pause: 500,
    seems_done_early: false,
    redrawing: None,
    mishap: None,
};

pub enum Event {
    Piece(usize),
    Redraw,
}

struct Chat(AnswerPlan, Conversation);

fn answer(id: &str, question: &str, markdown: &str) -> Answer {
    Answer {
        id: id.into(),
        question: Some(question.into()),
        markdown: markdown.into(),
        is_done: true,
        has_failed: false,
    }
}

impl Page for Chat {
    type View = Conversation;
    type Event = Event;

    fn view(&self) -> Conversation {
        self.1.clone()
    }

    fn act(&mut self, action: Action, _: &mut World<Event>) {
        panic!("an answer is only waited for: {action:?}");
    }

    fn on(&mut self, event: Event, world: &mut World<Event>) -> Option<Batch> {
        let Self(plan, page) = self;
        let Event::Piece(count) = event else {
            page.answers.last_mut()?.markdown += "[1]";
            return None;
        };
        let (is_last, mishap) = (count == PIECES, plan.mishap.filter(|_| count > 1));
        page.answers.retain(|answer| answer.id != "new");
        page.answers.push(Answer {
            is_done: is_last || plan.seems_done_early,
            has_failed: mishap == Some(Mishap::AnswerFails),
            ..answer("new", PROMPT, &"word ".repeat(count))
        });
        (page.is_streaming, page.has_failed) = (!is_last, mishap == Some(Mishap::PageFails));
        page.needs_verification = mishap == Some(Mishap::Verification);
        let (delay, next) =
            if is_last { (plan.redrawing?, Event::Redraw) } else { (plan.pause, Event::Piece(count + 1)) };
        world.after(delay, next);
        None
    }
}

impl Plan for AnswerPlan {
    type Event = Event;

    fn draw(dice: &mut Dice, _: &Conditions) -> Self {
        Self {
            has_old_answer: dice.one_in(2),
            has_late_history: dice.one_in(3),
            pause: dice.pick(&[50, 500, 3_000, 12_000]),
            seems_done_early: dice.one_in(2),
            redrawing: dice.pick(&[None, Some(300), Some(1_000)]),
            mishap: dice
                .one_in(4)
                .then(|| dice.pick(&[Mishap::NotTaken, Mishap::AnswerFails, Mishap::PageFails, Mishap::Verification])),
        }
    }

    fn excuses_doubt(&self, _: &Conditions) -> bool {
        self.mishap.is_some()
    }

    fn run(&self, world: &mut World<Event>) -> Result<Verdict> {
        let answers = Vec::from_iter(self.has_old_answer.then(|| answer("old", PROMPT, "Yesterday's")));
        let before = Conversation { answers, ..Conversation::default() };
        let mut page = before.clone();
        page.answers.extend(self.has_late_history.then(|| answer("other", "Write a poem", "Roses")));
        if self.mishap == Some(Mishap::NotTaken) {
            page.typed = PROMPT.into();
        } else {
            world.after(self.pause, Event::Piece(1));
        }
        let text = world.run(&mut Chat(*self, page), AwaitAnswer::new(&before, PROMPT))?;
        let whole = "word ".repeat(PIECES) + self.redrawing.map_or("", |_| "[1]");
        Ok(Verdict::of(text == whole && self.mishap.is_none(), text))
    }
}

#[test]
fn an_answer_is_the_new_one_and_whole() {
    check_schedules::<AnswerPlan>();
}
