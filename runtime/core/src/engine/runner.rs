//! The copies of one agent's threads, and what it means for one of them to take an event.

use super::picks::Picks;
use super::{
    AgentId, Budget, Condition, Copies, Edge, Env, Exhausted, Marks, Memory, Model, Move, Op,
    TermId, Terms, ThreadId,
};
use crate::Event;
use rustc_hash::FxHashMap;

/// A copy of a thread that has had an event.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Started {
    pub thread: ThreadId,
    pub node: usize,
    pub env: Env,
}

/// A thread with one copy for each choice of values, and one such choice.
pub(super) type Instance = (ThreadId, Vec<Option<TermId>>);

impl Started {
    /// Which instance it is, if its thread has instances and it has made its choice.
    pub fn instance(&self, model: &Model) -> Option<Instance> {
        let Copies::PerValue { key, node } = &model.threads[self.thread].copies else {
            return None;
        };
        let values = || key.iter().map(|&slot| self.env.get(slot)).collect();
        (self.node >= *node).then(|| (self.thread, values()))
    }
}

/// What a send needs to know of the events before it.
pub(super) trait History {
    /// As [`Memory::allows`].
    fn allows(&self, terms: &Terms, agent: AgentId, guard: Option<&Condition>, env: &Env) -> bool;

    /// As [`Memory::outgoing`].
    fn outgoing(&self, terms: &Terms, term: TermId, env: &Env) -> Option<(TermId, Env)>;
}

impl History for Memory {
    fn allows(&self, terms: &Terms, agent: AgentId, guard: Option<&Condition>, env: &Env) -> bool {
        Memory::allows(self, terms, agent, guard, env)
    }

    fn outgoing(&self, terms: &Terms, term: TermId, env: &Env) -> Option<(TermId, Env)> {
        Memory::outgoing(self, terms, term, env)
    }
}

/// A copy that can move: one of an attribution's, or a new one.
pub(super) struct Runner {
    pub thread: ThreadId,
    pub replaces: Option<usize>,
    pub moves: Vec<Move>,
}

/// The copies that may move next under one attribution.
pub(super) fn runners(
    model: &Model,
    threads: &[ThreadId],
    copies: &[Started],
    picks: Picks,
    budget: &Budget,
) -> Result<Vec<Runner>, Exhausted> {
    budget.spend(threads.len() + copies.len())?;
    let runner = |thread, replaces, at| Runner::new(model, thread, replaces, at, picks, budget);
    let may_start = may_start(model, copies);
    let old = (0..copies.len()).filter(|&i| i == 0 || copies[i] != copies[i - 1]);
    let old = old.map(|i| runner(copies[i].thread, Some(i), (copies[i].node, &copies[i].env)));
    let new = threads.iter().copied().filter(|&id| may_start(id));
    old.chain(new.map(|id| runner(id, None, (0, &model.threads[id].start)))).collect()
}

/// Whether a new copy of a thread may start beside `copies`, which are sorted.
pub(super) fn may_start(model: &Model, copies: &[Started]) -> impl Fn(ThreadId) -> bool {
    let taken: FxHashMap<usize, ThreadId> = copies
        .iter()
        .flat_map(|copy| model.threads[copy.thread].groups.iter().map(|&g| (g, copy.thread)))
        .collect();
    move |id| {
        let thread = &model.threads[id];
        // B5. The instances of one strand conflict too, but the copies of a replicated one do not.
        let excluded = |group| {
            taken.get(group).is_some_and(|&other| other != id || thread.copies != Copies::Many)
        };
        let used = || copies.binary_search_by_key(&id, |copy| copy.thread).is_ok();
        !thread.groups.iter().any(excluded) && (thread.copies != Copies::One || !used())
    }
}

impl Runner {
    pub fn new(
        model: &Model,
        thread: ThreadId,
        replaces: Option<usize>,
        at: (usize, &Env),
        picks: Picks,
        budget: &Budget,
    ) -> Result<Runner, Exhausted> {
        let own = &model.threads[thread];
        // Such copies are told apart by what they pick.
        let picks =
            if matches!(own.copies, Copies::PerValue { .. }) { Picks::Early } else { picks };
        let (moves, _) = own.moves_picking(model, at, (Marks::Pass, picks), |_| true, budget)?;
        Ok(Runner { thread, replaces, moves })
    }

