//! The verdicts of the search over bundles.

use super::finding::{Finding, Stake, premise, sought};
use super::{Answer, Doubt, Moment, Vacuity, Verdict, Verifier};
use crate::ir::{Assertion, Claim, Modality, Property};
use strandc_bundles::{BackwardSearch, Derivation, Outcome, Settings, Stuck};
use strandc_search::{Halt, Watch};

impl Verifier<'_> {
    fn backward(&self) -> BackwardSearch<'_> {
        let Verifier { program, model, options, pool, cache } = self;
        let settings = Settings {
            sessions: options.sessions.get(),
            raise_bound: options.raise_bound,
            solicited: options.solicited,
            disabled: &options.disabled_rules,
            records: options.records_rules,
        };
        BackwardSearch { program, model, pool, cache, settings }
    }

    /// The first step of each role that no run takes unless the attacker helps.
    #[doc(hidden)]
    pub fn stuck_steps(&self, go_on: &dyn Fn(usize) -> bool) -> Vec<Stuck> {
        self.backward().stuck_steps(&self.watch(go_on))
    }

    /// The trees of the searches over bundles since the last call, if the options ask for them.
    #[doc(hidden)]
    pub fn take_derivations(&self) -> Vec<Derivation> {
        self.cache.take_derivations()
    }

    pub(super) fn decide_by_bundles(
        &self,
        property: &Property,
        watch: &Watch<'_>,
    ) -> Result<Answer, Halt> {
        if property.modality == Modality::Finally {
            return Err(Doubt::Finally.into());
        }
        let (search, truth) = (self.backward(), sought(property.modality));
        let answer =
            conclude(search.run_to_state(property, truth, watch)?, Stake::of(property.modality))?;
        let Some(premise) = premise(&property.formula).filter(|_| !truth) else {
            return Ok(answer);
        };
        Ok(with_vacuity(answer, Vacuity::Premise, || {
            search.may_be_true(property, &premise, &watch.for_second_search())
        }))
    }

    pub(super) fn decide_claim(&self, claim: &Claim, watch: &Watch<'_>) -> Result<Answer, Halt> {
        let stake = match claim.that {
            Assertion::Secret(_) | Assertion::Skr(_) if self.program.attacker.is_none() => {
                return Err(Doubt::NoAttacker.into());
            }
            Assertion::Reachable => Stake::Proves,
            _ => Stake::Refutes,
        };
        let search = self.backward();
        let answer = conclude(search.run_to_claim(claim, stake == Stake::Refutes, watch)?, stake)?;
        Ok(with_vacuity(answer, Vacuity::Unreachable, || {
            search.may_pass(claim, &watch.for_second_search())
        }))
    }
}

/// Marks what holds as vacuous if a second search finds that what it speaks of never happens.
/// That must reach as far as the verdict, so a bounded verdict gets the lower of the two bounds.
fn with_vacuity(
    mut answer: Answer,
    vacuity: Vacuity,
    search: impl FnOnce() -> Result<Outcome<()>, Halt>,
) -> Answer {
    if answer.run.is_some() || answer.verdict == Verdict::Fails {
        return answer;
    }
    match (search(), &mut answer.verdict) {
        (Ok(Outcome::NoRun(None)), _) => {}
        (Ok(Outcome::NoRun(Some(own))), Verdict::HoldsWithin(bound)) => bound.lower_to(&own),
        _ => return answer,
    }
    Answer { vacuity: Some(vacuity), ..answer }
}

fn conclude(outcome: Outcome<Vec<Moment>>, stake: Stake) -> Result<Answer, Doubt> {
    match outcome {
        Outcome::Run(run) => Finding::Reached { run, lookalikes: Vec::new(), remark: None },
        Outcome::NoRun(bound) => Finding::Unreached(bound),
    }
    .answer(stake)
}
