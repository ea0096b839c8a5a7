//! Which histories are legal for an agent.
//!
//! A history is legal if it is an interleaving of prefixes of the agent's threads and of
//! unsolicited deliveries, with every guard true before its send. The history does not say which
//! thread an event belongs to, so every possible attribution is kept.

use super::picks::Picks;
use super::runner::{History, Started, runners};
use super::{AgentId, Budget, Condition, Env, Exhausted, Memory, Model, TermId, Terms, ThreadId};
use crate::Event;
use crate::ir::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// Every way in which some threads of one agent can have produced its history.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Attributions(Vec<Vec<Started>>);

impl Default for Attributions {
    fn default() -> Attributions {
        Attributions(vec![Vec::new()])
    }
}

impl Attributions {
    pub fn size(&self) -> usize {
        self.0.iter().map(|copies| 1 + copies.len()).sum()
    }

    /// The attributions after one more event, and a statement that can have done it. `None` if
    /// the event is not legal. If `listens`, a delivery need not belong to a thread.
    pub fn after(
        &self,
        model: &Model,
        (threads, listens): (&[ThreadId], bool),
        memory: &Memory,
        event: Event<TermId>,
        budget: &Budget,
    ) -> Result<Option<(Attributions, Option<Span>)>, Exhausted> {
        let (mut all, mut span, history) = (Vec::new(), None, &Charged { memory, budget });
        for copies in &self.0 {
            let mut may_ignore = listens && !event.is_send();
            for runner in runners(model, threads, copies, Picks::Early, budget)? {
                for step in &runner.moves {
                    let edge = runner.edge(model, step);
                    let env = runner.doing(model, edge, &step.env, history, event);
                    if let Some(next) = env.and_then(|env| runner.moved(model, copies, edge, env)) {
                        budget.spend(1 + next.len())?;
                        may_ignore &= !runner.loses_nothing(model, edge);
                        span = span.or(edge.span);
                        all.push(next);
                    }
                }
            }
            if may_ignore {
                all.push(copies.clone());
            }
        }
        // A guard that the budget cut short was taken to be false.
        budget.spend(0)?;
        all.sort_unstable();
        all.dedup();
        Ok((!all.is_empty()).then_some((Attributions(all), span)))
    }
}

/// A history whose guards are charged to a budget, and are false once that has run out.
struct Charged<'a> {
    memory: &'a Memory,
    budget: &'a Budget,
}

impl History for Charged<'_> {
    fn allows(&self, terms: &Terms, agent: AgentId, guard: Option<&Condition>, env: &Env) -> bool {
        self.memory.allows_within(terms, agent, guard, env, self.budget) == Ok(true)
    }

    fn outgoing(&self, terms: &Terms, term: TermId, env: &Env) -> Option<(TermId, Env)> {
        self.budget.charge(terms.size(term) / 32);
        self.memory.outgoing(terms, term, env)
    }
}

/// An agent's local state, reduced to what decides its future.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    agent: AgentId,
    memory: Memory,
    attributions: Attributions,
}

impl Local {
    /// The empty history.
    pub fn new(agent: AgentId) -> Local {
        Local { agent, memory: Memory::default(), attributions: Attributions::default() }
    }

    /// The state after one more event, and a statement that can have done it, if that is legal.
    pub fn after(
        &self,
        model: &Model,
        event: Event<TermId>,
        budget: &Budget,
    ) -> Result<Option<(Local, Option<Span>)>, Exhausted> {
        budget.spend(1 + self.memory.size() / 16)?;
        let next = match event {
            Event::Send(message) if model.attacker == Some(self.agent) => {
                budget.spend(self.memory.size())?;
                let knowledge = self.memory.knowledge(model, self.agent);
                knowledge.derives(message).then(|| (Attributions::default(), None))
            }
            _ => {
                let agent = &model.agents[self.agent];
                let threads = (&agent.threads[..], agent.listens);
                self.attributions.after(model, threads, &self.memory, event, budget)?
            }
        };
        Ok(next.map(|(attributions, span)| {
            let mut memory = self.memory.clone();
            memory.add(&model.terms, self.agent, event);
            (Local { agent: self.agent, memory, attributions }, span)
        }))
    }

    /// The paper's `P_a(σ)` without no-op: every message that the agent's threads may send now.
    pub fn sends(&self, model: &Model, budget: &Budget) -> Result<Vec<TermId>, Exhausted> {
        let (threads, mut messages) = (&model.agents[self.agent].threads, Vec::new());
        for copies in &self.attributions.0 {
            for runner in runners(model, threads, copies, Picks::Early, budget)? {
                for step in &runner.moves {
                    let edge = runner.edge(model, step);
                    if let Some((sent, env)) = runner.sending(model, edge, &step.env, &self.memory)
                        && runner.moved(model, copies, edge, env).is_some()
                    {
                        messages.push(sent);
                    }
                }
            }
        }
        messages.sort_unstable();
        messages.dedup();
        Ok(messages)
    }
}

/// A run in progress, one event at a time.
#[derive(Default)]
pub struct Trace {
    locals: FxHashMap<AgentId, Local>,
    sent: FxHashSet<TermId>,
}

impl Trace {
    pub fn is_sent(&self, message: TermId) -> bool {
        self.sent.contains(&message)
    }

    fn local(&mut self, agent: AgentId) -> &Local {
        self.locals.entry(agent).or_insert_with(|| Local::new(agent))
    }

    /// Adds the event if it is possible (MP2, and a legal history), and gives its statement.
    pub fn extend(
        &mut self,
        model: &Model,
        agent: AgentId,
        event: Event<TermId>,
        budget: &Budget,
    ) -> Result<Option<Option<Span>>, Exhausted> {
        if !event.is_send() && !self.is_sent(*event.message()) {
            return Ok(None);
        }
        let Some((next, span)) = self.local(agent).after(model, event, budget)? else {
            return Ok(None);
        };
        self.locals.insert(agent, next);
        self.sent.insert(*event.message());
        Ok(Some(span))
    }
}
