//! One agent in a random run. It keeps one attribution of its history, where [`Local`] keeps all, and
//! gives an `any` its value only in the step that reads it.
//!
//! [`Local`]: super::Local

use super::picks::Picks;
use super::runner::{Runner, Started, runners};
use super::{
    AgentId, Budget, Edge, Env, Exhausted, Knowledge, Memory, Model, Move, Node, Op, TermId, Thread,
};
use crate::Event;

pub(crate) struct Walker<'a> {
    model: &'a Model,
    budget: &'a Budget,
    agent: AgentId,
    memory: Memory,
    copies: Vec<Started>,
    /// The copies that may move next.
    runners: Vec<Runner>,
}

impl<'a> Walker<'a> {
    pub fn new(model: &'a Model, agent: AgentId, budget: &'a Budget) -> Result<Self, Exhausted> {
        let (memory, copies) = (Memory::default(), Vec::new());
        let runners = runners(model, &model.agents[agent].threads, &copies, Picks::Late, budget)?;
        Ok(Walker { model, budget, agent, memory, copies, runners })
    }

    /// Messages that its threads may send now, with at least one for each send that is possible.
    /// `pick` chooses among a number of options.
    pub fn sends(&self, pick: &mut impl FnMut(usize) -> usize) -> Result<Vec<TermId>, Exhausted> {
        let (model, mut messages) = (self.model, Vec::new());
        for (runner, thread, edge, step) in self.moves() {
            let Op::Send(term) = edge.op else { continue };
            self.budget.spend(1)?;
            // Only a guard or arithmetic can make the send depend on the values.
            let envs = match edge.guard.is_some() || model.terms.computes(term) {
                true => thread.picked(model, edge, None, &step.env, self.budget)?,
                false => Vec::from_iter(thread.drawn(model, edge, &step.env, pick)),
            };
            for env in envs {
                if let Some((message, env)) = runner.sending(model, edge, &env, &self.memory)
                    && runner.moved(model, &self.copies, edge, env).is_some()
                {
                    messages.push(message);
                }
            }
        }
        messages.sort_unstable();
        messages.dedup();
        Ok(messages)
    }

    /// The patterns that its threads wait for, each with its thread's variables. They may match more
    /// than [`Walker::takes`] allows.
    pub fn awaits(&self) -> Result<Vec<(TermId, Env)>, Exhausted> {
        let (model, mut patterns) = (self.model, Vec::new());
        for (_, thread, edge, step) in self.moves() {
            let Op::Recv(pattern) = edge.op else { continue };
            self.budget.spend(1)?;
            if model.terms.computes(pattern) {
                let envs = thread.picked(model, edge, None, &step.env, self.budget)?;
                patterns.extend(envs.into_iter().map(|env| (pattern, env)));
                continue;
            }
            let mut open = thread.unpicked(model, edge, &step.env);
            let binding = model.terms.rewrite(pattern, &mut |node| match *node {
                Node::Var(slot, ty) if open.contains(&slot) => {
                    open.retain(|&other| other != slot);
                    Some(Node::Bind(slot, ty))
                }
                _ => None,
            });
            patterns.push((binding, step.env.clone()));
        }
        Ok(patterns)
    }

    /// Whether one of its threads can do the event.
    pub fn takes(&self, event: Event<TermId>) -> Result<bool, Exhausted> {
        Ok(!self.ways(event)?.is_empty())
    }

    /// Adds an event, and says whether that was legal. If threads can do it, `pick` chooses one.
    /// What the attacker sends is not checked.
    pub fn perform(
        &mut self,
        event: Event<TermId>,
        pick: impl FnOnce(usize) -> usize,
    ) -> Result<bool, Exhausted> {
        let (model, agent) = (self.model, &self.model.agents[self.agent]);
        let mut ways = self.ways(event)?;
        if !ways.is_empty() {
            self.copies = ways.swap_remove(pick(ways.len()));
            self.runners = runners(model, &agent.threads, &self.copies, Picks::Late, self.budget)?;
        } else if model.attacker != Some(self.agent) && (event.is_send() || !agent.listens) {
            return Ok(false);
        }
        self.memory.add(&model.terms, self.agent, event);
        Ok(true)
    }

    pub fn has(&self, event: Event<TermId>) -> bool {
        self.memory.contains(self.agent, event)
    }

    pub fn knowledge(&self) -> Knowledge<'a> {
        self.memory.knowledge(self.model, self.agent)
    }

    /// The copies after each way in which a thread can do the event.
    fn ways(&self, event: Event<TermId>) -> Result<Vec<Vec<Started>>, Exhausted> {
        let (model, mut ways) = (self.model, Vec::new());
        self.budget.spend(self.runners.len())?;
        for runner in &self.runners {
            for (step, env) in runner.takes(model, &self.memory, event, self.budget)? {
                ways.extend(runner.moved(model, &self.copies, runner.edge(model, step), env));
            }
        }
        Ok(ways)
    }

    fn moves(&self) -> impl Iterator<Item = (&Runner, &Thread, &Edge, &Move)> {
        self.runners.iter().flat_map(|runner| {
            let thread = &self.model.threads[runner.thread];
            runner.moves.iter().map(move |step| (runner, thread, &thread.edges[step.edge], step))
        })
    }
}
