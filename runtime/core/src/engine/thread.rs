//! A thread as a control graph over interned terms.

use super::{AgentId, Condition, Env, Node, Slot, Sym, TermId, Terms};
use crate::ir::Span;
use crate::{Event, Name};
use rustc_hash::FxHashSet;

/// The position of an edge in its thread, and of its transition in the automaton it came from.
pub type EdgeId = usize;

/// A control graph. It starts at node 0, and every edge but `Repeat` leads to a higher node.
pub struct Thread {
    pub agent: AgentId,
    /// The position in the IR of the automaton or strand that it came from.
    pub source: usize,
    pub copies: Copies,
    /// The value of `self`, in a thread of `P[*]`.
    pub start: Env,
    /// The name and type of each slot.
    pub variables: Vec<(Name, Sym)>,
    /// The conflict groups that it is in.
    pub groups: Vec<usize>,
    pub edges: Vec<Edge>,
    exits: Adjacency,
    entering: Adjacency,
    nodes: Vec<NodeFacts>,
    has_loop: bool,
    fresh_steps: usize,
}

#[derive(Clone, Default)]
struct NodeFacts {
    /// The variables that may be read from here on, sorted.
    live: Box<[Slot]>,
    is_loop_head: bool,
}

/// Some edges for each node, in one list.
struct Adjacency {
    edges: Vec<EdgeId>,
    /// Where those of each node begin, and where the last end.
    starts: Vec<u32>,
}

impl Adjacency {
    fn new(node_count: usize, edges: &[Edge], node: impl Fn(&Edge) -> usize) -> Adjacency {
        let mut starts = vec![0; node_count + 1];
        edges.iter().for_each(|edge| starts[node(edge) + 1] += 1);
        (0..node_count).for_each(|node| starts[node + 1] += starts[node]);
        let mut sorted: Vec<EdgeId> = (0..edges.len()).collect();
        sorted.sort_by_key(|&id| node(&edges[id]));
        Adjacency { edges: sorted, starts }
    }

