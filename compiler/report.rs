//! What `verify` has found, beside what the author expected. The terminal, JSON, SARIF and
//! the pictures all show this.

mod ciphers;
pub(crate) mod record;
pub(crate) mod story;
mod warnings;

use crate::base::diagnostic::Diagnostic;
use crate::base::ir::claims;
use indexmap::IndexMap;
use strandc_runtime::ir::{Claim, Modality, Program, Property, Span};
use strandc_runtime::verify::{Answer, Bound, Doubt, Verdict};

/// The results for one file.
pub(crate) struct Report<'a> {
    pub findings: Vec<Finding<'a>>,
    /// Those that are about the whole model.
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
pub(crate) enum Subject<'a> {
    Property(&'a Property),
    Claim(&'a Claim, Option<Span>),
}

pub(crate) struct Finding<'a> {
    pub subject: Subject<'a>,
    pub answer: Answer,
    /// Why the verdict may not mean what it seems to.
    pub warnings: Vec<Diagnostic>,
    /// What `--deny` makes an error.
    pub denied: &'a [Weakness],
}

/// A way to hold that is less than a proof of something.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weakness {
    Bounded,
    Vacuous,
}

impl Weakness {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Weakness::Bounded => "bounded",
            Weakness::Vacuous => "vacuous",
        }
    }
}

/// How a verdict stands to what was wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    Expected,
    Unexpected,
    /// It is as expected, but has a weakness that is not accepted.
    Denied(Weakness),
    Unknown,
}

impl Report<'_> {
    /// How many findings have a standing of which `is_counted` is true.
    pub(crate) fn count(&self, is_counted: impl Fn(Standing) -> bool) -> usize {
        self.findings.iter().filter(|it| is_counted(it.standing())).count()
    }
}

impl<'a> Subject<'a> {
    /// The properties of a program and then its claims, by name.
    pub(crate) fn all(program: &'a Program) -> IndexMap<&'a str, Subject<'a>> {
        let claims = claims(program).into_values().map(|(claim, span)| Subject::Claim(claim, span));
        let all = program.properties.iter().map(Subject::Property).chain(claims);
        all.map(|it| (it.name(), it)).collect()
    }

    pub(crate) fn name(self) -> &'a str {
        match self {
            Subject::Property(property) => &property.name,
            Subject::Claim(claim, _) => &claim.name,
        }
    }

    pub(crate) fn expects_failure(self) -> bool {
        match self {
            Subject::Property(property) => property.expect_fails,
            Subject::Claim(claim, _) => claim.expect_fails,
        }
    }

    pub(crate) fn is_finally(self) -> bool {
        matches!(self, Subject::Property(property) if property.modality == Modality::Finally)
    }

    pub(crate) fn span(self) -> Option<Span> {
        match self {
            Subject::Property(property) => property.span,
            Subject::Claim(_, span) => span,
        }
    }
}

impl Finding<'_> {
    pub(crate) fn verdict(&self) -> &'static str {
        match self.answer.verdict {
            Verdict::Holds => "holds",
            Verdict::Fails => "fails",
            Verdict::HoldsWithin(_) => "holds-within-bound",
            _ => "unknown",
        }
    }

    pub(crate) fn standing(&self) -> Standing {
        let is_denied = |weakness: &&Weakness| match weakness {
            Weakness::Bounded => matches!(self.answer.verdict, Verdict::HoldsWithin(_)),
            Weakness::Vacuous => self.answer.vacuity.is_some(),
        };
        match self.answer.verdict {
            Verdict::Unknown(_) => Standing::Unknown,
            _ if self.holds() == self.subject.expects_failure() => Standing::Unexpected,
            _ => self
                .denied
                .iter()
                .find(is_denied)
                .map_or(Standing::Expected, |it| Standing::Denied(*it)),
        }
    }

    /// A stable name for what limits the verdict.
    pub(crate) fn reason_code(&self) -> Option<&'static str> {
        match &self.answer.verdict {
            Verdict::HoldsWithin(bound) => Some(bound.code()),
            Verdict::Unknown(doubt) => Some(doubt.code()),
            _ => None,
        }
    }

    /// The part of the program that has been searched to the end, where that is not all.
    pub(crate) fn bound(&self) -> Option<&Bound> {
        match &self.answer.verdict {
            Verdict::HoldsWithin(bound) | Verdict::Unknown(Doubt::NotWithin(bound)) => Some(bound),
            _ => self.answer.cleared.as_ref(),
        }
    }

    /// That the run may not be a shortest, if so.
    pub(crate) fn length_note(&self) -> Option<&'static str> {
        (!self.answer.is_shortest).then_some("a limit ended the search for a shorter run")
    }

    /// What limits the verdict, and the option that lifts that limit.
    pub(crate) fn reason(&self) -> Option<String> {
        let doubt = match &self.answer.verdict {
            Verdict::HoldsWithin(bound) => return Some(format!("with {bound}")),
            Verdict::Unknown(doubt) => doubt,
            _ => return None,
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

    pub(crate) fn holds(&self) -> bool {
        matches!(self.answer.verdict, Verdict::Holds | Verdict::HoldsWithin(_))
    }
}
