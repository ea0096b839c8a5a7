//! The copies that pass a claim, and the partners that would make it true.
//!
//! A bundle in which they have partners is dropped, since every run that fits it has them too.

mod messages;

use super::choose::Offer;
use super::{Actor, Aim, Choice, CopyId, END, Fit, Goal, Partial};
use crate::ir::Assertion;
use crate::verify::bundles::order::Point;
use crate::verify::bundles::plan::{Claimed, PlanId, StepId};
use crate::verify::bundles::store::Value;

/// Runs in which a claim is passed so many times, each with honest agents.
#[derive(Clone, Copy)]
pub struct Claiming<'a> {
    pub sites: &'a [(PlanId, StepId)],
    pub passings: usize,
    pub tie: Tie,
    /// Whether the claim must also be false. For several passings: they cannot all have their own partners.
    pub is_broken: bool,
}

/// What the passings have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tie {
    /// The data that they agree on, if the claim names any.
    Data,
    /// All that they must have in common to share a partner. For `agree` and `synch`: of this party.
    Partner(usize),
}

/// A copy, and the step at which it claims.
type Claimant = (CopyId, StepId);

/// Partners for one passing, and the pairs of points that must be in order.
#[derive(Default)]
struct Cast {
    partners: Vec<CopyId>,
    /// For `commit`: the partner's `running`.
    signal: Option<StepId>,
    ordered: Vec<(Point, Point)>,
}

/// A partner that a passing has taken.
struct Taken {
    by: CopyId,
    partner: CopyId,
    signal: Option<StepId>,
}

impl<'a> Partial<'a> {
    /// The passings are listed copy by copy, and in order within each. So the next is by a new copy,
    /// or is a later one of the last copy.
    pub(super) fn sites(&mut self, offer: &mut Offer) {
        let (Aim::Claim(Claiming { sites, .. }) | Aim::Step(sites)) = self.aim else { return };
        let last = self.claimants.last().copied();
        for &site in sites {
            self.each_actor(site, None, |this, actor, _| {
                let is_next = match actor {
                    Actor::New(_) => true,
                    Actor::Old(copy) => last.is_some_and(|it| it.0 == copy && it.1 < site.1),
                };
                if is_next {
                    this.offer(offer, actor, site.1, Choice::Step(actor, site.1));
                }
            });
        }
    }

    fn claimed(&self, (copy, step): Claimant) -> (&'a Claimed, u32) {
        let claimed = self.plan_of(copy).step(step).claimed().expect("a site is a claim");
        (claimed, self.copies.get(copy).base)
    }

    pub(super) fn claim(&mut self, actor: Actor, step: StepId) -> Fit {
        let copy = self.cast(actor);
        let Aim::Claim(claiming) = self.aim else { return self.take(copy, step) };
        let (claimed, base) = self.claimed((copy, step));
        self.claimants.push((copy, step));
        self.trust_named(copy, step)?;
        // The step may have been taken already, on the way to a later one.
        self.take(copy, step).and_then(|()| self.trust_path(copy))?;
        if claiming.is_broken
            && matches!(claimed.claim.that, Assertion::Secret(_) | Assertion::Skr(_))
        {
            self.goals.push(Goal::Need { term: claimed.terms[0].at(base), before: END });
        }
        match self.claimants[..] {
            [first, .., last] => self.tie(first, last, claiming.tie),
            _ => Ok(()),
        }
    }

    fn tie(&mut self, first: Claimant, second: Claimant, tie: Tie) -> Fit {
        let [(one, base), (other, other_base)] = [first, second].map(|it| self.claimed(it));
        let skipped = match (&one.claim.that, &other.claim.that, tie) {
            (
                Assertion::Agree { args, on, .. },
                Assertion::Agree { args: theirs, on: other, .. },
                _,
            ) if args.len() == theirs.len()
                && on.iter().map(|it| &it.var).eq(other.iter().map(|it| &it.var)) =>
            {
                if tie == Tie::Data { args.len() } else { 0 }
            }
            (
                Assertion::Commit { party, on },
                Assertion::Commit { party: theirs, on: other },
                _,
            ) if party == theirs && on.len() == other.len() => {
                if let Some((a, b)) = self.party(first.0, party).zip(self.party(second.0, party)) {
                    self.unify(a, b)?;
                }
                // Two passings of one copy compete only for one signal.
                let is_alone = first.0 == second.0 && tie != Tie::Data;
                if self.plans.signals_twice && !is_alone { on.len() } else { 0 }
            }
            (Assertion::Niagree | Assertion::Nisynch, _, Tie::Partner(party)) => {
                return self.tie_messages(first.0, second.0, party);
            }
            _ => return Ok(()),
        };
        let mut terms = one.terms.iter().zip(&other.terms).skip(skipped);
        terms.try_for_each(|(a, b)| self.unify(a.at(base), b.at(other_base)))
    }

