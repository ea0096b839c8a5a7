//! The control graph of `choice` and `if`, and the values of names where their branches join.

use super::decide::Bindings;
use super::length;
use super::thread::{Builder, Exit, Outcome};
use super::value::Value;
use super::variables::{Checkpoint, Holding};
use crate::resolve::typed::{Branch, Range, Slot, Test};
use rustc_hash::FxHashMap;
use strandc_runtime::Term;
use strandc_runtime::ir::{Action, Span};

/// The branches of a fork that have been built.
struct Fork {
    start: Checkpoint,
    /// Those that reach the join.
    ends: Vec<End>,
    /// For each slot that some branch has bound, the first version that none has.
    next: FxHashMap<Slot, u32>,
}

struct End {
    state: u32,
    held: FxHashMap<Slot, Holding>,
}

impl Builder<'_, '_> {
    pub(super) fn choice(&mut self, branches: &[Branch], joined: &[Slot], at: Span) {
        let (from, mut fork) = (self.cursor, self.fork());
        for branch in branches {
            self.cursor = from;
            self.step(Action::Branch, branch.opening);
            self.finish_branch(branch, &mut fork);
        }
        self.join(fork, joined, at);
    }

    pub(super) fn choice_over(
        &mut self,
        index: Slot,
        range: &Range,
        branch: &Branch,
        joined: &[Slot],
    ) -> Option<()> {
        let (range, at) = (self.eval.range(range)?, branch.opening);
        self.eval.context.spend_steps(length(&range), at)?;
        if range.is_empty() {
            self.block(at);
        }
        let (from, mut fork) = (self.cursor, self.fork());
        for value in range {
            self.eval.context.spend_steps(0, at)?;
            self.cursor = from;
            self.step(Action::Branch, at);
            self.define(index, Some(Value::leaf(Term::Int(value))), at);
            self.finish_branch(branch, &mut fork);
        }
        self.join(fork, joined, at);
        Some(())
    }

    pub(super) fn conditional(
        &mut self,
        clauses: &[(Test, Branch)],
        otherwise: Option<&Branch>,
        joined: &[Slot],
    ) {
        let mut fork = self.fork();
        let mut forked = false;
        // The arm that is taken when every test that is left to the run has failed.
        let mut last = otherwise;
        let mut after_else = otherwise.map(|branch| branch.opening);
        for (position, (test, branch)) in clauses.iter().enumerate() {
            let (term, pattern) = match self.test(test) {
                Some(Outcome::Open(term, pattern)) => (term, pattern),
                Some(Outcome::Fails) => continue,
                decided => {
                    (last, after_else) = (decided.map(|_| branch), None);
                    break;
                }
            };
            let from = self.cursor;
            let unbound = self.eval.rename(&pattern, &mut Bindings::new());
            self.step(Action::Match { term: term.clone(), pattern }, test.span);
            self.step(Action::Branch, branch.opening);
            self.finish_branch(branch, &mut fork);
            self.cursor = from;
            self.step(Action::Mismatch { term, pattern: unbound }, test.span);
            if let Some((next, _)) = clauses.get(position + 1) {
                self.step(Action::Branch, next.span);
            }
            forked = true;
        }
        if let Some(opening) = after_else.filter(|_| forked) {
            self.step(Action::Branch, opening);
        }
        self.statements(last.map_or(&[], |branch| &branch.statements));
        if forked {
            self.leave_branch(&mut fork);
            self.join(fork, joined, clauses[0].0.span);
        }
    }

    fn fork(&self) -> Fork {
        let start = self.eval.variables.checkpoint();
        Fork { start, ends: Vec::new(), next: FxHashMap::default() }
    }

    fn finish_branch(&mut self, branch: &Branch, fork: &mut Fork) {
        self.statements(&branch.statements);
        self.leave_branch(fork);
    }

    fn leave_branch(&mut self, fork: &mut Fork) {
        let held = self.eval.variables.rewind(fork.start);
        for (&slot, holding) in &held {
            let next = fork.next.entry(slot).or_default();
            *next = holding.next.max(*next);
        }
        fork.ends.extend(self.cursor.map(|state| End { state, held }));
    }

    fn join(&mut self, mut fork: Fork, joined: &[Slot], span: Span) {
        for &slot in joined {
            self.merge(slot, &mut fork.ends, span);
        }
        // A branch that breaks out of a loop has used its versions too.
        for (slot, next) in fork.next {
            let holding = self.eval.variables.holding(slot);
            self.eval.variables.hold(slot, Holding { next: next.max(holding.next), ..holding });
        }
        let exit = |end: &End| Exit { from: end.state, action: Action::Skip, span };
        self.gather(fork.ends.iter().map(exit));
    }

    /// Gives a slot one value after the join: the branches' own if they agree, or else a variable
    /// that each of them binds.
    fn merge(&mut self, slot: Slot, ends: &mut [End], span: Span) {
        let held: Vec<Holding> =
            ends.iter().map(|end| end.held.get(&slot).cloned().unwrap_or_default()).collect();
        let Some(next) = held.iter().map(|it| it.next).max() else { return };
        let variables = &mut self.eval.variables;
        if held.iter().any(|it| it.value.is_none()) {
            return variables.alias(slot, None);
        }
        if held.iter().all(|it| it.value == held[0].value) {
            let version =
                held[0].version.filter(|&own| held.iter().all(|it| it.version == Some(own)));
            return variables.hold(slot, Holding { value: held[0].value.clone(), next, version });
        }
        // The latest version will do if no branch has used it for something else.
        let is_usable =
            |last: &u32| held.iter().all(|it| it.next < next || it.version == Some(*last));
        let version = next.checked_sub(1).filter(is_usable).unwrap_or(next);
        let bind = variables.bind_version(slot, version);
        for (end, holding) in ends.iter_mut().zip(held) {
            let Some(value) = holding.value.filter(|_| holding.version != Some(version)) else {
                continue;
            };
            self.cursor = Some(end.state);
            let pattern = Term::Bind { bind: bind.clone() };
            self.step(Action::Match { term: value.term.clone(), pattern }, span);
            end.state = self.cursor.unwrap_or(end.state);
        }
    }
}
