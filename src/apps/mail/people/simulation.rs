//! Simulates the search box, where the old suggestions stay until the new ones are drawn.

use super::{BoxView, Found, Suggest};
use crate::{
    apps::decide::{
        Action,
        simulation::{
            Conditions, Dice, Page, Plan, UNKNOWN, UNREADABLE, USUAL, Verdict, World, cases, check_schedules, control,
        },
    },
    browser::RequestKind,
    error::Result,
    model::Contact,
    page::{
        mail::Suggested,
        responses::{Batch, Parameters},
    },
};

#[derive(Debug, Clone, Copy)]
struct PeoplePlan {
    query: &'static str,
    has_old_suggestions: bool,
    /// The page also asks for the blank that clears the box.
    asks_for_blank: bool,
}

const ADA: PeoplePlan = PeoplePlan { query: "Ada", has_old_suggestions: true, asks_for_blank: true };

enum Event {
    Answer(String),
    Draw(String),
}

struct SearchBox {
    plan: PeoplePlan,
    text: String,
    shown: Option<Suggested>,
}

fn people(typed: &str) -> Vec<Contact> {
    let all =
        ["Ada Park", "Bo Chen", "Adam Ruiz"].map(|name| Contact { name: Some(name.into()), ..Contact::default() });
    all.into_iter().filter(|person| person.fits(typed)).collect()
}

impl Page for SearchBox {
    type View = BoxView;
    type Event = Event;

    fn view(&self) -> BoxView {
        BoxView { search_box: control(0), shown: self.shown.clone() }
    }

    fn act(&mut self, action: Action, world: &mut World<Event>) {
        let Action::Type(_, text) = action else { panic!("nothing but typing: {action:?}") };
        if text != " " || self.plan.asks_for_blank {
            let parameters = Parameters { query: Some(text.to_lowercase()), ..Parameters::default() };
            world.ask(RequestKind::Suggestions, parameters, Event::Answer(text.clone()));
        }
        self.text = text;
    }

    fn on(&mut self, event: Event, world: &mut World<Event>) -> Option<Batch> {
        match event {
            Event::Answer(text) => {
                world.draw(Event::Draw(text.clone()));
                return Some(Batch { contacts: Some(people(&text)), ..Batch::default() });
            }
            Event::Draw(text) if text == self.text => {
                self.shown = Some(Suggested { people: people(&text), has_unknown_kind: false })
            }
            Event::Draw(_) => {}
        }
        None
    }
}

impl Plan for PeoplePlan {
    type Event = Event;

    fn draw(dice: &mut Dice, _: &Conditions) -> Self {
        Self { query: dice.pick(&["Ada", "Zed"]), has_old_suggestions: dice.one_in(2), asks_for_blank: dice.one_in(2) }
    }

    fn excuses_doubt(&self, _: &Conditions) -> bool {
        false
    }

    fn run(&self, world: &mut World<Event>) -> Result<Verdict> {
        let shown = self.has_old_suggestions.then(|| Suggested { people: people("Bo"), has_unknown_kind: false });
        Ok(match world.run(&mut SearchBox { plan: *self, text: "Bo".into(), shown }, Suggest::new(self.query))? {
            Found::Sent(found) | Found::Shown { people: found, is_sure: true } => {
                Verdict::of(found == people(self.query), found)
            }
            Found::Shown { .. } => Verdict::doubt("unconfirmed"),
        })
    }
}

#[test]
fn the_people_are_those_for_what_was_typed() {
    check_schedules::<PeoplePlan>();
}

cases! {
    a_reply_is_proof: USUAL, ADA
        => "right in 0.4 s (TT): the reply names them";
    nobody_is_checked_against_the_page: USUAL, PeoplePlan { query: "Zed", ..ADA }
        => "right in 1.5 s (TT): the reply names nobody";
    without_a_readable_reply_the_page_has_to_stay: UNREADABLE, ADA
        => "right in 3.2 s (TT): the suggestions stay as they are";
    so_it_has_without_a_known_request: UNKNOWN, PeoplePlan { query: "Zed", ..ADA }
        => "right in 4.1 s (TT): the suggestions stay as they are";
    old_suggestions_are_doubted: UNREADABLE.drawing_in(6_000), ADA
        => "says [unconfirmed] in 3.1 s (TT): the suggestions stay as they are";
    none_at_all_are_an_error: UNREADABLE.drawing_in(12_000), PeoplePlan { has_old_suggestions: false, ..ADA }
        => "says [the search box suggests nothing that we can read] in 8.7 s (TT): there are no suggestions";
}
