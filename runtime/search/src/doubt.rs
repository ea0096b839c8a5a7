//! Why a search ends without a verdict.

use crate::Bound;
use std::time::Duration;
use strandc_core::Name;

/// Why a verdict is unknown.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Doubt {
    /// The limit on states was reached.
    #[error("the limit of {0} states was reached")]
    States(usize),
    /// The limit on memory, in bytes, was reached.
    #[error("the memory limit of {} MB was reached", .0 / 1_000_000)]
    Memory(usize),
    /// The limit on time was reached.
    #[error("the time limit of {} s was reached", .0.as_secs_f64())]
    Time(Duration),
    /// The caller stopped the search.
    #[error("the search was interrupted")]
    Interrupted,
    /// There may be infinitely many messages.
    #[error("the protocol keeps making new messages, so its states may be infinitely many")]
    Growth,
    /// The program has an attacker.
    #[error("the attacker `{0}` can make infinitely many messages, so states cannot be listed")]
    Attacker(Name),
    /// It is a security claim.
    #[error("the search over states does not decide security claims")]
    Claim,
    /// A `possibly` has no run within the bound.
    #[error("no run shows it with {0}")]
    NotWithin(Bound),
    /// An agent may know more within the bound than it does in the whole program.
    #[error("an agent knows something with {0}, which it may not know with more")]
    KnowsWithin(Bound),
    /// A `finally` cannot be judged on a sample.
    #[error("with only {0}, it is not known in which states no thread can move")]
    FinallyWithin(Bound),
    /// A `finally` needs the program itself.
    #[error("strands pick their branch up front, so `finally` needs the source or the system form")]
    FinallyOnStrands,
    /// A part of the formula has no value, or needs every value of an infinite type.
    #[error("`{0}` cannot be judged for every value of its variables")]
    Formula(String),
    /// It has a `knows`, and the search is over bundles.
    #[error(
        "`knows` needs a list of all states, which there is not with an attacker or over bundles"
    )]
    Knows,
    /// It is a `finally`, and the search is over bundles.
    #[error(
        "`finally` needs a list of all states, which there is not with an attacker or over bundles"
    )]
    Finally,
    /// It has a `count` that the search over bundles cannot follow.
    #[error("over bundles, a `count` must be compared with a constant of at most 64")]
    Count,
    /// It depends on arithmetic with an integer that can have any value.
    #[error("it depends on arithmetic with an integer that can be any, and only a few were tried")]
    Arithmetic,
    /// A term of a formula or a claim has no value in some run.
    #[error("one of its terms may divide by zero, overflow or index no agent")]
    Undefined,
    /// The search has found what may be a run, but is none as it stands.
    #[error("the search could neither rule out a run nor replay it")]
    Unconfirmed,
    /// No search gives this. It stays for the programs that name it.
    #[error("copies may share partners, and can each commit and signal more than once")]
    Repeated,
    /// One step of the search over bundles is too much work.
    #[error("a term, or the list of cases for one step of the search, has grown too large")]
    Size,
    /// It is a claim of secrecy in a program without an attacker.
    #[error("there is nobody to keep a secret from; declare one with `attacker Eve;`")]
    NoAttacker,
}

impl Doubt {
    /// A stable name for the kind of reason.
    pub fn code(&self) -> &'static str {
        match self {
            Doubt::States(_) => "state-limit",
            Doubt::Memory(_) => "memory-limit",
            Doubt::Time(_) => "time-limit",
            Doubt::Interrupted => "interrupted",
            Doubt::Growth => "endless-messages",
            Doubt::Attacker(_) | Doubt::Claim => "needs-bundles",
            Doubt::NotWithin(_) => "no-run-within-bound",
            Doubt::KnowsWithin(_) => "knows-within-bound",
            Doubt::FinallyWithin(_) => "finally-on-sample",
            Doubt::FinallyOnStrands => "finally-on-strands",
            Doubt::Formula(_) => "open-quantifier",
            Doubt::Knows | Doubt::Finally => "needs-states",
            Doubt::Count => "open-count",
            Doubt::Arithmetic => "open-arithmetic",
            Doubt::Undefined => "undefined-term",
            Doubt::Unconfirmed | Doubt::Repeated => "unconfirmed",
            Doubt::Size => "size-limit",
            Doubt::NoAttacker => "no-attacker",
        }
    }

    /// Whether the caller has had the work ended.
    #[doc(hidden)]
    pub fn is_limit(&self) -> bool {
        matches!(self, Doubt::States(_) | Doubt::Memory(_) | Doubt::Time(_) | Doubt::Interrupted)
    }
}

/// Why the work has ended without a verdict.
pub struct Halt {
    pub doubt: Doubt,
    /// After a limit: a bound within which the states are not reached.
    pub cleared: Option<Box<Bound>>,
}

impl From<Doubt> for Halt {
    fn from(doubt: Doubt) -> Halt {
        Halt { doubt, cleared: None }
    }
}
