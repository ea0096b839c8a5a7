//! Bundles: snapshots of an execution.

use super::{Edge, Node, Strand, StrandId, StrandSpace};
use crate::enumerate::reachable;
use crate::history::GlobalState;
use crate::{Event, Name};
use std::collections::BTreeMap;
use std::fmt;

/// A graph that satisfies B1–B5 in its space. [`StrandSpace::bundle`] makes one.
#[derive(Clone, PartialEq, Eq)]
pub struct Bundle<'s> {
    pub(super) space: &'s StrandSpace,
    /// The positive B-heights. By B3 they give the nodes and the `⇒` edges.
    pub(super) heights: BTreeMap<StrandId, usize>,
    /// The sender of each negative node. By B2 they give the `→` edges.
    pub(super) senders: BTreeMap<Node, Node>,
}

impl StrandSpace {
    /// Every bundle with at most `max_nodes` nodes whose copies of each replicated strand are
    /// numbered in an order in which they can start. Their number is exponential in the bound.
    pub fn bundles(&self, max_nodes: usize) -> Vec<Bundle<'_>> {
        let bundle = |(heights, senders)| Bundle { space: self, heights, senders };
        let found = reachable(Default::default(), |parts: &(_, _)| {
            let smaller = bundle(parts.clone());
            let room = smaller.nodes().count() < max_nodes;
            let larger = if room { smaller.extensions() } else { Vec::new() };
            larger.into_iter().map(|larger| (larger.heights, larger.senders)).collect()
        });
        found.into_iter().map(bundle).collect()
    }
}

impl<'s> Bundle<'s> {
    /// The nodes, strand by strand.
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.heights.iter().flat_map(|(s, &height)| (1..=height).map(|i| Node::new(s.clone(), i)))
    }

    /// The `→` edges, then the `⇒` edges.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        let sends = self.senders.iter().map(|(to, from)| Edge::Send(from.clone(), to.clone()));
        sends.chain(self.nodes().filter_map(|to| Some(Edge::Next(to.previous()?, to))))
    }

    /// `B-height(s)`: the largest `i` with `⟨s, i⟩` in the bundle, or 0.
    pub fn strand_height(&self, s: &StrandId) -> usize {
        self.heights.get(s).copied().unwrap_or(0)
    }

    /// The height of the bundle: the number of nodes on its longest path of `→` and `⇒` edges.
    pub fn height(&self) -> usize {
        self.depths().into_values().max().unwrap_or(0)
    }

    /// Whether `state`, a global state with one agent per strand, is *message-equivalent* to the
    /// bundle: the history of each strand `s` is the first `B-height(s)` events of `tr(s)`.
    ///
    /// The agent of a strand is named as its [`StrandId`] prints.
    pub fn is_message_equivalent(&self, state: &GlobalState) -> bool {
        state.histories().count() == self.heights.len()
            && self.heights.keys().all(|s| state.history(&s.to_string()) == self.prefix(s))
    }

    pub(super) fn empty(space: &'s StrandSpace) -> Bundle<'s> {
        Bundle { space, heights: BTreeMap::new(), senders: BTreeMap::new() }
    }

    /// `A(s)`, for a strand of the space.
    pub(super) fn agent(&self, s: &StrandId) -> &'s Name {
        &self.space.strands[&s.name].agent
    }

    /// The part of `tr(s)` in the bundle, for a strand of the space.
    pub(super) fn prefix(&self, s: &StrandId) -> &'s [Event] {
        &self.space.strands[&s.name].trace[..self.strand_height(s)]
    }

    pub(super) fn predecessors(&self, node: &Node) -> impl Iterator<Item = Node> + use<> {
        node.previous().into_iter().chain(self.senders.get(node).cloned())
    }

    /// The number of nodes on the longest path to each node that no cycle leads to.
    pub(super) fn depths(&self) -> BTreeMap<Node, usize> {
        let mut successors: BTreeMap<Node, Vec<Node>> = BTreeMap::new();
        for Edge::Send(from, to) | Edge::Next(from, to) in self.edges() {
            successors.entry(from).or_default().push(to);
        }
        let mut depths = BTreeMap::new();
        let mut pending: Vec<Node> = self.nodes().collect();
        while let Some(node) = pending.pop() {
            let deepest = |so_far: usize, before| Some(so_far.max(*depths.get(&before)?));
            if let Some(depth) = self.predecessors(&node).try_fold(0, deepest) {
                pending.extend(successors.remove(&node).unwrap_or_default());
                depths.insert(node, depth + 1);
            }
        }
        depths
    }

    /// The bundles with one more node. It has no successor, so B4 needs no check.
    fn extensions(&self) -> Vec<Bundle<'s>> {
        let mut found = Vec::new();
        for s in self.space.strands().flat_map(|strand| self.copies_in_reach(strand)) {
            let node = Node::new(s.clone(), self.strand_height(&s) + 1);
            let Some(event) = self.space.term(&node) else { continue };
            let mut larger = self.clone();
            larger.heights.insert(s, node.index);
            match event {
                _ if self.space.b5(&larger).is_err() => {}
                Event::Send(_) => found.push(larger),
                Event::Recv(u) => {
                    let sent = Event::Send(u.clone());
                    for sender in self.nodes().filter(|n| self.space.term(n) == Some(&sent)) {
                        larger.senders.insert(node.clone(), sender);
                        found.push(larger.clone());
                    }
                }
            }
        }
        found
    }

    /// The copies of `strand` that have started, and the next one.
    fn copies_in_reach(&self, strand: &Strand) -> impl Iterator<Item = StrandId> {
        let started = self.heights.keys().filter(|s| s.name == strand.id).count();
        let last = if strand.replicated { started } else { 0 };
        (0..=last).map(|copy| StrandId::new(strand.id.clone(), copy))
    }
}

impl fmt::Debug for Bundle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes = self.nodes().map(|node| node.to_string());
        f.debug_set().entries(nodes).entries(self.edges().map(|edge| edge.to_string())).finish()
    }
}
