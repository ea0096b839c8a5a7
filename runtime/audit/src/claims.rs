//! Judges a claim on a concrete run.

use crate::labels;
use crate::network::Network;
use crate::passing::{Cast, Partners, Passing};
use crate::play::{Play, blanks};
use strandc_core::engine::TermId;
use strandc_core::ir::{Agreed, Assertion};
use strandc_core::{Name, Phrase, Term};

/// A copy of which the claim is false by itself, and why. A secret that leaks is sent by the attacker.
pub(crate) fn flaw(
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
    Ok(None)
}

impl Passing<'_> {
    /// Its partners among what has happened by `now`.
    #[deny(clippy::wildcard_enum_match_arm)]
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
            _ => unreachable!("the lint above keeps this list whole"),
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
