//! The backward search over partial bundles, and the verdicts that it gives.
//!
//! It starts from what is to be refuted and explains each receive by a send or by penetrator strands,
//! after Song's Athena and Cremers's pattern refinement. `plan` prepares the threads, `partial` holds
//! the rules, and `search` tries them. It may allow more runs than the program has, but never fewer:
//! a run that it finds counts only once [`attack`] has replayed it.

mod deepen;
mod gaps;
mod honest;
mod injective;
mod logic;
mod order;
mod partial;
mod plan;
mod search;
mod store;
mod table;
mod translate;

use super::attack::{self, Purpose};
use super::finding::{Finding, Halt, Stake, sought};
use super::watch::Watch;
use super::{Answer, Doubt, Moment, Vacuity, Verdict, Verifier, decide};
use crate::ir::{Assertion, Claim, Formula, Modality, Property};
use deepen::{Bounds, Outcome};
use logic::Wanted;
use partial::{Aim, Claiming, Partial, Tie};
use search::Search;
use translate::Translator;

pub use honest::Stuck;
pub(super) use plan::Plans;

impl Verifier<'_> {
    pub(super) fn decide_by_bundles(
        &self,
        property: &Property,
        watch: &Watch<'_>,
    ) -> Result<Answer, Halt> {
        if property.modality == Modality::Finally {
            return Err(Doubt::Finally.into());
        }
        let truth = sought(property.modality);
        let replay = |it: &Partial<'_>| self.replay(it, Purpose::Formula(property, truth));
        let outcome = self.deepen(watch, |bounds| {
            self.search_states(property, (&property.formula, truth), bounds, replay)
        })?;
        let answer = conclude(outcome, Stake::of(property.modality))?;
        let Some(premise) = decide::premise(&property.formula).filter(|_| !truth) else {
            return Ok(answer);
        };
        Ok(self.with_vacuity(answer, Vacuity::Premise, watch, |bounds| {
            self.search_states(property, (&premise, true), bounds, |_| Some(()))
        }))
    }

    pub(super) fn decide_claim(&self, claim: &Claim, watch: &Watch<'_>) -> Result<Answer, Halt> {
        let (is_broken, purpose, stake) = match claim.that {
            Assertion::Secret(_) | Assertion::Skr(_) if self.program.attacker.is_none() => {
                return Err(Doubt::NoAttacker.into());
            }
            Assertion::Reachable => (false, Purpose::Reaches(&claim.name), Stake::Proves),
            _ => (true, Purpose::Breaks(&claim.name), Stake::Refutes),
        };
        let outcome = self.deepen(watch, |bounds| match claim.injective && is_broken {
            true => self.search_injective(claim, bounds),
            false => self.search_claim(claim, is_broken, bounds, |it| self.replay(it, purpose)),
        })?;
        let answer = conclude(outcome, stake)?;
        Ok(self.with_vacuity(answer, Vacuity::Unreachable, watch, |bounds| {
            self.search_claim(claim, false, bounds, |_| Some(()))
        }))
    }

    /// Looks for one passing of a claim with honest agents, at which it is false if `is_broken`.
    fn search_claim<T>(
        &self,
        claim: &Claim,
        is_broken: bool,
        bounds: &Bounds<'_>,
        accept: impl Fn(&Partial<'_>) -> Option<T>,
    ) -> Result<Outcome<T>, Halt> {
        let sites = &bounds.plans.sites(&claim.name);
        let claiming = Claiming { sites, passings: 1, tie: Tie::Data, is_broken };
        let mut search = claim_search(bounds.plans, claiming);
        bounds.each(|bound| search.within(bound, (&self.pool, bounds.watch), &accept))
    }

    fn search_states<T>(
        &self,
        property: &Property,
        formula: (&Formula, bool),
        bounds: &Bounds<'_>,
        accept: impl Fn(&Partial<'_>) -> Option<T>,
    ) -> Result<Outcome<T>, Halt> {
        let plans = bounds.plans;
        let mut table = plans.table.clone();
        let translator = &mut Translator::new(&self.model, &plans.values, &mut table);
        let Wanted { logic, width } = Wanted::new(translator, formula, &property.variables)?;
        let mut search = Search::new(Partial::new(plans, table, Aim::State(&logic, width)));
        bounds.each(|bound| search.within(bound, (&self.pool, bounds.watch), &accept))
    }

    fn replay(&self, partial: &Partial<'_>, purpose: Purpose<'_>) -> Option<Vec<Moment>> {
        let script = Some(partial.script(&self.model)).filter(|_| partial.store.fuel() > 0)?;
        attack::confirm(self.program, self.options.solicited, &script, purpose).ok()
    }

    /// Marks what holds as vacuous if a second search finds that what it speaks of never happens.
    /// That must reach as far as the verdict, so a bounded verdict gets the lower of the two bounds.
    fn with_vacuity(
        &self,
        mut answer: Answer,
        vacuity: Vacuity,
        watch: &Watch<'_>,
        search: impl Fn(&Bounds<'_>) -> Result<Outcome<()>, Halt>,
    ) -> Answer {
        if answer.run.is_some() || answer.verdict == Verdict::Fails {
            return answer;
        }
        let options = self.second_search(decide::SECOND_SEARCH, watch);
        match (self.deepen(&watch.with(&options), search), &mut answer.verdict) {
            (Ok(Outcome::NoRun(None)), _) => {}
            (Ok(Outcome::NoRun(Some(own))), Verdict::HoldsWithin(bound)) => bound.lower_to(&own),
            _ => return answer,
        }
        Answer { vacuity: Some(vacuity), ..answer }
    }
}

fn claim_search<'a>(plans: &'a Plans, claiming: Claiming<'a>) -> Search<'a> {
    Search::new(Partial::new(plans, plans.table.clone(), Aim::Claim(claiming)))
}

fn conclude(outcome: Outcome<Vec<Moment>>, stake: Stake) -> Result<Answer, Doubt> {
    match outcome {
        Outcome::Run(run) => Finding::Reached { run, lookalikes: Vec::new(), remark: None },
        Outcome::NoRun(bound) => Finding::Unreached(bound),
    }
    .answer(stake)
}
