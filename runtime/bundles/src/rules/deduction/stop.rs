//! Deduction: a run that is to bring a copy to a step can end there.
//!
//! Every prefix of a run is a run, so the copy takes no later step. If any taking of an edge will do,
//! the run can end at the first, so no other copy takes it. If the guard of a send is to be false, it is
//! read at a point after all the copy's events, as the guard itself would be.
//!
//! A *second* copy of a thread that runs once stops before its first send. Up to there it has only
//! received, and an agent can be delivered anything, so the run is one of the program.

use crate::bundle::{Aim, Ban, Context, CopyId, Goal, PartialBundle, Stop, StopQuery};
use crate::plan::StepId;
use crate::rule::Consistent;

impl<'a> PartialBundle<'a> {
    /// Whether the step can be in a run that ends in that way.
    pub fn is_in_time(&self, copy: CopyId, id: StepId) -> bool {
        let (Aim::Stop(query), Some((last, site))) = (self.aim, self.stopped) else { return true };
        let (plan, own) = (self.plan_of(copy), self.copies.get(copy));
        let is_again = query.is_first
            && own.plan == self.copies.get(last).plan
            && plan.step(id).edge == plan.step(site).edge
            && (copy, id) != (last, site);
        plan.step(id).to <= own.last && !is_again
    }

    /// The copy is new, and the step is one of the query's sites.
    pub fn stop(&mut self, copy: CopyId, id: StepId, query: &'a StopQuery<'a>) -> Consistent {
        let (plan, own) = (self.plan_of(copy), self.copies.get(copy));
        let step = plan.step(id);
        self.stopped = Some((copy, id));
        let is_taken = matches!(query.stop, Stop::After(_));
        self.copies.stop_at(copy, if is_taken { step.to } else { step.from });
        query.way.iter().try_for_each(|&step| self.take(copy, step))?;
        match &query.stop {
            Stop::After(unlike) => {
                self.bans.extend(unlike.map(|(skipped, picks)| Ban::Picks(copy, skipped, picks)));
                self.take(copy, id)
            }
            Stop::Denied => {
                self.goals
                    .extend((step.from > 0).then_some(Goal::Join { copy, location: step.from }));
                let point = self.order.point();
                let earlier = self.copies.point_before(copy, step.from);
                self.copies.set_point(copy, step.from, point);
                let context =
                    Context { base: own.base, sender: Some((self.agent_of(copy), point)) };
                let denial = step.denial.as_ref().expect("only a guard is denied");
                self.goals.push(Goal::Prove(denial, context));
                earlier.map_or(Ok(()), |earlier| self.before(earlier, point))
            }
            Stop::Beside(way, picks) => {
                let base = self.unifier.frame(plan.width);
                let first = self.copies.add(own.plan, plan, base);
                self.unify(self.agent_of(first), self.agent_of(copy))?;
                self.bans.extend(picks.map(|[a, b]| Ban::Match(a.at(own.base), b.at(base), 0..0)));
                way.iter().try_for_each(|&step| self.take(first, step))
            }
        }
    }
}
