//! Writes messages to standard error.

use super::failure::{Failure, Status};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::limits::SHOWN_DIAGNOSTICS;
use crate::base::render::{render, render_plain};
use crate::base::source::Sources;
use anstream::AutoStream;
use clap::ColorChoice;
use std::io::{self, Write};

#[derive(Clone, Copy)]
pub(super) struct Console {
    colour: bool,
}

impl Console {
    pub(super) fn new(choice: ColorChoice) -> Console {
        let colour = match choice {
            ColorChoice::Auto => AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never,
            forced => forced == ColorChoice::Always,
        };
        Console { colour }
    }

    pub(super) fn show<'a>(
        &self,
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
        sources: &Sources,
    ) {
        let (mut errors, mut others) = (0, 0);
        for diagnostic in diagnostics {
            let is_error = diagnostic.severity == Severity::Error;
            let count = if is_error { &mut errors } else { &mut others };
            *count += 1;
            if *count <= SHOWN_DIAGNOSTICS {
                self.write(&render(diagnostic, sources, self.colour));
            }
        }
        for (count, kind) in [(errors, "errors"), (others, "warnings and notes")] {
            if count > SHOWN_DIAGNOSTICS {
                self.write(&format!(
                    "Only {SHOWN_DIAGNOSTICS} of {count} {kind} are shown; `check --json` lists them all.\n"
                ));
            }
        }
    }

    /// Shows the diagnostics that end a command.
    pub(super) fn refuse(&self, diagnostics: &[Diagnostic], sources: &Sources) -> Failure {
        self.show(diagnostics, sources);
        Status::of(diagnostics).unwrap_or(Status::Refused).into()
    }

    /// Says what is still to be said of a failure.
    pub(super) fn fail(&self, failure: Failure) -> Status {
        if let Some(message) = &failure.message {
            self.error(message, failure.help.as_deref());
        }
        failure.status
    }

    /// An error that has no code and no place.
    pub(super) fn error(&self, message: &str, help: Option<&str>) {
        self.write(&render_plain(message, help, self.colour));
    }

    fn write(&self, text: &str) {
        // There is nowhere to report a failure to write here.
        let _ = AutoStream::always(io::stderr()).write_all(text.as_bytes());
    }
}
