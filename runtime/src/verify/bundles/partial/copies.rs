//! The copies of threads in a bundle, and the steps that each is known to have taken.
//!
//! A copy's path is filled in backward, and only as far as it is forced. No place is left by two
//! steps, which is the conflict of B5.

use super::conditions::Ban;
use super::{Actor, CopyId, Fit, Goal, Happening, Partial, Scope, fit};
use crate::verify::bundles::logic::Kind;
use crate::verify::bundles::order::Point;
use crate::verify::bundles::plan::{Act, PlaceId, Plan, PlanId, StepId};
use crate::verify::bundles::store::Value;

#[derive(Clone, Default)]
pub struct Copies {
    pub all: Vec<Session>,
    /// How many of them count as sessions.
    pub sessions: u32,
    passages: Vec<Passage>,
    trail: Vec<(usize, Passage)>,
}

#[derive(Clone, Copy)]
pub struct Session {
    pub plan: PlanId,
    pub base: u32,
    /// No later place has a point. It need not be undone.
    furthest: PlaceId,
    first_passage: usize,
}

/// What is known of a copy at one place.
#[derive(Clone, Copy, Default)]
pub struct Passage {
    pub is_reached: bool,
    pub entry: Option<StepId>,
    pub exit: Option<StepId>,
    /// That of the exit, if it is an event or a mark.
    pub point: Option<Point>,
}

#[derive(Clone, Copy)]
pub struct Mark {
    copies: usize,
    sessions: u32,
    passages: usize,
    trail: usize,
}

impl Copies {
    pub fn get(&self, copy: CopyId) -> Session {
        self.all[copy as usize]
    }

    pub fn ids(&self) -> std::ops::Range<CopyId> {
        0..self.all.len() as CopyId
    }

    pub fn passage(&self, copy: CopyId, place: PlaceId) -> Passage {
        self.passages[self.get(copy).first_passage + place as usize]
    }

    fn change(&mut self, copy: CopyId, place: PlaceId) -> &mut Passage {
        let at = self.get(copy).first_passage + place as usize;
        self.trail.push((at, self.passages[at]));
        &mut self.passages[at]
    }

    /// The copy whose frame a fresh value is read in.
    pub fn owner(&self, fresh: Value) -> CopyId {
        self.all.partition_point(|copy| copy.base < fresh.base) as CopyId
    }

    pub fn mark(&self) -> Mark {
        let Copies { all, sessions, passages, trail } = self;
        Mark {
            copies: all.len(),
            sessions: *sessions,
            passages: passages.len(),
            trail: trail.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (at, passage) in self.trail.drain(mark.trail..).rev() {
            self.passages[at] = passage;
        }
        self.all.truncate(mark.copies);
        self.passages.truncate(mark.passages);
        self.sessions = mark.sessions;
    }
}

impl<'a> Partial<'a> {
    pub(super) fn plan_of(&self, copy: CopyId) -> &'a Plan {
        self.plans.plan(self.copies.get(copy).plan)
    }

    pub(super) fn agent_of(&self, copy: CopyId) -> Value {
        self.plan_of(copy).agent.at(self.copies.get(copy).base)
    }

    pub(super) fn has_taken(&self, copy: CopyId, step: StepId) -> bool {
        self.copies.passage(copy, self.plan_of(copy).step(step).from).exit == Some(step)
    }

    /// The point of a step, if it has been taken and is an event or a mark.
    pub(super) fn point_of(&self, copy: CopyId, step: StepId) -> Option<Point> {
        let passage = self.copies.passage(copy, self.plan_of(copy).step(step).from);
        passage.point.filter(|_| passage.exit == Some(step))
    }

    /// The steps that a copy has taken, in order.
    pub(super) fn path(&self, copy: CopyId) -> impl Iterator<Item = StepId> {
        let places = 0..self.plan_of(copy).places.len() as PlaceId;
        places.filter_map(move |place| self.copies.passage(copy, place).exit)
    }

    /// The last event or mark that is known to come before a place.
    fn point_before(&self, copy: CopyId, place: PlaceId) -> Option<Point> {
        (0..place).rev().find_map(|earlier| self.copies.passage(copy, earlier).point)
    }

    /// Calls `visit` on each copy of the plan that can take the step before a point, and on a new one.
    pub(super) fn each_actor(
        &mut self,
        (plan, step): (PlanId, StepId),
        before: Option<Point>,
        mut visit: impl FnMut(&mut Self, Actor, u32),
    ) {
        let (own, mut may_start) = (self.plans.plan(plan), true);
        let is_named = self.store.table[own.agent].is_constant;
        for copy in self.copies.ids() {
            let other = self.plan_of(copy);
            may_start &= !(is_named && other.agent == own.agent && own.excludes(other));
            if self.copies.get(copy).plan == plan && self.may_take(copy, step) {
                let latest = self
                    .point_of(copy, step)
                    .or_else(|| self.point_before(copy, own.step(step).from));
                if latest
                    .zip(before)
                    .is_none_or(|(latest, before)| self.order.allows(latest, before))
                {
                    visit(self, Actor::Old(copy), self.copies.get(copy).base);
                }
            }
        }
        if may_start {
            let mark = self.store.mark();
            let base = self.store.frame(own.width);
            visit(self, Actor::New(plan), base);
            self.store.undo(mark);
        }
    }

