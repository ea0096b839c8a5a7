//! A program as a plain strand space, for tools whose roles are straight lines.

use crate::analysis::{Analysis, Target};
use crate::base::diagnostic::{Code, Diagnostic};
use strandc_runtime::Term;
use strandc_runtime::ir::{Action, Form, Program, Span, Strand};

pub(crate) struct Plain<'a> {
    /// The program as it was read.
    pub source: &'a Program,
    /// Its natural strand space.
    pub space: Program,
    /// Lines for the head of the export on what the strands do not say. None if they are exact.
    pub lost: Vec<String>,
}

impl<'a> Plain<'a> {
    /// A program that is not plain is refused with its witnesses, unless `approximate`.
    pub(crate) fn new(
        source: &'a Program,
        analysis: &Analysis,
        approximate: bool,
    ) -> Result<Plain<'a>, Vec<Diagnostic>> {
        let target =
            if approximate { Target::Approximate(Form::Plain) } else { Target::Exact(Form::Plain) };
        let space = analysis.lower(target).map_err(|mut refusal| {
            for error in refusal.iter_mut().filter(|it| it.code == Code::FormTooLow) {
                error.help = Some(format!("{HELP}, which the export will say at its head"));
            }
            refusal
        })?;
        match (space.exact, approximate) {
            (true, _) => Ok(Plain { source, space, lost: Vec::new() }),
            (false, true) => Ok(Plain { source, space, lost: lost(analysis) }),
            (false, false) => {
                let message = "this IR does not have exactly the runs of its source";
                Err(vec![Diagnostic::error(Code::FormTooLow, message).help(HELP)])
            }
        }
    }
}

/// The messages of a strand, and both sides of its tests.
pub(crate) fn terms(strand: &Strand) -> impl Iterator<Item = &Term> {
    let tests = strand.silent.iter().filter_map(|it| match &it.action {
        Action::Match { term, pattern } | Action::Mismatch { term, pattern } => {
            Some([term, pattern])
        }
        _ => None,
    });
    strand.trace.iter().map(|event| event.message()).chain(tests.flatten())
}

/// A reason why the other tool may miss an attack.
pub(crate) fn missed(why: &str, at: Option<Span>, help: &str) -> Diagnostic {
    Diagnostic::warning(Code::NotExportable, format!("an attack may be missed: {why}"))
        .at(at, "")
        .help(help)
}

/// The same for the head of the export.
pub(crate) fn missed_line(warning: &Diagnostic) -> String {
    let place = warning.span().map(|at| format!(" (line {})", at.line)).unwrap_or_default();
    format!("WARNING: {}{place}.", warning.message)
}

const HELP: &str = "add `--approximate` to accept roles with runs that the protocol lacks";

fn lost(analysis: &Analysis) -> Vec<String> {
    let mut lines = vec![match analysis.form() {
        Form::Plain => {
            "APPROXIMATE: this comes from IR that does not have exactly the runs of its source."
                .to_owned()
        }
        form => format!(
            "APPROXIMATE: the protocol has the {form} form. These roles have lost its guards and the \
             conflicts between its paths, so an attack on them may be no attack on the protocol."
        ),
    }];
    let reasons = [Code::Choice, Code::FirstMatch, Code::Race, Code::SharedState, Code::Loop];
    let found = || analysis.diagnostics().iter().filter(|it| reasons.contains(&it.code));
    for reason in found() {
        let place = reason.span().map(|at| format!(", line {}", at.line)).unwrap_or_default();
        lines.push(format!("Lost ({}{place}): {}.", reason.code, reason.message));
    }
    if found().any(|it| it.code == Code::Loop) {
        lines.push(
            "Loops are cut short, so an attack that needs more rounds may be missed.".to_owned(),
        );
    }
    lines.dedup();
    lines
}
