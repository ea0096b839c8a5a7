//! Pruning: no term of the attacker holds a fresh value before its thread has sent it.
//!
//! A fresh value starts in one copy. If that copy runs straight to a send that mentions it, then that
//! send comes before the attacker has any term with the value inside. Without this rule, the `source`
//! split finds the same send, but later.

use crate::bundle::PartialBundle;
use crate::order::Point;
use crate::plan::{Act, LocationId, Plan, Plans, StepId};
use crate::rule::{Consistent, Pruning};
use crate::table::{Id, Shape, Table};
use crate::unifier::Value;

/// Gives each `fresh` step its origin.
pub fn prepare(Plans { all, table, .. }: &mut Plans) {
    for plan in all {
        for step in 0..plan.steps.len() {
            if let Act::Fresh { value, .. } = plan.steps[step].act
                && let first = first_send(plan, table, plan.steps[step].to, value)
                && let Act::Fresh { origin, .. } = &mut plan.steps[step].act
            {
                *origin = first;
            }
        }
    }
}

/// The first send that mentions a value, if the thread runs straight to it and gives the value no
/// other name on the way.
fn first_send(plan: &Plan, table: &Table, mut location: LocationId, value: Id) -> Option<StepId> {
    loop {
        let &[next] = &plan.location(location).exits[..] else { return None };
        let step = plan.step(next);
        if matches!(step.act, Act::Send(message) if table.mentions(message, value)) {
            return Some(next);
        }
        if step.equations.iter().any(|&(a, b)| table.mentions(a, value) || table.mentions(b, value))
        {
            return None;
        }
        location = step.to;
    }
}

impl PartialBundle<'_> {
    /// Says whether a copy has had to take more steps.
    pub fn follow_origins(&mut self, seen: &[(Value, Point)]) -> Consistent<bool> {
        let mut has_taken = false;
        for &(fresh, point) in seen {
            let Shape::Fresh { plan, step } = self.unifier.entry(fresh).shape else { continue };
            let Act::Fresh { origin: Some(origin), .. } = self.plans.plan(plan).step(step).act
            else {
                continue;
            };
            self.pruned = self.pruned.with(Pruning::FreshOrigin);
            let copy = self.copies.owner(fresh);
            if !self.has_taken(copy, origin) {
                self.take(copy, origin)?;
                has_taken = true;
            }
            match self.point_of(copy, origin) {
                Some(sent) if sent != point => self.before(sent, point)?,
                _ => {}
            }
        }
        Ok(has_taken)
    }
}