    /// Whether no step that the copy has taken is seen to exclude this one.
    pub(super) fn may_take(&self, copy: CopyId, step: StepId) -> bool {
        let plan = self.plan_of(copy);
        let is_free = |id: StepId| {
            let (from, to) = (plan.step(id).from, plan.step(id).to);
            self.copies.passage(copy, from).exit.is_none_or(|it| it == id)
                && self.copies.passage(copy, to).entry.is_none_or(|it| it == id)
        };
        let mut place = plan.step(step).from;
        let mut free = is_free(step);
        while free && !self.copies.passage(copy, place).is_reached {
            if let [only] = plan.place(place).entries[..] {
                free = is_free(only);
            }
            place = plan.place(place).dominator;
        }
        free
    }

    /// The copy that an actor is. A new one has taken no step.
    pub(super) fn cast(&mut self, actor: Actor) -> CopyId {
        let id = match actor {
            Actor::Old(copy) => return copy,
            Actor::New(plan) => plan,
        };
        let (plan, copy) = (self.plans.plan(id), self.copies.ids().end);
        let (base, first_passage) = (self.store.frame(plan.width), self.copies.passages.len());
        for other in self.copies.ids() {
            if !self.store.table[plan.agent].is_constant && plan.excludes(self.plan_of(other)) {
                self.bans.push(Ban::Match(plan.agent.at(base), self.agent_of(other), 0..0));
            }
        }
        self.copies.all.push(Session { plan: id, base, furthest: 0, first_passage });
        self.copies.passages.resize(first_passage + plan.places.len(), Passage::default());
        self.copies.passages[first_passage].is_reached = true;
        self.copies.sessions += u32::from(plan.is_counted);
        copy
    }

    /// Has the copy take a step, and every step that it must take first.
    pub(super) fn take(&mut self, copy: CopyId, step: StepId) -> Fit {
        if self.has_taken(copy, step) {
            return Ok(());
        }
        let plan = self.plan_of(copy);
        let (mut steps, mut next) = (Vec::new(), Some(step));
        while let Some(id) = next.take() {
            let (mut place, to) = (plan.step(id).from, plan.step(id).to);
            fit(self.copies.change(copy, place).exit.replace(id).is_none())?;
            let end = self.copies.change(copy, to);
            end.is_reached = true;
            fit(end.entry.replace(id).is_none())?;
            steps.push(id);
            while next.is_none() && !self.copies.passage(copy, place).is_reached {
                self.copies.change(copy, place).is_reached = true;
                match plan.place(place).entries[..] {
                    [only] => next = Some(only),
                    _ => self.goals.push(Goal::Join { copy, place }),
                }
                place = plan.place(place).dominator;
            }
        }
        steps.into_iter().rev().try_for_each(|step| self.perform(copy, step))?;
        self.trust_path(copy)
    }

    fn perform(&mut self, copy: CopyId, id: StepId) -> Fit {
        let (plan, base) = (self.plan_of(copy), self.copies.get(copy).base);
        let (step, agent) = (plan.step(id), plan.agent.at(base));
        step.equations.iter().try_for_each(|&(a, b)| self.unify(a.at(base), b.at(base)))?;
        self.goals.extend(step.computations.iter().map(|it| Goal::Compute(it, base)));
        self.values.extend(step.bound.iter().map(|value| value.at(base)));
        self.trust_early(copy, id)?;
        let kind = match step.act {
            Act::Send(_) => Some(Kind::Send),
            Act::Recv(_) => Some(Kind::Recv),
            Act::Mark(name) => Some(Kind::Mark(name)),
            Act::Any(value) if !self.plans.values.is_public(self.store.table[value].sort) => {
                self.picked.push(value.at(base));
                None
            }
            _ => None,
        };
        let mut sender = None;
        if let Some(kind) = kind {
            let message = step.message().map(|it| it.at(base));
            let point = self.happen(Happening { kind, agent, message, point: 0, copy: Some(copy) });
            self.place(copy, step.from, point)?;
            if kind == Kind::Recv && !(self.plans.is_honest_run && plan.is_unmatched(step)) {
                self.goals.extend(message.map(|term| Goal::Need { term, before: point }));
            }
            sender = Some((agent, point));
        }
        self.goals.extend(step.condition.iter().map(|it| Goal::Prove(it, Scope { base, sender })));
        self.assume(copy, step)?;
        if let Some((_, key)) = plan.key.filter(|it| it.0 == id) {
            for other in self.copies.ids().filter(|&other| other != copy) {
                if std::ptr::eq(self.plan_of(other), plan) && self.has_taken(other, id) {
                    self.bans.push(Ban::Match(
                        key.at(base),
                        key.at(self.copies.get(other).base),
                        0..0,
                    ));
                }
            }
        }
        Ok(())
    }

    /// Puts the point of the step that leaves a place among the copy's others.
    fn place(&mut self, copy: CopyId, place: PlaceId, point: Point) -> Fit {
        if let Some(previous) = self.point_before(copy, place) {
            self.before(previous, point)?;
        }
        let furthest = self.copies.get(copy).furthest;
        if let Some(next) =
            (place + 1..=furthest).find_map(|it| self.copies.passage(copy, it).point)
        {
            self.before(point, next)?;
        }
        self.copies.change(copy, place).point = Some(point);
        self.copies.all[copy as usize].furthest = furthest.max(place);
        Ok(())
    }
}
