//! One agent in a random run. It keeps one attribution of its history, where [`Local`] keeps all, and
//! gives an `any` its value only in the step that reads it.
//!
//! Unfinished copies of replicated threads pile up in a long run. So that a step does not cost more
//! as they do, only a few are *awake*, and the others are not asked what they can do.
//!
//! [`Local`]: super::Local

use super::picks::Picks;
use super::runner::{History, Instance, Runner, Started, may_start, runners};
use super::{
    AgentId, Budget, Condition, Edge, Env, Exhausted, Ledger, Memory, Model, Move, Node, Op,
    TermId, Terms,
};
use crate::Event;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

/// So many of the copies that moved last stay awake, and so many others are woken at random.
const RECENT: usize = 12;
const WOKEN: usize = 4;

pub struct Walker<'a> {
    model: &'a Model,
    budget: &'a Budget,
    agent: AgentId,
    history: Indexed<'a>,
    /// The threads of which a new copy may start.
    starters: Vec<Runner>,
    /// Sorted by where they are.
    awake: Vec<Unfinished>,
    asleep: Vec<Unfinished>,
    /// Those that some copy has taken.
    instances: FxHashSet<Instance>,
    /// How many events its threads have done.
    clock: usize,
}

/// A copy that has started, and has moves left.
struct Unfinished {
    at: Started,
    runner: Runner,
    moved: usize,
}

/// A move of a new copy, or of the awake one at this position.
#[derive(Clone, Copy)]
struct Next<'a> {
    copy: Option<usize>,
    runner: &'a Runner,
    step: &'a Move,
}

/// A receive that a copy waits at.
pub struct Awaited<'a> {
    /// It may match more than [`Walker::takes`] allows.
    pub pattern: TermId,
    pub env: Env,
    by: Next<'a>,
}

/// A history in which a guard costs the same however long it is.
struct Indexed<'a> {
    sent: Ledger<'a>,
    received: Ledger<'a>,
    /// Only the fresh values that are used up.
    fresh: Memory,
}

impl History for Indexed<'_> {
    fn allows(&self, _: &Terms, _: AgentId, guard: Option<&Condition>, env: &Env) -> bool {
        Condition::allows(guard, |atom| match atom {
            Event::Send(pattern) => !self.sent.matching(pattern, env).is_empty(),
            Event::Recv(pattern) => !self.received.matching(pattern, env).is_empty(),
        })
    }

    fn outgoing(&self, terms: &Terms, term: TermId, env: &Env) -> Option<(TermId, Env)> {
        self.fresh.outgoing(terms, term, env)
    }
}

impl<'a> Walker<'a> {
    pub fn new(model: &'a Model, agent: AgentId, budget: &'a Budget) -> Result<Self, Exhausted> {
        let ledger = || Ledger::new(&model.terms, budget);
        Ok(Walker {
            model,
            budget,
            agent,
            history: Indexed { sent: ledger(), received: ledger(), fresh: Memory::default() },
            starters: runners(model, &model.agents[agent].threads, &[], Picks::Late, budget)?,
            awake: Vec::new(),
            asleep: Vec::new(),
            instances: FxHashSet::default(),
            clock: 0,
        })
    }

    /// Leaves awake the copies that moved last, and a few others. `pick` chooses among a number of
    /// options. Says whether any are asleep.
    pub fn wake_some(&mut self, mut pick: impl FnMut(usize) -> usize) -> bool {
        if self.awake.len() + self.asleep.len() <= RECENT + WOKEN {
            self.wake_all();
            return false;
        }
        self.awake.sort_by_key(|copy| Reverse(copy.moved));
        self.asleep.extend(self.awake.drain(RECENT.min(self.awake.len())..));
        while self.awake.len() < RECENT + WOKEN {
            self.awake.push(self.asleep.swap_remove(pick(self.asleep.len())));
        }
        self.awake.sort_by(|a, b| a.at.cmp(&b.at));
        true
    }

    pub fn wake_all(&mut self) {
        self.awake.append(&mut self.asleep);
        self.awake.sort_by(|a, b| a.at.cmp(&b.at));
    }

    /// Messages that its threads may send now, with at least one for each send that is possible.
    /// `pick` chooses among a number of options.
    pub fn sends(&self, pick: &mut impl FnMut(usize) -> usize) -> Result<Vec<TermId>, Exhausted> {
        let (model, mut messages) = (self.model, Vec::new());
        for next @ Next { runner, step, .. } in self.moves() {
            let (thread, edge) = (&model.threads[runner.thread], runner.edge(model, step));
            self.budget.spend(1)?;
            let Op::Send(term) = edge.op else { continue };
            // Only a guard or arithmetic can make the send depend on the values.
            let envs = match edge.guard.is_some() || model.terms.computes(term) {
                true => thread.picked(model, edge, None, &step.env, self.budget)?,
                false => Vec::from_iter(thread.drawn(model, edge, &step.env, pick)),
            };
            for env in envs {
                self.budget.spend(model.terms.size(term))?;
                if let Some((message, env)) = runner.sending(model, edge, &env, &self.history)
                    && self.after(next, edge, env).is_some()
                {
                    messages.push(message);
                }
            }
        }
        messages.sort_unstable();
        messages.dedup();
        Ok(messages)
    }

