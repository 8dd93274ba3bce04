//! Holds the simplest state machines: click a control, type in a box, and wait for something to appear.

use super::{Action, Decision, Fail, Machine, Ms, Regions, Seen, Step, Stillness, wait_limit};
use crate::{
    browser::{Mark, RequestKind},
    error::Error,
    page::{Control, Snapshot},
};

/// Tries an action until it reaches its control, which may be covered or redrawn. Other machines embed it.
#[derive(Clone, Copy, Default)]
pub struct Attempt {
    began: Option<Ms>,
    tries: usize,
    /// Where the requests stood at the latest try.
    mark: Option<Mark>,
}

pub enum Attempted {
    Try(Option<Action>),
    /// What the action causes begins after this mark.
    Reached(Mark),
    Failed,
}

impl Attempt {
    /// Whether the next look is the first after a try.
    pub fn is_under_way(&self) -> bool {
        self.mark.is_some()
    }

    pub fn step<V>(&mut self, seen: &Seen<'_, V>, action: Option<Action>) -> Attempted {
        const MOST_TRIES: usize = 12;
        if let Some(mark) = self.mark.take().filter(|_| seen.has_acted) {
            return Attempted::Reached(mark);
        }
        if self.tries >= MOST_TRIES || seen.now - *self.began.get_or_insert(seen.now) > wait_limit::REACH {
            return Attempted::Failed;
        }
        self.tries += usize::from(action.is_some());
        self.mark = action.as_ref().map(|_| seen.replies.mark);
        Attempted::Try(action)
    }
}

impl<T> Step<T> {
    /// The next try of an `Attempt`.
    pub fn attempt(action: Option<Action>) -> Self {
        action.map_or(Self::Wait("the control is not on the page"), Self::Act)
    }
}

/// What has not shown where it was expected may have moved, and is then looked for in the whole page.
fn widen(regions: &mut Regions, missing_for: Ms) {
    if missing_for > wait_limit::LATE_REQUEST {
        *regions = Regions { locators: &[], ..*regions };
    }
}

/// Clicks what `find` finds, once it is there and can be reached. Gives `None` if it never is.
pub struct Click<F> {
    find: F,
    regions: Regions,
    attempt: Attempt,
}

impl<F: Fn(&Snapshot) -> Option<Control>> Click<F> {
    pub fn new(regions: Regions, find: F) -> Self {
        Self { find, regions, attempt: Attempt::default() }
    }
}

impl<F: Fn(&Snapshot) -> Option<Control>> Machine for Click<F> {
    type View = Option<Control>;
    type Output = Option<Mark>;

    fn goal(&self) -> &'static str {
        "a button"
    }

    fn regions(&self) -> Regions {
        self.regions
    }

    fn read(&self, page: &Snapshot) -> Self::View {
        (self.find)(page)
    }

    fn decide(&mut self, seen: &Seen<'_, Self::View>) -> Decision<Self::Output> {
        widen(&mut self.regions, self.attempt.began.map_or(0, |began| seen.now - began));
        Ok(match self.attempt.step(seen, seen.view.map(Action::Click)) {
            Attempted::Try(action) => Step::attempt(action),
            Attempted::Reached(mark) => Step::Done(Some(mark), "the click has landed"),
            Attempted::Failed => Step::Done(None, "the control is out of reach"),
        })
    }
}

pub fn cannot_type(has_box: bool) -> Fail {
    let reason = if has_box { "the text box does not take the focus" } else { "the page has no box to type in" };
    Fail(Error::ui_changed(reason), reason)
}

/// Replaces the text of the box that `find` finds.
pub struct Fill<'a> {
    find: fn(&Snapshot) -> Option<Control>,
    text: &'a str,
    attempt: Attempt,
}

impl<'a> Fill<'a> {
    pub fn new(find: fn(&Snapshot) -> Option<Control>, text: &'a str) -> Self {
        Self { find, text, attempt: Attempt::default() }
    }
}

