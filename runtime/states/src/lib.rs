//! The forward search over states. It is a part of `strandc-runtime`, and not a stable interface.
//!
//! A property becomes a question: can a state with some formula be reached? `ground` lists the
//! messages and the states of each thread, `net` makes them a system over small counters, and
//! `explore` searches that, in `reach` with reductions and in `knowledge` whole.

mod ask;
mod explore;
mod forget;
mod futures;
mod ground;
mod knowledge;
#[doc(hidden)]
pub mod net;
mod reach;
mod rest;
mod stubborn;

use std::collections::BTreeMap;
use strandc_core::engine::{Model, Op};
use strandc_core::ir::{Program, Span};
use strandc_core::{Moment, Name, Term};
use strandc_search::{Bound, Pool};

pub use ask::{Evidence, Reply};
pub use ground::Messages;
pub use net::{Detail, Question};

/// The questions that can be put to the search about one program.
#[allow(missing_docs)]
pub struct ForwardSearch<'a> {
    pub program: &'a Program,
    pub model: &'a Model,
    pub pool: &'a Pool,
    /// Whether to leave out steps and interleavings that cannot change the answer.
    pub reduce: bool,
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

impl ForwardSearch<'_> {
    /// What part of the program is searched, unless it is all. `runs` bounds the copies of threads.
    pub fn bound(&self, runs: Option<u32>) -> Option<Bound> {
        let model = self.model;
        let mut samples = BTreeMap::new();
        for member in model.agents.iter().filter(|agent| agent.is_member) {
            *samples.entry(self.program.agents[member.source].clone()).or_default() += 1;
        }
        for edge in model.threads.iter().flat_map(|thread| &thread.edges) {
            if let Op::Any(binder) = edge.op
                && let ty = model.terms.type_of(binder)
                && !model.is_finite(ty)
            {
                samples.insert(model.terms.name(ty), model.values_of(ty).len());
            }
        }
        (runs.is_some() || !samples.is_empty())
            .then(|| Bound::of_states(runs, Vec::from_iter(samples)))
    }
}
