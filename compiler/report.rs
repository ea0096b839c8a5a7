//! An answer beside what its author expected.

use crate::cli::failure::Status;
use crate::{Code, Diagnostic};
use strandc_runtime::ir::{Claim, Modality, Property, Span};
use strandc_runtime::verify::{Answer, Doubt, Vacuity, Verdict};

const UNREACHED: &str = "see that an agent runs it with honest peers, and that some send matches \
    each receive before it;\n`claim NAME: reachable;` tests a place";

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Property(&'a Property),
    Claim(&'a Claim, Option<Span>),
}

pub(super) struct Finding<'a> {
    pub subject: Subject<'a>,
    pub answer: Answer,
    /// To be shown if it holds.
    pub caveat: Option<&'a Diagnostic>,
}

impl<'a> Subject<'a> {
    pub(super) fn name(self) -> &'a str {
        match self {
            Subject::Property(property) => &property.name,
            Subject::Claim(claim, _) => &claim.name,
        }
    }

    pub(super) fn expects_failure(self) -> bool {
        match self {
            Subject::Property(property) => property.expect_fails,
            Subject::Claim(claim, _) => claim.expect_fails,
        }
    }

    pub(super) fn is_finally(self) -> bool {
        matches!(self, Subject::Property(property) if property.modality == Modality::Finally)
    }

    pub(super) fn span(self) -> Option<Span> {
        match self {
            Subject::Property(property) => property.span,
            Subject::Claim(_, span) => span,
        }
    }
}

impl Finding<'_> {
    pub(super) fn verdict(&self) -> &'static str {
        match self.answer.verdict {
            Verdict::Holds => "holds",
            Verdict::Fails => "fails",
            Verdict::HoldsWithin(_) => "holds-within-bound",
            _ => "unknown",
        }
    }

    pub(super) fn status(&self) -> Option<Status> {
        let fails = match self.answer.verdict {
            Verdict::Holds | Verdict::HoldsWithin(_) => false,
            Verdict::Fails => true,
            _ => return Some(Status::Limit),
        };
        (fails != self.subject.expects_failure()).then_some(Status::Refused)
    }

    /// What limits the verdict, and the option that lifts that limit.
    pub(super) fn reason(&self) -> Option<String> {
        let doubt = match &self.answer.verdict {
            Verdict::HoldsWithin(bound) => return Some(format!("with {bound}")),
            Verdict::Unknown(doubt) => doubt,
            _ if self.answer.is_shortest => return None,
            _ => return Some("a limit ended the search for a shorter run".to_owned()),
        };
        let cleared = self.answer.cleared.as_ref();
        let cleared =
            cleared.map(|it| format!(", after runs with {it} were ruled out")).unwrap_or_default();
        let option = match doubt {
            Doubt::States(_) => "--max-states",
            Doubt::Memory(_) => "--max-memory",
            Doubt::Time(_) => "--timeout",
            Doubt::NotWithin(bound) if bound.runs.or(bound.sessions).or(bound.rounds).is_some() => {
                "--runs"
            }
            _ => return Some(format!("{doubt}{cleared}")),
        };
        Some(format!("{doubt}{cleared}; `{option}` allows more"))
    }

    pub(super) fn holds(&self) -> bool {
        matches!(self.answer.verdict, Verdict::Holds | Verdict::HoldsWithin(_))
    }

    pub(super) fn warning(&self) -> Option<Diagnostic> {
        self.vacuity().or_else(|| self.caveat.filter(|_| self.holds()).cloned())
    }

    fn vacuity(&self) -> Option<Diagnostic> {
        let (cause, help) = match self.answer.vacuity? {
            Vacuity::NeverFinal => {
                ("some thread can always move", "say it with `always` or `possibly`")
            }
            Vacuity::Unreachable => (
                "no session with honest agents reaches it",
                match self.answer.verdict {
                    Verdict::Holds => UNREACHED,
                    _ => "raise `--runs`; `claim NAME: reachable;` tests a place",
                },
            ),
            _ => (
                "its premise is never true",
                "repair the premise, or the protocol if that is stuck",
            ),
        };
        let bound = self.reason().map(|bound| format!(", {bound}")).unwrap_or_default();
        let message = format!("`{}` holds only because {cause}{bound}", self.subject.name());
        Some(Diagnostic::warning(Code::Vacuous, message).at(self.subject.span(), "").help(help))
    }
}
