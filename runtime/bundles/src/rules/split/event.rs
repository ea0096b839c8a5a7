//! Split: who does an event, or passes a mark, that a guard or a property asks for?
//!
//! It is a step of some copy of a thread, or else it is *loose* and belongs to no thread. There are two
//! kinds of loose event: a send of the attacker, and a delivery to an agent that listens although none
//! of its threads takes the message.

use crate::bundle::{BundleNode, Case, Cases, Context, Goal, PartialBundle};
use crate::constraint::{NodeKind, Sought};
use crate::order::Point;
use crate::plan::PlanId;
use crate::rule::{Consistent, Contradiction, Pruning};
use crate::table::Id;
use crate::unifier::Value;

impl<'a> PartialBundle<'a> {
    pub fn doers(&mut self, sought: &Sought, context: Context, cases: &mut Cases) {
        let (plans, agent) = (self.plans, self.unifier.resolve(context.agent(sought)));
        let loose = match (sought.kind, &plans.listeners) {
            // Every agent listens, so this case covers the receives of threads too.
            (NodeKind::Recv, None) => return cases.all.push(Case::Loose(None)),
            (NodeKind::Recv, Some(listeners)) => &listeners[..],
            (NodeKind::Send, _) => plans.domains.attacker.as_slice(),
            (NodeKind::Mark(_), _) => &[],
        };
        for &doer in loose {
            let is_skipped = self.skips_mismatch(|unifier| {
                let base = unifier.frame(1);
                unifier.unify(doer.at(base), agent)
            });
            cases.all.extend((!is_skipped).then_some(Case::Loose(Some(doer))));
        }
        let candidates: Vec<PlanId> = match plans.by_agent.get(&agent.id) {
            Some(own) if self.prunes(Pruning::EarlyMismatch, |_| true) => own.clone(),
            _ => (0..plans.all.len() as PlanId).collect(),
        };
        let before = context.sender.map(|it| it.1);
        for id in candidates {
            let plan = plans.plan(id);
            for (position, step) in
                (0..).zip(&plan.steps).filter(|it| it.1.kind() == Some(sought.kind))
            {
                self.each_performer((id, position), before, |this, performer, base| {
                    let messages = step.message().zip(context.message(sought));
                    let is_skipped = this.skips_mismatch(|unifier| {
                        unifier.unify(plan.agent.at(base), agent)
                            && messages
                                .is_none_or(|(own, wanted)| unifier.unify(own.at(base), wanted))
                    });
                    if !is_skipped {
                        this.offer(cases, performer, position, Case::Step(performer, position));
                    }
                });
            }
        }
    }

    pub fn find(
        &mut self,
        all: &'a [Sought],
        context: Context,
        after: Option<Point>,
        case: Case,
    ) -> Consistent {
        let [sought, rest @ ..] = all else { return Ok(()) };
        let (agent, message) = (context.agent(sought), context.message(sought));
        let point = match case {
            Case::Step(performer, step) => {
                let copy = self.copy_of(performer);
                self.unify(self.agent_of(copy), agent)?;
                if let Some((own, message)) = self.plan_of(copy).step(step).message().zip(message) {
                    self.unify(own.at(self.copies.get(copy).base), message)?;
                }
                self.take(copy, step)?;
                let point = self.point_of(copy, step).ok_or(Contradiction::Conflict)?;
                self.make_first(sought, context, point);
                point
            }
            Case::Loose(doer) => self.loose(sought.kind, (agent, doer), message)?,
            _ => unreachable!("an event has no other cases"),
        };
        if !rest.is_empty() {
            self.goals.push(Goal::Seek { sought: rest, context, after: Some(point) });
        }
        after.map_or(Ok(()), |earlier| self.before(earlier, point))?;
        context.sender.map_or(Ok(()), |(_, send)| self.before(point, send))
    }

    fn loose(
        &mut self,
        kind: NodeKind,
        (agent, doer): (Value, Option<Id>),
        message: Option<Value>,
    ) -> Consistent<Point> {
        if let Some(doer) = doer {
            let base = self.unifier.frame(1);
            self.unify(doer.at(base), agent)?;
        }
        self.values.extend(message.into_iter().chain([agent]));
        let point = self.add_node(BundleNode { kind, agent, message, point: 0, copy: None });
        // A loose send is the attacker's, so it needs its message as a delivery does.
        self.goals.extend(message.map(|term| Goal::Need { term, before: point }));
        Ok(point)
    }
}
