//! Draws one run at random, in the rounds of the strand transition function `τ_P`.
//!
//! A round costs about the same however many came before it. It looks at only some of the unfinished
//! copies and of the messages for them. If those can do nothing, the next round looks at all.

mod forge;
mod news;

use super::{Interpreter, Limit, limited};
use crate::engine::{AgentId, Budget, Ledger, Model, TermId, Walker};
use crate::{Event, Step};
use forge::Forger;
use news::News;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The chance that an agent which could act in a round does not.
const DELAY: f64 = 0.25;
/// The chance that an idle agent is delivered a message that it has no use for.
const STRAY: f64 = 0.05;
/// How many of the messages that an agent may want are tried in a round.
const TRIES: usize = 32;
/// What each symbol of the run costs. With it the limit on work also bounds the run's memory.
const STEPS_PER_SYMBOL: usize = 8;

impl Interpreter<'_> {
    /// A random run of at most `rounds` rounds; the same seed gives the same run.
    ///
    /// In a round each agent does nothing, sends, or is delivered a message that was sent in this
    /// round or before. A round lists its sends first. Rounds in which nothing happens are left
    /// out, and the run ends early once no thread can move. Of unboundedly many agents or values,
    /// a few take part.
    pub fn simulate(&self, seed: u64, rounds: usize) -> Result<Vec<Vec<Step>>, Limit> {
        let mut run = Vec::new();
        self.simulate_with(seed, rounds, |round| run.push(round))?;
        Ok(run)
    }

    /// The same run as [`Interpreter::simulate`], but each round is passed to `take` once it is
    /// drawn. So if a limit ends the run, the caller has the rounds before that.
    pub fn simulate_with(
        &self,
        seed: u64,
        rounds: usize,
        mut take: impl FnMut(Vec<Step>),
    ) -> Result<(), Limit> {
        limited(&self.model, |budget| {
            let mut simulation = Simulation::new(&self.model, seed, budget)?;
            let mut drawn = 0;
            while drawn < rounds {
                let Some(round) = simulation.round()? else { break };
                if !round.is_empty() {
                    drawn += 1;
                    take(round);
                }
                if self.model.terms.take_overflow() {
                    return Err(Limit::MessageSize);
                }
            }
            Ok(())
        })
    }
}

struct Simulation<'a> {
    model: &'a Model,
    budget: &'a Budget,
    random: ChaCha8Rng,
    /// For each agent, as `news` is.
    walkers: Vec<Walker<'a>>,
    news: Vec<News>,
    forger: Forger<'a>,
    sent: Ledger<'a>,
    /// Whether this round looks at every copy and every message.
    is_thorough: bool,
    /// Whether it has passed over some.
    is_partial: bool,
}

impl<'a> Simulation<'a> {
    fn new(model: &'a Model, seed: u64, budget: &'a Budget) -> Result<Self, Limit> {
        let agents = || 0..model.agents.len();
        let walkers = agents().map(|agent| Walker::new(model, agent, budget));
        Ok(Simulation {
            model,
            budget,
            random: ChaCha8Rng::seed_from_u64(seed),
            walkers: walkers.collect::<Result<_, _>>()?,
            news: agents().map(|agent| News::new(model, agent)).collect(),
            forger: Forger::new(model, budget),
            sent: Ledger::new(&model.terms, budget),
            is_thorough: false,
            is_partial: false,
        })
    }

    /// One round, or `None` if nothing is left to do.
    fn round(&mut self) -> Result<Option<Vec<Step>>, Limit> {
        self.budget.spend(self.walkers.len())?;
        self.is_partial = false;
        for walker in &mut self.walkers {
            if self.is_thorough {
                walker.wake_all();
            } else {
                self.is_partial |= walker.wake_some(|options| self.random.random_range(0..options));
            }
        }
        let (mut round, mut others, mut active) = (Vec::new(), Vec::new(), false);
        for agent in 0..self.walkers.len() {
            let sends = self.sends(agent)?;
            active |= !sends.is_empty();
            let sends_now = self.random.random_bool(0.5);
            match sends.choose(&mut self.random) {
                Some(&message) if sends_now => {
                    round.extend(self.perform(agent, Event::Send(message))?);
                }
                _ => others.push(agent),
            }
        }
        for agent in others {
            let wanted = self.wanted(agent)?;
            active |= wanted.is_some();
            let sent = self.sent.all();
            let message = match wanted {
                Some(message) => (!self.random.random_bool(DELAY)).then_some(message),
                None if self.random.random_bool(STRAY) && !sent.is_empty() => {
                    Some(sent[self.random.random_range(0..sent.len())])
                }
                None => None,
            };
            if let Some(message) = message {
                round.extend(self.perform(agent, Event::Recv(message))?);
            }
        }
        self.is_thorough = !active;
        Ok((active || self.is_partial).then_some(round))
    }

    /// What the agent may send.
    fn sends(&mut self, agent: AgentId) -> Result<Vec<TermId>, Limit> {
        let mut pick = |options| self.random.random_range(0..options);
        if self.model.attacker != Some(agent) {
            return Ok(self.walkers[agent].sends(&mut pick)?);
        }
        let mut forged = Vec::new();
        for walker in &self.walkers {
            for awaited in walker.awaits()? {
                self.budget.spend(self.model.terms.size(awaited.pattern))?;
                forged.extend(self.forger.forge(awaited.pattern, awaited.env, &mut pick));
            }
        }
        forged.retain(|message| !self.sent.all().contains(message));
        Ok(forged)
    }

    /// One of the sent messages that a thread of the agent waits for, or that are [`News`] to it.
    fn wanted(&mut self, agent: AgentId) -> Result<Option<TermId>, Limit> {
        let walker = &self.walkers[agent];
        let awaited = walker.awaits()?;
        let mut lists: Vec<_> =
            awaited.iter().map(|it| self.sent.matching(it.pattern, &it.env)).collect();
        lists.extend(self.news[agent].lists(&self.sent, walker));
        let ends = lists.iter().scan(0, |count, list| {
            *count += list.len();
            Some(*count)
        });
        let ends: Vec<usize> = ends.collect();
        let Some(&count) = ends.last().filter(|&&count| count > 0) else { return Ok(None) };
        let tries = if self.is_thorough { count } else { count.min(TRIES) };
        let first = self.random.random_range(0..count);
        for position in (first..count).chain(0..first).take(tries) {
            let list = ends.partition_point(|&end| end <= position);
            let message = lists[list][position + lists[list].len() - ends[list]];
            if awaited.get(list).map_or(Ok(true), |it| walker.takes(it, message))? {
                return Ok(Some(message));
            }
        }
        self.is_partial |= tries < count;
        Ok(None)
    }

    /// Adds the event to the agent's history if that is legal, and gives it to one thread.
    fn perform(&mut self, agent: AgentId, event: Event<TermId>) -> Result<Option<Step>, Limit> {
        let message = *event.message();
        self.budget.spend(STEPS_PER_SYMBOL * (1 + self.model.terms.size(message)))?;
        let pick = |options| self.random.random_range(0..options);
        if !self.walkers[agent].perform(event, pick)? {
            return Ok(None);
        }
        match event {
            Event::Send(_) => self.sent.insert(message),
            Event::Recv(_) => self.news[agent].deliver(&self.sent, message),
        }
        if self.model.attacker == Some(agent) {
            self.forger.learn(message);
        }
        Ok(Some(self.model.step(agent, event)))
    }
}
