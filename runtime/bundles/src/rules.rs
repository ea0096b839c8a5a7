//! The calculus: how a partial bundle is narrowed. Each rule is a module, with its argument at the top.
//!
//! A *split* lists cases, one of which fits any run that fits the bundle. A *deduction* is a split with
//! one case. A *contradiction* shows that no run fits. So if every case ends in a contradiction there
//! is no run, and a bundle without goals is one. A *pruning* rule only saves work.

mod bound;

mod split {
    mod disjunction;
    mod event;
    mod finite_type;
    mod guess;
    mod inside;
    mod join;
    mod passing;
    mod picked;
    mod range;
    mod reversal;
    mod source;
    mod withheld;
}

mod deduction {
    mod decompose;
    mod step;
    mod stop;
    mod unfold;
    mod whenever;
}

mod contradiction {
    mod arithmetic;
    mod conflict;
    mod count;
    mod cycle;
    mod disequality;
    mod dishonest;
    mod give_up;
    mod mismatch;
    mod origination;
    pub mod partnered;
    mod picked_fresh;
}

mod pruning {
    mod already_met;
    pub mod contents;
    mod early_conflict;
    mod early_cycle;
    mod early_mismatch;
    mod early_trust;
    mod first_event;
    mod first_source;
    pub mod fresh_origin;
    pub mod old_part;
    mod passing_order;
    mod shared_data;
    mod unobtainable_key;
}

use crate::bundle::{Ban, Case, Goal, PartialBundle};
use crate::constraint::Constraint;
use crate::plan::Plans;
use crate::rule::{Consistent, Pruning};
use crate::unifier::Unifier;
use std::mem::take;

/// Applies the pruning rules that need only the text of the program.
pub fn prepared(mut plans: Plans) -> Plans {
    let mut unifier = Unifier::new(take(&mut plans.table));
    unifier.frame(plans.width);
    if plans.prunings.contains(Pruning::OldPart) {
        pruning::old_part::prepare(&mut plans, &unifier);
    }
    if plans.prunings.contains(Pruning::Contents) && plans.domains.attacker.is_some() {
        pruning::contents::prepare(&mut plans, &mut unifier);
    }
    plans.table = unifier.table;
    if plans.prunings.contains(Pruning::FreshOrigin) {
        pruning::fresh_origin::prepare(&mut plans);
    }
    plans
}

impl<'a> PartialBundle<'a> {
    /// Narrows the bundle by a case of the goal at this position.
    pub fn apply(&mut self, goal: Option<usize>, case: Case) -> Consistent {
        match (goal.map(|at| self.goals.remove(at)), case) {
            (_, Case::Met) => Ok(()),
            (_, Case::Assign(variable, value)) => self.unify(variable, value),
            (_, Case::Number(variable, number)) => {
                let value = self.unifier.table.int(number).at(0);
                self.unify(variable, value)
            }
            (_, Case::Before(first, second)) => self.before(first, second),
            (Some(Goal::Claim), Case::Step(performer, step)) => self.pass_claim(performer, step),
            (Some(Goal::Need { term, before }), _) => self.obtain(term, before, case),
            (Some(Goal::Inside { term, before, from, at }), Case::Part(part)) => {
                self.descend((term, before), (from, at), part)
            }
            (Some(Goal::Join { copy, .. }), Case::Step(_, step)) => self.take(copy, step),
            (Some(Goal::Seek { sought, context, after }), _) => {
                self.find(sought, context, after, case)
            }
            (Some(Goal::Prove(Constraint::Any(parts), context)), Case::Disjunct(part)) => {
                self.goals.push(Goal::Prove(&parts[part], context));
                Ok(())
            }
            _ => unreachable!("a case is applied to the goal that it was listed for"),
        }
    }

    /// Applies every rule that needs no split.
    pub fn simplify(&mut self) -> Consistent {
        loop {
            let bindings = self.unifier.changes();
            let (mut kept, mut at) = (0, 0);
            while let Some(&goal) = self.goals.get(at) {
                if !self.settle(goal)? {
                    self.goals[kept] = goal;
                    kept += 1;
                }
                at += 1;
            }
            self.goals.truncate(kept);
            let is_more = self.check_learned()? | self.check_bans()?;
            if !is_more && bindings == self.unifier.changes() {
                break;
            }
        }
        self.check_picked()?;
        self.check_assumptions()?;
        self.check_partners()
    }

    /// Says whether the goal is done with. It may have been replaced by others.
    fn settle(&mut self, goal: Goal<'a>) -> Consistent<bool> {
        match goal {
            Goal::Need { term, before } => Ok(self.decompose(term, before)),
            Goal::Join { copy, location } => {
                Ok(self.copies.passage(copy, location).entry.is_some())
            }
            Goal::Prove(constraint, context) => self.prove(constraint, context),
            Goal::Compute(computation, base) => self.require(computation, base),
            Goal::Claim | Goal::Inside { .. } | Goal::Seek { .. } => Ok(false),
        }
    }

    /// Says whether it has added goals.
    fn check_learned(&mut self) -> Consistent<bool> {
        let mut scratch = take(&mut self.scratch);
        let result =
            self.merge_needs(&mut scratch).and_then(|()| self.follow_origins(&scratch.seen));
        self.scratch = scratch;
        result
    }

    /// Says whether it has added goals.
    fn check_bans(&mut self) -> Consistent<bool> {
        let goals = self.goals.len();
        for position in 0..self.bans.len() {
            match self.bans[position].clone() {
                Ban::Match(term, pattern, locals) => self.check_differs(term, pattern, &locals),
                Ban::Picks(copy, skipped, sketches) => self.check_picks(copy, skipped, sketches),
                Ban::Dishonest(value) => self.check_honest(value),
                Ban::Events(most, pattern, context) => self.check_count(most, pattern, context),
                Ban::Unless(then, pattern, context) => {
                    self.conclude(position, pattern, then, context)
                }
            }?;
        }
        Ok(self.goals.len() > goals)
    }
}
