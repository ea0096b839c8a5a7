//! Lists the paths of each thread that become its natural strands.

use super::flow::{EdgeFlow, Flow};
use super::flow::{is_seen, is_send};
use super::paths::{PathTree, Twig, way_to};
use super::performed::Performed;
use super::suspects::{Kind, Suspicion};
use super::{reasons, stops};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::outline::{Outline, TooManyPaths};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;
use strandc_runtime::engine::{Budget, EdgeId, Model, Op, Thread, ThreadId};
use strandc_runtime::ir::{Action, Automaton, Form, Program};

/// What the analysis has learnt of the threads.
pub(crate) struct Outlines {
    model: Model,
    flow: Flow,
    searched: FxHashMap<ThreadId, Searched>,
    /// The `assume` edges of each automaton.
    assumptions: Vec<FxHashSet<EdgeId>>,
}

pub(super) struct Searched {
    paths: PathTree,
    complete: bool,
    per_value: bool,
}

impl Searched {
    /// `suspicions` are those that still stand.
    pub(super) fn new(
        id: ThreadId,
        performed: Option<Performed>,
        suspicions: &[Suspicion],
    ) -> Searched {
        let binds =
            suspicions.iter().any(|it| it.thread == id && matches!(it.kind, Kind::Binder(_)));
        let complete = performed.as_ref().is_some_and(|it| it.is_complete);
        let differ = |it: &Performed| {
            it.lacks_values || it.instances.count(is_send) > it.paths.count(is_send)
        };
        let per_value = binds && (!complete || performed.as_ref().is_some_and(differ));
        Searched { paths: performed.map(|it| it.paths).unwrap_or_default(), complete, per_value }
    }
}

impl Outlines {
    pub(super) fn new(
        program: &Program,
        model: Model,
        flow: Flow,
        searched: FxHashMap<ThreadId, Searched>,
    ) -> Outlines {
        let assumptions = |automaton: &Automaton| {
            let steps = automaton.transitions.iter().enumerate();
            steps.filter(|(_, it)| matches!(it.action, Action::Assume(_))).map(|it| it.0).collect()
        };
        let assumptions = program.automata.iter().map(assumptions).collect();
        Outlines { model, flow, searched, assumptions }
    }

    /// An assumption for which the thread has a strand that is a prefix of another.
    pub(super) fn escaped_assumption(&self, id: ThreadId) -> Option<EdgeId> {
        let thread = &self.model.threads[id];
        let assumptions = &self.assumptions[thread.source];
        if assumptions.is_empty() || is_straight(thread) {
            return None;
        }
        let twigs = self.twigs(id, limits::PATHS).ok()?;
        Some(stops::of(thread, self.flow.of(id), assumptions, &twigs).last()?.assumption)
    }

    /// A warning for each loop of which the strands, in this form, may lack rounds that matter.
    pub(crate) fn cut_loops(&self, form: Form) -> Vec<Diagnostic> {
        let threads = self.model.threads.iter().enumerate();
        let partial =
            threads.filter(|(id, _)| self.searched.get(id).is_some_and(|it| !it.complete));
        let edges = partial.flat_map(|(id, thread)| thread.edges.iter().zip(self.flow.of(id)));
        let repeats = edges.filter(|(edge, flow)| flow.useful && edge.op == Op::Repeat);
        let spans: BTreeSet<_> = repeats.map(|(edge, _)| edge.span).collect();
        spans.into_iter().map(|span| reasons::cut_short(form, span)).collect()
    }

    pub(super) fn model(&self) -> &Model {
        &self.model
    }

    /// The outline of each automaton, in the order of the IR, within one limit on their steps.
    pub(crate) fn each(&self) -> impl Iterator<Item = Result<Outline, TooManyPaths>> {
        self.each_within(limits::PATHS).map(|outline| outline())
    }

