//! Finds witnesses that need the attacker, or many agents, by asking the search over bundles.
//!
//! [`questions`] picks paths of a suspect thread, and [`variant`] makes a program in which they run
//! as strands would. A run of that counts only if replays show that the form below allows it and the
//! program allows all but its last step. Nothing here lowers a form.

mod questions;
mod run;
#[cfg(test)]
mod tests;
mod variant;

use super::allowance::{STEPS_PER_EDGE, load_cost};
use super::decide::Reason;
use super::flow::Flow;
use super::outline::Outlines;
use super::reasons;
use super::suspects::Group;
use super::witness::{Entry, Witness, first_impossible, renumber};
use crate::base::diagnostic::Diagnostic;
use crate::lower;
use questions::Question;
use run::Run;
use std::cell::OnceCell;
use std::num::NonZeroUsize;
use std::time::Duration;
use strandc_runtime::engine::{Budget, Cancel, Model, Scope};
use strandc_runtime::ir::{Form, Program};
use strandc_runtime::verify::{Engine, Moment, Options, Verifier};
use variant::Variant;

/// One search may spend one part in so many of the steps that are left.
const PARTS: usize = 4;
/// What a state of that search costs.
const STEPS_PER_STATE: usize = 400;

pub(super) struct Forger<'a> {
    program: &'a Program,
    outlines: &'a Outlines,
    /// For all groups together.
    budget: Budget,
    /// What it costs to copy and load the program.
    load_cost: usize,
    cancel: &'a Cancel,
    /// The plain and the extended form, unless they have too many strands.
    lowered: [OnceCell<Option<Program>>; 2],
}

impl<'a> Forger<'a> {
    pub(super) fn new(
        program: &'a Program,
        outlines: &'a Outlines,
        steps: u64,
        cancel: &'a Cancel,
    ) -> Self {
        let budget = Budget::new(steps).until(cancel);
        Forger {
            program,
            outlines,
            budget,
            load_cost: load_cost(program),
            cancel,
            lowered: Default::default(),
        }
    }

    /// A reason with a witness that the group needs this form.
    pub(super) fn reason(&self, group: &Group, form: Form) -> Option<Reason> {
        let (model, flow) = self.outlines.threads();
        let questions = questions::of(model, flow, group, form, &self.budget);
        let diagnostic = questions.iter().find_map(|it| self.answer(it, form))?;
        Some(Reason { diagnostic, form, proved: true })
    }

    fn answer(&self, question: &Question, form: Form) -> Option<Diagnostic> {
        let (variant, moments) = self.search(question, true)?;
        // The natural space has only what some run performs.
        if form == Form::System {
            self.search(question, false)?;
        }
        let steps: Vec<_> = moments.iter().filter_map(Moment::step).collect();
        let scope = Scope { solicited: false, covering: &steps };
        let model = &Model::load(self.program, scope).ok()?;
        let mut run = Run::read(model, &variant, question, &moments)?;
        if form == Form::Extended && !run.each_copy_can_run_alone(model, &self.budget) {
            return None;
        }
        renumber(model, &mut run.entries);
        let last = first_impossible(model, &run.entries, &self.budget).ok()??;
        let parting = run.cut_after(last, model, question)?;
        let strands = &self.below(form, scope)?;
        let is_allowed = |entries: &[Entry]| {
            let steps = entries.iter().map(|it| model.step(it.agent, it.event));
            let moved: Option<Vec<_>> = steps.map(|it| run::entry(strands, &it)).collect();
            moved.is_some_and(|it| first_impossible(strands, &it, &self.budget) == Ok(None))
        };
        let witness = Witness { entries: run.entries, rivals: None };
        let witness = witness.shortened(model, &self.budget, is_allowed)?;
        let diagnostic = match parting {
            Some(parting) => reasons::parted(model, &parting, witness.entries.last()?),
            None => reasons::false_guard(
                model,
                &Flow::new(model),
                &witness.entries,
                &self.budget.again(),
            )?,
        };
        Some(reasons::shown_by(diagnostic, model, &witness))
    }

    /// A run of the [`Variant`] for a question.
    fn search(&self, question: &Question, as_strand: bool) -> Option<(Variant, Vec<Moment>)> {
        self.budget.spend(self.load_cost).ok()?;
        let variant = Variant::new(self.program, question, as_strand)?;
        let mut options = Options::default();
        options.engine = Engine::Bundles;
        options.max_states = self.budget.left() as usize / PARTS / STEPS_PER_STATE;
        options.threads = Some(NonZeroUsize::MIN);
        options.timeout = Duration::MAX;
        let verifier = Verifier::new(&variant.program, options).ok()?;
        let cancel = self.cancel;
        let answer = verifier.verify(&variant.goal, &|_| !cancel.is_set());
        self.budget.spend(STEPS_PER_STATE.saturating_mul(answer.states)).ok()?;
        Some((variant, answer.run?))
    }

    /// The natural strands in the form below this one.
    fn below(&self, form: Form, scope: Scope<'_>) -> Option<Model> {
        let below = if form == Form::System { Form::Extended } else { Form::Plain };
        let lowered = self.lowered[usize::from(below == Form::Extended)]
            .get_or_init(|| lower::natural(self.program, self.outlines.each(), below).ok())
            .as_ref()?;
        let edges: usize = lowered.strands.iter().map(|it| it.trace.len() + 1).sum();
        self.budget.spend(STEPS_PER_EDGE * edges).ok()?;
        Model::load(lowered, scope).ok()
    }
}
