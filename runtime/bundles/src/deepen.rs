//! Asks a question under one bound after another, so that a run has the fewest sessions.
//!
//! The bounds up to `sessions` are always tried. With `raise_bound`, higher
//! ones follow until a fixed amount of work is spent. That work is counted and not timed, so every
//! machine stops at the same bound.

use crate::BackwardSearch;
use crate::plan::{Plans, Unrolling};
use crate::rule::Prunings;
use crate::rules;
use crate::search::Found;
use std::ops::RangeInclusive;
use strandc_search::{Bound, Doubt, Halt, Watch};

/// The most repeats of loops in one copy, however many sessions there are.
const MOST_ROUNDS: u32 = 32;
/// The bound is not raised past this many sessions unless it is asked for.
const MOST_SESSIONS: u32 = 64;
/// The work for raising it: how many symbols of terms the searches may look at.
const RAISING_WORK: usize = 40_000_000;
/// Loops are unrolled further for a raised bound only if the plans have no more steps than this.
const SMALL_PLANS: usize = 600;

/// What a search has found under the last bound that it has finished.
pub enum Outcome<T> {
    /// A run that the search looks for.
    Run(T),
    /// With the part of the program that was searched, unless that is all.
    NoRun(Option<Bound>),
}

/// The bounds that a question is to be asked under.
pub struct Bounds<'a> {
    pub plans: &'a Plans,
    pub watch: &'a Watch<'a>,
    pub sessions: RangeInclusive<u32>,
}

impl Bounds<'_> {
    /// Calls `search` with each bound, until it finds a run or leaves nothing out.
    pub fn each<T>(
        &self,
        mut search: impl FnMut(u32) -> Result<Found<T>, Doubt>,
    ) -> Result<Outcome<T>, Halt> {
        let (mut cleared, mut doubt) = (None, None);
        for bound in self.sessions.clone() {
            let gaps = match search(bound) {
                Ok(Found::Run(run)) => return Ok(Outcome::Run(run)),
                Ok(Found::Nothing(gaps)) => gaps,
                Err(doubt) => return Err(Halt { doubt, cleared: cleared.map(Box::new) }),
            };
            let is_last = !gaps.sessions
                && gaps.passings.is_none()
                && (!gaps.rounds || bound >= self.plans.rounds);
            doubt.clone_from(&gaps.doubt);
            if doubt.is_none() {
                cleared = gaps.bound(bound, bound.min(self.plans.rounds));
            }
            if is_last {
                break;
            }
        }
        match doubt {
            Some(doubt) => Err(Halt { doubt, cleared: cleared.map(Box::new) }),
            None => Ok(Outcome::NoRun(cleared)),
        }
    }
}

impl BackwardSearch<'_> {
    pub(crate) fn plans(&self) -> &Plans {
        self.cache.plans.get_or_init(|| self.unroll(self.settings.sessions, false))
    }

    pub(crate) fn unroll(&self, rounds: u32, is_honest_run: bool) -> Plans {
        let (rounds, prunings) =
            (rounds.min(MOST_ROUNDS), Prunings::all_but(self.settings.disabled));
        let skipped = &Default::default();
        let unrolling = Unrolling { rounds, is_honest_run, with_denials: false, skipped, prunings };
        rules::prepared(Plans::new(self.program, self.model, unrolling))
    }

    /// Asks a question under the bounds that the settings require, on these plans alone.
    pub(crate) fn bounds<'a>(&self, plans: &'a Plans, watch: &'a Watch<'a>) -> Bounds<'a> {
        Bounds { plans, watch, sessions: 1..=self.settings.sessions }
    }

    /// Asks a question under those bounds, and then under higher ones while that is cheap.
    pub(crate) fn deepen<T>(
        &self,
        watch: &Watch<'_>,
        ask: impl Fn(&Bounds<'_>) -> Result<Outcome<T>, Halt>,
    ) -> Result<Outcome<T>, Halt> {
        let required = self.settings.sessions;
        let bound = match ask(&self.bounds(self.plans(), watch))? {
            Outcome::NoRun(Some(bound))
                if self.settings.raise_bound && required < MOST_SESSIONS =>
            {
                bound
            }
            outcome => return Ok(outcome),
        };
        let plans = match bound.rounds.is_some() && self.plans().step_count() <= SMALL_PLANS {
            true => self.cache.long_plans.get_or_init(|| self.unroll(MOST_ROUNDS, false)),
            false => self.plans(),
        };
        let rationed = watch.with_work(RAISING_WORK);
        let raised =
            ask(&Bounds { plans, watch: &rationed, sessions: required + 1..=MOST_SESSIONS });
        watch.note(rationed.states());
        // Whatever ends those searches, the bounds that are cleared stand.
        Ok(raised.unwrap_or_else(|halt| Outcome::NoRun(Some(halt.cleared.map_or(bound, |it| *it)))))
    }
}
