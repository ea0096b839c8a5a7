//! What histories mean to later steps: the events that guards read, and the fresh values used up.

use super::{
    AgentId, Budget, Condition, Env, Exhausted, Knowledge, Model, Node, Sym, TermId, Terms,
};
use crate::Event;

/// So many look-ups for a guard, or events that it is tried on, make one step of a budget.
const LOOKS_PER_STEP: u64 = 4;

/// The events of some agents as sets, and how many values of each fresh label have been sent.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Memory {
    facts: Vec<(AgentId, Event<TermId>)>,
    fresh: Vec<(Sym, u32)>,
}

impl Memory {
    /// No events, but so many values of each label used up.
    pub fn after_fresh(counts: &[(Sym, u32)]) -> Memory {
        let mut fresh = counts.to_vec();
        fresh.sort_unstable();
        Memory { facts: Vec::new(), fresh }
    }

    /// Adds an event, and says whether it is new.
    pub fn record(&mut self, agent: AgentId, event: Event<TermId>) -> bool {
        let position = self.facts.binary_search(&(agent, event));
        position.map_err(|index| self.facts.insert(index, (agent, event))).is_err()
    }

    /// Adds the next event of a history, with the fresh values that it uses up.
    pub(super) fn add(&mut self, terms: &Terms, agent: AgentId, event: Event<TermId>) {
        self.record(agent, event);
        if let Event::Send(message) = event {
            self.use_fresh(terms, message);
        }
    }

    /// What the agent could derive from its history, were it the attacker.
    pub(super) fn knowledge<'a>(&self, model: &'a Model, agent: AgentId) -> Knowledge<'a> {
        Knowledge::new(model, self.of(agent).iter().map(|(_, event)| *event.message()))
    }

    pub fn contains(&self, agent: AgentId, event: Event<TermId>) -> bool {
        self.facts.binary_search(&(agent, event)).is_ok()
    }

    pub fn of(&self, agent: AgentId) -> &[(AgentId, Event<TermId>)] {
        let start = self.facts.partition_point(|&(other, _)| other < agent);
        let end = self.facts.partition_point(|&(other, _)| other <= agent);
        &self.facts[start..end]
    }

    pub fn size(&self) -> usize {
        self.facts.len() + self.fresh.len()
    }

    /// Whether a send's guard, if it has one, is true of the agent's history.
    pub fn allows(
        &self,
        terms: &Terms,
        agent: AgentId,
        guard: Option<&Condition>,
        env: &Env,
    ) -> bool {
        Condition::allows(guard, |atom| self.did(terms, agent, atom, env))
    }

    /// The same, and charges `budget` for the events that it asks about and looks at.
    pub fn allows_within(
        &self,
        terms: &Terms,
        agent: AgentId,
        guard: Option<&Condition>,
        env: &Env,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let (mut work, most) = (0, budget.left().saturating_add(1).saturating_mul(LOOKS_PER_STEP));
        let mut did = |atom: Event<TermId>| {
            work += 1 + if terms.binds(*atom.message()) { self.of(agent).len() as u64 } else { 0 };
            (work < most).then(|| self.did(terms, agent, atom, env))
        };
        let is_allowed = guard.is_none_or(|guard| guard.eval(&mut did) == Some(true));
        budget.spend((work / LOOKS_PER_STEP) as usize).map(|()| is_allowed)
    }

    /// Whether the agent's history has an event that matches.
    pub fn did(&self, terms: &Terms, agent: AgentId, atom: Event<TermId>, env: &Env) -> bool {
        let pattern = *atom.message();
        if !terms.binds(pattern) {
            let value = terms.eval(pattern, env);
            return value.is_some_and(|value| self.contains(agent, atom.map(|_| value)));
        }
        self.of(agent).iter().any(|(_, event)| {
            event.is_send() == atom.is_send()
                && terms.matched(pattern, *event.message(), env).is_some()
        })
    }

    /// The message that a copy sends for `term`, and its variables afterwards. Each fresh value
    /// that leaves the thread for the first time takes the next number of its label, so a
    /// message's name depends on the history alone and not on which copy sent it.
    pub fn outgoing(&self, terms: &Terms, term: TermId, env: &Env) -> Option<(TermId, Env)> {
        let value = terms.eval(term, env)?;
        let mut env = env.clone();
        if !terms.summary(value).unsent {
            return Some((value, env));
        }
        let mut numbered: Vec<(Node, Sym, Node)> = Vec::new();
        terms.walk(value, &mut |_, node| {
            if let Node::Unsent { label, ty, .. } = *node
                && numbered.iter().all(|(known, ..)| known != node)
            {
                let earlier = numbered.iter().filter(|(_, other, _)| *other == label).count();
                let serial = self.sent_of(label) + earlier as u32 + 1;
                numbered.push((node.clone(), label, Node::Fresh { label, serial, ty }));
            }
        });
        let number = |term| {
            terms.rewrite(term, &mut |node| {
                numbered.iter().find(|(known, ..)| known == node).map(|(.., fresh)| fresh.clone())
            })
        };
        env.values_mut().for_each(|value| *value = number(*value));
        Some((number(value), env))
    }

    /// Counts the fresh values in a message that is being sent. Returns the highest number that
    /// it is the first to use.
    pub fn use_fresh(&mut self, terms: &Terms, message: TermId) -> Option<u32> {
        let mut highest = None;
        terms.walk(message, &mut |_, node| {
            if let Node::Fresh { label, serial, .. } = *node
                && serial > self.sent_of(label)
            {
                highest = highest.max(Some(serial));
                match self.fresh.binary_search_by_key(&label, |&(label, _)| label) {
                    Ok(index) => self.fresh[index].1 = serial,
                    Err(index) => self.fresh.insert(index, (label, serial)),
                }
            }
        });
        highest
    }

    pub fn sent_of(&self, label: Sym) -> u32 {
        let position = self.fresh.binary_search_by_key(&label, |&(label, _)| label);
        position.map_or(0, |index| self.fresh[index].1)
    }
}