    pub fn edge<'m>(&self, model: &'m Model, step: &Move) -> &'m Edge {
        &model.threads[self.thread].edges[step.edge]
    }

    /// The moves by which it can do the event, each with its variables afterwards. Those of `any` that
    /// the move reads get their values now.
    pub fn takes(
        &self,
        model: &Model,
        memory: &Memory,
        event: Event<TermId>,
        budget: &Budget,
    ) -> Result<Vec<(&Move, Env)>, Exhausted> {
        let mut found = Vec::new();
        for step in &self.moves {
            let envs = self.takes_by(model, step, memory, event, budget)?;
            found.extend(envs.into_iter().map(|env| (step, env)));
        }
        Ok(found)
    }

    /// The same for one of its moves.
    pub fn takes_by(
        &self,
        model: &Model,
        step: &Move,
        memory: &impl History,
        event: Event<TermId>,
        budget: &Budget,
    ) -> Result<Vec<Env>, Exhausted> {
        let (thread, edge) = (&model.threads[self.thread], self.edge(model, step));
        if edge.op.event().is_none_or(|it| it.is_send() != event.is_send()) {
            return Ok(Vec::new());
        }
        let envs = thread.picked(model, edge, Some(*event.message()), &step.env, budget)?;
        Ok(envs.iter().filter_map(|env| self.doing(model, edge, env, memory, event)).collect())
    }

    /// What the edge sends, if it is a send that is possible now.
    pub fn sending(
        &self,
        model: &Model,
        edge: &Edge,
        env: &Env,
        memory: &impl History,
    ) -> Option<(TermId, Env)> {
        let Op::Send(term) = edge.op else { return None };
        let agent = model.threads[self.thread].agent;
        let allowed = memory.allows(&model.terms, agent, edge.guard.as_ref(), env);
        allowed.then(|| memory.outgoing(&model.terms, term, env))?
    }

    /// The copy's variables after the edge, if that can be the event.
    pub fn doing(
        &self,
        model: &Model,
        edge: &Edge,
        env: &Env,
        memory: &impl History,
        event: Event<TermId>,
    ) -> Option<Env> {
        match (event, &edge.op) {
            (Event::Recv(message), &Op::Recv(pattern)) => {
                model.terms.matched(pattern, message, env)
            }
            (Event::Recv(_), _) => None,
            (Event::Send(message), _) => {
                let (sent, env) = self.sending(model, edge, env, memory)?;
                (sent == message).then_some(env)
            }
        }
    }

    /// The copy after it has taken the edge.
    pub fn past(&self, model: &Model, edge: &Edge, env: Env) -> Started {
        let env = env.keep(model.threads[self.thread].live(edge.to));
        Started { thread: self.thread, node: edge.to, env }
    }

    /// The attribution after this copy takes the edge, unless another copy has the same values.
    pub fn moved(
        &self,
        model: &Model,
        copies: &[Started],
        edge: &Edge,
        env: Env,
    ) -> Option<Vec<Started>> {
        let thread = &model.threads[self.thread];
        let moved = self.past(model, edge, env);
        let mut next = copies.to_vec();
        if let Some(index) = self.replaces {
            next.remove(index);
        }
        if let Some(own) = moved.instance(model)
            && next.iter().any(|other| other.instance(model).as_ref() == Some(&own))
        {
            return None;
        }
        let leaves_no_trace = thread.copies == Copies::Many
            && thread.groups.is_empty()
            && thread.exits(edge.to).is_empty();
        if !leaves_no_trace {
            next.insert(next.partition_point(|other| *other < moved), moved);
        }
        Some(next)
    }

    /// Whether taking a delivery leaves every future open that ignoring it does. It saves an
    /// attribution for each subset of the deliveries.
    pub fn loses_nothing(&self, model: &Model, edge: &Edge) -> bool {
        let thread = &model.threads[self.thread];
        let binders = edge.op.binders(&model.terms);
        let forced = self.moves.len() == 1
            && !binders.iter().any(|slot| thread.live(edge.to).contains(slot));
        match (self.replaces, &thread.copies) {
            (_, Copies::PerValue { .. }) => false,
            (Some(_), _) => forced,
            (None, copies) => thread.groups.is_empty() && (forced || *copies == Copies::Many),
        }
    }
}
