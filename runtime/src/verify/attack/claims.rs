//! Judges a claim on a concrete run.

use super::network::Network;
use super::play::Play;
use super::story::blanks;
use super::{Phrase, injective, labels};
use crate::engine::{Env, Node, Op, Provenance, Sym, TermId};
use crate::ir::{Action, Agreed, Assertion, Claim};
use crate::{Name, Term};

/// A copy passes a claim.
#[derive(Clone, Copy)]
pub(super) struct Passing<'a> {
    pub copy: usize,
    pub time: usize,
    pub claim: &'a Claim,
    env: &'a Env,
    trusted: &'a [TermId],
    /// The terms of the assertion.
    terms: &'a [TermId],
}

/// Each set of partners that would make a claim true, or why there is none.
pub(super) type Partners = Result<Vec<Cast>, Vec<Phrase>>;

/// Copies that together make one passing of a claim true.
#[derive(Default)]
pub(super) struct Cast {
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
pub(super) fn passings<'a>(play: &'a Play<'_>, name: &str) -> Vec<Passing<'a>> {
    let all = (0..play.acts.len()).filter_map(|time| Passing::at(play, time));
    all.filter(|it| &*it.claim.name == name && it.is_honest(play)).collect()
}

/// A copy of which the claim is false, and why. A secret that leaks is sent by the attacker.
pub(super) fn flaw(
    play: &Play<'_>,
    claimed: &[Passing<'_>],
    network: &mut Network<'_>,
) -> Result<Option<(usize, Vec<Phrase>)>, String> {
    for passing in claimed {
        let values = passing.shown(play);
        let is_pattern = matches!(passing.claim.that, Assertion::Agree { .. });
        if !is_pattern && passing.values(play).is_none() {
            return Err(format!("a term of `{}` has no value", passing.claim.name));
        }
        let why = match (&passing.claim.that, play.model.attacker) {
            (Assertion::Secret(_) | Assertion::Skr(_), Some(attacker)) => {
                let both = [play.model.agents[attacker].term, values[0]];
                network.forge(values[0]).then(|| play.say("$ knows $", &both))
            }
            _ => passing.partners(play, passing.time).err(),
        };
        if let Some(why) = why {
            return Ok(Some((passing.copy, why)));
        }
    }
    let mut ends = (1..=claimed.len()).filter(|&end| claimed[end - 1].claim.injective);
    Ok(ends.find_map(|end| injective::shared(play, &claimed[..end])))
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

    fn values(&self, play: &Play<'_>) -> Option<Vec<TermId>> {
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

    /// Its partners among what has happened by `now`.
    pub fn partners(&self, play: &Play<'_>, now: usize) -> Partners {
        match &self.claim.that {
            Assertion::Agree { role, on, .. } => self.agree(play, role, on, now),
            Assertion::Alive(party) => self.alive(play, party.as_ref(), false, now),
            Assertion::Weakagree(party) => self.alive(play, party.as_ref(), true, now),
            Assertion::Commit { party, .. } => self.commit(play, party, now),
            Assertion::Niagree => labels::partners(play, self, false, now),
            Assertion::Nisynch => labels::partners(play, self, true, now),
            Assertion::Secret(_)
            | Assertion::Skr(_)
            | Assertion::Running { .. }
            | Assertion::Reachable
            | Assertion::Empty(_) => Ok(vec![Cast::default()]),
        }
    }

    fn agree(&self, play: &Play<'_>, role: &Name, on: &[Agreed], now: usize) -> Partners {
        let terms = &play.model.terms;
        let (patterns, data) = self.terms.split_at(self.terms.len() - on.len());
        let shown = self.shown(play);
        let (args, wanted) = shown.split_at(patterns.len());
        let plays = |&copy: &usize| play.copies[copy].role.is_some_and(|it| it.name == *role);
        let has_args = |&copy: &usize| {
            let args = play.args(copy);
            let bind = |env, (&pattern, &arg)| terms.matched(pattern, arg, &env);
            args.len() == patterns.len()
                && patterns.iter().zip(&args).try_fold(self.env.clone(), bind).is_some()
        };
        let held = |copy: usize, index: usize| {
            let slot = play.copies[copy].thread.slot(&on[index].var)?;
            play.path(copy, now).last()?.1.env.get(slot)
        };
        let differs = |copy| {
            (0..on.len()).find(|&index| {
                held(copy, index).is_none_or(|it| Some(it) != terms.eval(data[index], self.env))
            })
        };
        let near: Vec<usize> = play.players(now).filter(plays).filter(has_args).collect();
        let partners = near.iter().filter(|&&it| differs(it).is_none()).map(|&it| Cast::of(&[it]));
        let partners: Vec<_> = partners.collect();
        if !partners.is_empty() {
            return Ok(partners);
        }
        let nearest = near.iter().filter_map(|&it| Some((differs(it)?, it))).max();
        let Some((index, copy)) = nearest else {
            let mut text = format!("no session has played {role}({})", blanks(args.len()));
            let mut values = args.to_vec();
            if let Some(other) = play.players(now).find(plays) {
                let args = play.args(other);
                text += &format!("; #{} is {role}({})", play.number(other), blanks(args.len()));
                values.extend(args);
            }
            return Err(play.say(&text, &values));
        };
        let (number, var) = (play.number(copy), &on[index].var);
        let lead = format!("no session agrees on {var} = $");
        Err(match held(copy, index) {
            Some(it) => play.say(&format!("{lead}; #{number} has $"), &[wanted[index], it]),
            None => play.say(&format!("{lead}; #{number} has no {var} yet"), &[wanted[index]]),
        })
    }

    fn alive(&self, play: &Play<'_>, party: Option<&Name>, weak: bool, now: usize) -> Partners {
        let agents = |copy| {
            let mut agents = play.args(copy);
            agents.truncate(play.protocol(copy).map_or(0, |it| it.parties.len()));
            agents
        };
        let own = agents(self.copy);
        let asked = party.map_or(own.clone(), |it| Vec::from_iter(play.party(self.copy, it)));
        for agent in asked {
            let counts = |&copy: &usize| {
                play.owner(copy) == agent && play.protocol(copy).is_none_or(|it| !it.helper)
            };
            let has_same = |copy| {
                let other = agents(copy);
                own.iter().all(|it| other.contains(it)) && other.iter().all(|it| own.contains(it))
            };
            if !play.players(now).any(|it| counts(&it)) {
                return Err(play.say("$ has not taken a step in any role", &[agent]));
            }
            if weak && !play.players(now).filter(counts).any(has_same) {
                let text = format!("$ has no session whose parties are {}", blanks(own.len()));
                return Err(play.say(&text, &[&[agent], &own[..]].concat()));
            }
        }
        Ok(vec![Cast::default()])
    }

    fn commit(&self, play: &Play<'_>, party: &Name, now: usize) -> Partners {
        let data = |it: &Passing<'_>| {
            Some(Term::tuple(it.values(play)?.iter().map(|&v| play.model.terms.value(v)).collect()))
        };
        let role = play.protocol(self.copy).map(|it| format!("{}.{party}", it.name));
        let (own, other) = (play.owner(self.copy), play.party(self.copy, party));
        let signals = (0..=now).filter_map(|time| Passing::at(play, time)).filter(|it| {
            let Assertion::Running { party, .. } = &it.claim.that else { return false };
            play.copies[it.copy].role.map(|it| &*it.name) == role.as_deref()
                && Some(play.owner(it.copy)) == other
                && play.party(it.copy, party) == Some(own)
                && data(it) == data(self)
        });
        let partners = signals.map(|it| Cast { copies: vec![it.copy], signal: Some(it.time) });
        let partners: Vec<_> = partners.collect();
        if !partners.is_empty() {
            return Ok(partners);
        }
        let mut values: Vec<TermId> = other.into_iter().chain([own]).collect();
        values.extend(self.shown(play));
        let on = if self.terms.is_empty() { "" } else { " on " };
        let data = blanks(self.terms.len());
        Err(play
            .say(&format!("$, as {party}, has not signalled running with ${on}{data}"), &values))
    }
}
