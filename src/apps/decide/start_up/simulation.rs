//! Simulates loading an app: directly, through the sign-in host, or ending at a prompt or a refusal.

use super::{Landmark, StartState, StartUp, StartView};
use crate::{
    apps::decide::{
        Action,
        simulation::{Conditions, Dice, Page, Plan, Responses, Verdict, World, check_schedules},
    },
    browser::{Mark, RequestKind},
    error::{Code, Result},
    page::{
        obstacles::Gate,
        responses::{Batch, Parameters},
    },
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Account {
    Valid,
    /// Valid, once the page has been to the sign-in host and back.
    Renewable,
    Expired,
    Refused,
    WithoutMailbox,
}

#[derive(Debug, Clone, Copy)]
pub struct StartPlan {
    pub account: Account,
    /// The page shows its stored copy of the mailbox while start-up is open.
    pub has_stored_copy: bool,
    /// The silent sign-in shows a prompt for a moment.
    pub flashes_prompt: bool,
}

pub enum Event {
    AppDocument,
    StartUpReply,
    SignInDocument,
    Leave,
    Return,
    Show(Landmark, Option<Gate>),
}

struct Start {
    plan: StartPlan,
    view: StartView,
    is_renewed: bool,
    has_started: bool,
}

impl Page for Start {
    type View = StartView;
    type Event = Event;

    fn view(&self) -> StartView {
        self.view.clone()
    }

    fn act(&mut self, action: Action, _: &mut World<Event>) {
        assert_eq!(action, Action::Focus, "nothing is clicked on the way in");
    }

    fn on(&mut self, event: Event, world: &mut World<Event>) -> Option<Batch> {
        let account = if self.is_renewed { Account::Valid } else { self.plan.account };
        match (event, account) {
            (Event::AppDocument, _) => {
                self.view = StartView { is_on_app_host: true, shows_splash: true, ..StartView::default() };
                world.ask(RequestKind::StartUp, Parameters::default(), Event::StartUpReply);
            }
            (Event::StartUpReply, Account::Valid) => {
                self.has_started = true;
                world.draw(Event::Show(Landmark::Present, None));
            }
            (Event::StartUpReply, Account::WithoutMailbox) => {
                world.answered(RequestKind::StartUp, Parameters::default(), 500, Batch::default());
                world.draw(Event::Show(Landmark::Absent, Some(Gate::StartUpFailure("UserHasNoMailbox".into()))));
            }
            (Event::StartUpReply, _) => {
                world.answered(RequestKind::StartUp, Parameters::default(), 401, Batch::default());
                if self.plan.has_stored_copy {
                    self.view.landmark = Landmark::Present;
                }
                world.draw(Event::Leave);
            }
            (Event::Leave, _) => world.ask(RequestKind::Document, Parameters::default(), Event::SignInDocument),
            (Event::SignInDocument, _) => {
                let gate = match account {
                    Account::Refused => Some(Gate::Policy("53003".into())),
                    _ => (account == Account::Expired || self.plan.flashes_prompt).then_some(Gate::Prompt),
                };
                self.view = StartView { gate, ..StartView::default() };
                if account == Account::Renewable {
                    world.after(world.conditions.drawing / 2, Event::Return);
                }
            }
            (Event::Return, _) => {
                self.is_renewed = true;
                world.ask(RequestKind::Document, Parameters::default(), Event::AppDocument);
            }
            (Event::Show(landmark, gate), _) => {
                self.view = StartView { landmark, gate, shows_splash: false, ..self.view.clone() }
            }
        }
        None
    }
}

pub fn machine() -> StartUp<'static> {
    StartUp {
        url: "http://127.0.0.1/mail/",
        landmark_name: "the list",
        find_landmark: &|_| Landmark::Absent,
        is_app_origin: &|_| true,
        mark: Mark(0),
        is_attended: false,
        is_headed: false,
        has_signed_in: true,
        may_have_stored_copy: true,
        state: StartState::default(),
    }
}

impl Plan for StartPlan {
    type Event = Event;

    fn draw(dice: &mut Dice, _: &Conditions) -> Self {
        use Account::{Expired, Refused, Renewable, Valid, WithoutMailbox};
        Self {
            account: dice.pick(&[Valid, Renewable, Expired, Refused, WithoutMailbox]),
            has_stored_copy: dice.one_in(3),
            flashes_prompt: dice.one_in(2),
        }
    }

    fn excuses_doubt(&self, conditions: &Conditions) -> bool {
        self.has_stored_copy && conditions.responses == Responses::UnknownAddress
    }

    fn run(&self, world: &mut World<Event>) -> Result<Verdict> {
        let view = StartView { is_on_app_host: true, shows_splash: true, ..StartView::default() };
        let mut start = Start { plan: *self, view, is_renewed: false, has_started: false };
        world.ask(RequestKind::Document, Parameters::default(), Event::AppDocument);
        let Err(error) = world.run(&mut start, machine()) else {
            let is_unseen = super::is_start_unseen(&world.replies, Mark(0));
            return Ok(match start.has_started {
                false if is_unseen => Verdict::Unconfirmed { is_right: false },
                has_started => Verdict::of(has_started, "started"),
            });
        };
        let is_right_error = match self.account {
            Account::Expired => error.code == Code::SessionInvalid,
            Account::Refused => error.code == Code::BlockedByPolicy,
            Account::WithoutMailbox => error.message.contains("no mailbox"),
            Account::Valid | Account::Renewable => false,
        };
        if is_right_error { Ok(Verdict::Right) } else { Err(error) }
    }
}

#[test]
fn a_start_ends_as_the_account_stands() {
    check_schedules::<StartPlan>();
}
