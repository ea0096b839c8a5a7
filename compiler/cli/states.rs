//! `strandc states`: every global state up to a number of events.

use super::console::Console;
use super::failure::{Failure, Outcome};
use super::output;
use super::{input, target};
use crate::base::wording::counted;
use serde::{Serialize, Serializer};
use std::path::PathBuf;
use strandc_runtime::system::GlobalState;
use strandc_runtime::{Limit, Name};

/// List every global state with at most N events
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc example choice -o choice.proto
  strandc states choice.proto --events 4 --solicited
  strandc states choice.proto --events 2 --approximate --json")]
pub(super) struct Args {
    /// Source, IR, or a .spdl or .scm file; `-` is standard input
    file: PathBuf,

    /// The most events in a state, over all agents
    #[arg(long, value_name = "N")]
    events: usize,

    /// Give up if there are more states than this
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    max_states: usize,

    #[command(flatten)]
    deliveries: target::Deliveries,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    target: target::Options,

    #[command(flatten)]
    input: input::RunOptions,
}

impl Args {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let target = self.target.target()?;
        let input = self.input.open(&self.file, console)?;
        let program = input.program(target, console)?;
        let interpreter = self.deliveries.interpreter(&program)?;
        let states = interpreter.states(self.events, self.max_states).map_err(advise)?;
        if self.json {
            let states = states.iter().map(|state| State { agents: &program.agents, state });
            return output::print_json(&Listing { states: states.collect() });
        }
        output::print(|out| {
            states.iter().try_for_each(|state| writeln!(out, "{state}"))?;
            let (states, events) = (counted(states.len(), "state"), counted(self.events, "event"));
            writeln!(out, "\n{states} with at most {events}")
        })
    }
}

fn advise(limit: Limit) -> Failure {
    let help = match limit {
        Limit::Infinite(_) => "`strandc run` shows one run of such a protocol",
        Limit::States(_) => "lower `--events`, add `--solicited`, or raise `--max-states`",
        _ => "lower `--events`",
    };
    Failure::from(limit).help(help)
}

#[derive(Serialize)]
struct Listing<'a> {
    states: Vec<State<'a>>,
}

/// Every agent's history, in the order of the program.
struct State<'a> {
    agents: &'a [Name],
    state: &'a GlobalState,
}

impl Serialize for State<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.agents.iter().map(|agent| {
            (agent, self.state.history(agent).iter().map(ToString::to_string).collect::<Vec<_>>())
        }))
    }
}
