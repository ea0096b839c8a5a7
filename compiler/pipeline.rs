//! The one way from bytes to forms, reasons and IR, for the command line and the editor alike.

mod claims;
mod ir;
mod read;

use crate::analysis::{self, Analysis};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Sources;
use crate::interop::import::Claims;
use crate::resolve::places::Places;
use crate::resolve::unreached::{self, Unreached};
use std::collections::BTreeMap;
use strandc_runtime::Name;
use strandc_runtime::engine::Cancel;
use strandc_runtime::ir::{Action, Form, Program, Span};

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

impl Protocol {
    /// The system form of a source file, or IR as it was read.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The constants that it was compiled with. IR and the files of other tools have none.
    pub(crate) fn constants(&self) -> &BTreeMap<Name, i64> {
        &self.places.constants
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
    pub(crate) fn lints(&self) -> Vec<Diagnostic> {
        let mut lints = match self.program.form {
            Form::System => analysis::lints(&self.program, &self.places),
            _ => Vec::new(),
        };
        lints.sort_by_key(Diagnostic::span);
        self.retold(lints)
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
        let retell = |warnings| self.retold(warnings);
        Analysis::new(
            &self.program,
            (&self.places, self.expect),
            (budget, cancel),
            on_agent,
            &retell,
        )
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
