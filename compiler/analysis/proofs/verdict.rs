//! Decides the form of a group from the trees of its suspect threads.
//!
//! Take a shortest run of the strands in which the threads could not each follow their own copy. Its
//! last step is a send: with a false guard, in a round that the strands lack, or by a second strand of
//! a thread that runs once. All before it is a run of the program, so the search can be asked for it.

use super::rivals::Rivals;
use super::tree::Tree;
use super::{Answer, Prover, anyhow};
use crate::analysis::decide::{Reason, Verdict};
use crate::analysis::flow::{Facts, Flow};
use crate::analysis::observed::Observed;
use crate::analysis::performed::Performed;
use crate::analysis::reasons::{self, Shortfall};
use crate::analysis::stand_ins;
use crate::analysis::suspects::{Group, Suspicion};
use crate::base::diagnostic::Diagnostic;
use strandc_runtime::engine::paths::Ending;
use strandc_runtime::engine::{Budget, Copies, EdgeId, ThreadId};
use strandc_runtime::ir::Form;

/// A witness is looked for among so many paths before the others are listed.
const FIRST_PATHS: usize = 16;

struct Trial<'a> {
    prover: &'a Prover<'a>,
    flow: &'a Flow,
    group: &'a Group,
    trees: Vec<Tree<'a>>,
    budget: &'a Budget,
}

impl Prover<'_> {
    /// Improves on a verdict that is not proved least, and adds to the facts what it proves on the way.
    pub(in crate::analysis) fn improve(
        &self,
        verdict: &mut Verdict,
        (flow, group, observed): (&Flow, &Group, &Observed<'_>),
        facts: &mut Facts,
        budget: &Budget,
    ) {
        let is_suspect = |id: ThreadId| group.suspicions.iter().any(|it| it.thread == id);
        let members = group.threads.iter().copied().zip(stand_ins::of(self.model, flow, group));
        let tree = |(id, stand_ins): (ThreadId, _)| {
            let thread = &self.model.threads[id];
            let performed = Performed::new(self.model, thread, flow.of(id), stand_ins, observed);
            Tree::new(self, flow, group, id, performed)
        };
        let trees = members.filter(|it| is_suspect(it.0)).map(tree).collect();
        let mut trial = Trial { prover: self, flow, group, trees, budget };
        let reason = trial.decide();
        let form = reason.as_ref().map_or(Form::Plain, |it| it.form);
        let is_proved = reason.as_ref().is_some_and(|it| it.proved);
        if form > verdict.form || (form == verdict.form && !is_proved && verdict.is_cut) {
            return;
        }
        (verdict.form, verdict.reason) = (form, reason);
        let complete: Vec<ThreadId> =
            trial.trees.iter().filter(|it| trial.gap(it).is_none()).map(|it| it.id).collect();
        for mut tree in trial.trees {
            let is_complete = form < Form::System && complete.contains(&tree.id);
            if is_complete {
                tree.add_facts(facts);
            }
            let position = group.threads.iter().position(|&it| it == tree.id);
            let performed = &mut verdict.performed[position.expect("a thread of the group")];
            if is_complete || !performed.is_complete {
                (tree.performed.is_complete, tree.performed.lacks_values) = (is_complete, true);
                *performed = tree.performed;
            }
        }
    }
}

