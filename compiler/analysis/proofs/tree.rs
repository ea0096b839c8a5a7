//! Unfolds a thread into the paths that some run performs, and looks on each for a cause of the
//! system form.
//!
//! A path stays unless it is proved that no run performs it. Rounds that only receive are left out,
//! since the run in which nobody waits for those deliveries has the same history. So are rounds that
//! only receive and claim, but for one on each path: an attack needs only one passing of its claim.

use super::{Answer, Prover, along};
use crate::analysis::flow::{Facts, Flow, is_seen, is_send, may_excuse, may_fail};
use crate::analysis::performed::{Cut, Performed};
use crate::analysis::reasons::{Loop, Shortfall};
use crate::analysis::stand_ins;
use crate::analysis::suspects::{Group, Kind};
use crate::base::diagnostic::Diagnostic;
use rustc_hash::FxHashSet;
use strandc_runtime::engine::paths::{Ending, PathSearch};
use strandc_runtime::engine::{Budget, Edge, EdgeId, Op, Thread, ThreadId};
use strandc_runtime::ir::Action;

pub(super) struct Tree<'a> {
    pub prover: &'a Prover<'a>,
    flow: &'a Flow,
    group: &'a Group,
    pub id: ThreadId,
    pub thread: &'a Thread,
    pub performed: Performed,
    /// The paths that end in a send, a mark or a claim.
    pub seen: Vec<Path>,
    /// A loop with more rounds than are followed.
    long_loop: Option<EdgeId>,
    /// For each edge, how often it was tried, and how often no run took it.
    tries: Vec<(u32, u32)>,
    /// The edges whose guard is not proved to be true on some path.
    doubted: FxHashSet<EdgeId>,
    path: Path,
    /// For each edge of `path`, how many edges up to it have been put to the search.
    asked: Vec<usize>,
    /// The edges that are yet to be tried, each with the length of the path before it.
    waiting: Vec<(usize, EdgeId)>,
}

#[derive(Clone, Default)]
pub(super) struct Path {
    pub edges: Vec<EdgeId>,
    /// For each edge, the node of `performed.paths` after it. Paths with equal steps share those.
    pub nodes: Vec<usize>,
    /// Its length at the end of a round that has claims and no send.
    quiet_round: Option<usize>,
    /// Its first guard that is not proved to be true, with its length up to that.
    doubt: Option<(usize, EdgeId, Shortfall)>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(
        prover: &'a Prover<'a>,
        flow: &'a Flow,
        group: &'a Group,
        id: ThreadId,
        performed: Performed,
    ) -> Self {
        let thread = &prover.model.threads[id];
        let (seen, path, asked, waiting) = Default::default();
        let tries = vec![(0, 0); thread.edges.len()];
        let mut tree = Tree {
            prover,
            flow,
            group,
            id,
            thread,
            performed,
            seen,
            long_loop: None,
            doubted: FxHashSet::default(),
            tries,
            path,
            asked,
            waiting,
        };
        tree.wait_at(0);
        tree
    }

