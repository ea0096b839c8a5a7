//! What a search leaves out.

use strandc_search::{Bound, Doubt};

/// Why a search that has found nothing is no proof.
#[derive(Clone, Debug, Default)]
pub struct Gaps {
    pub sessions: bool,
    pub rounds: bool,
    /// For an injective claim: the most passings that were compared, if there can be more.
    pub passings: Option<u32>,
    pub doubt: Option<Doubt>,
}

impl Gaps {
    pub fn is_bounded(&self) -> bool {
        self.sessions || self.rounds || self.passings.is_some()
    }

    /// What a search with so many sessions and rounds has covered, unless that is everything.
    pub fn bound(&self, sessions: u32, rounds: u32) -> Option<Bound> {
        let (sessions, rounds) = (self.sessions.then_some(sessions), self.rounds.then_some(rounds));
        self.is_bounded().then(|| Bound::of_bundles(sessions, rounds, self.passings))
    }

    pub fn add(&mut self, other: &Gaps) {
        self.sessions |= other.sessions;
        self.rounds |= other.rounds;
        self.passings = self.passings.or(other.passings);
        self.doubt = self.doubt.take().or_else(|| other.doubt.clone());
    }
}