    fn of(&self, node: usize) -> &[EdgeId] {
        &self.edges[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

/// How many copies of a thread may run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Copies {
    One,
    Many,
    /// One for each choice of values for `key`, all of which are bound at `node`.
    PerValue {
        key: Vec<Slot>,
        node: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub op: Op,
    pub guard: Option<Condition>,
    pub span: Option<Span>,
}

/// An [`Action`](crate::ir::Action) over interned terms. `Fresh` and `Any` hold a [`Node::Bind`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Send(TermId),
    Recv(TermId),
    Fresh { binder: TermId, label: Sym },
    Any(TermId),
    Match { term: TermId, pattern: TermId },
    Mismatch { term: TermId, pattern: TermId },
    Mark(Sym),
    Claim(Sym, Vec<TermId>),
    Branch,
    Repeat,
    Skip,
}

impl Thread {
    /// A thread that runs once, with no variables bound at its start.
    pub fn new(terms: &Terms, agent: AgentId, source: usize, edges: Vec<Edge>) -> Thread {
        let count = edges.iter().map(|edge| edge.from.max(edge.to)).max().unwrap_or(0) + 1;
        let mut nodes = vec![NodeFacts::default(); count];
        for edge in &edges {
            nodes[edge.to].is_loop_head |= edge.op == Op::Repeat;
        }
        let mut thread = Thread {
            agent,
            source,
            copies: Copies::One,
            start: Env::default(),
            variables: Vec::new(),
            groups: Vec::new(),
            exits: Adjacency::new(count, &edges, |edge| edge.from),
            entering: Adjacency::new(count, &edges, |edge| edge.to),
            fresh_steps: edges.iter().filter(|edge| matches!(edge.op, Op::Fresh { .. })).count(),
            edges,
            has_loop: nodes.iter().any(|node| node.is_loop_head),
            nodes,
        };
        while thread.extend_liveness(terms) && thread.has_loop() {}
        thread
    }

    /// One backward pass. Says whether anything changed.
    fn extend_liveness(&mut self, terms: &Terms) -> bool {
        let mut changed = false;
        for node in (0..self.nodes.len()).rev() {
            let mut live = Vec::new();
            for edge in self.exits(node).iter().map(|&id| &self.edges[id]) {
                let bound = edge.op.binders(terms);
                live.extend(self.nodes[edge.to].live.iter().filter(|slot| !bound.contains(slot)));
                live.extend(edge.reads(terms));
            }
            live.sort_unstable();
            live.dedup();
            changed |= *live != *self.nodes[node].live;
            self.nodes[node].live = live.into();
        }
        changed
    }

    /// Keeps the key of a `PerValue` thread for ever, to tell its copies apart.
    pub(super) fn keep_alive(&mut self, key: &[Slot]) {
        for node in &mut self.nodes {
            let mut live = [&node.live, key].concat();
            live.sort_unstable();
            live.dedup();
            node.live = live.into();
        }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn exits(&self, node: usize) -> &[EdgeId] {
        self.exits.of(node)
    }

    pub fn entering(&self, node: usize) -> &[EdgeId] {
        self.entering.of(node)
    }

    /// How many of its edges make a fresh value.
    pub fn fresh_steps(&self) -> usize {
        self.fresh_steps
    }

    pub fn live(&self, node: usize) -> &[Slot] {
        &self.nodes[node].live
    }

    pub fn is_loop_head(&self, node: usize) -> bool {
        self.nodes[node].is_loop_head
    }

    pub fn has_loop(&self) -> bool {
        self.has_loop
    }

    /// Each `Repeat` edge, with the edges on the way to it from its loop's head. Only edges that
    /// `usable` accepts count.
    pub fn loops(&self, usable: impl Fn(EdgeId) -> bool) -> Vec<(EdgeId, Vec<EdgeId>)> {
        if !self.has_loop() {
            return Vec::new();
        }
        let repeats = self.edges.iter().enumerate().filter(|(_, edge)| edge.op == Op::Repeat);
        repeats.filter(|&(id, _)| usable(id)).map(|(id, _)| (id, self.body(id, &usable))).collect()
    }

    /// Those edges for one `Repeat` edge, in order.
    pub fn body(&self, repeat: EdgeId, usable: impl Fn(EdgeId) -> bool) -> Vec<EdgeId> {
        let (repeat, mut body) = (&self.edges[repeat], Vec::new());
        let mut seen = FxHashSet::from_iter([repeat.to]);
        let mut waiting = vec![repeat.from];
        while let Some(node) = waiting.pop() {
            if seen.insert(node) {
                for &id in self.entering(node).iter().filter(|&&id| usable(id)) {
                    body.push(id);
                    waiting.push(self.edges[id].from);
                }
            }
        }
        body.sort_unstable();
        body
    }
}

impl Edge {
    /// The variables whose earlier values the edge reads.
    pub fn reads(&self, terms: &Terms) -> Vec<Slot> {
        let mut read = Vec::new();
        let mut scan = |parts: &[TermId]| {
            let mut own = Vec::new();
            for &part in parts.iter().filter(|&&part| terms.summary(part).open) {
                terms.walk(part, &mut |_, node| match node {
                    Node::Bind(slot, _) => own.push(*slot),
                    Node::Var(slot, _) if !own.contains(slot) => read.push(*slot),
                    _ => {}
                });
            }
        };
        scan(&self.op.terms());
        for (atom, _) in self.atoms() {
            scan(&[*atom.message()]);
        }
        read
    }

    /// Whether it may bind a variable to an agent that the thread's text names, or to a term with one.
    pub(super) fn may_name_agent(&self, terms: &Terms) -> bool {
        let Op::Match { term, pattern } = self.op else { return false };
        let mut may = false;
        terms.walk(term, &mut |part, node| {
            let ty = terms.type_of(part);
            may |= ty == Sym::AGENT || (matches!(node, Node::Var(..)) && ty != Sym::INT);
        });
        may && terms.binds(pattern)
    }

    /// The events that the guard asks about, each with whether it helps to make the guard true.
    pub fn atoms(&self) -> Vec<(Event<TermId>, bool)> {
        let mut atoms = Vec::new();
        if let Some(guard) = &self.guard {
            guard.collect_atoms(true, &mut atoms);
        }
        atoms
    }
}

impl Op {
    pub fn event(&self) -> Option<Event<TermId>> {
        match *self {
            Op::Send(term) => Some(Event::Send(term)),
            Op::Recv(pattern) => Some(Event::Recv(pattern)),
            _ => None,
        }
    }

    /// Whether it only moves control.
    pub fn is_jump(&self) -> bool {
        matches!(self, Op::Branch | Op::Repeat | Op::Skip)
    }

    /// Whether it is a mark or a claim.
    pub fn is_mark(&self) -> bool {
        matches!(self, Op::Mark(_) | Op::Claim(..))
    }

    /// The variables that have a new value afterwards.
    pub fn binders(&self, terms: &Terms) -> Vec<Slot> {
        match *self {
            Op::Recv(pattern)
            | Op::Any(pattern)
            | Op::Fresh { binder: pattern, .. }
            | Op::Match { pattern, .. } => terms.binders(pattern),
            _ => Vec::new(),
        }
    }

    /// Its terms, in the order in which they are evaluated.
    pub fn terms(&self) -> Vec<TermId> {
        let mut all = Vec::new();
        self.map(|term| {
            all.push(term);
            term
        });
        all
    }

    /// The same operation on other terms.
    pub fn map(&self, mut convert: impl FnMut(TermId) -> TermId) -> Op {
        match *self {
            Op::Send(term) => Op::Send(convert(term)),
            Op::Recv(pattern) => Op::Recv(convert(pattern)),
            Op::Fresh { binder, label } => Op::Fresh { binder: convert(binder), label },
            Op::Any(binder) => Op::Any(convert(binder)),
            Op::Match { term, pattern } => {
                Op::Match { term: convert(term), pattern: convert(pattern) }
            }
            Op::Mismatch { term, pattern } => {
                Op::Mismatch { term: convert(term), pattern: convert(pattern) }
            }
            Op::Claim(name, ref terms) => {
                Op::Claim(name, terms.iter().copied().map(convert).collect())
            }
            Op::Mark(_) | Op::Branch | Op::Repeat | Op::Skip => self.clone(),
        }
    }
}
