//! `strandc run`: one random run, or the replay of a saved one.

mod replay;

use super::console::Console;
use super::failure::{Failure, Outcome};
use super::output;
use super::{input, saved, target};
use crate::base::wording::counted;
use serde::Serialize;
use std::io::{self, Write};
use std::path::PathBuf;
use strandc_runtime::{Interpreter, Step};

/// Simulate a protocol, or replay a saved run or witness
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc example choice -o choice.proto
  strandc run choice.proto --seed 7
  strandc check --json choice.proto > witness.json
  strandc run choice.proto --replay witness.json
  strandc run choice.proto --replay witness.json --approximate
  strandc example needham-schroeder -o ns.proto
  strandc verify ns.proto --json > attacks.json
  strandc run ns.proto --replay attacks.json --property responder_agrees")]
pub(super) struct Args {
    /// Source, IR, or a .spdl or .scm file; `-` is standard input
    file: PathBuf,

    /// Picks the run: the same seed gives the same one
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,

    /// Stop after this many rounds
    #[arg(long, value_name = "N", default_value_t = 50)]
    rounds: usize,

    /// Follow a saved run: an array of steps, or what `run`, `check` or `verify` prints as JSON
    #[arg(long, value_name = "JSON", conflicts_with_all = ["seed", "rounds"])]
    replay: Option<PathBuf>,

    /// Of the results of `verify` in that file, take the run of this property or claim
    #[arg(long, value_name = "NAME", requires = "replay")]
    property: Option<String>,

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

#[derive(Serialize)]
struct Simulated<'a> {
    run: Vec<&'a Step>,
    rounds: &'a [Vec<Step>],
}

impl Args {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let target = self.target.target()?;
        saved::require_two_inputs(&self.file, self.replay.as_deref())?;
        let input = self.input.open(&self.file, console)?;
        let property = self.property.as_deref().map(|name| input.protocol.spelling(name));
        let saved =
            self.replay.as_deref().map(|path| saved::read(path, &self.file, property, console));
        let saved = saved.transpose()?;
        let program = input.program(target, console)?;
        match saved {
            Some(saved) => {
                let limits = Default::default();
                let settings =
                    self.input.settings(&input, target, self.deliveries.solicited, limits);
                let saved = saved.compared(&settings, console);
                let replay = self.deliveries.replay(&program, &saved)?;
                replay::show(&saved, &replay, &input.sources, self.json)
            }
            None => self.simulate(&self.deliveries.interpreter(&program)?),
        }
    }

    fn simulate(&self, interpreter: &Interpreter<'_>) -> Outcome {
        let mut rounds = Vec::new();
        let ended = interpreter.simulate_with(self.seed, self.rounds, |round| rounds.push(round));
        if self.json {
            let run = rounds.iter().flatten().collect();
            output::print_json(&Simulated { run, rounds: &rounds })?;
        } else {
            output::print(|out| self.list(out, &rounds, ended.is_err()))?;
        }
        ended.map_err(|limit| {
            let failure = Failure::from(limit);
            match rounds.len() {
                0 => failure,
                _ => failure
                    .help("the rounds that are shown are a run; lower `--rounds` to end earlier"),
            }
        })
    }

    fn list(&self, out: &mut dyn Write, rounds: &[Vec<Step>], is_cut: bool) -> io::Result<()> {
        let digits = rounds.len().to_string().len();
        for (number, round) in (1_usize..).zip(rounds) {
            let mut head = format!("round {number:>digits$}:");
            for step in round {
                writeln!(out, "{head} {step}")?;
                head = " ".repeat(head.len());
            }
        }
        let length = counted(rounds.len(), "round");
        if is_cut {
            writeln!(out, "A limit ended the run after {length}.")
        } else if rounds.len() < self.rounds {
            writeln!(out, "No thread can move after {length}.")
        } else {
            writeln!(out, "Stopped after {length}; `--rounds` allows more.")
        }
    }
}