    /// Likewise, but each is made only if it is called for, and may have `most` paths.
    pub(crate) fn each_within(
        &self,
        most: usize,
    ) -> impl Iterator<Item = impl FnOnce() -> Result<Outline, TooManyPaths>> {
        let budget = Rc::new(Budget::new(limits::STRAND_STEPS as u64));
        self.model.first_threads().map(move |id| {
            let budget = budget.clone();
            move || self.outline(id, most, &budget)
        })
    }

    fn outline(&self, id: ThreadId, most: usize, budget: &Budget) -> Result<Outline, TooManyPaths> {
        let (thread, flow) = (&self.model.threads[id], self.flow.of(id));
        let per_value = self.searched.get(&id).is_some_and(|it| it.per_value);
        if is_straight(thread) {
            let first = thread.exits(0).first();
            let whole =
                std::iter::successors(first, |&&at| thread.exits(thread.edges[at].to).first());
            let path = whole.copied().filter(|&at| !thread.edges[at].op.is_jump()).collect();
            return Ok(Outline { paths: vec![path], per_value });
        }
        let twigs = self.twigs(id, most)?;
        let is_leaf = |node: usize| twigs.get(node).is_none_or(|next| next.parent != node);
        let stops = stops::of(thread, flow, &self.assumptions[thread.source], &twigs);
        let leaves = (0..=twigs.len()).filter(|&node| is_leaf(node));
        let ends: Vec<usize> = leaves.chain(stops.iter().rev().map(|stop| stop.node)).collect();
        if ends.len() > most {
            return Err(TooManyPaths);
        }
        let path = |end: usize| {
            let mut path: Vec<_> = way_to(&twigs, end).iter().map(|n| twigs[n - 1].edge).collect();
            if is_leaf(end) {
                let node = path.last().map_or(0, |&at| thread.edges[at].to);
                path.extend(trailing(thread, flow, node));
            }
            budget.spend(path.len()).map(|()| path).map_err(|_| TooManyPaths)
        };
        Ok(Outline { paths: ends.into_iter().map(path).collect::<Result<_, _>>()?, per_value })
    }

    /// The paths that some run may perform, each up to its last send, mark or claim.
    fn twigs(&self, id: ThreadId, most: usize) -> Result<Vec<Twig>, TooManyPaths> {
        let (thread, searched) = (&self.model.threads[id], self.searched.get(&id));
        let mut tree = searched.map(|it| it.paths.clone()).unwrap_or_default();
        if !searched.is_some_and(|it| it.complete) {
            let allowed = Budget::new((16 * most + 8 * thread.edges.len()) as u64);
            tree.add_all(thread, self.flow.of(id), &allowed).map_err(|_| TooManyPaths)?;
        }
        Ok(tree.trimmed(is_seen, |_, _| {}))
    }
}

fn is_straight(thread: &Thread) -> bool {
    !thread.has_loop()
        && (0..thread.node_count()).all(|node| thread.exits(node).len() <= 1)
        && thread.edges.iter().all(|edge| edge.guard.is_none())
}

/// One way to go on from a node without sending, up to its last receive. Listeners could take
/// these deliveries too; they are kept because they show what the thread is waiting for.
fn trailing(thread: &Thread, flow: &[EdgeFlow], node: usize) -> Vec<EdgeId> {
    let is_quiet = |at: &EdgeId| {
        let op = &thread.edges[*at].op;
        flow[*at].live && !is_seen(op) && *op != Op::Repeat
    };
    // A branch is worth entering only if its first step is quiet too.
    let next = |node: usize| {
        let mut exits = thread.exits(node).iter().copied().filter(is_quiet);
        let goes_on = |&at: &EdgeId| thread.exits(thread.edges[at].to).iter().any(is_quiet);
        exits.clone().find(goes_on).or(exits.next())
    };
    let steps = std::iter::successors(next(node), |&at| next(thread.edges[at].to));
    let mut steps: Vec<EdgeId> = steps.filter(|&at| !thread.edges[at].op.is_jump()).collect();
    let last = steps.iter().rposition(|&at| thread.edges[at].op.event().is_some());
    steps.truncate(last.map_or(0, |last| last + 1));
    steps
}