    pub(super) fn is_finished(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Goes on until `most` paths are seen. Gives the reason for the system form, if it finds one.
    pub(super) fn grow(&mut self, most: usize, budget: &Budget) -> Option<Diagnostic> {
        while self.seen.len() < most
            && budget.spend(1 + self.path.edges.len() / 8).is_ok()
            && let Some((length, at)) = self.waiting.pop()
        {
            self.path.edges.truncate(length);
            self.path.nodes.truncate(length);
            self.path.quiet_round.take_if(|end| *end > length);
            self.path.doubt.take_if(|it| it.0 > length);
            self.asked.truncate(length);
            self.asked.push(self.asked.last().copied().unwrap_or(0));
            self.path.edges.push(at);
            self.tries[at].0 += 1;
            match self.visit(at, budget) {
                Ok(true) => self.wait_at(self.thread.edges[at].to),
                Ok(false) => {}
                Err(reason) => return Some(*reason),
            }
        }
        None
    }

    /// A loop or a guard of which it is not proved that strands can do without it. A guard does not
    /// matter if another path has the same steps, and no doubt.
    pub(super) fn doubt(&self) -> Option<(Kind, Shortfall)> {
        let sure = self.seen.iter().filter(|it| it.doubt.is_none()).map(|it| it.nodes.last());
        let sure: FxHashSet<_> = sure.collect();
        let mut unsure = self.seen.iter().filter(|it| !sure.contains(&it.nodes.last()));
        let guard =
            unsure.find_map(|it| it.doubt.clone()).map(|(_, at, why)| (Kind::Guard(at), why));
        guard.or(self.long_loop.map(|it| (Kind::Loop(it), Shortfall::Rounds(PathSearch::ROUNDS))))
    }

    /// Adds what a finished tree without a doubt has shown of each edge.
    pub(super) fn add_facts(&self, facts: &mut Facts) {
        for (at, &(tries, refuted)) in self.tries.iter().enumerate().filter(|it| it.1.0 > 0) {
            if refuted == tries {
                facts.dead.insert((self.thread.source, at));
            } else if refuted == 0
                && self.flow.of(self.id)[at].guard.is_none()
                && !self.doubted.contains(&at)
            {
                facts.idle.insert((self.thread.source, at));
            }
        }
    }

    /// The other threads of the agent that have the same steps and guards.
    pub(super) fn doubles(&self) -> impl Iterator<Item = &Thread> {
        let others = self.group.threads.iter().filter(|&&id| id != self.id);
        let is_same = |(a, b): (&Edge, &Edge)| {
            (a.from, a.to, &a.op, &a.guard) == (b.from, b.to, &b.op, &b.guard)
        };
        others.map(|&id| &self.prover.model.threads[id]).filter(move |other| {
            other.edges.len() == self.thread.edges.len()
                && other.edges.iter().zip(&self.thread.edges).all(is_same)
        })
    }

    /// Whether some path that stays ends with this send.
    pub(super) fn has(&self, send: EdgeId) -> bool {
        self.seen.iter().any(|it| it.edges.last() == Some(&send))
    }

    fn wait_at(&mut self, node: usize) {
        let exits = self.thread.exits(node).iter().rev();
        let useful = exits.filter(|&&at| self.flow.of(self.id)[at].useful);
        self.waiting.extend(useful.map(|&at| (self.path.edges.len(), at)));
    }

    /// Says whether paths go on from the last edge. An error is a reason for the system form.
    fn visit(&mut self, at: EdgeId, budget: &Budget) -> Result<bool, Box<Diagnostic>> {
        let (thread, edge) = (self.thread, &self.thread.edges[at]);
        let matters = is_seen(&edge.op) || thread.exits(edge.to).len() > 1;
        if (matters && self.is_refuted(budget))
            || (edge.op == Op::Repeat && !self.repeats(at, budget)?)
        {
            return Ok(false);
        }
        let parent = self.path.nodes.last().copied().unwrap_or(0);
        self.path.nodes.push(match edge.op.is_jump() {
            true => parent,
            false => self.performed.paths.child(thread, parent, at, None),
        });
        if !is_seen(&edge.op) {
            return Ok(true);
        }
        let first_repeat = self.closings().next();
        if let Some(repeat) = first_repeat.filter(|_| self.performed.trusts_rounds) {
            self.performed.cut.get_or_insert(Cut::Trust(repeat));
        }
        if self.flow.of(self.id)[at].guard != Some(true) {
            let question = along(self.id, &self.path.edges, Ending::IsDenied);
            match self.prover.false_guard(question, budget) {
                Answer::Run(reason) => return Err(reason.into()),
                Answer::Never => {}
                Answer::Open(why) => {
                    self.doubted.insert(at);
                    self.path.doubt.get_or_insert((self.path.edges.len(), at, why));
                }
            }
        }
        self.seen.push(self.path.clone());
        Ok(true)
    }

    /// Whether it is proved that no run performs the path. Its first dead edge is counted.
    fn is_refuted(&mut self, budget: &Budget) -> bool {
        let (edges, asked) = (&self.path.edges, self.asked.last_mut().expect("a path has an edge"));
        let new = std::mem::replace(asked, edges.len())..edges.len();
        let tests: Vec<usize> = new.filter(|&it| may_fail(&self.thread.edges[edges[it]])).collect();
        let is_dead = |position: usize| {
            let question = along(self.id, &edges[..=position], Ending::Takes);
            matches!(self.prover.ask(question, budget, Ok), Answer::Never)
        };
        let Some((&last, earlier)) = tests.split_last().filter(|it| is_dead(*it.0)) else {
            return false;
        };
        let first = earlier.iter().copied().find(|&it| is_dead(it)).unwrap_or(last);
        self.tries[edges[first]].1 += 1;
        true
    }

    /// Whether a run that breaks a claim elsewhere still does so without this step of a quiet round.
    fn can_be_left_out(&self, at: EdgeId) -> bool {
        match &self.prover.program.automata[self.thread.source].transitions[at].action {
            Action::Claim(claim) => claim.that.has_verdict() && !claim.injective,
            _ => !self.thread.edges[at].op.is_mark(),
        }
    }

    /// The edges of the path that close a round.
    fn closings(&self) -> impl Iterator<Item = EdgeId> {
        self.path.edges.iter().copied().filter(|&at| self.thread.edges[at].op == Op::Repeat)
    }

    /// Says whether paths go on after the round that the last edge closes.
    fn repeats(&mut self, repeat: EdgeId, budget: &Budget) -> Result<bool, Box<Diagnostic>> {
        let (thread, head) = (self.thread, self.thread.edges[repeat].to);
        let start = self.path.edges.iter().rposition(|&at| thread.edges[at].from == head);
        let start = start.expect("a round starts at its head");
        let round = self.path.edges[start..].to_vec();
        let has = |test: fn(&Op) -> bool| round.iter().any(|&at| test(&thread.edges[at].op));
        let model = self.prover.model;
        let may_excuse = round.iter().any(|&at| may_excuse(model, &thread.edges[at].op));
        if !(has(is_seen) || may_excuse) || self.is_refuted(budget) {
            return Ok(false);
        } else if !has(is_send) && (may_excuse || !round.iter().all(|&at| self.can_be_left_out(at)))
        {
            self.performed.cut.get_or_insert(Cut::Marks(repeat));
            return Ok(false);
        } else if !has(is_send) && self.path.quiet_round.is_some() {
            return Ok(false);
        } else if self.closings().count() > PathSearch::ROUNDS as usize {
            self.long_loop.get_or_insert(repeat);
            return Ok(false);
        }
        if !has(is_send) {
            self.path.quiet_round = Some(self.path.edges.len());
            return Ok(true);
        }
        let path = &self.path.edges;
        let stand_ins = match self.prover.repeats_for_ever(self.id, path, start, budget) {
            Some(events) if events.is_empty() => &self.performed.stand_ins,
            Some(events) => &stand_ins::of_round(model, self.flow, self.group, (self.id, &events)),
            None => return Ok(true),
        };
        if round.iter().any(|at| is_send(&thread.edges[*at].op) && !stand_ins.contains_key(at)) {
            let rounds = Loop { model, flow: self.flow, thread: self.id, repeat };
            return Err(rounds.endless(stand_ins, Some(&round)).into());
        }
        self.performed.cut.get_or_insert(Cut::StandIns(repeat));
        Ok(false)
    }
}
