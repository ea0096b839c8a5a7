//! Pruning: an agent is trusted before the path from its step to the claim is known.
//!
//! The `dishonest` rule follows a copy's path back from the claim, and stops at a gap. But if the copy
//! has taken a step that comes before the claim, that step is on the path however the gap is filled.
//! Its agents are trusted, unless a loop may go round in between.

use crate::bundle::{CopyId, PartialBundle};
use crate::plan::{PlanStep, StepId};
use crate::rule::{Consistent, Pruning};

impl PartialBundle<'_> {
    pub fn trust_early(&mut self, copy: CopyId, id: StepId) -> Consistent {
        let (plan, step) = (self.plan_of(copy), self.plan_of(copy).step(id));
        let is_before = |claim: &PlanStep| {
            step.to <= claim.from && (!step.is_looped || step.round == claim.round)
        };
        let is_trusted = !step.agents.is_empty()
            && self.prunes(Pruning::EarlyTrust, |this| {
                this.trusting_claims(copy).any(|claim| is_before(plan.step(claim)))
            });
        if is_trusted { self.trust_inputs(copy, id) } else { Ok(()) }
    }
}
