//! Finds the sends of loops that copies of a replicated thread may do instead.
//!
//! A few rounds of a loop, as a strand, lack the runs with more of them, unless replicated strands
//! can do the rest. Of the unboundedly many copies that this takes, most do nothing but events of
//! those rounds. So a send that no such copy can do shows that the loop needs the system form.

use super::flow::Flow;
use super::index::Index;
use super::suspects::Group;
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::engine::{
    Copies, Edge, EdgeId, Model, Op, Slot, TermId, Terms, Thread, ThreadId,
};
use strandc_runtime::ir::Span;

/// Sends in the loops of one thread, each with the place of a send that may stand in for it.
pub(super) type StandIns = FxHashMap<EdgeId, Option<Span>>;

/// For each thread of the group.
pub(super) fn of(model: &Model, flow: &Flow, group: &Group) -> Vec<StandIns> {
    let looped: Vec<_> = group.threads.iter().map(|&id| thread_loops(model, flow, id)).collect();
    of_steps(model, flow, group, &looped)
}

/// For a run in which the agent does nothing but one round of a thread, again and again. Each of its
/// events comes with its message, which changes only in the numbers of its values.
pub(super) fn of_round(
    model: &Model,
    flow: &Flow,
    group: &Group,
    (id, round): (ThreadId, &[(EdgeId, TermId)]),
) -> StandIns {
    let step = |&(at, message): &(EdgeId, TermId)| {
        let edge = &model.threads[id].edges[at];
        (at, Edge { op: edge.op.map(|_| message), ..edge.clone() })
    };
    // A copy of the same thread may make a value like one of the round's.
    let makes =
        model.threads[id].edges.iter().enumerate().filter(|it| matches!(it.1.op, Op::Fresh { .. }));
    let looped = thread_loops(model, flow, id);
    let makes = makes.filter(|it| looped.contains_key(&it.0)).map(|(at, edge)| (at, edge.clone()));
    let steps: Vec<(EdgeId, Edge)> = round.iter().map(step).chain(makes).collect();
    of_steps(model, flow, group, &[steps.iter().map(|it| (it.0, &it.1)).collect()]).remove(0)
}

fn thread_loops<'a>(model: &'a Model, flow: &Flow, id: ThreadId) -> FxHashMap<EdgeId, &'a Edge> {
    let thread = &model.threads[id];
    let bodies = thread.loops(|at| flow.of(id)[at].usable).into_iter().flat_map(|it| it.1);
    bodies.map(|at| (at, &thread.edges[at])).collect()
}

fn of_steps(
    model: &Model,
    flow: &Flow,
    group: &Group,
    looped: &[FxHashMap<EdgeId, &Edge>],
) -> Vec<StandIns> {
    let terms = &model.terms;
    let steps = || looped.iter().flat_map(|it| it.values());
    let rounds_make_values = steps().any(|edge| matches!(edge.op, Op::Fresh { .. }));
    let shapes = steps().filter_map(|edge| edge.op.event()).map(|it| it.map(|&it| terms.shape(it)));
    let mut events = Index::default();
    for event in shapes.collect::<FxHashSet<_>>() {
        events.insert(terms, *event.message(), event.is_send());
    }

    let (mut sends, mut listed) = (Index::default(), FxHashSet::default());
    for &id in group.threads.iter().filter(|&&id| model.threads[id].copies == Copies::Many) {
        let thread = &model.threads[id];
        // Rounds that make no values repeat the same messages, and a new copy's are in none of them.
        let own = if rounds_make_values { FxHashSet::default() } else { fresh_only(thread, terms) };
        let (mut waiting, mut seen) = (vec![0], FxHashSet::default());
        while let Some(node) = waiting.pop() {
            for &at in thread.exits(node).iter().filter(|&&at| flow.of(id)[at].useful) {
                let edge = &thread.edges[at];
                if let Some(event) = edge.op.event() {
                    let shape = terms.shape(*event.message());
                    let alike = events.all_overlapping(terms, shape);
                    let unguarded = Edge { guard: None, ..edge.clone() };
                    if alike.iter().all(|it| it.1 != event.is_send())
                        || unguarded.reads(terms).iter().any(|slot| own.contains(slot))
                    {
                        continue;
                    } else if event.is_send() && listed.insert(shape) {
                        sends.insert(terms, shape, edge.span);
                    }
                }
                waiting.extend(seen.insert(edge.to).then_some(edge.to));
            }
        }
    }
    let stand_in = |(&at, edge): (&EdgeId, &&Edge)| {
        let Op::Send(term) = edge.op else { return None };
        let found = sends.all_overlapping(terms, terms.shape(term));
        Some((at, found.into_iter().map(|it| it.1).min()?))
    };
    looped.iter().map(|edges| edges.iter().filter_map(stand_in).collect()).collect()
}

/// The variables that nothing but `fresh` binds.
fn fresh_only(thread: &Thread, terms: &Terms) -> FxHashSet<Slot> {
    let bound = |by_fresh: bool| -> FxHashSet<Slot> {
        let edges = thread.edges.iter().filter(|it| matches!(it.op, Op::Fresh { .. }) == by_fresh);
        edges.flat_map(|edge| edge.op.binders(terms)).collect()
    };
    &bound(true) - &bound(false)
}
