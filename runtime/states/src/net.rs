//! A program as guarded steps over small counters. It is what the search runs and what the exports
//! print, and is not a stable interface.
//!
//! A state does not hold histories. It holds where each thread is and, for each kind of event that a
//! receive, a guard or a formula asks about, how many there have been, up to the most that any asks
//! for. Every field is 0 at first.

mod build;
mod copies;
mod deliveries;
mod fields;
mod formula;
mod logic;
pub(crate) mod packed;
mod simplify;

use strandc_core::Event;
use strandc_core::engine::{AgentId, Sym, TermId, ThreadId};
use strandc_core::ir::{Formula, Span, Variable};

pub use build::Detail;
pub(crate) use build::Recipe;
pub use logic::{Logic, Relation, Test};

pub type FieldId = usize;

pub struct Net {
    pub fields: Vec<Field>,
    pub processes: Vec<Process>,
    /// For each question, the states that it looks for.
    pub targets: Vec<Logic>,
    /// Inner ones come first.
    pub knowings: Vec<Knowing>,
    /// Whether the copies of some thread are bounded.
    pub is_bounded: bool,
    /// Whether its runs lack deliveries that could only help.
    pub assumes_deliveries: bool,
}

/// Whether some state has a formula true, or false.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub formula: &'a Formula,
    pub variables: &'a [Variable],
    pub truth: bool,
    /// Whether only states in which no thread can move count.
    pub at_rest: bool,
}

pub struct Field {
    pub meaning: Meaning,
    /// Its greatest value.
    pub top: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// The events with one of some messages: of one agent, or of any.
    Events { agent: Option<AgentId>, messages: Event<Vec<TermId>> },
    /// Whether a thread of the agent has passed the mark.
    Mark(AgentId, Sym),
    /// The state of a thread that runs once.
    Place(ThreadId),
    /// The copies of a thread that are in one of its states. It is the only count that falls.
    Copies(ThreadId, usize),
    /// The copies of a thread that have started.
    Started(ThreadId),
    /// Whether a copy of a strand has taken these values.
    Instance(ThreadId, Vec<Option<TermId>>),
    /// Which strand of a conflict group has started.
    Winner(usize),
    /// The fresh values of a label that have been sent.
    Serial(Sym),
    /// Whether a `knows` is true. No step writes it.
    Knows(AgentId, Logic),
}

/// The steps of a thread, or the deliveries to an agent that no thread waits for.
pub struct Process {
    pub agent: AgentId,
    pub thread: Option<ThreadId>,
    /// The field that says which transitions apply. Without one, all go from 0 to 0.
    pub place: Option<FieldId>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone)]
pub struct Transition {
    pub from: usize,
    pub to: usize,
    pub condition: Logic,
    pub effects: Vec<Effect>,
    /// What happens, in order: one step, unless the net is reduced.
    pub acts: Vec<(Act, Option<Span>)>,
    /// The message that it sends, if the net has no place for that.
    pub escape: Option<TermId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Act {
    Event(Event<TermId>),
    Mark(Sym),
    Claim,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    /// Adds one, unless the field is at its top.
    Raise(FieldId),
    Lower(FieldId),
    Set(FieldId, u32),
}

/// `agent knows that`.
pub struct Knowing {
    pub field: FieldId,
    pub agent: AgentId,
    pub that: Logic,
    /// How deep `knows` nests in it, from 1.
    pub depth: usize,
}

impl Effect {
    pub fn field(self) -> FieldId {
        let (Effect::Raise(field) | Effect::Lower(field) | Effect::Set(field, _)) = self;
        field
    }
}

impl Net {
    /// Every transition, with its process. Its position here is its number.
    pub fn transitions(&self) -> impl Iterator<Item = (&Process, &Transition)> {
        self.processes
            .iter()
            .flat_map(|process| process.transitions.iter().map(move |it| (process, it)))
    }

    pub(crate) fn knowing(&self, field: FieldId) -> Option<&Knowing> {
        self.knowings.iter().find(|knowing| knowing.field == field)
    }
}
