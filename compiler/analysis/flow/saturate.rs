//! Runs every branch of every thread at once, against all messages that may ever be sent.

use super::{EdgeFlow, Facts, Flow, Values};
use crate::analysis::index::Index;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use strandc_runtime::engine::{
    Budget, Copies, EdgeId, Env, Exhausted, Model, Node, Op, Sym, TermId, ThreadId,
};

/// A node that is reached with more values than this is taken to be reached with any.
const MOST_VALUES: usize = 32;
/// A larger value is taken to be any value of its type.
const MOST_SYMBOLS: usize = 500;

/// Which edges may be taken, given the guards that `earlier` knows to be false.
pub(super) fn saturate(model: &Model, earlier: &Flow, facts: &Facts, budget: &Budget) -> Flow {
    let run = |open, budget| Saturation::new(model, earlier, facts, open, budget).run();
    let unlimited = Budget::new(u64::MAX);
    // Where any message can arrive there is nothing to look up, and the work is linear.
    run(model.attacker.is_some(), budget)
        .or_else(|Exhausted| run(true, &unlimited))
        .expect("the budget is unlimited")
}

struct Saturation<'a> {
    model: &'a Model,
    facts: &'a Facts,
    budget: &'a Budget,
    /// Whether any message at all can arrive.
    open: bool,
    flow: Flow,
    /// For each thread, for each node, whether a run may get there.
    reached: Vec<Vec<bool>>,
    /// The values with which it may get to each node that has variables.
    seen: FxHashMap<(ThreadId, usize), Vec<Env>>,
    live_edges: u32,
    queue: VecDeque<(ThreadId, usize, Env)>,
    messages: Index<()>,
    known: FxHashSet<TermId>,
    sent: FxHashSet<(ThreadId, EdgeId, TermId)>,
    waiting: Index<(ThreadId, EdgeId, Env)>,
}

impl<'a> Saturation<'a> {
    fn new(
        model: &'a Model,
        earlier: &Flow,
        facts: &'a Facts,
        open: bool,
        budget: &'a Budget,
    ) -> Self {
        let reset = |edge: &EdgeFlow| EdgeFlow { guard: edge.guard, ..EdgeFlow::default() };
        let edges = earlier.edges.iter().map(|edges| edges.iter().map(reset).collect()).collect();
        Saturation {
            model,
            facts,
            budget,
            open,
            flow: Flow { edges, sends: Index::default() },
            reached: model.threads.iter().map(|it| vec![false; it.node_count()]).collect(),
            seen: FxHashMap::default(),
            live_edges: 0,
            queue: VecDeque::new(),
            messages: Index::default(),
            known: FxHashSet::default(),
            sent: FxHashSet::default(),
            waiting: Index::default(),
        }
    }

    fn run(mut self) -> Result<Flow, Exhausted> {
        let model = self.model;
        // Only `self` in a member of `P[*]` has a value at the start, and it may be any member.
        (0..model.threads.len()).for_each(|id| self.reach(id, 0, self.vague(id, 0)));
        while let Some((id, node, env)) = self.queue.pop_front() {
            for &edge in model.threads[id].exits(node) {
                self.budget.spend(1 + env.size() / 16)?;
                self.flow.edges[id][edge].reached = true;
                self.try_edge(id, edge, env.clone())?;
            }
        }
        Ok(self.flow)
    }

    fn try_edge(&mut self, id: ThreadId, edge: EdgeId, env: Env) -> Result<(), Exhausted> {
        let (model, terms) = (self.model, &self.model.terms);
        let thread = &model.threads[id];
        match thread.edges[edge].op {
            _ if self.facts.dead.contains(&(thread.source, edge)) => {}
            Op::Send(_) if self.flow.edges[id][edge].guard == Some(false) => {}
            Op::Send(term) => {
                if let Some(message) = self.eval(term, &env) {
                    self.send(id, edge, message)?;
                    self.take(id, edge, env, Some(message));
                }
            }
            Op::Recv(pattern) if self.open => {
                self.bind(id, edge, pattern, self.any(Sym::MSG), &env)
            }
            Op::Recv(pattern) => {
                let mut value = |node: &Node| match *node {
                    Node::Var(slot, _) => env.get(slot).map(|value| terms.node(value)),
                    _ => None,
                };
                let filled =
                    if env.size() > 0 { terms.rewrite(pattern, &mut value) } else { pattern };
                let shape = terms.shape(filled);
                let found = self.messages.overlapping(terms, shape, self.budget)?;
                for message in found.into_iter().map(|entry| entry.0).collect::<Vec<_>>() {
                    self.bind(id, edge, pattern, message, &env);
                }
                self.waiting.insert(terms, shape, (id, edge, env));
            }
            Op::Any(binder) => {
                let ty = terms.type_of(binder);
                match model.values_of(ty) {
                    values if model.is_finite(ty) && values.len() <= MOST_VALUES => {
                        values.iter().for_each(|&value| self.bind(id, edge, binder, value, &env));
                    }
                    _ => self.bind(id, edge, binder, self.any(ty), &env),
                }
            }
            Op::Fresh { binder, label } => {
                let ty = terms.type_of(binder);
                let is_single = thread.copies == Copies::One
                    && !thread.has_loop()
                    && !model.agents[thread.agent].is_member;
                let node =
                    if is_single { Node::Unsent { label, edge, ty } } else { Node::Unknown(ty) };
                self.bind(id, edge, binder, terms.intern(node), &env);
            }
            Op::Match { term, pattern } => {
                if let Some(value) = self.eval(term, &env) {
                    self.bind(id, edge, pattern, value, &env);
                }
            }
            Op::Mismatch { term, pattern } => {
                let Some(value) = self.eval(term, &env) else { return Ok(()) };
                let is_sure = !env.values().chain([value]).any(|value| terms.is_vague(value));
                if !is_sure || terms.matched(pattern, value, &env).is_none() {
                    self.take(id, edge, env, None);
                }
            }
            _ => self.take(id, edge, env, None),
        }
        Ok(())
    }

