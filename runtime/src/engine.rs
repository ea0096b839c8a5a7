//! Executes IR of any form. Shared with the compiler's analysis, and not a stable interface.
//!
//! Strands and automata both load as [`Thread`]s, so there is one meaning of a step
//! ([`Thread::moves`]), one meaning of a legal history ([`Local`]) and one forward [`Search`].

pub(crate) mod assumption;
mod attacker;
mod budget;
mod condition;
mod follow;
mod keys;
mod ledger;
mod load;
mod local;
mod matching;
mod memory;
mod model;
mod moves;
mod origin;
mod picks;
mod provenance;
mod runner;
mod search;
mod terms;
mod thread;
mod walker;

pub use attacker::Knowledge;
pub use budget::{Budget, Cancel, Exhausted, WORK};
pub use condition::Condition;
pub(crate) use condition::join;
pub use follow::follow;
pub(crate) use follow::sends_after;
pub(crate) use ledger::{Ledger, Matches};
pub use load::Scope;
pub use local::{Attributions, Local, Trace};
pub use matching::Env;
pub(crate) use matching::calculate;
pub use memory::Memory;
pub use model::{Agent, AgentId, Model, ThreadId};
pub use moves::{Marks, Move, Passed};
pub use provenance::Provenance;
pub use search::{Order, Search, Visit};
pub use terms::{Node, Slot, Sym, TermId, Terms};
pub use thread::{Copies, Edge, EdgeId, Op, Thread};
pub(crate) use walker::Walker;
