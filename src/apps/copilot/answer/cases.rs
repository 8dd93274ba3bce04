//! Tests single cases, each with its outcome, its time, its actions and its reason.

use super::simulation::{ANSWER, AnswerPlan, Mishap::*};
use crate::apps::decide::simulation::{USUAL, cases};

cases! {
    an_answer_is_taken_a_while_after_its_end: USUAL, ANSWER
        => "right in 2.7 s (): it has ended";
    a_last_drawing_is_waited_for: USUAL, AnswerPlan { redrawing: Some(1_000), ..ANSWER }
        => "right in 3.7 s (): it has ended";
    a_long_pause_is_no_end: USUAL, AnswerPlan { pause: 12_000, seems_done_early: true, ..ANSWER }
        => "right in 37.2 s (): it has ended";
    an_old_answer_is_not_ours: USUAL, AnswerPlan { has_old_answer: true, pause: 3_000, ..ANSWER }
        => "right in 10.2 s (): it has ended";
    nor_is_one_to_another_prompt: USUAL, AnswerPlan { has_late_history: true, pause: 3_000, ..ANSWER }
        => "right in 10.2 s (): it has ended";
    a_prompt_that_stays_in_the_editor_was_not_taken: USUAL, AnswerPlan { mishap: Some(NotTaken), ..ANSWER }
        => "says [Copilot did not take the prompt] in 8.4 s (): the prompt is still in the editor";
    a_failed_answer_is_an_error: USUAL, AnswerPlan { mishap: Some(AnswerFails), ..ANSWER }
        => "says [Copilot could not complete the request] in 1.0 s (): the page says that it has failed";
    so_is_a_failed_page: USUAL, AnswerPlan { mishap: Some(PageFails), ..ANSWER }
        => "says [Copilot could not complete the request] in 1.0 s (): the page says that it has failed";
    and_a_verification: USUAL, AnswerPlan { mishap: Some(Verification), ..ANSWER }
        => "says [Copilot asks for a verification that only a person can give] in 1.0 s (): it asks for a verification";
}
