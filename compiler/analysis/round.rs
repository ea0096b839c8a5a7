//! Picks one round of a loop that may show, with little search, that the loop sends without bound.

use super::flow::EdgeFlow;
use super::flow::is_send;
use super::stand_ins::StandIns;
use strandc_runtime::engine::{EdgeId, Thread};

/// The edges from a send of the loop to the edge `repeat` that closes it. Of the sends that have no
/// stand-in it takes the one that flow found first, which needs least from other threads.
pub(super) fn from_first_send(
    thread: &Thread,
    flow: &[EdgeFlow],
    stand_ins: &StandIns,
    repeat: EdgeId,
) -> Option<Vec<EdgeId>> {
    let body = thread.body(repeat, |at| flow[at].usable);
    let sends =
        body.iter().filter(|at| is_send(&thread.edges[**at].op) && !stand_ins.contains_key(at));
    let first = *sends.min_by_key(|&&at| flow[at].rank)?;
    let next = |&at: &EdgeId| {
        let node = thread.edges[at].to;
        let forward = thread.exits(node).iter().filter(|&&it| thread.edges[it].to > node);
        let inside = forward.filter(|it| body.binary_search(it).is_ok());
        inside.min_by_key(|&&it| flow[it].rank).copied()
    };
    Some(std::iter::successors(Some(first), next).chain([repeat]).collect())
}
