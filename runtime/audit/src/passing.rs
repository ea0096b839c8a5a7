//! A copy at a claim: its values there, and whether the agents that it trusts are honest.

use crate::play::Play;
use strandc_core::Phrase;
use strandc_core::engine::{Env, Node, Op, Provenance, Sym, TermId};
use strandc_core::ir::{Action, Claim};

/// A copy passes a claim.
#[derive(Clone, Copy)]
pub(crate) struct Passing<'a> {
    pub copy: usize,
    pub time: usize,
    pub claim: &'a Claim,
    pub env: &'a Env,
    trusted: &'a [TermId],
    /// The terms of the assertion.
    pub terms: &'a [TermId],
}

/// Each set of partners that would make a claim true, or why there is none.
pub(crate) type Partners = Result<Vec<Cast>, Vec<Phrase>>;

/// Copies that together make one passing of a claim true.
#[derive(Default)]
pub(crate) struct Cast {
    pub copies: Vec<usize>,
    /// For `commit`: the time of the partner's `running`.
    pub signal: Option<usize>,
}

impl Cast {
    pub fn of(copies: &[usize]) -> Cast {
        Cast { copies: copies.to_vec(), signal: None }
    }
}

/// Where copies with honest agents pass the claim, in order.
pub(crate) fn passings<'a>(play: &'a Play<'_>, name: &str) -> Vec<Passing<'a>> {
    let all = (0..play.acts.len()).filter_map(|time| Passing::at(play, time));
    all.filter(|it| &*it.claim.name == name && it.is_honest(play)).collect()
}

impl<'a> Passing<'a> {
    pub fn at(play: &'a Play<'_>, time: usize) -> Option<Passing<'a>> {
        let act = &play.acts[time];
        let (copy, edge) = act.by?;
        let (Some(Action::Claim(claim)), Op::Claim(_, terms)) = (act.remark, &edge.op) else {
            return None;
        };
        let (trusted, terms) = terms.split_at(claim.trusting.as_ref().map_or(0, Vec::len));
        Some(Passing { copy, time, claim, env: &act.env, trusted, terms })
    }

    pub fn values(&self, play: &Play<'_>) -> Option<Vec<TermId>> {
        self.terms.iter().map(|&term| play.model.terms.eval(term, self.env)).collect()
    }

    /// Its terms with the copy's values. What a pattern leaves open prints as `_`.
    pub fn shown(&self, play: &Play<'_>) -> Vec<TermId> {
        let terms = &play.model.terms;
        let open = |term| {
            terms.rewrite(term, &mut |node| match *node {
                Node::Var(slot, _) => self.env.get(slot).map(|value| terms.node(value)),
                Node::Bind(_, ty) => Some(Node::Unknown(ty)),
                _ => None,
            })
        };
        self.terms.iter().map(|&it| terms.eval(it, self.env).unwrap_or_else(|| open(it))).collect()
    }

    /// The agents that the copy has received or picked, but for those of a loop's earlier rounds.
    fn bound_agents(&self, play: &Play<'_>) -> Vec<TermId> {
        let (thread, terms) = (play.copies[self.copy].thread, &play.model.terms);
        let provenance = Provenance::of(thread, terms);
        let (mut path, mut bound) = (Vec::new(), Vec::<(usize, TermId)>::new());
        for (_, act) in play.path(self.copy, self.time) {
            let Some((id, (_, edge))) = act.edge.zip(act.by) else { continue };
            path.push(id);
            if edge.op == Op::Repeat {
                bound.retain(|&(node, _)| node < edge.to);
            }
            let agents = edge.op.binders(terms).into_iter().filter(|&slot| {
                let (name, ty) = &thread.variables[slot as usize];
                *ty == Sym::AGENT && provenance.is_input(name, path.iter().rev().copied())
            });
            bound.extend(agents.filter_map(|slot| Some((edge.from, act.env.get(slot)?))));
        }
        bound.into_iter().map(|(_, agent)| agent).collect()
    }

    fn is_honest(&self, play: &Play<'_>) -> bool {
        let (model, instance) = (play.model, &play.copies[self.copy]);
        let mut trusted = self.trusted.to_vec();
        if self.claim.trusting.is_none() {
            let args = instance.role.iter().flat_map(|role| &role.args);
            let args = args.filter_map(|arg| model.term_in(instance.thread, arg));
            trusted.extend(args.filter(|&arg| model.terms.type_of(arg) == Sym::AGENT));
            trusted.extend(self.bound_agents(play));
            trusted.push(play.owner(self.copy));
        }
        trusted.into_iter().all(|term| {
            let Some(value) = model.terms.eval(term, self.env) else { return false };
            let agent = model.agents.iter().find(|agent| agent.term == value);
            match agent.map(|agent| &play.program.agents[agent.source]) {
                Some(name) => {
                    play.program.attacker.as_ref() != Some(name)
                        && !play.program.untrusted.contains(name)
                }
                // Without types, what stands for an agent may be none.
                None => model.terms.type_of(value) != Sym::AGENT,
            }
        })
    }
}
