//! The backward search over partial bundles, and the verdicts that it gives.
//!
//! It starts from what is to be refuted and explains each receive by a send or by penetrator strands,
//! after Song's Athena and Cremers's pattern refinement. `plan` prepares the threads, `partial` holds
//! the rules, and `search` tries them. It may allow more runs than the program has, but never fewer:
//! a run that it finds counts only once [`attack`] has replayed it.

mod gaps;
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
use gaps::Gaps;
use logic::Wanted;
use partial::{Aim, Claiming, Partial, Tie};
use plan::{PlanId, StepId};
use search::{Found, Search};
use translate::Translator;

pub(super) use plan::Plans;

type Sites<'a> = &'a [(PlanId, StepId)];

impl Verifier<'_> {
    fn plans(&self) -> &Plans {
        let rounds = gaps::rounds(self.options.sessions.get());
        self.plans.get_or_init(|| Plans::new(self.program, &self.model, rounds))
    }

    pub(super) fn decide_by_bundles(
        &self,
        property: &Property,
        watch: &Watch<'_>,
    ) -> Result<Answer, Halt> {
        if property.modality == Modality::Finally {
            return Err(Doubt::Finally.into());
        }
        let truth = sought(property.modality);
        let found = self.search_states(property, (&property.formula, truth), watch, |partial| {
            self.replay(partial, Purpose::Formula(property, truth))
        })?;
        let answer = self.conclude(found, Stake::of(property.modality))?;
        let premise = decide::premise(&property.formula).filter(|_| !truth);
        let is_empty = |premise: &Formula| {
            self.is_empty(&answer, watch, |watch| {
                self.search_states(property, (premise, true), watch, |_| Some(()))
            })
        };
        Ok(Answer { vacuity: premise.filter(is_empty).map(|_| Vacuity::Premise), ..answer })
    }

    pub(super) fn decide_claim(&self, claim: &Claim, watch: &Watch<'_>) -> Result<Answer, Halt> {
        let sites = &self.plans().sites(&claim.name)[..];
        let reaching = Claiming { sites, copies: 1, tie: Tie::Data, is_broken: false };
        match claim.that {
            Assertion::Secret(_) | Assertion::Skr(_) if self.program.attacker.is_none() => {
                return Err(Doubt::NoAttacker.into());
            }
            Assertion::Reachable => {
                let replay = |it: &Partial<'_>| self.replay(it, Purpose::Reaches(&claim.name));
                return self.conclude(self.search_claim(reaching, watch, replay)?, Stake::Proves);
            }
            _ => {}
        }
        let found = match claim.injective {
            // No one of its searches clears a bound for the whole claim.
            true => self.search_injective(claim, sites, watch).map_err(|halt| halt.doubt)?,
            false => self.search_breach(claim, sites, 1, watch)?,
        };
        let answer = self.conclude(found, Stake::Refutes)?;
        let is_empty =
            self.is_empty(&answer, watch, |watch| self.search_claim(reaching, watch, |_| Some(())));
        Ok(Answer { vacuity: is_empty.then_some(Vacuity::Unreachable), ..answer })
    }

    /// Looks for so many claiming copies that cannot all have partners of their own.
    fn search_breach(
        &self,
        claim: &Claim,
        sites: Sites<'_>,
        copies: usize,
        watch: &Watch<'_>,
    ) -> Result<Found<Vec<Moment>>, Halt> {
        let claiming = Claiming { sites, copies, tie: Tie::Data, is_broken: true };
        self.search_claim(claiming, watch, |it| self.replay(it, Purpose::Breaks(&claim.name)))
    }

    /// If each copy has a partner, that is injective if no two can share one. If they can, each number
    /// of copies needs a search, by Hall's theorem.
    fn search_injective(
        &self,
        claim: &Claim,
        sites: Sites<'_>,
        watch: &Watch<'_>,
    ) -> Result<Found<Vec<Moment>>, Halt> {
        let mut gaps = match self.search_breach(claim, sites, 1, watch)? {
            Found::Nothing(gaps) => gaps,
            found => return Ok(found),
        };
        let plans = self.plans();
        let role = sites.first().and_then(|site| plans.plan(site.0).role.as_ref()?.party);
        let parties = match (&claim.that, role) {
            (Assertion::Niagree | Assertion::Nisynch, Some((protocol, own))) => {
                let (protocol, labels) = &plans.protocols[protocol];
                (0..protocol.parties.len()).filter(|&it| it != own && labels.involves(it)).collect()
            }
            _ => vec![0],
        };
        let (mut apart, mut may_share) = (gaps.clone(), false);
        for party in parties {
            let sharing = Claiming { sites, copies: 2, tie: Tie::Partner(party), is_broken: false };
            match self.search_claim(sharing, watch, |_| Some(()))? {
                Found::Run(()) => may_share = true,
                Found::Nothing(more) => apart.add(&more),
            }
        }
        if !may_share {
            return Ok(Found::Nothing(apart));
        }
        let once = sites.iter().filter(|site| !plans.plan(site.0).is_counted).count();
        for copies in 2..=self.options.sessions.get() as usize + once + 1 {
            match self.search_breach(claim, sites, copies, watch)? {
                Found::Nothing(more) => gaps.add(&more),
                found => return Ok(found),
            }
        }
        // Those searches take one passing of each copy, and with such partners two can compete.
        let is_own = |it: &Claim| it.name == claim.name;
        if matches!(claim.that, Assertion::Commit { .. })
            && plans.signals_twice
            && plans.all.iter().any(|plan| plan.passes_twice(is_own))
        {
            gaps.doubt = Some(Doubt::Repeated);
        }
        Ok(Found::Nothing(gaps))
    }

    fn search_claim<T>(
        &self,
        claiming: Claiming<'_>,
        watch: &Watch<'_>,
        accept: impl Fn(&Partial<'_>) -> Option<T>,
    ) -> Result<Found<T>, Halt> {
        let plans = self.plans();
        self.search(watch)
            .run(Partial::new(plans, plans.table.clone(), Aim::Claim(claiming)), accept)
    }

    fn search_states<T>(
        &self,
        property: &Property,
        formula: (&Formula, bool),
        watch: &Watch<'_>,
        accept: impl Fn(&Partial<'_>) -> Option<T>,
    ) -> Result<Found<T>, Halt> {
        let plans = self.plans();
        let mut table = plans.table.clone();
        let translator = &mut Translator::new(&self.model, &plans.values, &mut table);
        let Wanted { logic, width } = Wanted::new(translator, formula, &property.variables)?;
        self.search(watch).run(Partial::new(plans, table, Aim::State(&logic, width)), accept)
    }

    fn search<'s>(&'s self, watch: &'s Watch<'s>) -> Search<'s> {
        Search { pool: &self.pool, watch, bound: self.options.sessions.get() }
    }

    fn replay(&self, partial: &Partial<'_>, purpose: Purpose<'_>) -> Option<Vec<Moment>> {
        let script = Some(partial.script(&self.model)).filter(|_| partial.store.fuel() > 0)?;
        attack::confirm(self.program, self.options.solicited, &script, purpose).ok()
    }

    fn conclude(&self, found: Found<Vec<Moment>>, stake: Stake) -> Result<Answer, Halt> {
        let finding = match found {
            Found::Run(run) => Finding::Reached { run, lookalikes: Vec::new(), is_shortest: true },
            Found::Nothing(Gaps { doubt: Some(doubt), .. }) => return Err(doubt.into()),
            Found::Nothing(gaps) => Finding::Unreached(gaps.bound(self.options.sessions.get())),
        };
        Ok(finding.answer(stake)?)
    }

    /// Whether something holds, and a second search finds that what it speaks of never happens. That
    /// must reach as far as the verdict.
    fn is_empty(
        &self,
        answer: &Answer,
        watch: &Watch<'_>,
        search: impl Fn(&Watch<'_>) -> Result<Found<()>, Halt>,
    ) -> bool {
        let options = self.second_search(decide::SECOND_SEARCH, watch);
        answer.verdict != Verdict::Fails
            && matches!(search(&watch.with(&options)), Ok(Found::Nothing(gaps))
                if gaps.doubt.is_none() && (answer.verdict != Verdict::Holds || !gaps.is_bounded()))
    }
}