impl Trial<'_> {
    /// The reason for the group's form, unless that is plain.
    fn decide(&mut self) -> Option<Reason> {
        let suspicion = self.group.suspicions[0];
        let found = match suspicion.form() {
            Form::System => self.false_guard().map(|it| proved(it, Form::System)),
            _ => self.early_rivals().map(|it| proved(it, Form::Extended)),
        };
        if found.is_some() {
            return found;
        }
        // The rivals need some of the budget too.
        let part = self.budget.part(self.budget.left() / 3 * 2);
        let found = self.trees.iter_mut().find_map(|tree| tree.grow(usize::MAX, &part));
        self.budget.absorb(&part);
        if let Some(diagnostic) = found {
            return Some(proved(diagnostic, Form::System));
        } else if let Some(reason) = self.trees.iter().find_map(|tree| self.keeps_system(tree)) {
            return Some(reason);
        }
        let mut doubt = None;
        for tree in self.once_only() {
            let mut rivals = Rivals::new(tree, self.budget);
            if let Some(diagnostic) = rivals.find() {
                return Some(proved(diagnostic, Form::Extended));
            }
            doubt = doubt
                .or(rivals.doubt.map(|(kind, why)| (Suspicion { thread: tree.id, kind }, why)));
        }
        let gap = || Some((suspicion, self.trees.iter().find_map(|tree| self.gap(tree))?));
        doubt.or_else(gap).map(|(suspicion, why)| self.not_ruled_out(suspicion, why))
    }

    /// Asks of each guard on all paths at once. A thread with a loop is left to its tree, in which each
    /// round is seen.
    fn false_guard(&self) -> Option<Diagnostic> {
        let trees = self.trees.iter().filter(|tree| !tree.thread.has_loop());
        let edges = trees.flat_map(|tree| (0..tree.thread.edges.len()).map(|at| (tree.id, at)));
        let mut guards = edges.filter(|&(id, at)| {
            self.flow.of(id)[at].useful && self.flow.of(id)[at].guard != Some(true)
        });
        let part = self.budget.part(self.budget.left() / 2);
        let found = guards.find_map(|(id, at)| {
            match self.prover.false_guard(anyhow(id, at, Ending::IsDenied), &part) {
                Answer::Run(reason) => Some(reason),
                Answer::Never | Answer::Open(_) => None,
            }
        });
        self.budget.absorb(&part);
        found
    }

    /// A thread with many paths mostly has two rivals among its first.
    fn early_rivals(&mut self) -> Option<Diagnostic> {
        let part = self.budget.part(self.budget.left() / 2);
        self.trees.iter_mut().for_each(|tree| drop(tree.grow(FIRST_PATHS, &part)));
        let mut large = self.once_only().filter(|tree| !tree.is_finished());
        let found = large.find_map(|tree| Rivals::new(tree, &part).find());
        self.budget.absorb(&part);
        found
    }

    fn once_only(&self) -> impl Iterator<Item = &Tree<'_>> {
        self.trees.iter().filter(|tree| tree.thread.copies == Copies::One)
    }

    /// Why a tree does not prove that the thread needs no guard and no loop.
    fn keeps_system(&self, tree: &Tree<'_>) -> Option<Reason> {
        let (model, thread) = (self.prover.model, tree.id);
        if let Some(diagnostic) = reasons::cut(model, self.flow, thread, &tree.performed) {
            return Some(Reason { diagnostic, form: Form::System, proved: false });
        } else if let Some((kind, why)) = tree.doubt() {
            return Some(self.not_ruled_out(Suspicion { thread, kind }, why));
        }
        let mut suspicions = self.group.suspicions.iter().filter(|it| it.form() == Form::System);
        let own = suspicions.clone().find(|it| it.thread == thread).or(suspicions.next())?;
        Some(self.not_ruled_out(*own, self.gap(tree)?))
    }

    /// Why the paths of a tree cannot be the strands of its thread.
    fn gap(&self, tree: &Tree<'_>) -> Option<Shortfall> {
        let is_lost = |&send: &EdgeId| self.flow.of(tree.id)[send].useful && !tree.has(send);
        match tree.is_finished() {
            true => {
                self.prover.unmatched_sends(tree.id).iter().any(is_lost).then_some(Shortfall::Label)
            }
            false => Some(Shortfall::of(self.budget)),
        }
    }

    fn not_ruled_out(&self, suspicion: Suspicion, why: Shortfall) -> Reason {
        let diagnostic = reasons::not_ruled_out(
            self.prover.model,
            self.flow,
            (suspicion, suspicion.form()),
            &why,
        );
        Reason { diagnostic, form: suspicion.form(), proved: false }
    }
}

fn proved(diagnostic: Diagnostic, form: Form) -> Reason {
    Reason { diagnostic, form, proved: true }
}
