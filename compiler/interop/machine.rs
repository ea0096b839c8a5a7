//! A finite program and its properties, ready to be written in the language of a model checker.
//!
//! `refuse` says what cannot be exported, and `listing` names the parts of the net.

pub(super) mod listing;
pub(super) mod refuse;

use crate::base::diagnostic::Diagnostic;
use std::num::NonZeroU32;
use strandc_runtime::engine::{Model, Scope};
use strandc_runtime::ir::{InvalidIr, Program, Property, Span};
use strandc_runtime::verify::{Doubt, Options, Verifier};

pub(crate) use listing::Machine;

/// What to export.
pub(crate) struct Request<'a> {
    pub program: &'a Program,
    /// The properties and claims that are asked for. None stands for all.
    pub names: &'a [String],
    /// The copies of each replicated thread.
    pub runs: Option<NonZeroU32>,
    pub solicited: bool,
    /// The line and text of a statement.
    pub statement: &'a dyn Fn(Option<Span>) -> String,
}

/// Why there is no export.
pub(crate) enum Refusal {
    /// These parts cannot be expressed.
    Parts(Vec<Diagnostic>),
    /// No property or claim has this name. They have these.
    Name(String, Vec<String>),
    /// Listing the messages and steps reached a limit.
    Limit(Doubt),
    Invalid(InvalidIr),
}

impl Request<'_> {
    pub(crate) fn machine(&self) -> Result<Machine, Refusal> {
        let mut options = Options::default();
        options.runs = self.runs.unwrap_or(options.runs);
        options.solicited = self.solicited;
        let scope = Scope { solicited: self.solicited, covering: &[] };
        refuse::up_front(self, &Model::load(self.program, scope).map_err(Refusal::Invalid)?)?;

        let verifier = Verifier::new(self.program, options).map_err(Refusal::Invalid)?;
        let properties = self.properties();
        let (net, model, bound) =
            verifier.net(&properties).map_err(|stop| refuse::without_net(self, &verifier, stop))?;
        refuse::in_net(self, &net, model)?;
        Ok(Machine::new(self, &net, model, bound))
    }

    fn asks_for(&self, name: &str) -> bool {
        self.names.is_empty() || self.names.iter().any(|it| it == name)
    }

    fn properties(&self) -> Vec<&Property> {
        self.program.properties.iter().filter(|it| self.asks_for(&it.name)).collect()
    }

    /// The name and place of the automaton or strand at this position.
    fn thread(&self, source: usize) -> (&str, Option<Span>) {
        match self.program.automata.get(source) {
            Some(automaton) => (&automaton.id, automaton.span),
            None => {
                let strand = &self.program.strands[source];
                (&strand.id, strand.spans.first().copied())
            }
        }
    }
}
