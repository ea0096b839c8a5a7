//! `strandc check`: errors, the form, and the reasons for it.

pub(super) mod json;
mod verdict;

use super::console::Console;
use super::failure::{Outcome, Status};
use super::{input, output, progress, sarif};
use crate::analysis::Analysis;
use crate::base::diagnostic::Diagnostic;
use crate::pipeline::Loaded;
use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use strandc_runtime::engine::Cancel;

/// Report errors, the form of a protocol and the reasons for it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc example two-phase-commit -o commit.proto
  strandc check commit.proto
  strandc check commit.proto --const N=5
  strandc check --json *.proto
  strandc check --sarif *.proto > strandc.sarif")]
pub(super) struct Args {
    /// Source, IR, or a .spdl or .scm file; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print one line of JSON for each file
    #[arg(long)]
    json: bool,

    /// Print one SARIF log for all files, for code review
    #[arg(long, conflicts_with = "json")]
    sarif: bool,

    #[command(flatten)]
    input: input::Options,
}

impl Args {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let (mut worst, mut log) = (None, self.sarif.then(sarif::Log::default));
        let interrupted = LazyCell::new(progress::interruption);
        for path in &self.files {
            // While it waits for standard input there is nothing to report, so Ctrl-C ends it.
            if !input::is_standard_stream(path) {
                LazyCell::force(&interrupted);
            }
            let loaded = self.input.load(path);
            worst = worst.max(self.check(path, loaded, &interrupted, log.as_mut(), console)?);
        }
        log.map_or(Ok(()), |log| output::print_json(&log.finish()))?;
        worst.map_or(Ok(()), |status| Err(status.into()))
    }

    fn check(
        &self,
        path: &Path,
        Loaded { sources, diagnostics, protocol }: Loaded,
        interrupted: &Cancel,
        log: Option<&mut sarif::Log>,
        console: &Console,
    ) -> Outcome<Option<Status>> {
        let budget = self.input.budget();
        let analysis = protocol.as_ref().map(|it| progress::analyse(it, budget, interrupted));
        let is_interrupted = analysis.as_ref().is_some_and(Analysis::is_interrupted);
        let reasons = analysis.iter().flat_map(|it| it.diagnostics());
        let diagnostics: Vec<&Diagnostic> = diagnostics.iter().chain(reasons).collect();
        let file = input::shown(path);
        if let Some(log) = log {
            diagnostics.iter().for_each(|it| log.add(file, it, &sources));
        } else if self.json {
            output::print_json(&json::Line::new(file, analysis.as_ref(), &diagnostics, &sources))?;
        } else {
            console.show(diagnostics.iter().copied(), &sources);
            let verdict = match protocol.as_ref().zip(analysis.as_ref()) {
                Some((protocol, analysis)) => verdict::forms(protocol.program(), analysis),
                None => verdict::errors(&diagnostics),
            };
            let end = if is_interrupted { "  The analysis was interrupted.\n" } else { "" };
            output::print(|out| write!(out, "{}: {verdict}{end}", file.display()))?;
        }
        let status = Status::of(diagnostics).max(is_interrupted.then_some(Status::Limit));
        // The process is about to end, and freeing a large program takes a tenth of its time.
        if self.files.len() == 1 {
            std::mem::forget(analysis);
            std::mem::forget(protocol);
        }
        Ok(status)
    }
}
