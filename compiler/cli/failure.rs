//! How a command fails.

use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::base::suggest::did_you_mean;
use std::process::ExitCode;
use strandc_runtime::Limit;
use strandc_runtime::ir::InvalidIr;

pub(super) type Outcome<T = ()> = Result<T, Failure>;

/// An exit status other than 0. Of several, the greatest in this order counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    /// A limit ended the work undecided.
    Limit,
    /// The input has an error, or is not what it was expected to be.
    Refused,
    /// The arguments are wrong, or a file cannot be read or written.
    Usage,
}

impl Status {
    /// The status that the errors among `diagnostics` call for.
    pub(super) fn of<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Option<Status> {
        let errors = diagnostics.into_iter().filter(|it| it.severity == Severity::Error);
        let statuses = errors.map(|error| match error.code {
            Code::Unreadable => Status::Usage,
            Code::TooManyStrands => Status::Limit,
            _ => Status::Refused,
        });
        statuses.max()
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(match status {
            Status::Refused => 1,
            Status::Usage => 2,
            Status::Limit => 3,
        })
    }
}

/// A status, with what is still to be said about it.
#[derive(Debug)]
pub(super) struct Failure {
    pub status: Status,
    pub message: Option<String>,
    pub help: Option<String>,
}

impl Failure {
    pub(super) fn new(status: Status, message: impl Into<String>) -> Failure {
        Failure { status, message: Some(message.into()), help: None }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Failure {
        Failure { help: Some(help.into()), ..self }
    }

    /// If a candidate is near `word`, names it in place of any other help.
    pub(super) fn suggest<'a>(
        self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Failure {
        Failure { help: did_you_mean(word, candidates).or(self.help), ..self }
    }
}

/// A failure whose reasons have been printed.
impl From<Status> for Failure {
    fn from(status: Status) -> Failure {
        Failure { status, message: None, help: None }
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Failure {
        Failure::new(Status::Limit, limit.to_string())
    }
}

impl From<InvalidIr> for Failure {
    fn from(error: InvalidIr) -> Failure {
        Failure::new(Status::Refused, format!("the program cannot be run: {error}"))
    }
}
