//! Finds one attribution of a history that is known in full.
//!
//! [`Local`] must keep every attribution, and they multiply. Here the later events say which copy
//! to give a delivery to first, and which need not be tried at all.

use super::picks::Picks;
use super::runner::{Runner, Started, runners};
use super::{
    AgentId, Budget, Copies, Exhausted, Knowledge, Local, Memory, Model, Move, Node, Op, TermId,
};
use crate::Event;
use crate::ir::Span;
use rustc_hash::FxHashSet;

/// How many events ahead, and through how many states, the future of a copy is looked at.
const HORIZON: usize = 100;

/// The copies after an event, and the statement that has done it.
type Way = (Vec<Started>, Option<Span>);

struct Follower<'a> {
    model: &'a Model,
    agent: AgentId,
    history: &'a [Event<TermId>],
    /// What the first so many events leave behind.
    memory: (usize, Memory),
    budget: &'a Budget,
}

/// A copy takes an event.
struct Taking<'a> {
    runner: &'a Runner,
    step: &'a Move,
    copy: Started,
    way: Way,
}

/// The statement behind each event of the longest legal prefix of a history.
pub fn follow(
    model: &Model,
    agent: AgentId,
    history: &[Event<TermId>],
    budget: &Budget,
) -> Result<Vec<Option<Span>>, Exhausted> {
    if model.attacker == Some(agent) {
        return Ok(vec![None; derivable(model, history, budget)?]);
    }
    let mut follower = Follower { model, agent, history, memory: Default::default(), budget };
    let (mut spans, mut longest, mut copies) = (Vec::new(), Vec::new(), Vec::new());
    let (mut untried, mut forks) = (Vec::<(usize, Way)>::new(), FxHashSet::default());
    while spans.len() < history.len() {
        let time = spans.len();
        let ways = follower.ways(time, &copies)?;
        if ways.len() <= 1 || forks.insert((time, copies)) {
            untried.extend(ways.into_iter().rev().map(|way| (time, way)));
        }
        if untried.last().is_none_or(|it| it.0 < time) && time > longest.len() {
            longest.clone_from(&spans);
        }
        let Some((time, (next, span))) = untried.pop() else { return Ok(longest) };
        spans.truncate(time);
        spans.push(span);
        copies = next;
    }
    Ok(spans)
}

/// Every message that the agent may send after a legal history.
pub fn sends_after(
    model: &Model,
    agent: AgentId,
    history: &[Event<TermId>],
    budget: &Budget,
) -> Result<Vec<TermId>, Exhausted> {
    let mut local = Local::new(agent);
    for &event in history {
        let Some((next, _)) = local.after(model, event, budget)? else { break };
        local = next;
    }
    local.sends(model, budget)
}

/// How many events of the attacker's history come before the first send that she cannot make.
fn derivable(
    model: &Model,
    history: &[Event<TermId>],
    budget: &Budget,
) -> Result<usize, Exhausted> {
    let mut knowledge = Knowledge::new(model, std::iter::empty());
    for (time, event) in history.iter().enumerate() {
        budget.spend(1)?;
        if event.is_send() && !knowledge.derives(*event.message()) {
            return Ok(time);
        }
        knowledge.learn(*event.message());
    }
    Ok(history.len())
}

