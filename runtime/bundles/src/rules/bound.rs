//! Skipped case: one that needs more sessions, or more repeats of a loop, than the bound allows.
//!
//! Runs may fit such a case. So it is counted, and a search that has split on its goal is no proof: its
//! verdict holds only within the bound.

use crate::bundle::{Case, Cases, PartialBundle, Performer};
use crate::plan::StepId;

impl PartialBundle<'_> {
    /// Offers a case in which a performer takes a step, unless the bound forbids that.
    pub fn offer(&self, cases: &mut Cases, performer: Performer, step: StepId, case: Case) {
        let (plan, is_new) = match performer {
            Performer::Old(copy) => (self.plan_of(copy), false),
            Performer::New(plan) => (self.plans.plan(plan), true),
        };
        if is_new && plan.is_counted && self.copies.sessions >= self.bound {
            cases.more_sessions += 1;
        } else if plan.step(step).round > self.bound.min(self.plans.rounds) {
            cases.more_rounds += 1;
        } else {
            cases.all.push(case);
        }
    }
}
