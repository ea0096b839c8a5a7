//! The paths of a thread as a tree, in which paths that begin with the same steps share them.

use super::flow::EdgeFlow;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use strandc_runtime::engine::{Budget, EdgeId, Exhausted, Op, TermId, Thread};

/// How many rounds of loops a path has at most, when paths are listed without a search.
const ROUNDS: u8 = 2;

/// Node 0 is the root, and node `n + 1` is the `n`th entry: its parent, its step and the value
/// that the step binds, with one of the edges that take the step.
#[derive(Clone, Default)]
pub(super) struct PathTree(IndexMap<(usize, Op, Option<TermId>), EdgeId, FxBuildHasher>);

/// A step of a [`PathTree`], in a list of them in preorder. The `n`th leads to node `n + 1`.
pub(super) struct Twig {
    pub parent: usize,
    pub edge: EdgeId,
    pub value: Option<TermId>,
    /// The first node that is not below it.
    pub end: usize,
    /// How many paths go through it.
    pub paths: usize,
}

/// The nodes that some steps may lead to, each with the rounds of loops on the way.
type Frontier = Vec<(usize, u8)>;

impl PathTree {
    pub(super) fn child(
        &mut self,
        thread: &Thread,
        parent: usize,
        edge: EdgeId,
        value: Option<TermId>,
    ) -> usize {
        let entry = self.0.entry((parent, thread.edges[edge].op.clone(), value));
        let node = entry.index() + 1;
        entry.or_insert(edge);
        node
    }

    pub(super) fn has_child(&self, parent: usize, op: &Op) -> bool {
        self.0.contains_key(&(parent, op.clone(), None))
    }

    pub(super) fn steps(&self) -> impl Iterator<Item = &Op> {
        self.0.keys().map(|(_, op, _)| op)
    }

    pub(super) fn has_values(&self) -> bool {
        self.0.keys().any(|(.., value)| value.is_some())
    }

    /// Adds every path over useful edges.
    pub(super) fn add_all(
        &mut self,
        thread: &Thread,
        flow: &[EdgeFlow],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut waiting = vec![(0, vec![(0, 1)])];
        while let Some((parent, frontier)) = waiting.pop() {
            for (edge, frontier) in steps(thread, flow, frontier, budget)? {
                waiting.push((self.child(thread, parent, edge, None), frontier));
            }
        }
        Ok(())
    }

    /// The tree with each path cut after the last step that `counts`, in the order of the source.
    /// A path that is then a prefix of another is gone. `visit` is told each twig's old parent.
    pub(super) fn trimmed(
        &self,
        counts: impl Fn(&Op) -> bool,
        mut visit: impl FnMut(usize, &Op),
    ) -> Vec<Twig> {
        let mut children = vec![Vec::new(); self.0.len() + 1];
        for (index, ((parent, op, _), &edge)) in self.0.iter().enumerate().rev() {
            if counts(op) || !children[index + 1].is_empty() {
                children[*parent].push((edge, index));
            }
        }
        let mut twigs: Vec<Twig> = Vec::new();
        let mut waiting = Vec::new();
        let mut open = |node: usize, parent: usize, waiting: &mut Vec<_>| {
            children[node].sort_unstable();
            waiting.extend(children[node].iter().rev().map(|&(_, index)| (index, parent)));
        };
        open(0, 0, &mut waiting);
        while let Some((index, parent)) = waiting.pop() {
            let ((old_parent, op, value), &edge) = self.0.get_index(index).expect("a node");
            visit(*old_parent, op);
            twigs.push(Twig { parent, edge, value: *value, end: twigs.len() + 2, paths: 0 });
            open(index + 1, twigs.len(), &mut waiting);
        }
        for index in (0..twigs.len()).rev() {
            twigs[index].paths = twigs[index].paths.max(1);
            let Twig { parent, end, paths, .. } = twigs[index];
            if let Some(above) = parent.checked_sub(1).map(|above| &mut twigs[above]) {
                above.paths += paths;
                above.end = above.end.max(end);
            }
        }
        twigs
    }

    /// How many paths are left once each is cut after the last step that `counts`.
    pub(super) fn count(&self, counts: impl Fn(&Op) -> bool) -> usize {
        let twigs = self.trimmed(counts, |_, _| {});
        twigs.iter().filter(|twig| twig.parent == 0).map(|twig| twig.paths).sum()
    }
}

/// The nodes from the root, which is left out, down to `node`.
pub(super) fn way_to(twigs: &[Twig], node: usize) -> Vec<usize> {
    let up = std::iter::successors(Some(node), |&node| Some(twigs[node.checked_sub(1)?].parent));
    let mut way: Vec<usize> = up.take_while(|&node| node > 0).collect();
    way.reverse();
    way
}

/// The first steps of two useful paths of which neither is a prefix of the other, if there may be
/// such paths.
pub(super) fn first_fork(thread: &Thread, flow: &[EdgeFlow]) -> Option<[EdgeId; 2]> {
    let any_fork = (0..thread.node_count()).find_map(|node| {
        let mut exits = thread.exits(node).iter().copied().filter(|&edge| flow[edge].useful);
        Some([exits.next()?, exits.next()?])
    })?;
    let budget = Budget::new(10_000 + 100 * thread.edges.len() as u64);
    let mut frontier = vec![(0, 1)];
    loop {
        let Ok(mut next) = steps(thread, flow, frontier, &budget) else { return Some(any_fork) };
        if let [(first, _), (second, _), ..] = next[..] {
            return Some([first, second]);
        }
        frontier = next.pop()?.1;
    }
}

/// The different steps that can be taken from some frontier, and where each leads.
fn steps(
    thread: &Thread,
    flow: &[EdgeFlow],
    mut frontier: Frontier,
    budget: &Budget,
) -> Result<Vec<(EdgeId, Frontier)>, Exhausted> {
    let mut steps: IndexMap<&Op, (EdgeId, Frontier), FxBuildHasher> = IndexMap::default();
    let mut seen = FxHashSet::default();
    while let Some((node, rounds)) = frontier.pop() {
        if !seen.insert((node, rounds)) {
            continue;
        }
        for &id in thread.exits(node).iter().filter(|&&id| flow[id].useful) {
            budget.spend(1)?;
            let edge = &thread.edges[id];
            match edge.op {
                Op::Repeat => frontier.extend((rounds < ROUNDS).then_some((edge.to, rounds + 1))),
                Op::Branch | Op::Skip => frontier.push((edge.to, rounds)),
                _ => steps.entry(&edge.op).or_insert((id, Vec::new())).1.push((edge.to, rounds)),
            }
        }
    }
    let mut steps: Vec<_> = steps.into_values().collect();
    steps.sort_unstable();
    Ok(steps)
}