impl Machine for Fill<'_> {
    type View = Option<Control>;
    type Output = ();

    fn goal(&self) -> &'static str {
        "the text box"
    }

    fn read(&self, page: &Snapshot) -> Self::View {
        (self.find)(page)
    }

    fn decide(&mut self, seen: &Seen<'_, Self::View>) -> Decision<()> {
        match self.attempt.step(seen, seen.view.map(|target| Action::Type(target, self.text.into()))) {
            Attempted::Try(action) => Ok(Step::attempt(action)),
            Attempted::Reached(_) => Ok(Step::Done((), "the box holds the text")),
            Attempted::Failed => Err(cannot_type(seen.view.is_some())),
        }
    }
}

/// Fills a box and presses Enter, again if the page took the focus away in between. Gives the mark after which its
/// requests begin.
pub struct Submit<'a> {
    fill: Fill<'a>,
    pressed: Option<Mark>,
}

impl<'a> Submit<'a> {
    pub fn new(find: fn(&Snapshot) -> Option<Control>, text: &'a str) -> Self {
        Self { fill: Fill::new(find, text), pressed: None }
    }
}

impl Machine for Submit<'_> {
    type View = Option<Control>;
    type Output = Mark;

    fn goal(&self) -> &'static str {
        self.fill.goal()
    }

    fn read(&self, page: &Snapshot) -> Self::View {
        self.fill.read(page)
    }

    fn decide(&mut self, seen: &Seen<'_, Self::View>) -> Decision<Mark> {
        if let Some(mark) = self.pressed.take().filter(|_| seen.has_acted) {
            return Ok(Step::Done(mark, "Enter was pressed in the box"));
        }
        Ok(match self.fill.decide(seen)? {
            Step::Done(..) => {
                self.pressed = Some(seen.replies.mark);
                Step::Act(Action::Enter)
            }
            Step::Act(action) => Step::Act(action),
            Step::Wait(reason) => Step::Wait(reason),
        })
    }
}

/// Waits for `find` to find something. It also says how long that has to stay as it is, with no request open.
/// Gives `None` when nothing has come for `limit`.
pub struct Appear<V, F> {
    goal: &'static str,
    regions: Regions,
    find: F,
    requests: Option<(Mark, &'static [RequestKind])>,
    limit: Ms,
    stillness: Stillness<Option<(V, Ms)>>,
}

impl<V: PartialEq + Clone, F: Fn(&Snapshot) -> Option<(V, Ms)>> Appear<V, F> {
    pub fn new(goal: &'static str, regions: Regions, find: F) -> Self {
        Self { goal, regions, find, requests: None, limit: wait_limit::NOTHING_MORE, stillness: Stillness::default() }
    }

    /// It may have to be fetched first.
    pub fn after(self, mark: Mark, kinds: &'static [RequestKind]) -> Self {
        Self { requests: Some((mark, kinds)), ..self }
    }

    pub fn within(self, limit: Ms) -> Self {
        Self { limit, ..self }
    }
}

impl<V: PartialEq + Clone, F: Fn(&Snapshot) -> Option<(V, Ms)>> Machine for Appear<V, F> {
    type View = Option<(V, Ms)>;
    type Output = Option<V>;

    fn goal(&self) -> &'static str {
        self.goal
    }

    fn regions(&self) -> Regions {
        self.regions
    }

    fn read(&self, page: &Snapshot) -> Self::View {
        (self.find)(page)
    }

    fn decide(&mut self, seen: &Seen<'_, Self::View>) -> Decision<Option<V>> {
        let mut quiet = self.stillness.observe(seen.view, seen.now);
        widen(&mut self.regions, if seen.view.is_none() { quiet } else { 0 });
        if let Some((mark, kinds)) = self.requests {
            let calls = seen.replies.since(mark, kinds);
            calls.check(seen.now)?;
            quiet = calls.quiet(quiet, seen.now);
        }
        Ok(match seen.view {
            Some((found, needed)) if quiet >= *needed => Step::Done(Some(found.clone()), "it is there"),
            Some(_) => Step::Wait("it is there, and may still change"),
            None if quiet >= self.limit => Step::Done(None, "it has not come"),
            None => Step::Wait("it is not there"),
        })
    }
}
