//! Keeps the clock that state machines see, which leaves out stalls of our own process, and measures how long a page
//! has been unchanged.

/// Milliseconds.
pub type Ms = u64;

/// Counts only the time for which we have really been watching. If our process or the whole machine stalls, the page
/// may not have had its turn either, and that must not pass for a page that has stayed still.
#[derive(Default)]
pub struct Pace {
    now: Ms,
    changed_at: Ms,
}

impl Pace {
    /// How long to wait for a change before looking anyway. A page that has long been still is looked at less often.
    pub fn interval(&self) -> Ms {
        ((self.now - self.changed_at) / 6).clamp(30, 500)
    }

    /// Notes a look that was allowed to wait `limit` and took `taken`, and gives the time after it.
    pub fn advance(&mut self, limit: Ms, taken: Ms, has_changed: bool) -> Ms {
        const LOOKING: Ms = 40;
        self.now += taken.clamp(1, limit + LOOKING);
        if has_changed {
            self.changed_at = self.now;
        }
        self.now
    }
}

pub struct Stillness<K>(Option<(K, Ms)>);

impl<K> Default for Stillness<K> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq + Clone> Stillness<K> {
    /// How long `key` has been what it is.
    pub fn observe(&mut self, key: &K, now: Ms) -> Ms {
        match &self.0 {
            Some((last, since)) if last == key => now - since,
            _ => {
                self.0 = Some((key.clone(), now));
                0
            }
        }
    }

    /// Starts the count again, so that the page has time to answer something that we did.
    pub fn restart(&mut self) {
        self.0 = None;
    }
}
