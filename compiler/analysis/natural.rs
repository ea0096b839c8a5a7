//! The natural strands of a thread, as the comparison runs them.

use super::flow::{is_seen, is_send};
use super::paths::{Twig, way_to};
use super::performed::Performed;
use strandc_runtime::engine::{Copies, Edge, EdgeId, Model, Move, Op, Thread, ThreadId};

/// The strands that stand for a once-only thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Strands {
    /// One for each path, in conflict: the extended form.
    Conflicting,
    /// One for each path and choice of values.
    Instances,
    /// One for each path.
    Paths,
}

/// A thread's strands, as one tree. A copy need not say which strand it is until their ways part.
pub(super) struct Natural {
    pub id: ThreadId,
    pub twigs: Vec<Twig>,
    /// Its edge `n` is the `n`th twig.
    pub tree: Thread,
    /// For each twig, an edge for its step whose guard is sometimes false there, or else any.
    pub origins: Vec<EdgeId>,
    pub strands: Strands,
}

/// Two strands of one thread that a witness uses.
pub(super) struct Rivals {
    /// The thread's position in the group.
    pub member: usize,
    /// The nodes at which their ways part: first that of the strand which came first.
    pub fork: [usize; 2],
    /// Whether both have got that far.
    pub parted: bool,
}

impl Natural {
    pub(super) fn new(
        model: &Model,
        id: ThreadId,
        performed: &Performed,
        strands: Strands,
    ) -> Natural {
        let thread = &model.threads[id];
        let mut blocked = Vec::new();
        let twigs = match strands == Strands::Instances && thread.copies == Copies::One {
            true => performed.instances.trimmed(is_send, |_, _| blocked.push(None)),
            false => performed.paths.trimmed(is_seen, |parent, op| {
                blocked.push(performed.blocked.get(&(parent, op.clone())).copied());
            }),
        };
        let origins: Vec<_> =
            blocked.iter().zip(&twigs).map(|(b, t)| b.unwrap_or(t.edge)).collect();
        let edge = |(index, twig): (usize, &Twig)| {
            let mut edge =
                Edge { from: twig.parent, to: index + 1, ..thread.edges[origins[index]].clone() };
            if let (Op::Any(pattern), Some(term)) = (&edge.op, twig.value) {
                edge.op = Op::Match { term, pattern: *pattern };
            }
            edge
        };
        let edges = twigs.iter().enumerate().map(edge).collect();
        let tree = Thread::new(&model.terms, thread.agent, thread.source, edges);
        Natural { id, twigs, tree, origins, strands }
    }

    /// Whether there is a strand for each copy after a once-only thread's move, given the nodes of
    /// its other copies. In a tree it is enough that no node has more copies than paths below it.
    pub(super) fn has_room(&self, others: &[usize], step: &Move) -> bool {
        let has_room = |index: usize| {
            let Twig { end, paths, .. } = self.twigs[index];
            others.iter().filter(|node| (index + 1..end).contains(node)).count() < paths
        };
        match self.strands {
            Strands::Conflicting => others.is_empty(),
            _ => step.via.iter().map(|passed| passed.edge).chain([step.edge]).all(has_room),
        }
    }

    pub(super) fn rivals(&self, member: usize, earlier: usize, later: usize) -> Option<Rivals> {
        let ways = [earlier, later].map(|node| way_to(&self.twigs, node));
        let shared = ways[0].iter().zip(&ways[1]).take_while(|(a, b)| a == b).count();
        if let (Some(&first), Some(&second)) = (ways[0].get(shared), ways[1].get(shared)) {
            return Some(Rivals { member, fork: [first, second], parted: true });
        }
        let mut node = earlier.min(later);
        loop {
            match *self.tree.exits(node) {
                [] => return None,
                [only] => node = only + 1,
                [a, b, ..] => return Some(Rivals { member, fork: [a + 1, b + 1], parted: false }),
            }
        }
    }
}
