//! Split: where does the attacker first get a term that she needs?
//!
//! The penetrator strands of any run can be put in a normal form, in which she takes messages apart as
//! early as she can and only then builds. So the first time that she has a term, she has built it from
//! its arguments, it is a key of her own, or she has taken it out of a message. That message was sent
//! by a thread or known from the start, and she has opened each sealed term around the part.
//!
//! Without an attacker, a message that is received has been sent whole by some thread.

use crate::bundle::{Case, Cases, Goal, Learned, PartialBundle, START};
use crate::order::Point;
use crate::plan::Route;
use crate::rule::{Consistent, Contradiction, Pruning};
use crate::table::Constructibility;
use crate::unifier::Value;

impl PartialBundle<'_> {
    /// `None` for a variable, since the attacker can use a value of her own for it.
    pub fn sources(&mut self, term: Value, before: Point, cases: &mut Cases) -> Option<()> {
        let term = self.unifier.resolve(term);
        let may_originate = !self.is_withheld(term);
        if let Some(attacker) = self.plans.domains.attacker.filter(|_| may_originate) {
            self.unifier.variable(term).is_none().then_some(())?;
            let constructibility = self.unifier.entry(term).constructibility;
            match constructibility {
                Constructibility::OneWay if !self.skips_building(term) => {
                    cases.all.push(Case::Build)
                }
                Constructibility::Owned => {
                    for at in 0..self.unifier.arity(term) {
                        if !self.skips_mismatch(|it| it.unify(it.arg(term, at), attacker.at(0))) {
                            cases.all.push(Case::Own(at));
                        }
                    }
                }
                _ => {}
            }
        }
        let mut is_met = false;
        for &id in self.routes_to(term).iter() {
            let route = &self.plans.routes[id as usize];
            let Some((plan, step)) = route.send else {
                let fits = self.may_yield(route, 0, term);
                cases.all.extend(fits.then_some(Case::Extract(id, None)));
                continue;
            };
            self.each_performer((plan, step), Some(before), |this, performer, base| {
                if this.may_yield(route, base, term) {
                    this.offer(cases, performer, step, Case::Extract(id, Some(performer)));
                    is_met |= this.is_sent_in_clear((performer, step), route, term, before);
                }
            });
        }
        if is_met {
            cases.met();
        }
        Some(())
    }

    /// False if a pruning rule shows that the route, read in this frame, does not give the term.
    fn may_yield(&mut self, route: &Route, base: u32, term: Value) -> bool {
        let (part, around) = (route.part.at(base), route.around.iter().map(|it| it.at(base)));
        let is_nowhere_inside = |this: &mut Self| {
            let mut parts = this.parts(part).into_iter();
            !parts.any(|(part, around)| this.may_extract(term, part, around.into_iter()))
        };
        self.may_extract(term, part, around)
            && !(self.may_have_parts(part)
                && self.prunes(Pruning::EarlyMismatch, is_nowhere_inside))
    }

    /// False if a pruning rule shows that [`Self::extract`] leads to no run.
    pub fn may_extract(
        &mut self,
        term: Value,
        part: Value,
        around: impl Iterator<Item = Value>,
    ) -> bool {
        let checkpoint = self.unifier.checkpoint();
        let is_skipped = match self.may_have_parts(part) || self.unifier.unify(part, term) {
            true => self.skips_opening(around),
            false => self.prunes(Pruning::EarlyMismatch, |_| true),
        };
        self.unifier.undo(checkpoint);
        !is_skipped
    }

    pub fn obtain(&mut self, term: Value, before: Point, case: Case) -> Consistent {
        let term = self.unifier.resolve(term);
        match case {
            Case::Build | Case::Own(_) => {
                if let Case::Own(position) = case {
                    let attacker = self.plans.domains.attacker.ok_or(Contradiction::Mismatch)?;
                    self.unify(self.unifier.arg(term, position), attacker.at(0))?;
                }
                let at = self.order.point();
                self.goals
                    .extend(self.unifier.args(term).map(|term| Goal::Need { term, before: at }));
                self.learned.push(Learned { term, at, is_made: true, opened: None });
                self.before(at, before)
            }
            Case::Extract(route, performer) => {
                let route = &self.plans.routes[route as usize];
                let (mut base, mut at) = (0, START);
                if let Some((performer, (_, step))) = performer.zip(route.send) {
                    let copy = self.copy_of(performer);
                    self.take(copy, step)?;
                    (base, at) = (
                        self.copies.get(copy).base,
                        self.point_of(copy, step).ok_or(Contradiction::Conflict)?,
                    );
                }
                let around = route.around.iter().map(|sealed| sealed.at(base));
                self.extract((term, before), (route.part.at(base), at), around)
            }
            _ => unreachable!("a need has no other cases"),
        }
    }

    /// The attacker, from the point `at` on, opens the sealed values around a part.
    pub fn extract(
        &mut self,
        (term, before): (Value, Point),
        (part, mut at): (Value, Point),
        around: impl Iterator<Item = Value>,
    ) -> Consistent {
        let is_inside = self.may_have_parts(part);
        if !is_inside {
            self.unify(part, term)?;
        }
        for sealed in around {
            at = self.open(sealed, at)?;
        }
        match is_inside {
            true => self.goals.push(Goal::Inside { term, before, from: part, at }),
            false => self.learned.push(Learned { term, at, is_made: false, opened: None }),
        }
        self.before(at, before)
    }

    /// The point at which she has the content of a sealed value that she first has at `at`.
    fn open(&mut self, sealed: Value, at: Point) -> Consistent<Point> {
        let same = |it: &&Learned| {
            it.at == at && it.opened.is_some() && self.unifier.equal(it.term, sealed)
        };
        if let Some(opened) = self.learned.iter().find(same).and_then(|it| it.opened) {
            return Ok(opened);
        }
        let mut opened = at;
        if let Some(key) = self.unifier.opener(sealed) {
            opened = self.order.point();
            self.goals.push(Goal::Need { term: key, before: opened });
            self.before(at, opened)?;
        }
        self.learned.push(Learned { term: sealed, at, is_made: false, opened: Some(opened) });
        Ok(opened)
    }
}
