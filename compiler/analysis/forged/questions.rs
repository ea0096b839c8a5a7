//! Picks the paths whose strands may do what their thread cannot.

use crate::analysis::flow::{EdgeFlow, Flow};
use crate::analysis::flow::{is_seen, is_send};
use crate::analysis::suspects::{Group, Kind};
use strandc_runtime::engine::{Budget, EdgeId, Model, Op, Thread};
use strandc_runtime::ir::Form;

/// The most paths of a thread that are looked at, and the most questions about one suspicion.
const PATHS: usize = 32;
const QUESTIONS: usize = 6;

/// The edges of a thread from its start, without jumps.
pub(super) type Path = Vec<EdgeId>;

pub(super) struct Question {
    /// The position of the thread's automaton in the program.
    pub source: usize,
    pub asks: Asks,
}

pub(super) enum Asks {
    /// Can a copy get to the send at the end of this path while its guard is false?
    Guard(Path),
    /// Can two copies of a once-only thread take these two paths?
    Branches([Path; 2]),
    /// Can two take this one, with different values?
    Values(Path),
}

impl Question {
    /// One for each copy that it is about.
    pub(super) fn paths(&self) -> Vec<&Path> {
        match &self.asks {
            Asks::Guard(path) => vec![path],
            Asks::Branches(paths) => paths.iter().collect(),
            Asks::Values(path) => vec![path, path],
        }
    }
}

/// Those whose answer could show that the group needs `form`.
pub(super) fn of(
    model: &Model,
    flow: &Flow,
    group: &Group,
    form: Form,
    budget: &Budget,
) -> Vec<Question> {
    let mut questions = Vec::new();
    for suspicion in group.suspicions.iter().filter(|it| it.form() == form) {
        let (thread, flow) = (&model.threads[suspicion.thread], flow.of(suspicion.thread));
        let op = |at: &EdgeId| &thread.edges[*at].op;
        let asks: Vec<Asks> = match suspicion.kind {
            Kind::Guard(_) => {
                let is_end = |at| is_send(op(&at)) && flow[at].guard != Some(true);
                paths(thread, flow, is_end, budget).into_iter().map(Asks::Guard).collect()
            }
            Kind::Fork(_) => {
                let all = paths(thread, flow, |at| is_seen(op(&at)), budget);
                let pairs =
                    all.iter().enumerate().flat_map(|(n, b)| all[..n].iter().map(move |a| [a, b]));
                let rivals = pairs.filter(|[a, b]| a.iter().zip(*b).any(|(a, b)| op(a) != op(b)));
                rivals.take(QUESTIONS).map(|pair| Asks::Branches(pair.map(Path::clone))).collect()
            }
            Kind::Binder(_) => {
                let picks =
                    |at| matches!(*op(at), Op::Recv(it) | Op::Any(it) if model.terms.binds(it));
                let all = paths(thread, flow, |at| is_send(op(&at)), budget);
                let picking = all.iter().filter(|path| path.iter().any(picks));
                picking.cloned().map(Asks::Values).collect()
            }
            Kind::Loop(_) => Vec::new(),
        };
        let source = thread.source;
        questions.extend(asks.into_iter().take(QUESTIONS).map(|asks| Question { source, asks }));
    }
    questions
}

/// Some of the paths that end with such an edge and repeat no loop, the shortest first.
fn paths(
    thread: &Thread,
    flow: &[EdgeFlow],
    is_end: impl Fn(EdgeId) -> bool,
    budget: &Budget,
) -> Vec<Path> {
    let is_open = |at: EdgeId| flow[at].useful && thread.edges[at].op != Op::Repeat;
    let mut leads_to_end = vec![false; thread.edges.len()];
    for node in (0..thread.node_count()).rev() {
        for &at in thread.exits(node).iter().filter(|&&at| is_open(at)) {
            let next = thread.exits(thread.edges[at].to);
            leads_to_end[at] = is_end(at) || next.iter().any(|&it| leads_to_end[it]);
        }
    }
    let exits = |node: usize| thread.exits(node).iter().rev().filter(|&&at| leads_to_end[at]);
    let (mut found, mut path) = (Vec::new(), Path::new());
    let mut waiting: Vec<(usize, EdgeId)> = exits(0).map(|&at| (0, at)).collect();
    while let Some((length, at)) = waiting.pop()
        && found.len() < PATHS
        && budget.spend(1).is_ok()
    {
        path.truncate(length);
        path.extend((!thread.edges[at].op.is_jump()).then_some(at));
        found.extend(is_end(at).then(|| path.clone()));
        waiting.extend(exits(thread.edges[at].to).map(|&next| (path.len(), next)));
    }
    found.sort_by_key(Vec::len);
    found
}
