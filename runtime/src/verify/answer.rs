//! What is found out about a property.

use super::{Bound, Doubt, Lookalike, Moment, Remark};

/// A verdict with its evidence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// Whether the property holds.
    pub verdict: Verdict,
    /// A run that refutes the property, or that proves a `possibly`.
    pub run: Option<Vec<Moment>>,
    /// Whether no such run has fewer events. It is false only if a limit ended the search for one.
    pub is_shortest: bool,
    /// Where that run ends with an agent not knowing something: a run that shows why. Each further
    /// one does the same for the one before.
    pub lookalikes: Vec<Lookalike>,
    /// Why a property that holds says nothing.
    pub vacuity: Option<Vacuity>,
    /// What the verdict on a `finally` may be mistaken for.
    pub remark: Option<Remark>,
    /// Where a limit has ended a search over bundles: a bound within which there is no run.
    pub cleared: Option<Bound>,
    /// How many states the largest search stored, or how many bundles it looked at.
    pub states: usize,
    /// If a shorter run is yet to be looked for: the copies of each thread that this one may have.
    pub(super) to_shorten: Option<u32>,
}

/// Whether a property holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is proved.
    Holds,
    /// It is refuted.
    Fails,
    /// It holds in a finite part of an infinite program.
    HoldsWithin(Bound),
    /// It is neither proved nor refuted.
    Unknown(Doubt),
}

/// Why a property holds whatever it goes on to say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vacuity {
    /// The premise of its `implies` is true in no state that it judges.
    Premise,
    /// It is a `finally`, and some thread can always move.
    NeverFinal,
    /// It is a claim that no copy with honest agents reaches.
    Unreachable,
}

impl Answer {
    /// An answer without evidence.
    pub fn new(verdict: Verdict) -> Answer {
        Answer {
            verdict,
            run: None,
            is_shortest: true,
            lookalikes: Vec::new(),
            vacuity: None,
            remark: None,
            cleared: None,
            states: 0,
            to_shorten: None,
        }
    }
}
