//! One description of a finding, for the terminal, JSON and the editor alike.

mod code;
mod fix;

use serde::Serialize;
use strandc_runtime::Step;
use strandc_runtime::ir::Span;

pub use code::Code;
pub(crate) use fix::Fix;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The program is refused.
    Error,
    /// The program is accepted, but may not mean what its author thinks.
    Warning,
    /// A fact that needs no change, such as one that the author has said they expect.
    Note,
}

/// An error, a warning or a reason for a form.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The stable name of this kind of finding.
    pub code: Code,
    /// How much it matters.
    pub severity: Severity,
    /// One sentence that stands alone.
    pub message: String,
    /// The places involved. The first is the main one.
    pub labels: Vec<Label>,
    /// A run that shows it, or nothing.
    pub witness: Vec<WitnessStep>,
    /// Background.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// Changes that remove it, the likeliest first.
    pub(crate) fixes: Vec<Fix>,
}

/// A place in the source, and what happens there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub span: Span,
    /// A few words, or none.
    pub message: String,
}

/// An event of a witness.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WitnessStep {
    /// Who does what.
    pub step: Step,
    /// The statement that does it. A delivery that no thread waits for has none.
    pub span: Option<Span>,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            severity,
            message: message.into(),
            labels: Vec::new(),
            witness: Vec::new(),
            notes: Vec::new(),
            help: None,
            fixes: Vec::new(),
        }
    }

    pub(crate) fn error(code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, code, message)
    }

    pub(crate) fn warning(code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, code, message)
    }

    /// Adds a label, if there is a place for it: hand-written IR has none.
    pub(crate) fn at(mut self, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        self.labels.extend(span.into().map(|span| Label { span, message: message.into() }));
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn fix(mut self, fix: Fix) -> Diagnostic {
        self.fixes.push(fix);
        self
    }

    /// The main place.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }
}
