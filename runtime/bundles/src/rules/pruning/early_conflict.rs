//! Pruning: a copy is skipped for a step on a branch that it has not taken.
//!
//! The case would end in `conflict` at once. Likewise, a named agent gets no new copy of a thread that it
//! cannot run beside one that it has, since that would end in `disequality`.

use crate::bundle::{CopyId, PartialBundle};
use crate::plan::{PlanId, StepId};
use crate::rule::Pruning;

impl PartialBundle<'_> {
    pub fn skips_conflict(&mut self, copy: CopyId, step: StepId) -> bool {
        self.prunes(Pruning::EarlyConflict, |this| !this.may_take(copy, step))
    }

    pub fn skips_new_copy(&mut self, plan: PlanId) -> bool {
        let plan = self.plans.plan(plan);
        self.prunes(Pruning::EarlyConflict, |this| {
            let mut others = this.copies.ids().map(|copy| this.plan_of(copy));
            this.unifier.table[plan.agent].is_constant
                && others.any(|other| other.agent == plan.agent && plan.excludes(other))
        })
    }

    /// Whether no step that the copy has taken is seen to exclude this one.
    fn may_take(&self, copy: CopyId, step: StepId) -> bool {
        let plan = self.plan_of(copy);
        let is_free = |id: StepId| {
            let (from, to) = (plan.step(id).from, plan.step(id).to);
            self.copies.passage(copy, from).exit.is_none_or(|it| it == id)
                && self.copies.passage(copy, to).entry.is_none_or(|it| it == id)
        };
        let mut location = plan.step(step).from;
        let mut free = is_free(step) && self.is_in_time(copy, step);
        while free && !self.copies.passage(copy, location).is_reached {
            if let [only] = plan.location(location).entries[..] {
                free = is_free(only);
            }
            location = plan.location(location).dominator;
        }
        free
    }
}
