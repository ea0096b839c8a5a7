//! Draws one run at random, in the rounds of the strand transition function `τ_P`.

use super::{Interpreter, Limit, limited};
use crate::engine::{AgentId, Budget, Env, Model, TermId, Walker};
use crate::{Event, Step};
use indexmap::IndexSet;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxBuildHasher;

/// The chance that an agent which could act in a round does not.
const DELAY: f64 = 0.25;
/// The chance that an idle agent is delivered a message that it has no use for.
const STRAY: f64 = 0.05;

impl Interpreter<'_> {
    /// A random run of at most `rounds` rounds; the same seed gives the same run.
    ///
    /// In a round each agent does nothing, sends, or is delivered a message that was sent in this
    /// round or before. A round lists its sends first. Rounds in which nothing happens are left
    /// out, and the run ends early once no thread can move. Of unboundedly many agents or values,
    /// a few take part.
    pub fn simulate(&self, seed: u64, rounds: usize) -> Result<Vec<Vec<Step>>, Limit> {
        limited(&self.model, |budget| {
            let agents = 0..self.model.agents.len();
            let walkers = agents.map(|agent| Walker::new(&self.model, agent, budget));
            let mut simulation = Simulation {
                model: &self.model,
                budget,
                random: ChaCha8Rng::seed_from_u64(seed),
                walkers: walkers.collect::<Result<_, _>>()?,
                sent: IndexSet::default(),
            };
            let mut run = Vec::new();
            while run.len() < rounds {
                let Some(round) = simulation.round()? else { break };
                run.extend((!round.is_empty()).then_some(round));
            }
            Ok(run)
        })
    }
}

struct Simulation<'a> {
    model: &'a Model,
    budget: &'a Budget,
    random: ChaCha8Rng,
    walkers: Vec<Walker<'a>>,
    sent: IndexSet<TermId, FxBuildHasher>,
}

impl Simulation<'_> {
    /// One round, or `None` if nothing is left to do.
    fn round(&mut self) -> Result<Option<Vec<Step>>, Limit> {
        let (mut round, mut others, mut active) = (Vec::new(), Vec::new(), false);
        for agent in 0..self.walkers.len() {
            let sends = self.sends(agent)?;
            active |= !sends.is_empty();
            let sends_now = self.random.random_bool(0.5);
            match sends.choose(&mut self.random) {
                Some(&message) if sends_now => {
                    round.extend(self.perform(agent, Event::Send(message))?);
                    self.sent.insert(message);
                }
                _ => others.push(agent),
            }
        }
        for agent in others {
            let wanted = self.wanted(agent)?;
            active |= !wanted.is_empty();
            let message = match wanted.choose(&mut self.random) {
                Some(&message) => (!self.random.random_bool(DELAY)).then_some(message),
                None if self.random.random_bool(STRAY) && !self.sent.is_empty() => {
                    Some(self.sent[self.random.random_range(0..self.sent.len())])
                }
                None => None,
            };
            if let Some(message) = message {
                round.extend(self.perform(agent, Event::Recv(message))?);
            }
        }
        Ok(active.then_some(round))
    }

    /// What the agent may send. The attacker tries to make what some thread waits for.
    fn sends(&mut self, agent: AgentId) -> Result<Vec<TermId>, Limit> {
        let mut pick = |options| self.random.random_range(0..options);
        if self.model.attacker != Some(agent) {
            return Ok(self.walkers[agent].sends(&mut pick)?);
        }
        let (knowledge, mut forged) = (self.walkers[agent].knowledge(), Vec::new());
        for walker in &self.walkers {
            for (pattern, mut env) in walker.awaits()? {
                self.budget.spend(self.sent.len())?;
                forged.extend(knowledge.forge(pattern, &mut env, &mut pick));
            }
        }
        forged.retain(|&message| knowledge.derives(message) && !self.sent.contains(&message));
        Ok(forged)
    }

    /// The sent messages that a thread of the agent waits for, or that would be news to one of its
    /// guards or to the attacker.
    fn wanted(&self, agent: AgentId) -> Result<Vec<TermId>, Limit> {
        let (model, walker) = (self.model, &self.walkers[agent]);
        let mut wanted = Vec::new();
        for (pattern, env) in walker.awaits()? {
            for message in self.matching(pattern, &env)? {
                wanted.extend(walker.takes(Event::Recv(message))?.then_some(message));
            }
        }
        let is_news = |&message: &TermId| !walker.has(Event::Recv(message));
        if model.attacker == Some(agent) {
            wanted.extend(self.sent.iter().copied().filter(is_news));
        } else if model.agents[agent].listens {
            let threads = model.agents[agent].threads.iter().map(|&id| &model.threads[id]);
            for (atom, _) in threads.flat_map(|thread| &thread.edges).flat_map(|edge| edge.atoms())
            {
                if let Event::Recv(pattern) = atom {
                    let matching = self.matching(model.terms.shape(pattern), &Env::default())?;
                    wanted.extend(matching.into_iter().filter(is_news));
                }
            }
        }
        Ok(wanted)
    }

    fn matching(&self, pattern: TermId, env: &Env) -> Result<Vec<TermId>, Limit> {
        let terms = &self.model.terms;
        if let Some(value) = terms.eval(pattern, env).filter(|&value| !terms.is_vague(value)) {
            return Ok(self.sent.get(&value).copied().into_iter().collect());
        }
        self.budget.spend(self.sent.len())?;
        let matches = |&message: &TermId| terms.matched(pattern, message, env).is_some();
        Ok(self.sent.iter().copied().filter(matches).collect())
    }

    /// Adds the event to the agent's history if that is legal, and gives it to one thread.
    fn perform(&mut self, agent: AgentId, event: Event<TermId>) -> Result<Option<Step>, Limit> {
        let pick = |options| self.random.random_range(0..options);
        Ok(self.walkers[agent].perform(event, pick)?.then(|| self.model.step(agent, event)))
    }
}
