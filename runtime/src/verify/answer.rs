//! What is found out about a property.

use super::attack::{Actor, Phrase};
use crate::ir::Span;
use crate::{Event, Name, Step, Term};
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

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

/// Something that `finally` means, and that its author may not expect.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Remark {
    /// It holds, but some run never comes to rest and keeps the formula false.
    Endless {
        /// A statement that such a run repeats.
        repeats: Option<Span>,
    },
    /// It fails in a state that is at rest only because a guard waits for a delivery.
    Undelivered {
        /// Whose guard it is.
        agent: Name,
        /// Messages that have been sent, and whose delivery would let the agent go on.
        messages: Vec<Term>,
        /// The send with that guard.
        guard: Option<Span>,
    },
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

/// The part of an infinite program that was searched.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The most copies of each replicated thread.
    pub runs: Option<u32>,
    /// The `P[*]` and the types of which only a sample was tried, each with its size.
    pub samples: Vec<(Name, usize)>,
    /// The most honest sessions in all.
    pub sessions: Option<u32>,
    /// The most repeats of loops in one copy of a thread.
    pub rounds: Option<u32>,
    /// The most passings of an injective claim that were compared with each other.
    pub passings: Option<u32>,
}

impl Bound {
    /// A stable name for the kind of bound. Of several kinds, the first that is printed counts.
    pub fn code(&self) -> &'static str {
        match self {
            Bound { runs: Some(_), .. } => "copy-bound",
            Bound { samples, .. } if !samples.is_empty() => "sample",
            Bound { sessions: Some(_), .. } => "session-bound",
            Bound { rounds: Some(_), .. } => "round-bound",
            _ => "passing-bound",
        }
    }

    /// Leaves the runs that are within both bounds on a search over bundles.
    pub(super) fn lower_to(&mut self, other: &Bound) {
        let least = |a: Option<u32>, b: Option<u32>| a.into_iter().chain(b).min();
        self.sessions = least(self.sessions, other.sessions);
        self.rounds = least(self.rounds, other.rounds);
    }
}

/// Why a property is not decided.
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

/// A step of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// Who acts.
    pub agent: Name,
    /// What it does.
    pub deed: Deed,
    /// The statement that does it. A delivery that no thread waits for has none.
    pub span: Option<Span>,
    /// The copy of a thread that acts. Only the search over bundles tells copies apart.
    pub actor: Option<Arc<Actor>>,
}

/// What an agent does in a [`Moment`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Deed {
    /// It adds to its history.
    Event(Event),
    /// One of its threads passes a mark.
    Mark(Name),
    /// One of its threads passes the claim that the run is about, or a signal for that claim.
    Claim {
        /// The claim.
        name: Name,
        /// What it says of this copy's values.
        says: Vec<Phrase>,
    },
    /// The attacker takes a message apart.
    Opens {
        /// A message that it has received, or a part of one.
        message: Term,
        /// The key that this needs, if any.
        key: Option<Term>,
        /// The parts that it goes on to use.
        learns: Vec<Term>,
    },
    /// Why the claim is false of the copy. It ends the run.
    Flaw(Vec<Phrase>),
}

/// A run that an agent cannot tell from another, because its history is the same in both.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lookalike {
    /// The agent.
    pub agent: Name,
    /// A shortest such run, at whose end what the agent should know is false.
    pub run: Vec<Moment>,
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
    pub(super) fn is_limit(&self) -> bool {
        matches!(self, Doubt::States(_) | Doubt::Memory(_) | Doubt::Time(_) | Doubt::Interrupted)
    }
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

impl Moment {
    /// A step of no copy in particular.
    pub(super) fn new(agent: Name, deed: Deed, span: Option<Span>) -> Moment {
        Moment { agent, deed, span, actor: None }
    }

    /// The event, if this is one.
    pub fn step(&self) -> Option<Step> {
        let Deed::Event(event) = &self.deed else { return None };
        Some(Step { agent: self.agent.clone(), event: event.clone() })
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.deed {
            Deed::Event(event) => Step { agent: self.agent.clone(), event: event.clone() }.fmt(f),
            Deed::Mark(mark) => write!(f, "{} reaches {mark}", self.agent),
            Deed::Claim { says, .. } => {
                write!(f, "{} ", self.agent)?;
                says.iter().try_for_each(|phrase| phrase.fmt(f))
            }
            Deed::Opens { message, key, learns } => {
                let key = key.as_ref().map(|key| format!(" with {key}")).unwrap_or_default();
                let learns: Vec<String> = learns.iter().map(Term::to_string).collect();
                write!(f, "{} opens {message}{key} and learns {}", self.agent, learns.join(", "))
            }
            Deed::Flaw(why) => why.iter().try_for_each(|phrase| phrase.fmt(f)),
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = self.runs.map(|runs| {
            format!(
                "at most {runs} {} of each replicated thread",
                if runs == 1 { "copy" } else { "copies" }
            )
        });
        let samples = self.samples.iter().map(|(name, size)| format!("{size} of `{name}`"));
        let counted =
            |count, what| format!("at most {count} {what}{}", if count == 1 { "" } else { "s" });
        let sessions = self.sessions.map(|count| counted(count, "session"));
        let rounds = self.rounds.map(|count| counted(count, "repeat") + " of loops");
        let passings = self.passings.map(|count| counted(count, "passing") + " of the claim");
        let counts = [sessions, rounds, passings].into_iter().flatten();
        let all: Vec<_> = runs.into_iter().chain(samples).chain(counts).collect();
        f.write_str(&all.join(" and "))
    }
}
