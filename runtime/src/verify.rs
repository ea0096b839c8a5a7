//! Decides the properties and the claims of a program.
//!
//! ```
//! use strandc_runtime::ir::Program;
//! use strandc_runtime::verify::{Options, Verdict, Verifier};
//!
//! let program = Program::from_json(r#"{
//!     "format": "strand-ir", "version": 1, "protocol": "Both", "form": "plain",
//!     "exact": true, "agents": ["A"],
//!     "strands": [
//!         {"id": "left", "agent": "A", "replicated": false, "trace": [{"send": "u"}]},
//!         {"id": "right", "agent": "A", "replicated": false, "trace": [{"send": "x"}]}
//!     ],
//!     "properties": [{"name": "one", "modality": "always", "formula": {"count":
//!         {"agent": "A", "event": {"send": {"bind": "m"}}, "is": "<=", "bound": 1}}}]
//! }"#)?;
//! let verifier = Verifier::new(&program, Options::default())?;
//! let answer = verifier.verify(&program.properties[0], &|_states| true);
//! assert_eq!(answer.verdict, Verdict::Fails);
//! assert_eq!(answer.run.map(|run| run.len()), Some(2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A property becomes a question: can a state with some formula be reached? `ground` lists the
//! messages and the states of each thread, `net` makes them a system over small counters, and
//! `explore` searches that, in `reach` with reductions and in `knowledge` whole. `bundles` searches
//! backward from the violation instead, which needs no list of messages.

mod answer;
mod ask;
#[doc(hidden)]
pub mod attack;
mod bundles;
mod decide;
mod explore;
mod finding;
mod forget;
mod futures;
mod ground;
mod knowledge;
#[doc(hidden)]
pub mod net;
mod reach;
mod rest;
mod stubborn;
mod variables;
mod watch;

use crate::engine::{Model, Scope};
use crate::ir::{InvalidIr, Program};
use std::cell::OnceCell;
use std::num::{NonZeroU32, NonZeroUsize};
use std::time::Duration;

pub use answer::{Answer, Bound, Deed, Doubt, Lookalike, Moment, Remark, Vacuity, Verdict};
pub use attack::{Actor, Phrase};
#[doc(hidden)]
pub use bundles::Stuck;

/// Which search decides a property. Only [`Engine::Bundles`] can decide a claim.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Bundles if the program has an attacker. Otherwise states, and bundles if they leave it open.
    #[default]
    Auto,
    /// Forward over states.
    States,
    /// Backward over partial bundles.
    Bundles,
}

/// How to search. The limits apply to each property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Which search to use.
    pub engine: Engine,
    /// Over states: the most copies of each replicated thread, where no proof covers any number.
    pub runs: NonZeroU32,
    /// Over bundles: the most copies in all of replicated threads and of those of a `P[*]`, and the
    /// most repeats of loops in one copy.
    pub sessions: NonZeroU32,
    /// Whether to go on past those two bounds while that is cheap. The cost is counted in steps, so
    /// the answer is the same on every machine.
    pub raise_bound: bool,
    /// The most states of one search.
    pub max_states: usize,
    /// The most bytes for them.
    pub max_memory: usize,
    /// The most time.
    pub timeout: Duration,
    /// How many threads search; by default one for each core. The answers do not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// Whether to leave out steps and interleavings that cannot change the answer.
    pub reduce: bool,
    /// Whether an agent is delivered only what one of its threads waits for.
    pub solicited: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            engine: Engine::Auto,
            runs: const { NonZeroU32::new(3).unwrap() },
            sessions: const { NonZeroU32::new(5).unwrap() },
            raise_bound: false,
            max_states: 100_000_000,
            max_memory: 2_000_000_000,
            timeout: Duration::from_secs(300),
            threads: None,
            reduce: true,
            solicited: false,
        }
    }
}

/// A validated program, ready to be searched.
pub struct Verifier<'a> {
    program: &'a Program,
    model: Model,
    options: Options,
    pool: explore::Pool,
    plans: OnceCell<bundles::Plans>,
    /// The same with loops unrolled further, for a raised bound.
    long_plans: OnceCell<bundles::Plans>,
}

impl<'a> Verifier<'a> {
    /// Validates the program.
    pub fn new(program: &'a Program, options: Options) -> Result<Verifier<'a>, InvalidIr> {
        let model = Model::load(program, Scope { solicited: options.solicited, covering: &[] })?;
        let pool = explore::Pool::new(options.threads);
        let (plans, long_plans) = Default::default();
        Ok(Verifier { program, model, pool, options, plans, long_plans })
    }
}
