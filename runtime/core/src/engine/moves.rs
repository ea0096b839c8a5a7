//! What one copy of a thread can do next.

use super::picks::Picks;
use super::{Budget, EdgeId, Env, Exhausted, Model, Node, Op, Slot, Sym, TermId, Thread};
use rustc_hash::FxHashSet;

/// A send, receive or mark that a copy can reach by silent steps alone.
#[derive(Clone, Debug)]
pub struct Move {
    pub edge: EdgeId,
    /// The variables just before it.
    pub env: Env,
    /// The silent steps on the way, apart from jumps that do not enter a loop.
    pub via: Vec<Passed>,
}

/// A silent step.
#[derive(Clone, Copy, Debug)]
pub struct Passed {
    pub edge: EdgeId,
    /// The value that an `Any` picked.
    pub picked: Option<TermId>,
}

/// Whether marks and claims are moves of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marks {
    /// They are, and so are labels and assumptions.
    Stop,
    /// They are, as for `finally`, but labels and assumptions are not.
    Stated,
    Pass,
}

impl Thread {
    /// The moves of a copy at `node`, over the edges that `usable` accepts. Silent steps commit
    /// to nothing: a branch is picked by its first move.
    pub fn moves(
        &self,
        model: &Model,
        at: (usize, &Env),
        marks: Marks,
        usable: impl Fn(EdgeId) -> bool,
        budget: &Budget,
    ) -> Result<Vec<Move>, Exhausted> {
        Ok(self.moves_or_end(model, at, marks, usable, budget)?.0)
    }

    /// As [`Thread::moves`] with [`Marks::Stop`], which gives each move with one way to it. Here it
    /// comes with enough ways for all values that `kept` can have, although no step may read them.
    pub fn ways(
        &self,
        model: &Model,
        at: (usize, &Env),
        kept: &[Slot],
        usable: impl Fn(EdgeId) -> bool,
        budget: &Budget,
    ) -> Result<Vec<Move>, Exhausted> {
        let how = (Marks::Stop, Picks::Early, kept);
        let (mut moves, _) = self.moves_keeping(model, at, how, usable, budget)?;
        if !kept.is_empty() {
            let mut seen = FxHashSet::default();
            moves.retain_mut(|it| {
                it.env = std::mem::take(&mut it.env).keep(self.live(self.edges[it.edge].from));
                let way: Vec<&Op> = it.via.iter().map(|step| &self.edges[step.edge].op).collect();
                seen.insert((it.edge, it.env.clone(), way))
            });
        }
        Ok(moves)
    }

    /// The moves, and whether silent steps alone can end the thread.
    pub fn moves_or_end(
        &self,
        model: &Model,
        at: (usize, &Env),
        marks: Marks,
        usable: impl Fn(EdgeId) -> bool,
        budget: &Budget,
    ) -> Result<(Vec<Move>, bool), Exhausted> {
        self.moves_picking(model, at, (marks, Picks::Early), usable, budget)
    }

    pub(super) fn moves_picking(
        &self,
        model: &Model,
        at: (usize, &Env),
        (marks, picks): (Marks, Picks),
        usable: impl Fn(EdgeId) -> bool,
        budget: &Budget,
    ) -> Result<(Vec<Move>, bool), Exhausted> {
        self.moves_keeping(model, at, (marks, picks, &[]), usable, budget)
    }

