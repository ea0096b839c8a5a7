//! The result of the analysis as the library gives it: forms, reasons, and the IR of each form.

use super::analyse;
use super::decide::Reason;
use super::marks::LooseMarks;
use super::outline::Outlines;
use crate::base::diagnostic::{Code, Diagnostic, Fix, Severity};
use crate::base::wording::invalid_ir;
use crate::lower;
use crate::lower::preview::{self, Preview};
use crate::resolve::places::Places;
use rustc_hash::FxHashSet;
use strandc_runtime::Name;
use strandc_runtime::engine::Cancel;
use strandc_runtime::ir::{Form, Program, Span};

/// The least form of a protocol, and why it is not lower.
pub struct Analysis<'a> {
    program: &'a Program,
    forms: Vec<Form>,
    least: Vec<bool>,
    /// The form that it might have without the proofs of the backward search.
    suspected: Form,
    diagnostics: Vec<Diagnostic>,
    reasons: Vec<Reason>,
    loose_marks: LooseMarks,
    /// None for IR that is a strand space already.
    outlines: Option<Outlines>,
    is_interrupted: bool,
}

/// The IR that is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The least form that is proved exact.
    Least,
    /// This form, which must be exact.
    Exact(Form),
    /// This form: the natural strand space, even if it has runs that the protocol lacks.
    Approximate(Form),
    /// The extended space with a strand for each history of at most this many events.
    Depth(usize),
}

