//! The options that steer and limit a search.

use crate::cli::target::Deliveries;
use clap::ValueEnum;
use serde_json::{Map, Value, json};
use std::num::{NonZeroU32, NonZeroUsize};
use std::time::Duration;
use strandc_runtime::verify;
use strandc_runtime::verify::calculus::Pruning;

const MEGABYTE: usize = 1_000_000;

fn usual() -> verify::Options {
    verify::Options::default()
}

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// How to search
    #[arg(long, value_enum, default_value_t = Engine::Auto)]
    engine: Engine,

    /// The bound where no proof covers any number: over bundles the honest sessions in all, over
    /// states the copies of each replicated thread [default: 5 or 3, and more while that is cheap]
    #[arg(long, alias = "max-runs", value_name = "N")]
    runs: Option<NonZeroU32>,

    /// Give up on a property past this many states
    #[arg(long, value_name = "N", default_value_t = usual().max_states)]
    max_states: usize,

    /// Give up on a property past this much memory
    #[arg(long, value_name = "MB", default_value_t = usual().max_memory / MEGABYTE)]
    max_memory: usize,

    /// Give up on a property after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value_t = usual().timeout.as_secs_f64())]
    timeout: f64,

    /// Search on this many threads; the results are the same [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Keep every step and every interleaving
    #[arg(long)]
    no_reduce: bool,

    /// Switch these pruning rules off; for work on strandc itself
    #[arg(long, hide = true, value_name = "RULES", value_delimiter = ',', value_parser = pruning)]
    debug_without: Vec<Pruning>,

    /// Print the tree of rules behind each verdict; for work on strandc itself
    #[arg(long, hide = true)]
    debug_rules: bool,

    #[command(flatten)]
    pub(super) deliveries: Deliveries,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Engine {
    /// Pick one for each property and claim
    Auto,
    /// Forward over states, for properties of protocols without an attacker
    States,
    /// Backward over bundles, for claims and for `always`, `never` and `possibly`
    Bundles,
}

impl Options {
    /// `own_runs` is the bound that the file states, if it does.
    pub(super) fn options(&self, own_runs: Option<usize>) -> verify::Options {
        let mut options = usual();
        options.engine = match self.engine {
            Engine::Auto => verify::Engine::Auto,
            Engine::States => verify::Engine::States,
            Engine::Bundles => verify::Engine::Bundles,
        };
        let own_runs = own_runs.and_then(|it| NonZeroU32::new(it.try_into().unwrap_or(u32::MAX)));
        match self.runs.or(own_runs) {
            Some(runs) => (options.runs, options.sessions) = (runs, runs),
            None => options.raise_bound = true,
        }
        options.max_states = self.max_states;
        options.max_memory = self.max_memory.saturating_mul(MEGABYTE);
        options.timeout = Duration::try_from_secs_f64(self.timeout).unwrap_or(Duration::MAX);
        options.threads = self.threads.and_then(|count| NonZeroUsize::new(count.into()));
        options.reduce = !self.no_reduce;
        options.solicited = self.deliveries.solicited;
        options.disabled_rules.clone_from(&self.debug_without);
        options.records_rules = self.debug_rules;
        options
    }

    /// For the record of settings. The number of threads is left out, since it changes no result.
    pub(super) fn recorded(&self, own_runs: Option<usize>) -> Map<String, Value> {
        let options = self.options(own_runs);
        let engine = self.engine.to_possible_value();
        let fields = [
            ("engine", json!(engine.as_ref().map(|it| it.get_name()))),
            ("runs", json!((!options.raise_bound).then_some(options.sessions))),
            ("max_states", json!(self.max_states)),
            ("max_memory", json!(self.max_memory)),
            ("timeout", json!(self.timeout)),
            ("no_reduce", json!(self.no_reduce)),
        ];
        fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
    }
}

fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    seconds.ok_or_else(|| "give a number of seconds, as in `60` or `0.5`".to_owned())
}

fn pruning(name: &str) -> Result<Pruning, String> {
    let names = || Pruning::ALL.iter().map(Pruning::to_string);
    let position = names().position(|it| it == name);
    position
        .map(|at| Pruning::ALL[at])
        .ok_or_else(|| format!("give one of {}", names().collect::<Vec<_>>().join(", ")))
}