impl Follower<'_> {
    /// The ways to attribute an event that may be needed, the likeliest first.
    fn ways(&mut self, time: usize, copies: &[Started]) -> Result<Vec<Way>, Exhausted> {
        self.recall(time)?;
        let (model, event) = (self.model, self.history[time]);
        let agent = &model.agents[self.agent];
        let runners = runners(model, &agent.threads, copies, Picks::Late, self.budget)?;
        let mut takings = Vec::new();
        for runner in &runners {
            for (step, env) in runner.takes(model, &self.memory.1, event, self.budget)? {
                let edge = runner.edge(self.model, step);
                let copy = runner.past(model, edge, env.clone());
                let Some(next) = runner.moved(model, copies, edge, env) else { continue };
                self.budget.spend(1 + 4 * next.len())?;
                takings.push(Taking { runner, step, copy, way: (next, edge.span) });
            }
        }
        let may_ignore = agent.listens && !event.is_send();
        let (mut useful, mut idle) = (Vec::new(), Vec::new());
        let is_alone = takings.len() == 1 && !may_ignore;
        for taking in takings {
            match if is_alone { Some(time) } else { self.next_send(&taking.copy, time + 1)? } {
                Some(when) => useful.push((when, taking)),
                None => idle.push(taking),
            }
        }
        useful.sort_by_key(|it| it.0);
        let is_covered = useful.iter().any(|it| self.loses_nothing(&it.1));
        let mut ways: Vec<Way> = useful.into_iter().map(|it| it.1.way).collect();
        if !may_ignore {
            ways.extend(idle.into_iter().map(|it| it.way));
        } else if !is_covered {
            ways.push(self.ignoring(time, copies, idle)?);
        }
        Ok(ways)
    }

    /// Leaves a delivery to no thread, or to one of the `idle` if that is as good: they send no more.
    fn ignoring(
        &self,
        time: usize,
        copies: &[Started],
        idle: Vec<Taking<'_>>,
    ) -> Result<Way, Exhausted> {
        let span = idle.first().and_then(|it| it.way.1);
        for taking in idle {
            let (id, thread) = (taking.runner.thread, &self.model.threads[taking.runner.thread]);
            let start = Started { thread: id, node: 0, env: thread.start.clone() };
            let before = taking.runner.replaces.map_or(&start, |index| &copies[index]);
            let blocks_none = !matches!(thread.copies, Copies::PerValue { .. })
                && (taking.runner.replaces.is_some() || thread.groups.is_empty());
            if self.loses_nothing(&taking)
                || blocks_none && self.next_send(before, time + 1)?.is_none()
            {
                return Ok(taking.way);
            }
        }
        Ok((copies.to_vec(), span))
    }

    /// A copy that cannot be had again loses the values that it could have picked.
    fn loses_nothing(&self, Taking { runner, step, .. }: &Taking<'_>) -> bool {
        let (thread, edge) = (&self.model.threads[runner.thread], runner.edge(self.model, step));
        let is_spare = runner.replaces.is_none() && thread.copies == Copies::Many;
        runner.loses_nothing(self.model, edge)
            && (is_spare || thread.unpicked(self.model, edge, &step.env).is_empty())
    }

    /// A time before which the copy can do none of the sends from `from` on, even if it has all the
    /// deliveries to itself. `None` if it can do none at all.
    fn next_send(&self, copy: &Started, from: usize) -> Result<Option<usize>, Exhausted> {
        let model = self.model;
        let runner = |it: &Started| {
            Runner::new(model, it.thread, None, (it.node, &it.env), Picks::Late, self.budget)
        };
        let (mut states, mut seen) = (vec![runner(copy)?], FxHashSet::default());
        if states[0].moves.is_empty() {
            return Ok(None);
        }
        for (time, &event) in self.history.iter().enumerate().skip(from) {
            if (time - from).max(states.len()) > HORIZON {
                return Ok(Some(time));
            }
            self.budget.spend(states.len())?;
            let mut next = Vec::new();
            for state in &states {
                if let Event::Send(message) = event {
                    if state.moves.iter().any(|step| self.may_send(state, step, message)) {
                        return Ok(Some(time));
                    }
                    continue;
                }
                for (step, env) in state.takes(model, &self.memory.1, event, self.budget)? {
                    let copy = state.past(model, state.edge(self.model, step), env);
                    if seen.insert(copy.clone()) {
                        next.push(runner(&copy)?);
                    }
                }
            }
            states.extend(next);
        }
        Ok(None)
    }

    /// Whether the move sends the message, with any guard true and any number on a fresh value.
    fn may_send(&self, runner: &Runner, step: &Move, message: TermId) -> bool {
        let terms = &self.model.terms;
        let Op::Send(term) = runner.edge(self.model, step).op else { return false };
        let filled = terms.rewrite(term, &mut |node| match *node {
            Node::Var(slot, _) => step.env.get(slot).map(|value| terms.node(value)),
            _ => None,
        });
        let unnumbered = terms.rewrite(filled, &mut |node| match *node {
            Node::Unsent { ty, .. } => Some(Node::Unknown(ty)),
            _ => None,
        });
        terms.overlap(terms.shape(unnumbered), message)
    }

    /// Sets the memory to that of the events before `time`.
    fn recall(&mut self, time: usize) -> Result<(), Exhausted> {
        if self.memory.0 > time {
            self.memory = Default::default();
        }
        let (known, memory) = &mut self.memory;
        self.budget.spend(time - *known)?;
        for &event in &self.history[*known..time] {
            memory.add(&self.model.terms, self.agent, event);
        }
        *known = time;
        Ok(())
    }
}