    fn eval(&self, term: TermId, env: &Env) -> Option<TermId> {
        let terms = &self.model.terms;
        terms.eval(term, env).or_else(|| terms.take_overflow().then(|| terms.shape(term)))
    }

    fn send(&mut self, id: ThreadId, edge: EdgeId, message: TermId) -> Result<(), Exhausted> {
        let (model, terms) = (self.model, &self.model.terms);
        if self.sent.insert((id, edge, message)) {
            let agent = model.agents[model.threads[id].agent].term;
            self.flow.sends.insert(terms, terms.app(Sym::PAIR, &[message, agent]), (id, edge));
        }
        if self.open || !self.known.insert(message) {
            return Ok(());
        }
        self.messages.insert(terms, message, ());
        let found = self.waiting.overlapping(terms, message, self.budget)?;
        for (id, edge, env) in found.into_iter().map(|it| it.1.clone()).collect::<Vec<_>>() {
            if let Op::Recv(pattern) = model.threads[id].edges[edge].op {
                self.bind(id, edge, pattern, message, &env);
            }
        }
        Ok(())
    }

    fn bind(&mut self, id: ThreadId, edge: EdgeId, pattern: TermId, value: TermId, env: &Env) {
        if let Some(env) = self.model.terms.matched(pattern, value, env) {
            self.take(id, edge, env, Some(value));
        }
    }

    fn take(&mut self, id: ThreadId, edge: EdgeId, mut env: Env, value: Option<TermId>) {
        let (terms, thread) = (&self.model.terms, &self.model.threads[id]);
        let flow = &mut self.flow.edges[id][edge];
        if !std::mem::replace(&mut flow.live, true) {
            flow.rank = self.live_edges;
            self.live_edges += 1;
        }
        flow.values = match (flow.values, value) {
            (_, Some(value)) if terms.is_vague(value) => Values::Unknown,
            (Values::None, Some(value)) => Values::One(value),
            (Values::One(first), Some(value)) if value != first => Values::Several,
            (values, _) => values,
        };
        for value in env.values_mut().filter(|value| terms.size(**value) > MOST_SYMBOLS) {
            *value = self.any(terms.type_of(*value));
        }
        let to = thread.edges[edge].to;
        self.reach(id, to, env.keep(thread.live(to)));
    }

    fn reach(&mut self, id: ThreadId, node: usize, env: Env) {
        let is_first = !std::mem::replace(&mut self.reached[id][node], true);
        if self.model.threads[id].live(node).is_empty() {
            return self.queue.extend(is_first.then_some((id, node, env)));
        }
        let known = self.seen.get(&(id, node)).map_or(&[][..], Vec::as_slice);
        let env = match known.len() {
            count if count > MOST_VALUES || known.contains(&env) => return,
            MOST_VALUES => self.vague(id, node),
            _ => env,
        };
        self.seen.entry((id, node)).or_insert_with(|| Vec::with_capacity(1)).push(env.clone());
        self.queue.push_back((id, node, env));
    }

    /// Any values for the variables of a node.
    fn vague(&self, id: ThreadId, node: usize) -> Env {
        let (thread, mut env) = (&self.model.threads[id], Env::default());
        for &slot in thread.live(node) {
            env.set(slot, self.any(thread.variables[slot as usize].1));
        }
        env
    }

    fn any(&self, ty: Sym) -> TermId {
        self.model.terms.intern(Node::Unknown(ty))
    }
}
