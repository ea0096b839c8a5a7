//! Deduction: a copy that takes a step has taken the steps before it (B3).
//!
//! Those that every path to the step passes are added at once, and a `join` goal stands for each gap.
//! Each step brings its equations and its guard, and each receive brings a need for its message (B2).

use crate::bundle::{Ban, BundleNode, Context, CopyId, Goal, PartialBundle, Performer};
use crate::constraint::NodeKind;
use crate::order::Point;
use crate::plan::{Act, PlanId, StepId};
use crate::rule::Consistent;

impl PartialBundle<'_> {
    /// Calls `visit` on each copy of the plan that may take the step before a point, and on a new
    /// one, each with its frame.
    pub fn each_performer(
        &mut self,
        (plan, step): (PlanId, StepId),
        before: Option<Point>,
        mut visit: impl FnMut(&mut Self, Performer, u32),
    ) {
        for copy in self.copies.ids() {
            if self.copies.get(copy).plan == plan
                && !self.skips_conflict(copy, step)
                && !self.skips_cycle(copy, step, before)
            {
                visit(self, Performer::Old(copy), self.copies.get(copy).base);
            }
        }
        if !self.skips_new_copy(plan) {
            let checkpoint = self.unifier.checkpoint();
            let base = self.unifier.frame(self.plans.plan(plan).width);
            visit(self, Performer::New(plan), base);
            self.unifier.undo(checkpoint);
        }
    }

    /// The copy that a performer is. A new one has taken no step.
    pub fn copy_of(&mut self, performer: Performer) -> CopyId {
        let id = match performer {
            Performer::Old(copy) => return copy,
            Performer::New(plan) => plan,
        };
        let plan = self.plans.plan(id);
        let base = self.unifier.frame(plan.width);
        for other in self.copies.ids() {
            if plan.excludes(self.plan_of(other)) {
                self.bans.push(Ban::Match(plan.agent.at(base), self.agent_of(other), 0..0));
            }
        }
        self.copies.add(id, plan, base)
    }

    /// Has the copy take a step, and every step that it must take first.
    pub fn take(&mut self, copy: CopyId, step: StepId) -> Consistent {
        if self.has_taken(copy, step) {
            return Ok(());
        }
        let plan = self.plan_of(copy);
        let (mut steps, mut next) = (Vec::new(), Some(step));
        while let Some(id) = next.take() {
            let mut location = plan.step(id).from;
            self.add_to_path(copy, id)?;
            steps.push(id);
            while next.is_none() && !self.copies.passage(copy, location).is_reached {
                self.copies.change(copy, location).is_reached = true;
                match plan.location(location).entries[..] {
                    [only] => next = Some(only),
                    _ => self.goals.push(Goal::Join { copy, location }),
                }
                location = plan.location(location).dominator;
            }
        }
        steps.into_iter().rev().try_for_each(|step| self.perform(copy, step))?;
        self.trust_path(copy)
    }

    fn perform(&mut self, copy: CopyId, id: StepId) -> Consistent {
        let (plan, base) = (self.plan_of(copy), self.copies.get(copy).base);
        let (step, agent) = (plan.step(id), plan.agent.at(base));
        step.equations.iter().try_for_each(|&(a, b)| self.unify(a.at(base), b.at(base)))?;
        self.goals.extend(step.computations.iter().map(|it| Goal::Compute(it, base)));
        self.values.extend(step.bound.iter().map(|value| value.at(base)));
        self.trust_early(copy, id)?;
        if let Act::Any(value) = step.act
            && !self.plans.domains.is_public(self.unifier.table[value].sort)
        {
            self.picked.push(value.at(base));
        }
        let mut sender = None;
        if let Some(kind) = step.kind() {
            let message = step.message().map(|it| it.at(base));
            let point =
                self.add_node(BundleNode { kind, agent, message, point: 0, copy: Some(copy) });
            let [earlier, later] = [
                self.copies.point_before(copy, step.from),
                self.copies.point_after(copy, step.from),
            ];
            earlier.map_or(Ok(()), |earlier| self.before(earlier, point))?;
            later.map_or(Ok(()), |later| self.before(point, later))?;
            self.copies.set_point(copy, step.from, point);
            if kind == NodeKind::Recv && !(self.plans.is_honest_run && plan.is_unmatched(step)) {
                self.goals.extend(message.map(|term| Goal::Need { term, before: point }));
            }
            sender = Some((agent, point));
        }
        self.goals
            .extend(step.condition.iter().map(|it| Goal::Prove(it, Context { base, sender })));
        self.assume(copy, step)?;
        if let Some((_, key)) = plan.key.filter(|it| it.0 == id) {
            for other in self.copies.ids().filter(|&other| other != copy) {
                if std::ptr::eq(self.plan_of(other), plan) && self.has_taken(other, id) {
                    let theirs = key.at(self.copies.get(other).base);
                    self.bans.push(Ban::Match(key.at(base), theirs, 0..0));
                }
            }
        }
        Ok(())
    }

    /// Adds an event or a mark at a new point.
    pub fn add_node(&mut self, node: BundleNode) -> Point {
        let point = self.order.point();
        self.nodes.push(BundleNode { point, ..node });
        point
    }
}