    /// The agent that a copy takes to be the party of this name.
    fn party(&self, copy: CopyId, name: &str) -> Option<Value> {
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

    pub(super) fn has_partners(&mut self) -> bool {
        matches!(self.aim, Aim::Claim(it) if it.is_broken && it.passings == self.claimants.len())
            && self.can_cast(0, &mut Vec::new())
    }

    /// Whether the passings from this one on have partners, none of them shared or `taken`. Those of
    /// one copy may have the same partner if each has a signal of its own.
    fn can_cast(&mut self, next: usize, taken: &mut Vec<Taken>) -> bool {
        let Some(&claimant @ (by, _)) = self.claimants.get(next) else { return true };
        self.casts(claimant).into_iter().any(|Cast { partners, signal, ordered }| {
            let clashes =
                |it: &Taken| partners.contains(&it.partner) && (it.by != by || it.signal == signal);
            let fits = self.store.fuel() > 0
                && ordered.iter().all(|&(send, recv)| self.precedes(send, recv))
                && !taken.iter().any(clashes);
            let count = taken.len();
            taken.extend(partners.iter().map(|&partner| Taken { by, partner, signal }));
            let fits = fits && self.can_cast(next + 1, taken);
            taken.truncate(count);
            fits
        })
    }

    /// Ways to put a receive before its send, while some partners could be in time for `synch`.
    pub(super) fn reversals(&mut self) -> Option<Vec<Choice>> {
        let (Aim::Claim(Claiming { is_broken: true, .. }), &[claimant]) =
            (self.aim, &self.claimants[..])
        else {
            return None;
        };
        let casts = self.casts(claimant);
        let may_be_in_time =
            |it: &Cast| it.ordered.iter().all(|&(send, recv)| self.order.allows(send, recv));
        let cast = casts.into_iter().find(may_be_in_time)?;
        Some(cast.ordered.into_iter().map(|(send, recv)| Choice::Before(recv, send)).collect())
    }

    fn casts(&mut self, claimant @ (own, _): Claimant) -> Vec<Cast> {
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
                return Vec::from_iter(holds.then(Cast::default));
            }
            Assertion::Niagree => return self.casts_by_messages(claimant, false),
            Assertion::Nisynch => return self.casts_by_messages(claimant, true),
            Assertion::Agree { .. } => {
                ids.filter(|&it| self.agrees(it, claimed, base)).map(|it| (it, None)).collect()
            }
            Assertion::Commit { party, .. } => {
                let of = |it| self.signals(it, party, claimant).map(move |step| (it, Some(step)));
                ids.flat_map(of).collect()
            }
            _ => Vec::new(),
        };
        let alone = |(copy, signal)| Cast { partners: vec![copy], signal, ordered: Vec::new() };
        partners.into_iter().map(alone).collect()
    }

    /// Whether the agent has taken a step, and with the same agents as `like` if there is one.
    fn is_active(&self, agent: Value, like: Option<CopyId>) -> bool {
        let covers =
            |a, b| self.parties(a).all(|x| self.parties(b).any(|y| self.store.equal(x, y)));
        self.copies.ids().any(|copy| {
            self.plan_of(copy).role.as_ref().is_none_or(|role| !role.is_helper)
                && self.store.equal(self.agent_of(copy), agent)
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
        self.store.trial(|store| {
            let mut pairs = claimed.terms.iter().zip(values);
            pairs.all(|(pattern, value)| {
                store.instance(pattern.at(own), &claimed.locals, value.at(base))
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
        let same = |a: Option<Value>, b| a.is_some_and(|a| self.store.equal(a, b));
        let base = self.copies.get(copy).base;
        let is_partner = plays && same(self.party(own, party), self.agent_of(copy));
        let is_signal = move |signal: &Claimed| {
            matches!(&signal.claim.that, Assertion::Running { party, .. }
                if same(self.party(copy, party), self.agent_of(own)))
                && signal.terms.len() == commit.terms.len()
                && (signal.terms.iter().zip(&commit.terms))
                    .all(|(a, b)| self.store.equal(a.at(base), b.at(own_base)))
        };
        let path = is_partner.then(|| self.path(copy)).into_iter().flatten();
        path.filter(move |&step| plan.step(step).claimed().is_some_and(is_signal))
    }
}
