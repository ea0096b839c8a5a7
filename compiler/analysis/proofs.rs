//! Asks the backward search what the forward one cannot see: the runs with an attacker, with
//! unboundedly many agents or copies, and with values of infinite types.
//!
//! [`edges`] proves steps dead and guards idle on all paths at once, for the flow. A group that is
//! still in doubt after the forward search goes to [`verdict`], which puts each way in which its strands
//! could make one send too many as a question. If none has a run, the form is lowered.

mod edges;
mod pump;
mod rivals;
#[cfg(test)]
mod tests;
mod tree;
mod verdict;
mod witness;

use super::allowance::load_cost;
use super::flow::Edges;
use super::reasons::Shortfall;
use std::cell::Cell;
use std::time::Duration;
use strandc_runtime::engine::paths::{
    Ending, Events, Example, Limits, Outcome, PathSearch, Question, Script, Watch, events,
};
use strandc_runtime::engine::{Budget, EdgeId, Model, Op, ThreadId};
use strandc_runtime::ir::{Action, Program};
use strandc_runtime::verify::Doubt;

/// One question may spend one part in so many of the steps that are left.
const PARTS: u64 = 3;
/// So many symbols that the search looks at cost a step, and a bundle costs so many more steps.
const SYMBOLS_PER_STEP: usize = 6;
const STEPS_PER_BUNDLE: usize = 20;
/// Starting a search costs a step for so many of the steps that loading the program costs.
const LOAD_PER_START: usize = 25;
/// A question is given up after so many runs that were of no use.
const REFUSALS: usize = 6;

pub(super) struct Prover<'a> {
    program: &'a Program,
    model: &'a Model,
    search: PathSearch<'a>,
    load_cost: usize,
    /// Whether the unrolling of the threads has been paid for.
    has_started: Cell<bool>,
}

enum Answer<T> {
    Run(T),
    /// No run has it, with any number of sessions.
    Never,
    Open(Shortfall),
}

impl<'a> Prover<'a> {
    /// It leaves out the runs that take a `skipped` edge.
    fn new(program: &'a Program, model: &'a Model, skipped: Edges) -> Self {
        let (search, load_cost) = (PathSearch::new(program, model, skipped), load_cost(program));
        Prover { program, model, search, load_cost, has_started: Cell::new(false) }
    }

    /// Gives the first run that `accept` takes. It may say why it refuses one.
    fn ask<T>(
        &self,
        question: Question<'_>,
        budget: &Budget,
        accept: impl Fn(Example) -> Result<T, Shortfall>,
    ) -> Answer<T> {
        let unrolling = if self.has_started.get() { 0 } else { self.load_cost };
        let cost = unrolling + self.load_cost / LOAD_PER_START + STEPS_PER_BUNDLE;
        if budget.afford(cost).and_then(|()| budget.spend(cost)).is_err() {
            return Answer::Open(Shortfall::of(budget));
        }
        self.has_started.set(true);
        let steps = usize::try_from(budget.left() / PARTS).unwrap_or(usize::MAX);
        let (max_states, work) = (steps / STEPS_PER_BUNDLE, steps.saturating_mul(SYMBOLS_PER_STEP));
        let limits =
            Limits { max_states, max_memory: usize::MAX, timeout: Duration::MAX, clock: None };
        let go_on = |_| !budget.is_cancelled();
        let watch = Watch::new(limits, &go_on).with_work(work);
        let (refusals, refusal) = (Cell::new(0), Cell::new(None));
        let outcome = self.search.ask(question, &watch, |example| match accept(example) {
            Err(why) if refusals.replace(refusals.get() + 1) < REFUSALS => {
                refusal.set(Some(why));
                None
            }
            result => Some(result),
        });
        budget.charge((work - watch.work_left()) / SYMBOLS_PER_STEP);
        budget.charge(watch.states() * STEPS_PER_BUNDLE);
        match outcome {
            Ok(Outcome::Run(Ok(found))) => Answer::Run(found),
            Ok(Outcome::Run(Err(why))) => Answer::Open(why),
            Ok(Outcome::NoRun(None)) => Answer::Never,
            Ok(Outcome::NoRun(Some(bound))) => Answer::Open(Shortfall::Bound(bound.into())),
            Err(halt) => Answer::Open(refusal.take().unwrap_or(match halt.doubt {
                doubt if doubt.is_limit() => Shortfall::of(budget),
                doubt => Shortfall::Doubt(doubt),
            })),
        }
    }

    /// The run of a script, replayed on concrete values.
    fn replay(&self, script: &Script, budget: &Budget) -> Result<Events, Shortfall> {
        budget.spend(self.load_cost).map_err(|_| Shortfall::of(budget))?;
        events(self.program, script).map_err(|_| Shortfall::Doubt(Doubt::Unconfirmed))
    }

    /// Has a run replayed in which a copy takes all of a path.
    fn confirm(&self, id: ThreadId, path: &[EdgeId], budget: &Budget) -> Result<(), Shortfall> {
        let replay = |it: Example| self.replay(&it.script, budget).map(drop);
        match self.ask(along(id, path, Ending::Takes), budget, replay) {
            Answer::Run(()) => Ok(()),
            Answer::Never => Err(Shortfall::Doubt(Doubt::Unconfirmed)),
            Answer::Open(why) => Err(why),
        }
    }

    /// The sends with a label that starts with `_`, if one may follow a receive with a label. Claims read
    /// those receives off the text, so the strands need such a send even if no run gets there.
    fn unmatched_sends(&self, id: ThreadId) -> Vec<EdgeId> {
        let (thread, mut sends, mut receives) = (&self.model.threads[id], Vec::new(), Vec::new());
        for (at, action) in thread.remarks(self.program) {
            let Action::Label(label) = action else { continue };
            for &event in thread.entering(thread.edges[at].from) {
                match thread.edges[event].op {
                    Op::Recv(_) => receives.push(thread.edges[event].to),
                    _ if label.name.starts_with('_') => sends.push(event),
                    _ => {}
                }
            }
        }
        let first = receives.into_iter().min().unwrap_or(usize::MAX);
        if sends.iter().any(|&at| first <= thread.edges[at].from) { sends } else { Vec::new() }
    }
}

/// The question about the last edge of a path, after the others.
fn along<'a>(thread: ThreadId, path: &'a [EdgeId], ending: Ending<'a>) -> Question<'a> {
    let (&edge, way) = path.split_last().expect("a path has an edge");
    Question { thread, way: Some(way), edge, ending }
}

/// The question about an edge, on any path to it.
fn anyhow(thread: ThreadId, edge: EdgeId, ending: Ending<'_>) -> Question<'_> {
    Question { thread, way: None, edge, ending }
}
