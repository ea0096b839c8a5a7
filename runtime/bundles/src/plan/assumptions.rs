//! The steps after which a copy has come to each `assume`.
//!
//! A copy that stops just before the statement has come to it too, if only silent steps that cannot
//! fail, and no branch, lie between. Whether the assumption then binds it depends on its values.

use super::{Act, Plan, PlanStep, StepId};
use strandc_core::engine::Thread;

pub fn attach(plan: &mut Plan, thread: &Thread) {
    for id in 0..plan.steps.len() as StepId {
        let is_join = |step: &PlanStep, variable| plan.location(step.to).joined.contains(&variable);
        let is_forced = |step: &PlanStep| {
            thread.silent_after(step.nodes.0).next().is_some()
                && step.condition.is_none()
                && step.computations.is_empty()
                && step.equations.iter().all(|it| is_join(step, it.0))
        };
        // The step before a forced one has its assumptions already.
        if plan.step(id).from > 0 && is_forced(plan.step(id)) {
            continue;
        }
        let next = |step: &&PlanStep| {
            Some(plan.step(*plan.location(step.to).exits.first()?)).filter(|it| is_forced(it))
        };
        let (mut assumptions, mut joins) = (Vec::new(), Vec::new());
        for step in std::iter::successors(Some(plan.step(id)), next) {
            if let Act::Assume(kind, term) = step.act {
                assumptions.push((kind, term));
            }
            joins.extend(step.equations.iter().filter(|it| is_join(step, it.0)));
        }
        if !assumptions.is_empty() {
            let step = &mut plan.steps[id as usize];
            (step.assumptions, step.joins_ahead) = (assumptions, joins);
        }
    }
}
