//! What can be said of each edge without a search. It errs on one side only: an edge that it calls
//! dead is never taken, and a guard that it calls true is true wherever a run meets it.

mod guards;
mod saturate;

use super::index::Index;
use rustc_hash::FxHashSet;
use strandc_runtime::engine::{
    AgentId, Budget, Edge, EdgeId, Exhausted, Model, Node, Op, Sym, TermId, Thread, ThreadId,
};

/// How often the pass starts again after it has found a guard that is never true.
const ROUNDS: usize = 4;

pub(super) struct Flow {
    /// For each thread, for each edge.
    edges: Vec<Vec<EdgeFlow>>,
    /// Each message that may be sent, paired with its agent.
    sends: Index<(ThreadId, EdgeId)>,
}

/// Edges, each with the position of its automaton.
pub(super) type Edges = FxHashSet<(usize, EdgeId)>;

/// What has been proved beyond the flow.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Facts {
    /// No run takes these.
    pub dead: Edges,
    /// The guards of these are true wherever a run meets them.
    pub idle: Edges,
    /// These close a round of a loop, and the rounds after them add no history.
    pub needless: Edges,
}

#[derive(Clone, Copy, Default)]
pub(super) struct EdgeFlow {
    /// A run may get to its start.
    pub reached: bool,
    /// A run may take it.
    pub live: bool,
    /// How many edges were found to be live before it. What first enabled it has a lower rank.
    pub rank: u32,
    /// What it may send, receive or pick.
    pub values: Values,
    /// The truth of its guard, if that is always the same. No guard is a true one.
    pub guard: Option<bool>,
    /// It is live, and does not close a loop whose further rounds are no more than deliveries that
    /// nothing waits for, or than new copies.
    pub usable: bool,
    /// It is usable and leads to a send, or is one.
    pub before_send: bool,
    /// It is usable and leads to a send, a mark or a claim, or is one.
    pub useful: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Values {
    #[default]
    None,
    One(TermId),
    Several,
    Unknown,
}

impl Flow {
    pub(super) fn new(model: &Model) -> Flow {
        Flow::given(model, &Facts::default())
    }

    pub(super) fn given(model: &Model, facts: &Facts) -> Flow {
        let size: usize = model.threads.iter().map(|thread| thread.edges.len() + 1).sum();
        let budget = || Budget::new(1_000_000 + 100 * size as u64);
        let unknown = |thread: &Thread| vec![EdgeFlow::default(); thread.edges.len()];
        let edges = model.threads.iter().map(unknown).collect();
        let mut flow = Flow { edges, sends: Index::default() };
        for _ in 0..ROUNDS {
            flow = saturate::saturate(model, &flow, facts, &budget());
            if !guards::decide(model, &mut flow, facts, &budget()) {
                break;
            }
        }
        for (thread, edges) in model.threads.iter().zip(&mut flow.edges) {
            mark_useful(model, thread, facts, edges);
        }
        flow
    }

    pub(super) fn of(&self, thread: ThreadId) -> &[EdgeFlow] {
        &self.edges[thread]
    }

    /// The live edges that may send a message of this shape, in one agent or in any.
    pub(super) fn senders(
        &self,
        model: &Model,
        shape: TermId,
        agent: Option<AgentId>,
        budget: &Budget,
    ) -> Result<Vec<(ThreadId, EdgeId)>, Exhausted> {
        let terms = &model.terms;
        let anyone = || terms.intern(Node::Unknown(Sym::AGENT));
        let agent = agent.map_or_else(anyone, |agent| model.agents[agent].term);
        let found = self.sends.overlapping(terms, terms.app(Sym::PAIR, &[shape, agent]), budget)?;
        Ok(found.into_iter().map(|entry| entry.1).collect())
    }
}

fn mark_useful(model: &Model, thread: &Thread, facts: &Facts, flow: &mut [EdgeFlow]) {
    let op = |id: EdgeId| &thread.edges[id].op;
    for (id, edge) in flow.iter_mut().enumerate() {
        edge.usable = edge.live && !facts.needless.contains(&(thread.source, id));
    }
    let mut silent = thread.loops(|id| flow[id].usable);
    silent.retain(|(_, body)| !body.iter().any(|&id| is_send(op(id))));
    silent.iter().for_each(|&(repeat, _)| flow[repeat].usable = false);
    spread(thread, flow, is_seen, |edge| &mut edge.useful);
    spread(thread, flow, is_send, |edge| &mut edge.before_send);

    // One round shows all marks and claims, unless the thread can then go on in another way, or the
    // claim is injective and so may fail only when it is passed again. Nor can a round be left out if
    // it may receive what a later send would otherwise originate.
    let is_injective = |&id: &EdgeId| matches!(op(id), Op::Claim(name, _) if model.injective_claims.contains(name));
    silent.retain(|(repeat, body)| {
        let steps = body.iter().chain([repeat]);
        let nodes: FxHashSet<usize> = steps.map(|&id| thread.edges[id].from).collect();
        let has_other_way = |&node: &usize| {
            let mut exits = thread.exits(node).iter().filter(|&&id| flow[id].useful);
            exits.next().is_some_and(|id| body.binary_search(id).is_err()) || exits.next().is_some()
        };
        let mut exits = thread.exits(thread.edges[*repeat].to).iter();
        let may_excuse = body.iter().any(|&id| may_excuse(model, op(id)));
        body.iter().any(is_injective)
            || may_excuse && exits.any(|&id| flow[id].before_send)
            || body.iter().any(|&id| op(id).is_mark()) && nodes.iter().any(has_other_way)
    });
    if !silent.is_empty() {
        silent.iter().for_each(|&(repeat, _)| flow[repeat].usable = true);
        spread(thread, flow, is_seen, |edge| &mut edge.useful);
        spread(thread, flow, is_send, |edge| &mut edge.before_send);
    }
}

/// Sets a flag of each usable edge that is a goal or leads to one.
fn spread(
    thread: &Thread,
    flow: &mut [EdgeFlow],
    is_goal: fn(&Op) -> bool,
    flag: fn(&mut EdgeFlow) -> &mut bool,
) {
    let mut waiting: Vec<_> = (0..flow.len()).filter(|&id| is_goal(&thread.edges[id].op)).collect();
    let mut seen = vec![false; thread.node_count()];
    while let Some(id) = waiting.pop() {
        if flow[id].usable {
            *flag(&mut flow[id]) = true;
            let from = thread.edges[id].from;
            if !std::mem::replace(&mut seen[from], true) {
                waiting.extend(thread.entering(from));
            }
        }
    }
}

/// Whether a strand is worth keeping for this step.
pub(super) fn is_seen(op: &Op) -> bool {
    is_send(op) || op.is_mark()
}

pub(super) fn is_send(op: &Op) -> bool {
    matches!(op, Op::Send(_))
}

/// Whether a copy that stands before the edge may be unable to take it.
pub(super) fn may_fail(edge: &Edge) -> bool {
    edge.guard.is_some() || matches!(edge.op, Op::Recv(_) | Op::Match { .. } | Op::Mismatch { .. })
}

/// Whether the step may be why a later send of its copy keeps a `uniq_orig` or a `uniq_gen`.
pub(super) fn may_excuse(model: &Model, op: &Op) -> bool {
    model.assumes_unique && matches!(op, Op::Recv(_))
}
