//! Whom a claim trusts, here and in Scyther, where it is all agents that the role names stand for.

use super::cast::Stated;
use super::cast::{Part, actor};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use strandc_runtime::engine::Provenance;
use strandc_runtime::ir::{Action, Assertion, Claim, Program};
use strandc_runtime::{Event, Term};

pub(super) fn is_secret(claim: &Claim) -> bool {
    matches!(claim.that, Assertion::Secret(_) | Assertion::Skr(_))
}

impl Part<'_> {
    /// The variables that a claim takes to be honest agents, but for the role's own.
    pub(super) fn trusted_by(&self, stated: Stated) -> IndexSet<Term> {
        let agents = stated.claim.trusting.clone().unwrap_or_else(|| {
            let bound = self.bound(self.strand.silent[stated.step].after, stated.step);
            let provenance = Provenance::of_actions(self.strand.silent.iter().map(|it| &it.action));
            let agents = self.strand.variables.iter().filter(|it| {
                &*it.ty == "Agent" && !provenance.is_written(&it.name, (0..stated.step).rev())
            });
            agents.map(|it| Term::var(it.name.clone())).filter(|it| bound.contains(it)).collect()
        });
        agents.into_iter().filter(|it| !it.is_ground() && *it != actor(self.strand)).collect()
    }

    /// Whether the claim means the same if Scyther takes the agent to be honest. Scyther ends the
    /// claiming run at the claim, or for a secret at its last send, so later variables do not count.
    pub(super) fn may_trust(&self, stated: Stated, agent: &Term, space: &Program) -> bool {
        if let Term::Atom(name) = agent {
            let args = self.strand.role.as_ref().map_or(&[][..], |role| &role.args);
            return (space.attacker.as_ref() != Some(name) && !space.untrusted.contains(name))
                || stated.claim.trusting.as_deref().unwrap_or(args).contains(agent);
        }
        let (silent, after) = (&self.strand.silent, self.strand.silent[stated.step].after);
        let bound = match self.strand.trace.iter().rposition(Event::is_send) {
            Some(last) if last >= after && is_secret(stated.claim) => {
                self.bound(last + 1, silent.partition_point(|it| it.after <= last))
            }
            _ => self.bound(after, stated.step),
        };
        agent.is_ground()
            || *agent == actor(self.strand)
            || self.trusted_by(stated).contains(agent)
            || (matches!(agent, Term::Var { .. }) && !bound.contains(agent))
    }

    /// The variables that have a value after so many events and silent steps.
    fn bound(&self, events: usize, steps: usize) -> FxHashSet<Term> {
        let mut terms: Vec<&Term> = self.strand.role.iter().flat_map(|role| &role.args).collect();
        terms.extend(self.strand.trace[..events].iter().map(Event::message));
        let mut bound = FxHashSet::default();
        for step in &self.strand.silent[..steps] {
            match &step.action {
                Action::Any(var) => _ = bound.insert(Term::var(var.clone())),
                Action::Match { term, pattern } => terms.extend([term, pattern]),
                _ => {}
            }
        }
        for term in terms {
            term.walk(&mut |part| {
                if let Term::Var { var: name } | Term::Bind { bind: name } = part {
                    bound.insert(Term::var(name.clone()));
                }
            });
        }
        bound
    }
}
