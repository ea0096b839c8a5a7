//! Gives a net a field for each thing that is asked about.

use super::{Field, FieldId, Logic, Meaning, Relation};
use crate::ground::{Ground, Messages};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use strandc_core::Event;
use strandc_core::engine::{AgentId, Condition, Env, Model, Op, Sym, TermId};

pub(super) struct Fields<'a> {
    pub model: &'a Model,
    pub messages: &'a Messages,
    tops: IndexMap<Meaning, u32, FxBuildHasher>,
    senders: FxHashMap<TermId, Vec<AgentId>>,
    marks: FxHashSet<(AgentId, Sym)>,
    /// The fields that count each event.
    counters: FxHashMap<(Option<AgentId>, Event<TermId>), Vec<FieldId>>,
}

impl<'a> Fields<'a> {
    pub fn new(model: &'a Model, ground: &'a Ground) -> Fields<'a> {
        let (mut senders, mut marks) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for (thread, graph) in model.threads.iter().zip(&ground.threads) {
            for step in &graph.steps {
                if let Some(Event::Send(message)) = step.event {
                    let agents = senders.entry(message).or_default();
                    agents.extend((!agents.contains(&thread.agent)).then_some(thread.agent));
                } else if let Op::Mark(mark) = thread.edges[step.edge].op {
                    marks.insert((thread.agent, mark));
                }
            }
        }
        let (tops, counters) = Default::default();
        Fields { model, messages: &ground.messages, tops, senders, marks, counters }
    }

    /// The field with this meaning, which can hold `top` from now on.
    pub fn field(&mut self, meaning: Meaning, top: u32) -> FieldId {
        let (id, is_new) = match self.tops.get_index_of(&meaning) {
            Some(id) => (id, false),
            None => (self.tops.insert_full(meaning, top).0, true),
        };
        self.tops[id] = self.tops[id].max(top);
        if let (true, Some((Meaning::Events { agent, messages }, _))) =
            (is_new, self.tops.get_index(id))
        {
            for &message in messages.message() {
                self.counters.entry((*agent, messages.map(|_| message))).or_default().push(id);
            }
        }
        id
    }

    pub fn meaning(&self, field: FieldId) -> &Meaning {
        self.tops.get_index(field).expect("fields are never removed").0
    }

    pub fn find(&self, meaning: &Meaning) -> Option<FieldId> {
        self.tops.get_index_of(meaning)
    }

    pub fn at_least(&mut self, meaning: Meaning, count: u32) -> Logic {
        Logic::test(self.field(meaning, count), Relation::AtLeast, count)
    }

    /// That some agent has sent the message (MP2).
    pub fn is_sent(&mut self, message: TermId) -> Logic {
        self.at_least(Meaning::Events { agent: None, messages: Event::Send(vec![message]) }, 1)
    }

    /// That the agent's history has at least `count` events that match.
    pub fn did(&mut self, agent: AgentId, event: Event<TermId>, env: &Env, count: u32) -> Logic {
        let (terms, pattern) = (&self.model.terms, *event.message());
        let mut messages: Vec<TermId> = if terms.binds(pattern) {
            self.messages
                .iter()
                .copied()
                .filter(|&it| terms.matched(pattern, it, env).is_some())
                .collect()
        } else {
            terms.eval(pattern, env).filter(|it| self.messages.contains(it)).into_iter().collect()
        };
        let senders = |message: &TermId| self.senders.get(message).map_or(&[][..], Vec::as_slice);
        messages.retain(|it| !event.is_send() || senders(it).contains(&agent));
        if count == 0 || messages.is_empty() {
            return Logic::constant(count == 0);
        }
        let is_shared = !event.is_send() || messages.iter().any(|it| senders(it).len() > 1);
        let messages = event.map(|_| messages);
        self.at_least(Meaning::Events { agent: is_shared.then_some(agent), messages }, count)
    }

    pub fn reached(&mut self, agent: AgentId, mark: Sym) -> Logic {
        match self.marks.contains(&(agent, mark)) {
            true => self.at_least(Meaning::Mark(agent, mark), 1),
            false => Logic::constant(false),
        }
    }

    pub fn guard(&mut self, agent: AgentId, guard: &Condition, env: &Env) -> Logic {
        match guard {
            Condition::Did(event) => self.did(agent, *event, env, 1),
            Condition::Not(inner) => self.guard(agent, inner, env).negated(),
            Condition::And(parts) => Logic::all(parts.iter().map(|it| self.guard(agent, it, env))),
            Condition::Or(parts) => Logic::any(parts.iter().map(|it| self.guard(agent, it, env))),
        }
    }

    /// The fields that count an event of an agent.
    pub fn counting(&self, agent: AgentId, event: Event<TermId>) -> impl Iterator<Item = FieldId> {
        let lists = [None, Some(agent)].map(|agent| self.counters.get(&(agent, event)));
        lists.into_iter().flatten().flatten().copied()
    }

    /// For each agent, the messages whose delivery some field counts.
    pub fn counted_deliveries(&self) -> Vec<Messages> {
        let mut counted = vec![Messages::default(); self.model.agents.len()];
        for meaning in self.tops.keys() {
            if let Meaning::Events { agent: Some(agent), messages: Event::Recv(messages) } = meaning
            {
                counted[*agent].extend(messages);
            }
        }
        counted
    }

    pub fn count(&self) -> usize {
        self.tops.len()
    }

    pub fn finish(self) -> Vec<Field> {
        self.tops.into_iter().map(|(meaning, top)| Field { meaning, top }).collect()
    }
}
