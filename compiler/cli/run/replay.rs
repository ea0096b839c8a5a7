//! Shows how far a program follows a saved run.

use crate::base::source::Sources;
use crate::base::wording::counted;
use crate::cli::failure::{Failure, Outcome, Status};
use crate::cli::listing;
use crate::cli::output;
use crate::cli::saved::Saved;
use crate::draw::renamed;
use serde::Serialize;
use std::io::{self, Write};
use strandc_runtime::{Replay, Step};

#[derive(Serialize)]
struct Replayed<'a> {
    run: &'a [Step],
    stopped: Option<Stop>,
    /// How the run was saved, where that differs from how it is replayed.
    #[serde(skip_serializing_if = "<[String]>::is_empty")]
    saved: &'a [String],
}

#[derive(Serialize)]
struct Stop {
    /// Counts from 1.
    step: usize,
    reason: String,
}

/// Prints the steps up to the first that is impossible, and fails if there is one.
pub(super) fn show(saved: &Saved, replay: &Replay, sources: &Sources, json: bool) -> Outcome {
    let (run, told, taken) = (&saved.run[..], told(saved), replay.taken.len());
    let differences = &saved.differences;
    if json {
        let stopped = replay.stopped.as_ref();
        let stopped = stopped.map(|why| Stop { step: taken + 1, reason: why.to_string() });
        output::print_json(&Replayed { run, stopped, saved: differences })?;
    } else {
        output::print(|out| list(out, &told, replay, sources))?;
    }
    let Some(why) = &replay.stopped else { return Ok(()) };
    let why = saved.cast.explain(why);
    let step = format!("step {} ({})", taken + 1, told[taken]);
    if differences.is_empty() {
        return Err(Failure::new(Status::Refused, format!("{step} is impossible: {why}")));
    }
    let message =
        format!("{step} is impossible under these settings, which are not the run's: {why}");
    let help = format!(
        "this does not show that the run is gone: it was saved {}",
        differences.join("; and ")
    );
    Err(Failure::new(Status::Refused, message).help(help))
}

/// The steps, with the names that the story of an attack has for its sessions and their values.
fn told(Saved { run, cast, .. }: &Saved) -> Vec<String> {
    let short = cast.short_names();
    let tell = |(position, Step { agent, event }): (usize, &Step)| {
        let step = Step { agent: agent.clone(), event: event.map(|it| renamed(it, &short)) };
        match cast.events.get(position) {
            Some((Some(session), _)) => format!("#{session} {step}"),
            _ => step.to_string(),
        }
    };
    run.iter().enumerate().map(tell).collect()
}

fn list(out: &mut dyn Write, run: &[String], replay: &Replay, sources: &Sources) -> io::Result<()> {
    let remarks = replay.taken.iter().map(|&span| listing::statement(span, sources));
    let remarks = remarks.chain(["<- impossible".to_owned()]);
    let rows = (1..).zip(run).zip(remarks);
    listing::write(
        out,
        "",
        rows.map(|((number, step), remark)| (Some(number), step.clone(), remark)),
    )?;
    match replay.stopped {
        Some(_) => Ok(()),
        None => writeln!(out, "This run of {} is possible.", counted(run.len(), "step")),
    }
}
