//! Records the part of each path that some run performs, while a cone runs as it is written.

use super::flow::{EdgeFlow, may_excuse};
use super::observed::Observed;
use super::paths::PathTree;
use super::stand_ins::StandIns;
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::Event;
use strandc_runtime::engine::{Copies, Edge, EdgeId, Model, Move, Op, Slot, TermId, Thread};

/// What one thread has been seen to do.
pub(super) struct Performed {
    pub paths: PathTree,
    /// Whether `paths` has all that any run performs.
    pub is_complete: bool,
    /// Whether `instances` has not been filled in.
    pub lacks_values: bool,
    /// The paths of a once-only thread again, told apart by the values that they bind.
    pub instances: PathTree,
    /// The steps from nodes of `paths` whose guard has been seen to be false, with their edges.
    pub blocked: FxHashMap<(usize, Op), EdgeId>,
    /// An edge that closes a round which can be repeated for ever, and has a send with no stand-in.
    pub endless: Option<EdgeId>,
    /// A round after which `paths` is incomplete, or does not say what its thread does.
    pub cut: Option<Cut>,
    pub stand_ins: StandIns,
    /// The variables that claims read. Each of their values needs a way to a move that gives it.
    pub observed: Vec<Slot>,
    /// A loop binds an agent whom a claim trusts.
    pub trusts_rounds: bool,
    /// No round of a loop tests a fresh value of its own, so one round can be just like another.
    rounds_repeat: bool,
    /// The thread tests values. Of several silent ways to one move not all that are open are
    /// recorded, so a value may be recorded on one path and fit another as well.
    has_tests: bool,
}

/// The edge that closes a round for which strands cannot stand, although the runs may not need it.
#[derive(Clone, Copy)]
pub(super) enum Cut {
    /// It sends nothing, and passes a mark, a claim or a receive that an assumption may read.
    Marks(EdgeId),
    /// It can be repeated for ever, and each of its sends has a stand-in.
    StandIns(EdgeId),
    /// It binds an agent, whom a claim in a strand would go on trusting after it.
    Trust(EdgeId),
}

/// Where a copy is in the trees of its thread.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Trail {
    path: usize,
    instance: usize,
    /// The rounds of loops that it has begun, by head.
    rounds: Vec<Round>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Round {
    head: usize,
    /// How many events of the agent were known to guards when it began.
    facts: usize,
    did: Did,
}

/// The most that a round has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Did {
    Nothing,
    Mark,
    SendWithStandIn,
    Send,
}

impl Trail {
    pub(super) fn start(thread: &Thread, is_recorded: bool) -> Trail {
        let round = Round { head: 0, facts: 0, did: Did::Nothing };
        let rounds = Vec::from_iter((is_recorded && thread.is_loop_head(0)).then_some(round));
        Trail { rounds, ..Trail::default() }
    }

    /// Whether the edge would close a round with no send, mark or claim.
    pub(super) fn is_idle_repeat(&self, edge: &Edge) -> bool {
        let is_idle = |round: &Round| round.head == edge.to && round.did == Did::Nothing;
        edge.op == Op::Repeat && self.rounds.iter().any(is_idle)
    }
}

impl Performed {
    pub(super) fn new(
        model: &Model,
        thread: &Thread,
        flow: &[EdgeFlow],
        stand_ins: StandIns,
        observed: &Observed<'_>,
    ) -> Performed {
        let (terms, loops) = (&model.terms, thread.loops(|id| flow[id].usable));
        let trusted = observed.trusted(thread);
        let binds_trusted =
            |&id: &EdgeId| thread.edges[id].op.binders(terms).iter().any(|it| trusted.contains(it));
        let tests_own_value = |(_, body): (EdgeId, Vec<EdgeId>)| {
            let edges = || body.iter().map(|&id| &thread.edges[id]);
            let fresh = edges().filter(|edge| matches!(edge.op, Op::Fresh { .. }));
            let fresh: Vec<_> = fresh.flat_map(|edge| edge.op.binders(terms)).collect();
            edges()
                .filter(|it| it.guard.is_some() || !matches!(it.op, Op::Send(_) | Op::Claim(..)))
                .any(|edge| edge.reads(terms).iter().any(|slot| fresh.contains(slot)))
        };
        Performed {
            paths: PathTree::default(),
            is_complete: false,
            lacks_values: false,
            instances: PathTree::default(),
            blocked: FxHashMap::default(),
            endless: None,
            cut: None,
            stand_ins,
            observed: observed.of(thread),
            trusts_rounds: loops.iter().flat_map(|it| &it.1).any(binds_trusted),
            rounds_repeat: !loops.into_iter().any(tests_own_value),
            has_tests: thread
                .edges
                .iter()
                .any(|edge| matches!(edge.op, Op::Match { .. } | Op::Mismatch { .. })),
        }
    }

