//! Picks the goal to split on. Any would be sound. One with few cases keeps the search small, and
//! often makes it finite.

use crate::bundle::{Case, Cases, Goal, PartialBundle};
use crate::constraint::Constraint;
use crate::rule::{Contradiction, Pruning, Split};
use std::mem::take;
use strandc_search::Doubt;

/// What becomes of a bundle.
pub enum Next {
    /// Each case is to be tried, for the goal at this position if the rule has one.
    Split(Split, Option<usize>, Vec<Case>),
    Closed(Contradiction),
    /// It has no goal left, and so stands for a run.
    Solved,
}

impl<'a> PartialBundle<'a> {
    pub fn next(&mut self) -> Next {
        // Not every goal and ban has a term to look at.
        self.unifier
            .refuel(self.unifier.fuel().saturating_sub(4 * (self.goals.len() + self.bans.len())));
        if let Err(contradiction) = self.simplify() {
            return Next::Closed(contradiction);
        }
        let (mut best, mut cases, mut least) = (None, Cases::default(), usize::MAX);
        let pruned = self.pruned;
        for position in 0..self.goals.len() {
            cases.clear();
            let goal = self.goals[position];
            let rule = self.list(goal, least, &mut cases);
            let own = std::mem::replace(&mut self.pruned, pruned);
            let Some(rule) = rule else { continue };
            // Once there is no proof to be had, what the bound leaves out costs nothing.
            let beyond =
                if self.gaps.is_bounded() { 0 } else { cases.more_sessions + cases.more_rounds };
            let count = cases.all.len() + beyond;
            if count < least {
                least = count;
                best = Some((rule, position, take(&mut cases), own));
            }
            if count <= 1 || rule == Split::Passing {
                break;
            }
        }
        let Some((rule, position, cases, own)) = best else { return self.finish() };
        self.pruned = own;
        self.gaps.sessions |= cases.more_sessions > 0;
        self.gaps.rounds |= cases.more_rounds > 0;
        Next::Split(rule, Some(position), cases.all)
    }

    /// Lists the cases of a goal. `None` if it waits, or is seen to have more than `most`.
    fn list(&mut self, goal: Goal<'a>, most: usize, cases: &mut Cases) -> Option<Split> {
        match goal {
            Goal::Claim => {
                self.passings(cases);
                Some(Split::Passing)
            }
            Goal::Need { term, .. } if self.is_withheld_variable(term) => None,
            Goal::Need { term, before } => {
                self.sources(term, before, cases).and(Some(Split::Source))
            }
            Goal::Inside { term, from, .. } => {
                self.places_inside(term, from, cases).and(Some(Split::Inside))
            }
            Goal::Join { copy, location } => {
                self.entries(copy, location, cases);
                Some(Split::Join)
            }
            Goal::Seek { sought, context, after } => {
                let is_met = matches!((sought, after), ([only], None)
                    if self.prunes(Pruning::AlreadyMet, |this| this.has_happened(only, context)));
                if is_met {
                    cases.met()
                } else {
                    self.doers(sought.first()?, context, cases)
                }
                Some(Split::Event)
            }
            Goal::Prove(Constraint::Any(parts), context) => {
                self.disjuncts(parts, context, cases);
                Some(Split::Disjunction)
            }
            Goal::Prove(Constraint::Among(variable, ends), context) => {
                self.range(*variable, ends, context.base, most, cases).and(Some(Split::Range))
            }
            Goal::Prove(..) | Goal::Compute(..) => None,
        }
    }

    /// What is left when every goal is a need for a variable, or waits for one.
    fn finish(&mut self) -> Next {
        if let Some(cases) = self.finite_values() {
            return Next::Split(Split::FiniteType, None, cases);
        }
        for position in 0..self.goals.len() {
            match self.goals[position] {
                Goal::Inside { term, from, .. } => {
                    return Next::Split(Split::Picked, Some(position), self.fill(from, term));
                }
                Goal::Need { term, before } if self.is_withheld_variable(term) => {
                    return Next::Split(
                        Split::Withheld,
                        Some(position),
                        self.some_sources(term, before),
                    );
                }
                goal => {
                    if let Some(cases) = self.guesses(goal) {
                        self.doubt(Doubt::Arithmetic);
                        return Next::Split(Split::Guess, None, cases);
                    }
                }
            }
        }
        self.reversals().map_or(Next::Solved, |cases| Next::Split(Split::Reversal, None, cases))
    }
}
