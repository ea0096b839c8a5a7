//! The command line. Each subcommand is a file with its `Args` and a `run` method.
//!
//! They share four modules: `input` reads a protocol, `target` puts it into the form that was
//! asked for, `console` and `output` write results, and `failure` gives the exit status.

mod check;
mod compile;
mod completions;
mod console;
mod draw;
mod example;
mod explain;
mod failure;
mod fmt;
mod folder;
mod import;
mod input;
mod listing;
#[cfg(feature = "lsp")]
mod lsp;
mod man;
mod output;
mod progress;
mod run;
mod sarif;
mod saved;
mod settings;
mod states;
mod target;
mod verify;

use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand};
use console::Console;
use failure::{Failure, Outcome, Status};
use std::process::ExitCode;

/// Finds the simplest strand form that has exactly a protocol's runs.
#[derive(Parser)]
#[command(
    name = "strandc",
    version,
    after_help = "\
Examples:
  strandc example needham-schroeder -o ns.proto
  strandc check ns.proto
  strandc verify ns.proto --property responder_secret
  strandc compile ns.proto --emit text
  strandc explain choice

Exit status:
  0  fine
  1  an error in the input, an unmet `expect`, or a property that fails
  2  wrong usage, or a file that cannot be read or written
  3  a limit ended the work"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// When to colour messages and help; `auto` follows the terminal and NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value_t, display_order = 100)]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Args),
    Verify(verify::Args),
    Compile(compile::Args),
    States(states::Args),
    Run(run::Args),
    Fmt(fmt::Args),
    Import(import::Args),
    Draw(draw::Args),
    Example(example::Args),
    Explain(explain::Args),
    #[cfg(feature = "lsp")]
    Lsp(lsp::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    fn run(self, console: &Console) -> Outcome {
        match self {
            Command::Check(args) => args.run(console),
            Command::Compile(args) => args.run(console),
            Command::States(args) => args.run(console),
            Command::Verify(args) => args.run(console),
            Command::Run(args) => args.run(console),
            Command::Fmt(args) => args.run(console),
            Command::Import(args) => args.run(console),
            Command::Draw(args) => args.run(console),
            Command::Example(args) => args.run(console),
            Command::Explain(args) => args.run(console),
            #[cfg(feature = "lsp")]
            Command::Lsp(args) => args.run(console),
            Command::Completions(args) => args.run(console),
            Command::Man(args) => args.run(console),
        }
    }
}

/// `--color`, which help and errors of usage need before the arguments have been parsed.
fn early_colour() -> ColorChoice {
    let args = std::env::args_os().take_while(|arg| arg != "--");
    let args: Vec<String> = args.map(|arg| arg.to_string_lossy().into_owned()).collect();
    let values = args.windows(2).filter_map(|pair| match &*pair[0] {
        "--color" => Some(&*pair[1]),
        _ => pair[1].strip_prefix("--color="),
    });
    values.filter_map(|value| value.parse().ok()).next_back().unwrap_or_default()
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let colour = early_colour();
    let matches = Cli::command().color(colour).try_get_matches();
    let (outcome, console) = match matches.and_then(|it| Cli::from_arg_matches(&it)) {
        Ok(Cli { command, color }) => {
            let console = Console::new(color);
            (run_on_large_stack(command, console), console)
        }
        Err(usage) if usage.use_stderr() => usage.exit(),
        // Help and the version are output, which may fail like any other.
        Err(help) => (output::print(|_| help.print()), Console::new(colour)),
    };
    outcome.map_or_else(|failure| console.fail(failure).into(), |()| ExitCode::SUCCESS)
}

fn run_on_large_stack(command: Command, console: Console) -> Outcome {
    let thread = std::thread::Builder::new().stack_size(crate::base::limits::STACK_BYTES);
    match thread.spawn(move || command.run(&console)) {
        Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => Err(Failure::new(Status::Limit, format!("cannot start a thread: {error}"))),
    }
}
