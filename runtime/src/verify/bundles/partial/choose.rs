//! Picks the goal to split on. Any would do; a good one makes the search small, or finite.

use super::{Actor, Aim, Choice, Goal, Partial};
use crate::verify::Doubt;
use crate::verify::bundles::logic::Logic;
use crate::verify::bundles::plan::StepId;
use crate::verify::bundles::store::Value;

/// What to do with a bundle.
pub enum Next {
    /// Try each choice for the goal at this position. If there is none, no run fits.
    Split(Option<usize>, Vec<Choice>),
    /// It is a run.
    Solved,
}

/// The choices for a goal, and how many more the bound leaves out.
#[derive(Default)]
pub struct Offer {
    pub choices: Vec<Choice>,
    more_sessions: usize,
    more_rounds: usize,
}

impl Offer {
    pub fn met(&mut self) {
        self.clear();
        self.choices.push(Choice::Met);
    }

    fn clear(&mut self) {
        self.choices.clear();
        (self.more_sessions, self.more_rounds) = (0, 0);
    }
}

impl<'a> Partial<'a> {
    pub fn next(&mut self) -> Next {
        // Not every goal and ban has a term to look at.
        self.store
            .refuel(self.store.fuel().saturating_sub(4 * (self.goals.len() + self.bans.len())));
        if self.simplify().is_err() {
            return Next::Split(None, Vec::new());
        }
        let (mut best, mut offer) = (None, Offer::default());
        let mut least = usize::MAX;
        for position in 0..self.goals.len() {
            offer.clear();
            let goal = self.goals[position];
            if self.list(goal, least, &mut offer).is_none() {
                continue;
            }
            // Once there is no proof to be had, what the bound leaves out costs nothing.
            let beyond =
                if self.gaps.is_bounded() { 0 } else { offer.more_sessions + offer.more_rounds };
            let count = offer.choices.len() + beyond;
            if count < least {
                least = count;
                best = Some((position, std::mem::take(&mut offer)));
            }
            if count <= 1 || matches!(goal, Goal::Claim) {
                break;
            }
        }
        let Some((position, offer)) = best else { return self.finish() };
        self.gaps.sessions |= offer.more_sessions > 0;
        self.gaps.rounds |= offer.more_rounds > 0;
        Next::Split(Some(position), offer.choices)
    }

    /// `None` for a goal that waits, or that is seen to have more than `most` choices.
    fn list(&mut self, goal: Goal<'a>, most: usize, offer: &mut Offer) -> Option<()> {
        match goal {
            Goal::Claim => self.sites(offer),
            Goal::Need { term, .. } if self.is_elusive(term) => return None,
            Goal::Need { term, before } => self.sources(term, before, offer)?,
            Goal::Inside { term, from, .. } => self.places_inside(term, from, offer)?,
            Goal::Join { copy, place } => {
                let actor = Actor::Old(copy);
                let entries = self.plan_of(copy).place(place).entries.iter();
                let open = entries.filter(|&&step| self.may_take(copy, step));
                offer.choices.extend(open.map(|&step| Choice::Step(actor, step)));
            }
            Goal::Seek { sought: [only], scope, after: None } if self.has_happened(only, scope) => {
                offer.met()
            }
            Goal::Seek { sought, scope, .. } => self.doers(sought.first()?, scope, offer),
            Goal::Prove(Logic::Any(cases), scope) => self.cases(cases, scope, offer),
            Goal::Prove(Logic::Among(variable, ends), scope) => {
                self.range(*variable, ends, scope.base, most, offer)?;
            }
            Goal::Prove(..) | Goal::Compute(..) => return None,
        }
        Some(())
    }

    /// Offers a choice in which an actor takes a step, unless the bound forbids that.
    pub(super) fn offer(&self, offer: &mut Offer, actor: Actor, step: StepId, choice: Choice) {
        let (plan, is_new) = match actor {
            Actor::Old(copy) => (self.plan_of(copy), false),
            Actor::New(plan) => (self.plans.plan(plan), true),
        };
        if is_new && plan.is_counted && self.copies.sessions >= self.bound {
            offer.more_sessions += 1;
        } else if plan.step(step).round > self.bound.min(self.plans.rounds) {
            offer.more_rounds += 1;
        } else {
            offer.choices.push(choice);
        }
    }

    /// What is left when every goal is a need for a variable, or waits for one.
    fn finish(&mut self) -> Next {
        if let Some(choices) = self.finite_values() {
            return Next::Split(None, choices);
        }
        for position in 0..self.goals.len() {
            let goal = self.goals[position];
            if let Goal::Inside { term, from, .. } = goal {
                return Next::Split(Some(position), self.fill(from, term));
            }
            if let Goal::Need { term, before } = goal
                && self.is_elusive(term)
            {
                let mut offer = Offer::default();
                self.sources(term, before, &mut offer);
                self.doubt(Doubt::Unconfirmed);
                return Next::Split(Some(position), offer.choices);
            }
            if let Some(choices) = self.guesses(goal) {
                self.doubt(Doubt::Arithmetic);
                return Next::Split(None, choices);
            }
        }
        self.reversals().map_or(Next::Solved, |choices| Next::Split(None, choices))
    }

    /// The values of a free variable whose sort has no spare one.
    fn finite_values(&self) -> Option<Vec<Choice>> {
        let mut choices = None;
        let mut is_finite = |leaf: Value| {
            let values =
                self.store.variable(leaf).and(self.plans.values.finite.get(&self.store.sort(leaf)));
            choices =
                values.map(|all| all.iter().map(|it| Choice::Assign(leaf, it.at(0))).collect());
            choices.is_some()
        };
        self.values.iter().any(|&value| self.store.any_leaf(value, &mut is_finite));
        choices
    }

    /// Nothing says what a variable holds, so an `any` has picked it. It may be the term itself.
    fn fill(&mut self, variable: Value, term: Value) -> Vec<Choice> {
        let variable = self.store.resolve(variable);
        let is_in =
            |&picked: &Value| self.store.any_leaf(picked, &mut |it| self.store.equal(it, variable));
        if self.store.has_fresh(term) && self.picked.iter().any(is_in) {
            return Vec::new();
        }
        self.doubt(Doubt::Unconfirmed);
        vec![Choice::Assign(variable, term)]
    }

    /// The most variables of a frame.
    pub(super) fn width(&self) -> u32 {
        match self.aim {
            Aim::State(_, width) => width.max(self.plans.width),
            Aim::Claim(_) | Aim::Step(_) => self.plans.width,
        }
    }
}
