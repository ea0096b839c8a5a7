//! Split: which copy passes the claim, and at which step?
//!
//! A run that breaks a claim has a copy that passes it with honest agents. That copy is one that the
//! bundle has, or another, and the step is one of those that make the claim. To break secrecy, the
//! attacker must also have the term by the end of the run.

use crate::bundle::{Aim, Case, Cases, ClaimQuery, CopyId, END, Goal, PartialBundle, Performer};
use crate::plan::{Claimed, StepId};
use crate::rule::Consistent;
use strandc_core::ir::Assertion;

impl<'a> PartialBundle<'a> {
    pub fn passings(&mut self, cases: &mut Cases) {
        let sites = match self.aim {
            Aim::Claim(ClaimQuery { sites, .. }) | Aim::Step(sites) => sites,
            Aim::Stop(query) => &query.sites,
            Aim::State(..) => return,
        };
        for &(plan, step) in sites {
            self.each_performer((plan, step), None, |this, performer, _| {
                let is_skipped = matches!(performer, Performer::Old(copy)
                    if this.claimants.contains(&(copy, step)) || this.skips_passing(copy, step));
                if !is_skipped {
                    this.offer(cases, performer, step, Case::Step(performer, step));
                }
            });
        }
    }

    /// The claim at a step of a copy, and the frame that its terms are read in.
    pub fn claimed(&self, (copy, step): (CopyId, StepId)) -> (&'a Claimed, u32) {
        let claimed = self.plan_of(copy).step(step).claimed().expect("a site is a claim");
        (claimed, self.copies.get(copy).base)
    }

    pub fn pass_claim(&mut self, performer: Performer, step: StepId) -> Consistent {
        let copy = self.copy_of(performer);
        let query = match self.aim {
            Aim::Claim(query) => query,
            Aim::Stop(query) => return self.stop(copy, step, query),
            Aim::Step(_) | Aim::State(..) => return self.take(copy, step),
        };
        let (claimed, base) = self.claimed((copy, step));
        self.claimants.push((copy, step));
        self.trust_named(copy, step)?;
        // The step may have been taken already, on the way to a later one.
        self.take(copy, step).and_then(|()| self.trust_path(copy))?;
        if query.is_broken && matches!(claimed.claim.that, Assertion::Secret(_) | Assertion::Skr(_))
        {
            self.goals.push(Goal::Need { term: claimed.terms[0].at(base), before: END });
        }
        match self.claimants[..] {
            [first, .., last] => self.tie(first, last, query.tie),
            _ => Ok(()),
        }
    }
}
