//! How the attacker comes to have a term: the penetrator strands, in normal form.
//!
//! She takes sent messages apart as early as she can and only then builds. So the first time that
//! she has a term, she had it from the start, has built it from its arguments, or has taken it out
//! of a sent message through sealed terms that were all new to her.

use super::choose::Offer;
use super::learned::Learned;
use super::{Actor, Choice, Clash, Fit, Goal, Partial, START};
use crate::verify::bundles::order::Point;
use crate::verify::bundles::plan::Route;
use crate::verify::bundles::store::Value;
use crate::verify::bundles::table::{Id, Making};
use std::sync::Arc;

/// A part of a value, and the sealed values around it.
type Part = (Value, Vec<Value>);

impl Partial<'_> {
    /// Whether a need is met from the start, or has been replaced by needs for its parts.
    pub(super) fn split(&mut self, term: Value, before: Point) -> bool {
        if self.plans.values.attacker.is_none() {
            return false;
        }
        let term = self.store.resolve(term);
        let is_transparent = self.store.entry(term).making == Making::Transparent;
        if is_transparent {
            self.goals.extend(self.store.args(term).map(|term| Goal::Need { term, before }));
        }
        is_transparent || self.is_public(term)
    }

    fn is_public(&self, term: Value) -> bool {
        let term = self.store.resolve(term);
        let (values, mut args) = (&self.plans.values, self.store.args(term));
        match self.store.entry(term).making {
            Making::Public => true,
            Making::Transparent | Making::OneWay => args.all(|arg| self.is_public(arg)),
            Making::Owned => {
                !self.store.table.assumes
                    && args.any(|arg| Some(self.store.resolve(arg).id) == values.attacker)
                    && self.store.args(term).all(|arg| self.is_public(arg))
            }
            Making::Never => {
                self.store.variable(term).is_some() && values.is_public(self.store.sort(term))
            }
        }
    }

    /// Whether the attacker must find a value for a variable that may yet become a tuple. No route
    /// gives one, so the routes are not all its sources.
    pub(super) fn is_elusive(&self, term: Value) -> bool {
        self.may_have_parts(self.store.resolve(term)) && self.is_withheld(term)
    }

    /// The ways to meet a need. `None` for a variable, for which the attacker can use her own value.
    pub(super) fn sources(&mut self, term: Value, before: Point, offer: &mut Offer) -> Option<()> {
        let term = self.store.resolve(term);
        let may_originate = !self.is_withheld(term);
        if let Some(attacker) = self.plans.values.attacker.filter(|_| may_originate) {
            self.store.variable(term).is_none().then_some(())?;
            let mut args = 0..self.store.arity(term);
            let making = self.store.entry(term).making;
            match making {
                Making::OneWay if args.all(|at| self.may_have(self.store.arg(term, at))) => {
                    offer.choices.push(Choice::Build);
                }
                Making::Owned => {
                    let store = &mut self.store;
                    let own =
                        args.filter(|&at| store.may_unify(store.arg(term, at), attacker.at(0)));
                    offer.choices.extend(own.map(Choice::Own));
                }
                _ => {}
            }
        }
        let mut is_met = false;
        for &id in self.candidates(term).iter() {
            let route = &self.plans.routes[id as usize];
            let Some((plan, step)) = route.send else {
                let fits = self.may_yield(route, 0, term);
                offer.choices.extend(fits.then_some(Choice::Extract(id, None)));
                continue;
            };
            self.each_actor((plan, step), Some(before), |this, actor, base| {
                if this.may_yield(route, base, term) {
                    this.offer(offer, actor, step, Choice::Extract(id, Some(actor)));
                    is_met |= matches!(actor, Actor::Old(copy) if this.point_of(copy, step)
                        .is_some_and(|sent| this.precedes(sent, before) && this.shows(route, base, term)));
                }
            });
        }
        if is_met {
            offer.met();
        }
        Some(())
    }

    /// Whether the route is seen to give the term with no key.
    fn shows(&self, route: &Route, base: u32, term: Value) -> bool {
        route.around.iter().all(|sealed| self.store.opener(sealed.at(base)).is_none())
            && self.store.equal(route.part.at(base), term)
    }

    fn may_yield(&mut self, route: &Route, base: u32, term: Value) -> bool {
        let (part, around) = (route.part.at(base), route.around.iter().map(|it| it.at(base)));
        if !self.may_have_parts(part) {
            return self.may_open(around, Some((part, term)));
        }
        self.may_open(around, None)
            && self.parts(part).into_iter().any(|part| self.may_be_in(&part, term))
    }

    fn may_be_in(&mut self, (part, around): &Part, term: Value) -> bool {
        let same = (!self.may_have_parts(*part)).then_some((*part, term));
        self.may_open(around.iter().copied(), same)
    }

    /// Whether two values can be the same and the attacker may then have the keys.
    fn may_open(
        &mut self,
        mut around: impl Iterator<Item = Value>,
        same: Option<(Value, Value)>,
    ) -> bool {
        let mark = self.store.mark();
        let fits = same.is_none_or(|(a, b)| self.store.unify(a, b))
            && around.all(|sealed| self.store.opener(sealed).is_none_or(|key| self.may_have(key)));
        self.store.undo(mark);
        fits
    }

    /// Whether a value is written as a variable that can hold a message with parts.
    fn may_have_parts(&self, value: Value) -> bool {
        self.plans.values.attacker.is_some()
            && self.store.variable(value).is_some()
            && self.plans.values.is_compound(self.store.sort(value))
    }

    /// False only if the attacker never has the term, as is so of most long-term keys.
    fn may_have(&mut self, term: Value) -> bool {
        let term = self.store.resolve(term);
        let mut args = 0..self.store.arity(term);
        let attacker = self.plans.values.attacker.map(|it| it.at(0));
        let is_made = match self.store.entry(term).making {
            Making::Public => true,
            Making::Transparent => return args.all(|at| self.may_have(self.store.arg(term, at))),
            Making::OneWay => args.all(|at| self.may_have(self.store.arg(term, at))),
            Making::Owned => args.any(|at| {
                attacker.is_some_and(|attacker| {
                    self.store.may_unify(self.store.arg(term, at), attacker)
                })
            }),
            Making::Never => self.store.variable(term).is_some(),
        };
        is_made || !self.candidates(term).is_empty()
    }

    /// The routes that the text of a resolved term fits.
    fn candidates(&mut self, term: Value) -> Arc<[u32]> {
        if let Some(Some(routes)) = self.candidates.get(term.id.index()) {
            return routes.clone();
        }
        let (plans, mark) = (self.plans, self.store.mark());
        let [own, other] = [(); 2].map(|()| self.store.frame(self.width()));
        let mut may_hold = |pattern: &Id| {
            let is_like = |&base| self.store.may_unify(pattern.at(base), term.id.at(own));
            [own, other].iter().any(is_like) || self.may_have_parts(pattern.at(own))
        };
        let fits = |(_, route): &(u32, &Route)| {
            may_hold(&route.part) && route.yields.iter().any(&mut may_hold)
        };
        let routes: Arc<[u32]> = (0..).zip(&plans.routes).filter(fits).map(|it| it.0).collect();
        self.store.undo(mark);
        self.candidates.resize(self.candidates.len().max(term.id.index() + 1), None);
        self.candidates[term.id.index()] = Some(routes.clone());
        routes
    }

    fn parts(&self, value: Value) -> Vec<Part> {
        let mut parts = Vec::new();
        self.store.each_part(value, &mut Vec::new(), &mut |part, around| {
            parts.push((part, around.to_vec()));
            true
        });
        parts
    }

    /// Where a term can be inside `from`. `None` while that is a free variable.
    pub(super) fn places_inside(
        &mut self,
        term: Value,
        from: Value,
        offer: &mut Offer,
    ) -> Option<()> {
        (!self.may_have_parts(self.store.resolve(from))).then_some(())?;
        for (position, part) in (0..).zip(self.parts(from)) {
            if self.may_be_in(&part, term) {
                offer.choices.push(Choice::Part(position));
            }
        }
        Some(())
    }

    pub(super) fn obtain(&mut self, term: Value, before: Point, choice: Choice) -> Fit {
        let term = self.store.resolve(term);
        match choice {
            Choice::Build | Choice::Own(_) => {
                if let Choice::Own(position) = choice {
                    let attacker = self.plans.values.attacker.ok_or(Clash)?;
                    self.unify(self.store.arg(term, position), attacker.at(0))?;
                }
                let at = self.order.point();
                self.goals
                    .extend(self.store.args(term).map(|term| Goal::Need { term, before: at }));
                self.learned.push(Learned::made(term, at));
                self.before(at, before)
            }
            Choice::Extract(route, actor) => {
                let route = &self.plans.routes[route as usize];
                let (mut base, mut at) = (0, START);
                if let Some((actor, (_, step))) = actor.zip(route.send) {
                    let copy = self.cast(actor);
                    self.take(copy, step)?;
                    (base, at) =
                        (self.copies.get(copy).base, self.point_of(copy, step).ok_or(Clash)?);
                }
                let around = route.around.iter().map(|sealed| sealed.at(base));
                self.extract((term, before), (route.part.at(base), at), around)
            }
            _ => unreachable!("a need has no other choices"),
        }
    }

    pub(super) fn descend(
        &mut self,
        need: (Value, Point),
        (from, at): (Value, Point),
        part: u32,
    ) -> Fit {
        let (part, around) = self.parts(from).into_iter().nth(part as usize).ok_or(Clash)?;
        self.extract(need, (part, at), around.into_iter())
    }

    /// The attacker, from the point `at` on, opens the sealed values around a part.
    fn extract(
        &mut self,
        (term, before): (Value, Point),
        (part, mut at): (Value, Point),
        around: impl Iterator<Item = Value>,
    ) -> Fit {
        let is_inside = self.may_have_parts(part);
        if !is_inside {
            self.unify(part, term)?;
        }
        for sealed in around {
            at = self.open(sealed, at)?;
        }
        match is_inside {
            true => self.goals.push(Goal::Inside { term, before, from: part, at }),
            false => self.learned.push(Learned::taken(term, at, None)),
        }
        self.before(at, before)
    }

    /// The point at which she has the content of a sealed value that she first has at `at`.
    fn open(&mut self, sealed: Value, at: Point) -> Fit<Point> {
        let same =
            |it: &&Learned| it.at == at && it.opened.is_some() && self.store.equal(it.term, sealed);
        if let Some(opened) = self.learned.iter().find(same).and_then(|it| it.opened) {
            return Ok(opened);
        }
        let mut opened = at;
        if let Some(key) = self.store.opener(sealed) {
            opened = self.order.point();
            self.goals.push(Goal::Need { term: key, before: opened });
            self.before(at, opened)?;
        }
        self.learned.push(Learned::taken(sealed, at, Some(opened)));
        Ok(opened)
    }
}