    fn moves_keeping(
        &self,
        model: &Model,
        (node, env): (usize, &Env),
        (marks, picks, kept): (Marks, Picks, &[Slot]),
        usable: impl Fn(EdgeId) -> bool,
        budget: &Budget,
    ) -> Result<(Vec<Move>, bool), Exhausted> {
        let mut moves = Vec::new();
        let mut seen = FxHashSet::default();
        let exits = |node| {
            budget.spend(self.exits(node).len() / 8)?;
            Ok(self.exits(node).iter().rev().copied().filter(|&edge| usable(edge)))
        };
        let mut waiting: Vec<Move> =
            exits(node)?.map(|edge| Move { edge, env: env.clone(), via: Vec::new() }).collect();
        while let Some(next) = waiting.pop() {
            budget.spend(1 + (next.via.len() + next.env.size()) / 16)?;
            let edge = &self.edges[next.edge];
            let is_move = match (&edge.op, marks) {
                (Op::Claim(name, _), Marks::Stated) => !model.asides.contains(name),
                (op, Marks::Stop | Marks::Stated) if op.is_mark() => true,
                (op, _) => op.event().is_some(),
            };
            if is_move {
                moves.push(next);
                continue;
            }
            if let Op::Match { term, pattern } | Op::Mismatch { term, pattern } = edge.op {
                budget.spend((model.terms.size(term) + model.terms.size(pattern)) / 32)?;
            }
            let step = |env| silent_step(model, next.edge, &edge.op, env);
            let after = match (picks, &edge.op) {
                (Picks::Late, Op::Any(_)) => vec![(next.env, None)],
                (Picks::Late, Op::Match { .. } | Op::Mismatch { .. }) => {
                    let envs = self.picked(model, edge, None, &next.env, budget)?;
                    envs.into_iter().flat_map(step).collect()
                }
                // Each value is paid for below. Too many are not listed at all.
                (Picks::Early, &Op::Any(binder)) => {
                    budget.afford(model.values_of(model.terms.type_of(binder)).len())?;
                    step(next.env)
                }
                _ => step(next.env),
            };
            let way = next.via.iter().map(|it| it.edge).chain([next.edge]);
            let named = self.named(model, way, kept);
            for (env, picked) in after.into_iter().rev() {
                budget.spend(1)?;
                let env = if kept.is_empty() {
                    env.keep(self.live(edge.to))
                } else {
                    let mut slots = [self.live(edge.to), kept].concat();
                    slots.sort_unstable();
                    slots.dedup();
                    env.keep(&slots)
                };
                if !seen.insert((edge.to, env.clone(), named.clone())) {
                    continue;
                }
                let mut via = next.via.clone();
                if !edge.op.is_jump() || self.is_loop_head(edge.to) {
                    via.push(Passed { edge: next.edge, picked });
                }
                waiting.extend(exits(edge.to)?.map(|edge| Move {
                    edge,
                    env: env.clone(),
                    via: via.clone(),
                }));
            }
        }
        let mut passed = seen.iter().map(|&(node, ..)| node).chain([node]);
        Ok((moves, passed.any(|node| self.exits(node).is_empty())))
    }

    /// The steps of a way that may name an agent. A claim trusts an agent that is picked and not one
    /// that is named, so two ways with the same values are alike only if they share these steps.
    fn named(
        &self,
        model: &Model,
        way: impl Iterator<Item = EdgeId>,
        kept: &[Slot],
    ) -> Vec<EdgeId> {
        match kept.iter().any(|&slot| self.variables[slot as usize].1 == Sym::AGENT) {
            true => way.filter(|&id| self.edges[id].may_name_agent(&model.terms)).collect(),
            false => Vec::new(),
        }
    }
}

/// The environments that a silent operation can leave.
fn silent_step(model: &Model, edge: EdgeId, op: &Op, mut env: Env) -> Vec<(Env, Option<TermId>)> {
    let terms = &model.terms;
    let after = match *op {
        Op::Any(binder) => {
            let values = model.values_of(terms.type_of(binder)).iter();
            return values
                .filter_map(|&value| Some((terms.matched(binder, value, &env)?, Some(value))))
                .collect();
        }
        Op::Fresh { binder, label } => {
            if let Node::Bind(slot, ty) = terms.node(binder) {
                env.set(slot, terms.intern(Node::Unsent { label, edge, ty }));
            }
            Some(env)
        }
        Op::Match { term, pattern } => {
            terms.eval(term, &env).and_then(|value| terms.matched(pattern, value, &env))
        }
        Op::Mismatch { term, pattern } => terms
            .eval(term, &env)
            .is_some_and(|value| terms.matched(pattern, value, &env).is_none())
            .then_some(env),
        _ => Some(env),
    };
    after.into_iter().map(|env| (env, None)).collect()
}
