//! Picks the threads that may not be monotone, and groups each with those that can stand in for it.

use super::flow::is_send;
use super::flow::{Flow, Values};
use super::index::Index;
use super::paths::first_fork;
use rustc_hash::FxHashSet;
use strandc_runtime::engine::{AgentId, Copies, EdgeId, Model, Op, ThreadId};
use strandc_runtime::ir::Form;

/// Something in a thread that makes its natural strands wrong, unless behaviour says otherwise.
#[derive(Clone, Copy)]
pub(super) struct Suspicion {
    pub thread: ThreadId,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// The `Repeat` edge of a loop that sends, or whose marks and claims need its rounds.
    Loop(EdgeId),
    /// A send whose guard may be false.
    Guard(EdgeId),
    /// The first steps of two paths of a once-only thread.
    Fork([EdgeId; 2]),
    /// An edge of a once-only thread that may bind different values before a send.
    Binder(EdgeId),
}

/// Threads of one agent. No other thread of that agent can do any of their events, so whether a
/// history is legal can be decided for each group alone.
pub(super) struct Group {
    pub agent: AgentId,
    pub threads: Vec<ThreadId>,
    /// Never empty. Those that call for the system form come first.
    pub suspicions: Vec<Suspicion>,
}

impl Suspicion {
    pub(super) fn form(&self) -> Form {
        match self.kind {
            Kind::Loop(_) | Kind::Guard(_) => Form::System,
            Kind::Fork(_) | Kind::Binder(_) => Form::Extended,
        }
    }
}

/// The groups that have a suspect. Every other thread is monotone.
pub(super) fn groups(model: &Model, flow: &Flow) -> Vec<Group> {
    // The members of `P[*]` are alike, and the first stands for all.
    let is_first = |&id: &usize| id == 0 || model.agents[id - 1].source != model.agents[id].source;
    (0..model.agents.len()).filter(is_first).flat_map(|id| groups_of(model, flow, id)).collect()
}

fn groups_of(model: &Model, flow: &Flow, agent: AgentId) -> Vec<Group> {
    let (terms, threads) = (&model.terms, &model.agents[agent].threads);
    let suspected: Vec<_> = threads.iter().map(|&id| suspicions(model, flow, id)).collect();
    if suspected.iter().all(Vec::is_empty) {
        return Vec::new();
    }
    let events = |position: usize| {
        let edges = model.threads[threads[position]].edges.iter().zip(flow.of(threads[position]));
        let events = edges.filter(|(_, flow)| flow.useful).filter_map(|(edge, _)| edge.op.event());
        events.map(|event| event.map(|&term| terms.shape(term)))
    };
    let mut index = Index::default();
    for position in 0..threads.len() {
        events(position)
            .for_each(|it| index.insert(terms, *it.message(), (it.is_send(), position)));
    }
    let (mut grouped, mut asked) = (FxHashSet::default(), FxHashSet::default());
    let mut groups = Vec::new();
    for first in (0..threads.len()).filter(|&position| !suspected[position].is_empty()) {
        let (mut members, mut waiting) = (Vec::new(), vec![first]);
        while let Some(position) = waiting.pop() {
            if !grouped.insert(position) {
                continue;
            }
            members.push(position);
            for event in events(position).filter(|&event| asked.insert(event)) {
                let found =
                    index.all_overlapping(terms, *event.message()).into_iter().map(|it| it.1);
                waiting.extend(found.filter(|it| it.0 == event.is_send()).map(|it| it.1));
            }
        }
        members.sort_unstable();
        let mut suspicions: Vec<_> =
            members.iter().flat_map(|&at| &suspected[at]).copied().collect();
        suspicions.sort_by_key(|suspicion| std::cmp::Reverse(suspicion.form()));
        let threads = members.iter().map(|&position| threads[position]).collect();
        groups.extend((!members.is_empty()).then_some(Group { agent, threads, suspicions }));
    }
    groups
}

fn suspicions(model: &Model, flow: &Flow, id: ThreadId) -> Vec<Suspicion> {
    let (thread, flow) = (&model.threads[id], flow.of(id));
    let find = |test: &dyn Fn(EdgeId, &Op) -> bool| {
        (0..flow.len()).find(|&edge| flow[edge].usable && test(edge, &thread.edges[edge].op))
    };
    let is_varied = |edge: EdgeId, op: &Op| {
        flow[edge].before_send
            && matches!(flow[edge].values, Values::Several | Values::Unknown)
            && matches!(*op, Op::Recv(pattern) | Op::Any(pattern) if model.terms.binds(pattern))
    };
    let mut kinds = Vec::new();
    kinds.extend(find(&|_, op| *op == Op::Repeat).map(Kind::Loop));
    kinds.extend(find(&|edge, op| is_send(op) && flow[edge].guard != Some(true)).map(Kind::Guard));
    if thread.copies == Copies::One {
        kinds.extend(first_fork(thread, flow).map(Kind::Fork));
        kinds.extend(find(&is_varied).map(Kind::Binder));
    }
    kinds.into_iter().map(|kind| Suspicion { thread: id, kind }).collect()
}
