//! Finds the events and marks that a guard or a property asks for.

use super::choose::Offer;
use super::{Choice, Clash, Fit, Goal, Happening, Partial, Scope};
use crate::verify::bundles::logic::{Kind, Sought};
use crate::verify::bundles::order::Point;
use crate::verify::bundles::plan::{Act, PlanId};
use crate::verify::bundles::store::Value;
use crate::verify::bundles::table::Id;

impl Scope {
    pub(super) fn agent(self, sought: &Sought) -> Value {
        let own = self.sender.map(|it| it.0);
        sought.agent.map(|it| it.at(self.base)).or(own).expect("only a guard leaves out the agent")
    }

    fn message(self, sought: &Sought) -> Option<Value> {
        sought.message.map(|it| it.at(self.base))
    }
}

impl<'a> Partial<'a> {
    /// Adds an event or a mark at a new point.
    pub(super) fn happen(&mut self, happening: Happening) -> Point {
        let point = self.order.point();
        self.happenings.push(Happening { point, ..happening });
        point
    }

    /// Whether the bundle is seen to have the event.
    pub(super) fn has_happened(&self, sought: &Sought, scope: Scope) -> bool {
        self.happenings.iter().any(|it| {
            it.kind == sought.kind
                && self.store.equal(it.agent, scope.agent(sought))
                && it.message.zip(scope.message(sought)).is_none_or(|(a, b)| self.store.equal(a, b))
                && scope.sender.is_none_or(|(_, send)| self.precedes(it.point, send))
        })
    }

    /// Who can do the event.
    pub(super) fn doers(&mut self, sought: &Sought, scope: Scope, offer: &mut Offer) {
        let (plans, agent) = (self.plans, self.store.resolve(scope.agent(sought)));
        // An agent that listens can be delivered a message whether or not a thread takes it.
        let loose = match (sought.kind, &plans.listeners) {
            (Kind::Recv, None) => return offer.choices.push(Choice::Loose(None)),
            (Kind::Recv, Some(listeners)) => &listeners[..],
            (Kind::Send, _) => plans.values.attacker.as_slice(),
            (Kind::Mark(_), _) => &[],
        };
        for &doer in loose {
            let fits = self.store.trial(|store| {
                let base = store.frame(1);
                store.unify(doer.at(base), agent)
            });
            offer.choices.extend(fits.then_some(Choice::Loose(Some(doer))));
        }
        let all: Vec<PlanId> = match plans.by_agent.get(&agent.id) {
            Some(own) => own.clone(),
            None => (0..plans.all.len() as PlanId).collect(),
        };
        for id in all {
            let plan = plans.plan(id);
            let steps = (0..).zip(&plan.steps).filter(|(_, step)| match (&step.act, sought.kind) {
                (Act::Send(_), Kind::Send) | (Act::Recv(_), Kind::Recv) => true,
                (Act::Mark(name), kind) => kind == Kind::Mark(*name),
                _ => false,
            });
            for (position, step) in steps {
                self.each_actor(
                    (id, position),
                    scope.sender.map(|it| it.1),
                    |this, actor, base| {
                        let messages = step.message().zip(scope.message(sought));
                        let fits = this.store.trial(|store| {
                            store.unify(plan.agent.at(base), agent)
                                && messages
                                    .is_none_or(|(own, wanted)| store.unify(own.at(base), wanted))
                        });
                        if fits {
                            this.offer(offer, actor, position, Choice::Step(actor, position));
                        }
                    },
                );
            }
        }
    }

    pub(super) fn find(
        &mut self,
        all: &'a [Sought],
        scope: Scope,
        after: Option<Point>,
        choice: Choice,
    ) -> Fit {
        let [sought, rest @ ..] = all else { return Ok(()) };
        let (agent, message) = (scope.agent(sought), scope.message(sought));
        let point = match choice {
            Choice::Step(actor, step) => {
                let copy = self.cast(actor);
                self.unify(self.agent_of(copy), agent)?;
                if let Some((own, message)) = self.plan_of(copy).step(step).message().zip(message) {
                    self.unify(own.at(self.copies.get(copy).base), message)?;
                }
                self.take(copy, step)?;
                self.point_of(copy, step).ok_or(Clash)?
            }
            Choice::Loose(doer) => self.loose(sought.kind, (agent, doer), message)?,
            _ => unreachable!("an event has no other choices"),
        };
        if !rest.is_empty() {
            self.goals.push(Goal::Seek { sought: rest, scope, after: Some(point) });
        }
        after.map_or(Ok(()), |earlier| self.before(earlier, point))?;
        scope.sender.map_or(Ok(()), |(_, send)| self.before(point, send))
    }

    fn loose(
        &mut self,
        kind: Kind,
        (agent, doer): (Value, Option<Id>),
        message: Option<Value>,
    ) -> Fit<Point> {
        if let Some(doer) = doer {
            let base = self.store.frame(1);
            self.unify(doer.at(base), agent)?;
        }
        self.values.extend(message.into_iter().chain([agent]));
        let point = self.happen(Happening { kind, agent, message, point: 0, copy: None });
        // A loose send is the attacker's, so it needs its message as a delivery does.
        self.goals.extend(message.map(|term| Goal::Need { term, before: point }));
        Ok(point)
    }
}