impl<'a> Analysis<'a> {
    /// `expect` is the form that the author expects. `retell` puts warnings in the words of the file.
    pub(crate) fn new(
        program: &'a Program,
        (places, expect): (&Places, Option<(Form, Span)>),
        (budget, cancel): (u64, &Cancel),
        on_agent: &dyn Fn(usize),
        retell: &dyn Fn(Vec<Diagnostic>) -> Vec<Diagnostic>,
    ) -> Analysis<'a> {
        let mut analysis = Analysis {
            program,
            forms: stated_forms(program),
            least: vec![true; program.agents.len()],
            suspected: Form::Plain,
            diagnostics: Vec::new(),
            reasons: Vec::new(),
            loose_marks: LooseMarks::default(),
            outlines: None,
            is_interrupted: false,
        };
        if program.form == Form::System {
            match analyse(program, places, budget, cancel, on_agent) {
                Ok(findings) => {
                    analysis.forms = findings.forms;
                    analysis.least = findings.least;
                    analysis.suspected = findings.suspected;
                    analysis.diagnostics = retell(findings.warnings);
                    analysis.reasons = findings.reasons;
                    analysis.loose_marks = findings.loose_marks;
                    analysis.outlines = Some(findings.outlines);
                }
                Err(error) => analysis.diagnostics.push(invalid_ir(error)),
            }
        }
        analysis.is_interrupted = program.form == Form::System && cancel.is_set();
        let least = analysis.form();
        for Reason { diagnostic, form, .. } in &analysis.reasons {
            let mut diagnostic = diagnostic.clone();
            if expect.is_some_and(|(expected, _)| expected >= *form) {
                diagnostic.severity = Severity::Note;
            } else {
                diagnostic.fixes.push(Fix::Expect(least));
            }
            analysis.diagnostics.push(diagnostic);
        }
        analysis.diagnostics.sort_by_key(Diagnostic::span);
        let unmet = expect.filter(|&(expected, _)| expected != analysis.form());
        analysis.diagnostics.extend(unmet.map(|(expected, at)| analysis.unmet(expected, at)));
        analysis
    }

    /// The highest form of any agent.
    pub fn form(&self) -> Form {
        self.forms.iter().copied().max().unwrap_or(Form::Plain)
    }

    /// Whether no lower form is exact. If not, one is neither proved nor refuted.
    pub fn is_least(&self) -> bool {
        let highest = || self.reasons.iter().filter(|reason| reason.form == self.form());
        highest().next().is_none() || highest().any(|reason| reason.proved)
    }

    /// Whether it was cancelled, so that forms may be too high and warnings may be missing.
    pub(crate) fn is_interrupted(&self) -> bool {
        self.is_interrupted
    }

    /// Each agent with its form, judged among the other agents as written.
    pub fn agents(&self) -> impl Iterator<Item = (&Name, Form)> {
        self.program.agents.iter().zip(self.forms.iter().copied())
    }

    /// For each of [`Analysis::agents`], whether no lower form is exact for it.
    pub(crate) fn least(&self) -> &[bool] {
        &self.least
    }

    /// What each thread of the source compiles to, in the form of its agent.
    pub(crate) fn previews(&self) -> Vec<Preview> {
        let previews = |outlines: &Outlines| {
            preview::previews(self.program, outlines.each_within(preview::PATHS), &self.forms)
        };
        self.outlines.as_ref().map(previews).unwrap_or_default()
    }

    /// The reasons for each form above plain, warnings, and an error if `expect` is not met.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The IR. A refusal is an error followed by the reasons for it.
    pub fn lower(&self, target: Target) -> Result<Program, Vec<Diagnostic>> {
        let (program, least) = (self.program, self.form());
        let form = match target {
            Target::Least => least,
            Target::Exact(form) if form < least => return Err(self.too_low(form)),
            Target::Exact(form) | Target::Approximate(form) => form,
            Target::Depth(depth) => return lower::to_depth(program, depth).map_err(|it| vec![it]),
        };
        let mut lowered = match (&self.outlines, form == Form::System) {
            (Some(outlines), false) => {
                lower::natural(program, outlines.each(), form).map_err(|it| vec![it])?
            }
            _ if (form == Form::System) == (program.form == Form::System) => program.clone(),
            (None, false) => return Err(self.diagnostics.clone()),
            (_, true) => lower::raise::automata(program).map_err(|why| {
                let message = format!("this IR cannot be put in the system form: {why}");
                let error = Diagnostic::error(Code::InvalidIr, message);
                vec![error.help("compile its source with `--form system`")]
            })?,
        };
        if form == Form::Plain {
            lowered.conflicts.clear();
        }
        lowered.form = form;
        lowered.exact &= form >= least;
        Ok(lowered)
    }

    /// Warnings of why a verdict on the natural strands in this form may not be the protocol's.
    pub(crate) fn caveats(&self, form: Form) -> Vec<Diagnostic> {
        match &self.outlines {
            Some(outlines) if form < self.form() => outlines.cut_loops(form),
            _ => self.loose_marks.warnings(form).collect(),
        }
    }

    fn too_low(&self, form: Form) -> Vec<Diagnostic> {
        let reasons = || self.reasons.iter().filter(move |reason| reason.form > form);
        let verdict = match self.reasons.is_empty() || reasons().any(|reason| reason.proved) {
            true => "would have runs that the protocol lacks",
            false => "is not proved to have exactly the protocol's runs",
        };
        let depth = if form == Form::Extended {
            ", or `--depth N` to list histories of up to N events"
        } else {
            ""
        };
        let help = format!(
            "use `--form {}`, or add `--approximate` to accept the extra runs{depth}",
            self.form()
        );
        let error =
            Diagnostic::error(Code::FormTooLow, format!("the {form} form {verdict}")).help(help);
        [error].into_iter().chain(reasons().map(|reason| reason.diagnostic.clone())).collect()
    }

    fn unmet(&self, expected: Form, at: Span) -> Diagnostic {
        let form = self.form();
        let is_proved = self.reasons.iter().any(|reason| reason.proved && reason.form > expected);
        if self.is_interrupted && form > expected && !is_proved {
            let message = format!("the analysis was interrupted before it could prove {expected}");
            return Diagnostic::warning(Code::UnmetExpect, message).at(at, "expected here");
        }
        let (message, help) = match form {
            _ if form < expected => {
                (format!("the protocol is {form}, which is simpler than {expected}"), "")
            }
            _ if is_proved => {
                (format!("the protocol is {form}, not {expected}"), "remove the causes above, or ")
            }
            _ => (
                format!("the protocol is not proved to be {expected}, and stays {form}"),
                "remove the possible causes above, or ",
            ),
        };
        // A file that accepts a form which is not proved least must not break when it is disproved.
        let was_open = form < expected && expected <= self.suspected;
        Diagnostic::new(
            if was_open { Severity::Note } else { Severity::Error },
            Code::UnmetExpect,
            message,
        )
        .at(at, "expected here")
        .help(format!("{help}write `expect {form};`"))
        .fix(Fix::Expect(form))
    }
}

/// The form of each agent as the IR has it.
fn stated_forms(program: &Program) -> Vec<Form> {
    let rivals: FxHashSet<&Name> = program.conflicts.iter().flatten().collect();
    let strands = program.strands.iter().filter(|strand| rivals.contains(&strand.id));
    let agents: FxHashSet<&Name> = strands.map(|strand| &strand.agent).collect();
    let form = |agent| match program.form {
        Form::Extended if !agents.contains(agent) => Form::Plain,
        form => form,
    };
    program.agents.iter().map(form).collect()
}
