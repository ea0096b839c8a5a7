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
//! There are two searches. The one over states goes forward, and needs a list of all messages. The one
//! over bundles goes backward from the violation, and so can face an attacker.

mod answer;
mod backward;
mod decide;
mod finding;
mod forward;

use crate::engine::{Model, Scope};
use crate::ir::{InvalidIr, Program};
use std::num::{NonZeroU32, NonZeroUsize};
use std::time::Duration;

use strandc_bundles::Cache;
use strandc_search::{Limits, Pool, Watch};

pub use answer::{Answer, Vacuity, Verdict};
#[doc(hidden)]
pub use {strandc_audit as attack, strandc_bundles as calculus, strandc_states::net};
#[doc(inline)]
pub use {
    strandc_core::{Actor, Deed, Moment, Phrase},
    strandc_search::{Bound, Doubt},
    strandc_states::{Lookalike, Remark},
};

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
    /// The most time, as `clock` tells it.
    pub timeout: Duration,
    /// Gives the time since some fixed moment. By default it is the system's clock. Without the feature
    /// `system-clock` it is `None`, and `timeout` has no effect until the caller gives one.
    pub clock: Option<fn() -> Duration>,
    /// How many threads search; by default one for each core. The answers do not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// Whether to leave out steps and interleavings that cannot change the answer.
    pub reduce: bool,
    /// Whether an agent is delivered only what one of its threads waits for.
    pub solicited: bool,
    /// The pruning rules of the search over bundles that are switched off.
    #[doc(hidden)]
    pub disabled_rules: Vec<calculus::Pruning>,
    /// Whether that search keeps the trees of its rules, for [`Verifier::take_derivations`].
    #[doc(hidden)]
    pub records_rules: bool,
}

#[cfg(feature = "system-clock")]
#[allow(clippy::disallowed_types)]
const SYSTEM_CLOCK: Option<fn() -> Duration> = {
    static START: std::sync::LazyLock<std::time::Instant> =
        std::sync::LazyLock::new(std::time::Instant::now);
    Some(|| START.elapsed())
};
#[cfg(not(feature = "system-clock"))]
const SYSTEM_CLOCK: Option<fn() -> Duration> = None;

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
            clock: SYSTEM_CLOCK,
            threads: None,
            reduce: true,
            solicited: false,
            disabled_rules: Vec::new(),
            records_rules: false,
        }
    }
}

/// A validated program, ready to be searched.
pub struct Verifier<'a> {
    program: &'a Program,
    model: Model,
    options: Options,
    pool: Pool,
    cache: Cache,
}

impl<'a> Verifier<'a> {
    /// Validates the program.
    pub fn new(program: &'a Program, options: Options) -> Result<Verifier<'a>, InvalidIr> {
        let model = Model::load(program, Scope { solicited: options.solicited, covering: &[] })?;
        Ok(Verifier {
            program,
            model,
            pool: Pool::new(options.threads),
            options,
            cache: Cache::default(),
        })
    }

    fn watch<'w>(&self, go_on: &'w dyn Fn(usize) -> bool) -> Watch<'w> {
        let Options { max_states, max_memory, timeout, clock, .. } = self.options;
        Watch::new(Limits { max_states, max_memory, timeout, clock }, go_on)
    }
}
