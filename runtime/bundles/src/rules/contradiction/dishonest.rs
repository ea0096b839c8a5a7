//! Contradiction: a claiming copy trusts an agent that is the attacker, or untrusted.
//!
//! A claim speaks only of the copies whose trusted agents are honest, so those are narrowed to honest
//! ones. A copy's path is filled in backward, and which of its variables it trusts is known bit by bit.
//! Trusting too few only allows more runs, and a solved bundle has the whole path.

use crate::bundle::{Ban, CopyId, PartialBundle};
use crate::plan::StepId;
use crate::rule::{Consistent, Contradiction};
use crate::table::Sort;
use crate::unifier::Value;

impl PartialBundle<'_> {
    /// Trusts what a passing of a claim names: its `trusting`, or else its agent and its role's.
    pub fn trust_named(&mut self, copy: CopyId, claim: StepId) -> Consistent {
        let (plan, base) = (self.plan_of(copy), self.copies.get(copy).base);
        let named = plan.step(claim).claimed().and_then(|it| it.trusting.clone());
        let named = named.unwrap_or_else(|| {
            let args = plan.role.iter().flat_map(|role| role.args.iter().copied());
            let agents = args.filter(|&arg| self.unifier.table[arg].sort.is_within(Sort::AGENT));
            agents.chain([plan.agent]).collect()
        });
        named.into_iter().try_for_each(|agent| self.trust(agent.at(base)))
    }

    /// Trusts the agents on the way to each claim of the copy, as far back as that way is known.
    /// Going round a loop forgets the agents that the round has bound, and no others.
    pub fn trust_path(&mut self, copy: CopyId) -> Consistent {
        let plan = self.plan_of(copy);
        for claim in self.trusting_claims(copy).collect::<Vec<_>>() {
            let (mut entry, mut head) = (Some(claim), usize::MAX);
            while let Some(id) = entry {
                match plan.step(id).nodes {
                    (from, to) if to <= from => head = head.min(to),
                    (from, _) if from < head => self.trust_inputs(copy, id)?,
                    _ => {}
                }
                entry = self.copies.passage(copy, plan.step(id).from).entry;
            }
        }
        Ok(())
    }

    /// The steps at which the copy passes the claim, where that has no `trusting`.
    pub fn trusting_claims(&self, copy: CopyId) -> impl Iterator<Item = StepId> {
        let plan = self.plan_of(copy);
        let own = self.claimants.iter().filter(move |it| it.0 == copy).map(|it| it.1);
        own.filter(|&step| plan.step(step).claimed().is_some_and(|it| it.trusting.is_none()))
    }

    /// Trusts the agents that a step binds, but for those that the thread's own text names.
    pub fn trust_inputs(&mut self, copy: CopyId, id: StepId) -> Consistent {
        let (plan, base) = (self.plan_of(copy), self.copies.get(copy).base);
        for (name, value) in &plan.step(id).agents {
            let earlier = |&it: &StepId| self.copies.passage(copy, plan.step(it).from).entry;
            let path = std::iter::successors(Some(id), earlier).map(|it| plan.step(it).edge);
            if plan.provenance.is_input(name, path) {
                self.trust(value.at(base))?;
            }
        }
        Ok(())
    }

    /// A value that may be no agent, as without types, need only be no dishonest one.
    fn trust(&mut self, value: Value) -> Consistent {
        if self.unifier.entry(value).sort.is_within(Sort::AGENT) {
            return Contradiction::Dishonest.unless(self.unifier.narrow(value, Sort::Honest));
        }
        self.bans.push(Ban::Dishonest(value));
        Ok(())
    }

    /// Such a value is honest if it turns out to be an agent.
    pub fn check_honest(&mut self, value: Value) -> Consistent {
        let is_agent = self.unifier.sort(self.unifier.resolve(value)) == Sort::AGENT;
        Contradiction::Dishonest.unless(!is_agent || self.unifier.narrow(value, Sort::Honest))
    }
}
