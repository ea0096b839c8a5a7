//! Finds the prefixes of paths that need a strand of their own, to escape an `assume`.
//!
//! An assumption binds a copy that cannot but reach it without a further event. A strand has no
//! branches, so it binds one that its thread would let stop at a branch, or go another way.

use super::flow::EdgeFlow;
use super::flow::is_seen;
use super::paths::Twig;
use rustc_hash::FxHashSet;
use strandc_runtime::engine::{EdgeId, Op, Thread};

/// A node of a tree of paths at which a strand must end.
pub(super) struct Stop {
    pub node: usize,
    /// An assumption that would bind a copy there.
    pub assumption: EdgeId,
}

/// `assumptions` are the thread's `assume` edges.
pub(super) fn of(
    thread: &Thread,
    flow: &[EdgeFlow],
    assumptions: &FxHashSet<EdgeId>,
    twigs: &[Twig],
) -> Vec<Stop> {
    if assumptions.is_empty() {
        return Vec::new();
    }
    let op = |twig: &Twig| &thread.edges[twig.edge].op;
    // A node of the tree stands for each node of the thread to which the same steps lead.
    let mut places = vec![vec![0]];
    for twig in twigs {
        places.push(after(thread, flow, &places[twig.parent], op(twig)));
    }
    // For each node, whether a strand through it has no assumption before its next event, and else
    // one that some strand has.
    let mut is_free = vec![false; places.len()];
    let mut ahead = vec![None; places.len()];
    let mut stops = Vec::new();
    for (index, twig) in twigs.iter().enumerate().rev() {
        let node = index + 1;
        let mut binding = ahead[node].filter(|_| !is_free[node]);
        if let Some(assumption) = binding
            && is_seen(op(twig))
            && !must_go_on(thread, &places[node])
        {
            stops.push(Stop { node, assumption });
            binding = None;
        }
        let own = assumptions.contains(&twig.edge).then_some(twig.edge);
        match own.or(binding).filter(|_| op(twig).event().is_none()) {
            Some(assumption) => ahead[twig.parent] = Some(assumption),
            None => is_free[twig.parent] = true,
        }
    }
    stops
}

/// The nodes to which jumps and then a step lead.
fn after(thread: &Thread, flow: &[EdgeFlow], nodes: &[usize], step: &Op) -> Vec<usize> {
    let (mut waiting, mut seen, mut found) = (nodes.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(node) = waiting.pop() {
        if !seen.insert(node) {
            continue;
        }
        for edge in thread.exits(node).iter().filter(|&&at| flow[at].live) {
            match &thread.edges[*edge] {
                edge if edge.op.is_jump() => waiting.push(edge.to),
                edge if edge.op == *step => found.push(edge.to),
                _ => {}
            }
        }
    }
    found
}

/// Whether the same silent steps, with a mark or a claim among them, must follow each of the nodes.
fn must_go_on(thread: &Thread, nodes: &[usize]) -> bool {
    let only_exit = |node: usize| match *thread.exits(node) {
        [only] => Some(&thread.edges[only]),
        _ => None,
    };
    let mut chains = nodes.iter().map(|&node| {
        let ops = std::iter::successors(only_exit(node), |it| only_exit(it.to)).map(|it| &it.op);
        let silent = ops.take_while(|&op| op.event().is_none() && *op != Op::Repeat);
        silent.filter(|op| !op.is_jump()).collect::<Vec<_>>()
    });
    let first = chains.next().unwrap_or_default();
    first.iter().any(|op| op.is_mark()) && chains.all(|chain| chain == first)
}
