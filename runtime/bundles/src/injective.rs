//! Looks for passings of an injective claim that cannot all have partners of their own.
//!
//! If each passing has a partner, the claim is injective as soon as no two can share one. If two
//! can, each number of passings needs a search of its own, by Hall's theorem.

use crate::BackwardSearch;
use crate::bundle::{Aim, ClaimQuery, Tie};
use crate::deepen::{Bounds, Outcome};
use crate::plan::{PlanId, Plans, StepId};
use crate::search::{Found, Search};
use strandc_audit::Purpose;
use strandc_core::Moment;
use strandc_core::ir::{Assertion, Claim};
use strandc_search::Halt;

impl BackwardSearch<'_> {
    pub(crate) fn search_injective(
        &self,
        claim: &Claim,
        bounds: &Bounds<'_>,
    ) -> Result<Outcome<Vec<Moment>>, Halt> {
        let (plans, watch) = (bounds.plans, bounds.watch);
        let sites = &plans.sites(&claim.name)[..];
        let search = |passings, tie, is_broken| {
            self.start(
                plans,
                plans.table.clone(),
                Aim::Claim(ClaimQuery { sites, passings, tie, is_broken }),
            )
        };
        let parties = partner_parties(plans, claim, sites).into_iter();
        // None once two passings are seen to be able to share.
        let mut sharing: Option<Vec<_>> =
            Some(parties.map(|party| search(2, Tie::Partner(party), false)).collect());
        let mut breaches: Vec<Search<'_>> = Vec::new();
        let mut breach = |passings: usize, bound| {
            if breaches.len() < passings {
                breaches.push(search(passings, Tie::Data, true));
            }
            self.within(&mut breaches[passings - 1], bound, watch, |it| {
                self.replay(it, Purpose::Breaks(&claim.name))
            })
        };
        let is_own = |it: &Claim| it.name == claim.name;
        let repeats = plans.all.iter().any(|plan| plan.is_counted && plan.passes_twice(is_own));
        bounds.each(|bound| {
            let mut gaps = match breach(1, bound)? {
                Found::Nothing(gaps) => gaps,
                found => return Ok(found),
            };
            let mut apart = gaps.clone();
            for position in 0.. {
                let Some(search) = sharing.as_mut().and_then(|it| it.get_mut(position)) else {
                    break;
                };
                match self.within(search, bound, watch, |_| Some(()))? {
                    Found::Run(()) => sharing = None,
                    Found::Nothing(more) => apart.add(&more),
                }
            }
            if sharing.is_some() {
                return Ok(Found::Nothing(apart));
            }
            // One more than fit, if no session passes the claim twice. That search shows the gap.
            let uncounted = sites.iter().map(|&(plan, step)| (plans.plan(plan), step));
            let uncounted =
                uncounted.filter(|(plan, it)| !plan.is_counted && plan.step(*it).round <= bound);
            let most = bound as usize + uncounted.count() + 1;
            for passings in 2..=most {
                match breach(passings, bound)? {
                    Found::Nothing(more) => gaps.add(&more),
                    found => return Ok(found),
                }
            }
            gaps.passings = repeats.then_some(most as u32);
            Ok(Found::Nothing(gaps))
        })
    }
}

/// For `agree` and `synch`, each party that can be a partner. Other claims have one kind of partner.
fn partner_parties(plans: &Plans, claim: &Claim, sites: &[(PlanId, StepId)]) -> Vec<usize> {
    let role = sites.first().and_then(|site| plans.plan(site.0).role.as_ref()?.party);
    match (&claim.that, role) {
        (Assertion::Niagree | Assertion::Nisynch, Some((protocol, own))) => {
            let (protocol, labels) = &plans.protocols[protocol];
            (0..protocol.parties.len()).filter(|&it| it != own && labels.involves(it)).collect()
        }
        _ => vec![0],
    }
}
