//! Executes IR of any form. Shared with the compiler's analysis, and not a stable interface.
//!
//! Strands and automata both load as [`Thread`]s, so there is one meaning of a step
//! ([`Thread::moves`]) and one meaning of a legal history ([`Local`]).

pub mod assumption;
mod attacker;
mod budget;
mod condition;
mod follow;
mod inverse;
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
mod terms;
mod thread;
mod variables;
mod walker;

pub use crate::theory::Sym;
pub use attacker::Knowledge;
pub use budget::{Budget, Cancel, Exhausted, WORK};
pub use condition::Condition;
pub use condition::join;
pub use follow::follow;
pub use follow::sends_after;
pub use ledger::{Ledger, Matches};
pub use load::Scope;
pub use local::{Attributions, Local, Trace};
pub use matching::Env;
pub use matching::calculate;
pub use memory::Memory;
pub use model::{Agent, AgentId, Model, ThreadId};
pub use moves::{Marks, Move, Passed};
pub use provenance::Provenance;
pub use terms::{Names, Node, Slot, TermId, Terms};
pub use thread::{Copies, Edge, EdgeId, Op, Thread};
pub use variables::Variables;
pub use walker::Walker;