    /// Whether some step may be possible after its path in one state and not in another. If none
    /// is, the performed paths need no guards.
    pub(super) fn needs_guards(&self) -> bool {
        if self.has_tests {
            let blocked: FxHashSet<&Op> = self.blocked.keys().map(|(_, op)| op).collect();
            return self.paths.steps().any(|op| blocked.contains(op));
        }
        self.blocked.keys().any(|(parent, op)| self.paths.has_child(*parent, op))
    }

    pub(super) fn block(&mut self, thread: &Thread, trail: &Trail, step: &Move, facts: usize) {
        if let Some(trail) = self.approach(thread, trail, step, facts) {
            let key = (trail.path, thread.edges[step.edge].op.clone());
            self.blocked.entry(key).or_insert(step.edge);
        }
    }

    /// Records a move, given the number of the agent's watched events before and after it. `None`
    /// if it comes after an idle round, which the run without it covers, or after a [`Cut`].
    pub(super) fn take(
        &mut self,
        model: &Model,
        thread: &Thread,
        trail: &Trail,
        step: &Move,
        event: Option<Event<TermId>>,
        (before, after): (usize, usize),
    ) -> Option<Trail> {
        let mut trail = self.approach(thread, trail, step, before)?;
        let op = &thread.edges[step.edge].op;
        let binds = matches!(*op, Op::Recv(pattern) if model.terms.binds(pattern));
        let value = event.map(|event| *event.message()).filter(|_| binds);
        let did = match op {
            Op::Send(_) if self.stand_ins.contains_key(&step.edge) => Did::SendWithStandIn,
            Op::Send(_) => Did::Send,
            _ if op.is_mark() || may_excuse(model, op) => Did::Mark,
            _ => Did::Nothing,
        };
        trail.rounds.iter_mut().for_each(|round| round.did = round.did.max(did));
        self.pass(thread, &mut trail, step.edge, value, after)?;
        Some(trail)
    }

    /// The trail after the silent steps of a move.
    fn approach(
        &mut self,
        thread: &Thread,
        trail: &Trail,
        step: &Move,
        facts: usize,
    ) -> Option<Trail> {
        let mut trail = trail.clone();
        for passed in &step.via {
            self.pass(thread, &mut trail, passed.edge, passed.picked, facts)?;
        }
        Some(trail)
    }

    fn pass(
        &mut self,
        thread: &Thread,
        trail: &mut Trail,
        id: EdgeId,
        value: Option<TermId>,
        facts: usize,
    ) -> Option<()> {
        let edge = &thread.edges[id];
        if !edge.op.is_jump() {
            trail.path = self.paths.child(thread, trail.path, id, None);
            if thread.copies == Copies::One {
                trail.instance = self.instances.child(thread, trail.instance, id, value);
            }
        }
        if thread.is_loop_head(edge.to) {
            if let Some(round) = trail.rounds.iter().find(|round| round.head == edge.to) {
                // Its messages are still there and its guards see what they saw.
                let repeats = round.facts == facts && self.rounds_repeat;
                match round.did {
                    Did::Nothing => return None,
                    Did::Mark => {
                        self.cut.get_or_insert(Cut::Marks(id));
                        return None;
                    }
                    Did::SendWithStandIn if repeats => {
                        self.cut.get_or_insert(Cut::StandIns(id));
                        return None;
                    }
                    Did::Send if repeats => self.endless = self.endless.or(Some(id)),
                    Did::SendWithStandIn | Did::Send => {}
                }
                if self.trusts_rounds {
                    self.cut.get_or_insert(Cut::Trust(id));
                }
            }
            trail.rounds.retain(|round| round.head < edge.to);
            trail.rounds.push(Round { head: edge.to, facts, did: Did::Nothing });
        }
        Some(())
    }
}
