//! Contradiction: the claim is to be false, and the copies that pass it have partners already.
//!
//! Partners are copies whose values equal those of the claimant, and for `synch` whose sends come first.
//! A bundle only gains copies, equations and order, so each run that fits it has these partners too.

mod messages;

use crate::bundle::{Aim, CopyId, PartialBundle};
use crate::order::Point;
use crate::plan::{Claimed, StepId};
use crate::rule::{Consistent, Contradiction};
use crate::unifier::Value;
use strandc_core::ir::Assertion;

/// A copy, and the step at which it claims.
type Claimant = (CopyId, StepId);

/// Partners for one passing, and the pairs of points that must be in order.
#[derive(Default)]
pub struct Partners {
    partners: Vec<CopyId>,
    /// For `commit`: the partner's `running`.
    signal: Option<StepId>,
    pub ordered: Vec<(Point, Point)>,
}

/// A partner that a passing has taken.
struct Taken {
    by: CopyId,
    partner: CopyId,
    signal: Option<StepId>,
}

impl<'a> PartialBundle<'a> {
    pub fn check_partners(&mut self) -> Consistent {
        let is_whole = matches!(self.aim, Aim::Claim(it) if it.is_broken && it.passings == self.claimants.len());
        Contradiction::Partnered.unless(!(is_whole && self.can_match(0, &mut Vec::new())))
    }

    /// Whether the passings from this one on have partners, none of them shared or `taken`. Those of
    /// one copy may have the same partner if each has a signal of its own.
    fn can_match(&mut self, next: usize, taken: &mut Vec<Taken>) -> bool {
        let Some(&claimant @ (by, _)) = self.claimants.get(next) else { return true };
        self.partner_sets(claimant).into_iter().any(|Partners { partners, signal, ordered }| {
            let clashes =
                |it: &Taken| partners.contains(&it.partner) && (it.by != by || it.signal == signal);
            let fits = self.unifier.fuel() > 0
                && ordered.iter().all(|&(send, recv)| self.precedes(send, recv))
                && !taken.iter().any(clashes);
            let count = taken.len();
            taken.extend(partners.iter().map(|&partner| Taken { by, partner, signal }));
            let fits = fits && self.can_match(next + 1, taken);
            taken.truncate(count);
            fits
        })
    }

    /// Each way to give one passing its partners.
    pub fn partner_sets(&mut self, claimant @ (own, _): Claimant) -> Vec<Partners> {
        let (claimed, base) = self.claimed(claimant);
        let ids = self.copies.ids();
        let partners: Vec<(CopyId, Option<StepId>)> = match &claimed.claim.that {
            Assertion::Alive(party) | Assertion::Weakagree(party) => {
                let is_weak = matches!(claimed.claim.that, Assertion::Weakagree(_));
                let is_active = |agent| self.is_active(agent, is_weak.then_some(own));
                let holds = match party {
                    Some(party) => self.party(own, party).is_some_and(is_active),
                    None => self.parties(own).all(is_active),
                };
                return Vec::from_iter(holds.then(Partners::default));
            }
            Assertion::Niagree => return self.partners_by_messages(claimant, false),
            Assertion::Nisynch => return self.partners_by_messages(claimant, true),
            Assertion::Agree { .. } => {
                ids.filter(|&it| self.agrees(it, claimed, base)).map(|it| (it, None)).collect()
            }
            Assertion::Commit { party, .. } => {
                let of = |it| self.signals(it, party, claimant).map(move |step| (it, Some(step)));
                ids.flat_map(of).collect()
            }
            _ => Vec::new(),
        };
        let alone = |(copy, signal)| Partners { partners: vec![copy], signal, ordered: Vec::new() };
        partners.into_iter().map(alone).collect()
    }

    /// The agent that a copy takes to be the party of this name.
    pub fn party(&self, copy: CopyId, name: &str) -> Option<Value> {
        let role = self.plan_of(copy).role.as_ref()?;
        let parties = &self.plans.protocols[role.party?.0].0.parties;
        let position = parties.iter().position(|it| &**it == name)?;
        Some(role.args.get(position)?.at(self.copies.get(copy).base))
    }

    /// The agents that a copy takes to be the parties of its protocol.
    fn parties(&self, copy: CopyId) -> impl Iterator<Item = Value> + Clone + use<'a> {
        let (role, base) = (self.plan_of(copy).role.as_ref(), self.copies.get(copy).base);
        let count =
            role.and_then(|it| it.party).map_or(0, |it| self.plans.protocols[it.0].0.parties.len());
        role.into_iter().flat_map(move |it| &it.args[..count]).map(move |it| it.at(base))
    }

    /// Whether the agent has taken a step, and with the same agents as `like` if there is one.
    fn is_active(&self, agent: Value, like: Option<CopyId>) -> bool {
        let covers =
            |a, b| self.parties(a).all(|x| self.parties(b).any(|y| self.unifier.equal(x, y)));
        self.copies.ids().any(|copy| {
            self.plan_of(copy).role.as_ref().is_none_or(|role| !role.is_helper)
                && self.unifier.equal(self.agent_of(copy), agent)
                && like.is_none_or(|own| covers(own, copy) && covers(copy, own))
        })
    }

    fn agrees(&mut self, copy: CopyId, claimed: &Claimed, own: u32) -> bool {
        let Assertion::Agree { role, args, on } = &claimed.claim.that else { return false };
        let (plan, base) = (self.plan_of(copy), self.copies.get(copy).base);
        let Some(played) =
            plan.role.as_ref().filter(|it| it.name == *role && it.args.len() == args.len())
        else {
            return false;
        };
        let held = on.iter().map(|it| {
            let mut binders = plan.binders.get(&it.var)?.iter();
            binders.find(|it| self.has_taken(copy, it.0)).map(|it| it.1)
        });
        let Some(values) =
            played.args.iter().map(|&it| Some(it)).chain(held).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        self.unifier.trial(|unifier| {
            let mut pairs = claimed.terms.iter().zip(values);
            pairs.all(|(pattern, value)| {
                unifier.instance(pattern.at(own), &claimed.locals, value.at(base))
            })
        })
    }

    /// The steps at which a copy has given the signal that a `commit` looks for.
    fn signals(
        &self,
        copy: CopyId,
        party: &str,
        claimant @ (own, _): Claimant,
    ) -> impl Iterator<Item = StepId> {
        let ((commit, own_base), plan) = (self.claimed(claimant), self.plan_of(copy));
        let role_of = |copy| self.plan_of(copy).role.as_ref().and_then(|role| role.party);
        let plays = role_of(copy).zip(role_of(own)).is_some_and(|(theirs, ours)| {
            theirs.0 == ours.0 && &*self.plans.protocols[ours.0].0.parties[theirs.1] == party
        });
        let same = |a: Option<Value>, b| a.is_some_and(|a| self.unifier.equal(a, b));
        let base = self.copies.get(copy).base;
        let is_partner = plays && same(self.party(own, party), self.agent_of(copy));
        let is_signal = move |signal: &Claimed| {
            matches!(&signal.claim.that, Assertion::Running { party, .. }
                if same(self.party(copy, party), self.agent_of(own)))
                && signal.terms.len() == commit.terms.len()
                && (signal.terms.iter().zip(&commit.terms))
                    .all(|(a, b)| self.unifier.equal(a.at(base), b.at(own_base)))
        };
        let path = is_partner.then(|| self.path(copy)).into_iter().flatten();
        path.filter(move |&step| plan.step(step).claimed().is_some_and(is_signal))
    }
}
