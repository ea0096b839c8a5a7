//! The one way from bytes to forms, reasons and IR, for the command line and the editor alike.

pub(crate) mod claims;
mod constants;
mod ir;
mod read;

use crate::analysis::{self, Doubts, Outlines, Reason};
use crate::diagnostic::{Code, Diagnostic, Fix, Severity};
use crate::import::Claims;
use crate::lower;
use crate::lower::preview::Preview;
use crate::resolve::places::Places;
use crate::resolve::unreached::{self, Unreached};
use crate::source::Sources;
use rustc_hash::FxHashSet;
use strandc_runtime::Name;
use strandc_runtime::engine::Cancel;
use strandc_runtime::ir::{Action, Form, Program, Span};

pub(crate) use ir::invalid_ir;
pub use read::load;
pub(crate) use read::load_named;

/// The steps that the analysis may spend on one group of threads, unless it is told otherwise.
pub const DEFAULT_BUDGET: u64 = 2_000_000;

/// What a file holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The files that the diagnostics point into.
    pub sources: Sources,
    /// Errors, or else warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The protocol, unless there is an error.
    pub protocol: Option<Protocol>,
}

/// A protocol without errors.
#[derive(Debug)]
pub struct Protocol {
    program: Program,
    expect: Option<(Form, Span)>,
    unreached: Vec<Unreached>,
    places: Places,
    imported: Claims,
}

/// The least form of a protocol, and why it is not lower.
pub struct Analysis<'a> {
    program: &'a Program,
    forms: Vec<Form>,
    least: Vec<bool>,
    diagnostics: Vec<Diagnostic>,
    reasons: Vec<Reason>,
    doubts: Doubts,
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

impl Protocol {
    /// The system form of a source file, or IR as it was read.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Makes the program one to report on: it has every claim of the file, by the file's name for it.
    pub(crate) fn restore_claims(&mut self) {
        unreached::restore(std::mem::take(&mut self.unreached), &mut self.program);
        for step in self.program.automata.iter_mut().flat_map(|it| &mut it.transitions) {
            if let Action::Claim(claim) = &mut step.action
                && let Some(name) = self.imported.spellings.get(&claim.name)
            {
                claim.name = name.clone();
            }
        }
    }

    /// The file's name for a claim, given that or its name in the IR.
    pub(crate) fn spelling<'a>(&'a self, name: &'a str) -> &'a str {
        let is_own = self.imported.spellings.values().any(|it| &**it == name);
        self.imported.spellings.get(name).filter(|_| !is_own).map_or(name, |it| it)
    }

    /// Those warnings of [`Protocol::analyse`] that tell of a slip in the model, and not of its form.
    pub(crate) fn slips(&self) -> Vec<Diagnostic> {
        let mut slips = match self.program.form {
            Form::System => analysis::slips(&self.program, &self.places),
            _ => Vec::new(),
        };
        slips.sort_by_key(Diagnostic::span);
        self.retold(slips)
    }

    /// Decides the form of each agent. `budget` bounds the steps of each search.
    pub fn analyse(&self, budget: u64) -> Analysis<'_> {
        self.analyse_until(budget, &Cancel::default())
    }

    /// Once `cancel` is set, every search ends as if its budget had run out.
    pub(crate) fn analyse_until(&self, budget: u64, cancel: &Cancel) -> Analysis<'_> {
        self.analyse_watched(budget, cancel, &|_| {})
    }

    /// The same, and tells `on_agent` from time to time how many agents are done.
    pub(crate) fn analyse_watched(
        &self,
        budget: u64,
        cancel: &Cancel,
        on_agent: &dyn Fn(usize),
    ) -> Analysis<'_> {
        let program = &self.program;
        let mut analysis = Analysis {
            program,
            forms: stated_forms(program),
            least: vec![true; program.agents.len()],
            diagnostics: Vec::new(),
            reasons: Vec::new(),
            doubts: Doubts::default(),
            outlines: None,
            is_interrupted: false,
        };
        if program.form == Form::System {
            match analysis::analyse(program, &self.places, budget, cancel, on_agent) {
                Ok(findings) => {
                    analysis.forms = findings.forms;
                    analysis.least = findings.least;
                    analysis.diagnostics = self.retold(findings.warnings);
                    analysis.reasons = findings.reasons;
                    analysis.doubts = findings.doubts;
                    analysis.outlines = Some(findings.outlines);
                }
                Err(error) => analysis.diagnostics.push(invalid_ir(error)),
            }
        }
        analysis.is_interrupted = program.form == Form::System && cancel.is_set();
        let least = analysis.form();
        for Reason { diagnostic, form, .. } in &analysis.reasons {
            let mut diagnostic = diagnostic.clone();
            if self.expect.is_some_and(|(expected, _)| expected >= *form) {
                diagnostic.severity = Severity::Note;
            } else {
                diagnostic.fixes.push(Fix::Expect(least));
            }
            analysis.diagnostics.push(diagnostic);
        }
        analysis.diagnostics.sort_by_key(Diagnostic::span);
        let unmet = self.expect.filter(|&(expected, _)| expected != analysis.form());
        analysis.diagnostics.extend(unmet.map(|(expected, at)| analysis.unmet(expected, at)));
        analysis
    }
}

/// What it says of a protocol or an agent that it has this form.
pub(crate) fn meaning(form: Form) -> &'static str {
    match form {
        Form::Plain => "a strand space has exactly its runs",
        Form::Extended => "a strand space with conflicts has exactly its runs",
        Form::System => "automata with guards have exactly its runs",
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

impl Analysis<'_> {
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
        let previews = |outlines| lower::preview::previews(self.program, outlines, &self.forms);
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
                lower::natural(program, outlines, form).map_err(|it| vec![it])?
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
            _ => self.doubts.warnings(form).collect(),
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
        Diagnostic::error(Code::UnmetExpect, message)
            .at(at, "expected here")
            .help(format!("{help}write `expect {form};`"))
            .fix(Fix::Expect(form))
    }
}