    /// The receives that its threads wait at.
    pub fn awaits(&self) -> Result<Vec<Awaited<'_>>, Exhausted> {
        let (model, mut awaited) = (self.model, Vec::new());
        for by @ Next { runner, step, .. } in self.moves() {
            let (thread, edge) = (&model.threads[runner.thread], runner.edge(model, step));
            let Op::Recv(pattern) = edge.op else { continue };
            self.budget.spend(1)?;
            if model.terms.computes(pattern) {
                let envs = thread.picked(model, edge, None, &step.env, self.budget)?;
                awaited.extend(envs.into_iter().map(|env| Awaited { pattern, env, by }));
                continue;
            }
            let mut open = thread.unpicked(model, edge, &step.env);
            let pattern = match open.is_empty() {
                true => pattern,
                false => model.terms.rewrite(pattern, &mut |node| match *node {
                    Node::Var(slot, ty) if open.contains(&slot) => {
                        open.retain(|&other| other != slot);
                        Some(Node::Bind(slot, ty))
                    }
                    _ => None,
                }),
            };
            awaited.push(Awaited { pattern, env: step.env.clone(), by });
        }
        Ok(awaited)
    }

    /// Whether the copy that waits can take the message.
    pub fn takes(&self, awaited: &Awaited<'_>, message: TermId) -> Result<bool, Exhausted> {
        Ok(!self.ways(awaited.by, Event::Recv(message))?.is_empty())
    }

    /// Adds an event, and says whether that was legal. If threads can do it, `pick` chooses one.
    /// What the attacker sends is not checked.
    pub fn perform(
        &mut self,
        event: Event<TermId>,
        pick: impl FnOnce(usize) -> usize,
    ) -> Result<bool, Exhausted> {
        let (model, mut ways) = (self.model, Vec::new());
        for next in self.moves() {
            ways.extend(self.ways(next, event)?.into_iter().map(|after| (next.copy, after)));
        }
        if !ways.is_empty() {
            let (copy, after) = ways.swap_remove(pick(ways.len()));
            self.advance(copy, after)?;
        } else if model.attacker != Some(self.agent)
            && (event.is_send() || !model.agents[self.agent].listens)
        {
            return Ok(false);
        }
        match event {
            Event::Send(message) => {
                self.history.sent.insert(message);
                self.history.fresh.use_fresh(&model.terms, message);
            }
            Event::Recv(message) => self.history.received.insert(message),
        }
        Ok(true)
    }

    pub fn has_received(&self, message: TermId) -> bool {
        self.history.received.all().contains(&message)
    }

    /// Puts an awake copy, or a new one, in another place.
    fn advance(&mut self, copy: Option<usize>, at: Started) -> Result<(), Exhausted> {
        let model = self.model;
        if let Some(position) = copy {
            self.awake.remove(position);
        } else {
            let may_start = may_start(model, std::slice::from_ref(&at));
            self.starters.retain(|runner| may_start(runner.thread));
        }
        self.instances.extend(at.instance(model));
        self.clock += 1;
        let place = (at.node, &at.env);
        let runner = Runner::new(model, at.thread, None, place, Picks::Late, self.budget)?;
        if !runner.moves.is_empty() {
            let position = self.awake.partition_point(|other| other.at < at);
            self.awake.insert(position, Unfinished { at, runner, moved: self.clock });
        }
        Ok(())
    }

    /// The copy after each way in which the move can be the event.
    fn ways(&self, next: Next<'_>, event: Event<TermId>) -> Result<Vec<Started>, Exhausted> {
        let (model, Next { runner, step, .. }) = (self.model, next);
        self.budget.spend(1)?;
        let envs = runner.takes_by(model, step, &self.history, event, self.budget)?;
        let after = |env| self.after(next, runner.edge(model, step), env);
        Ok(envs.into_iter().filter_map(after).collect())
    }

    /// The copy after it takes the edge, unless another copy has the same values.
    fn after(&self, next: Next<'_>, edge: &Edge, env: Env) -> Option<Started> {
        let after = next.runner.past(self.model, edge, env);
        let is_own =
            || next.copy.is_some_and(|it| self.awake[it].at.instance(self.model).is_some());
        let is_taken = after.instance(self.model).is_some_and(|it| self.instances.contains(&it));
        (!is_taken || is_own()).then_some(after)
    }

    /// Of awake copies that are alike, the first stands for all.
    fn moves(&self) -> impl Iterator<Item = Next<'_>> {
        let awake = &self.awake;
        let unlike = (0..awake.len()).filter(|&it| it == 0 || awake[it].at != awake[it - 1].at);
        let old = unlike.map(|position| (Some(position), &awake[position].runner));
        let runners = old.chain(self.starters.iter().map(|runner| (None, runner)));
        runners.flat_map(|(copy, runner)| {
            runner.moves.iter().map(move |step| Next { copy, runner, step })
        })
    }
}
