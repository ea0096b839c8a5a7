//! Proves, for all paths at once, that a step is never taken or that a guard is never false.

use super::{Answer, Prover, anyhow};
use crate::analysis::flow::{EdgeFlow, Edges, Facts, Flow, may_fail};
use crate::analysis::restarts;
use strandc_runtime::engine::paths::{Ending, Example, Line, Script};
use strandc_runtime::engine::{Budget, EdgeId, Model, Op, Thread, ThreadId};
use strandc_runtime::ir::Program;

impl<'a> Prover<'a> {
    /// A prover, and what it adds to the flow. It is asked nothing where the flow and the forward search
    /// see all values.
    pub(in crate::analysis) fn with_facts(
        program: &'a Program,
        model: &'a Model,
        flow: &Flow,
        budget: &Budget,
    ) -> (Prover<'a>, Facts) {
        let is_open = model.attacker.is_some()
            || model.agents.iter().any(|it| it.is_member)
            || model.threads.iter().any(|it| model.sampled_type(it).is_some());
        let mut facts = Facts { needless: restarts::of(program, model), ..Facts::default() };
        let edges =
            model.first_threads().flat_map(|id| (0..flow.of(id).len()).map(move |at| (id, at)));
        let repeats = edges.filter(|&(id, at)| model.threads[id].edges[at].op == Op::Repeat);
        let key = |&(id, at): &(ThreadId, EdgeId)| (model.threads[id].source, at);
        let (mut unseen, needless): (Vec<_>, Vec<_>) = repeats
            .partition(|it| flow.of(it.0)[it.1].usable && !facts.needless.contains(&key(it)));
        unseen.retain(|_| is_open);
        // Before a repeat is first taken, the run has only those that are known to be possible.
        let prover = loop {
            let prover =
                Prover::new(program, model, unseen.iter().chain(&needless).map(key).collect());
            let is_reached = |&mut (id, at): &mut (ThreadId, EdgeId)| {
                let thread = &model.threads[id];
                let is_dead = |&it: &EdgeId| {
                    matches!(prover.ask(anyhow(id, it, Ending::Takes), budget, Ok), Answer::Never)
                };
                thread.edges[at].from == 0
                    || !thread.entering(thread.edges[at].from).iter().all(is_dead)
            };
            if unseen.extract_if(.., is_reached).count() == 0 {
                break prover;
            }
        };
        facts.dead.extend(unseen.iter().map(key));
        if is_open {
            let given = (facts != Facts::default()).then(|| Flow::given(model, &facts));
            prover.add_facts(given.as_ref().unwrap_or(flow), &mut facts, budget);
        }
        // A finer flow must not use a repeat that the prover has left out.
        if facts != Facts::default() {
            facts.needless.extend(needless.iter().map(key));
        }
        (prover, facts)
    }

    fn add_facts(&self, flow: &Flow, facts: &mut Facts, budget: &Budget) {
        let (model, mut passed) = (self.model, Edges::default());
        let ids = || model.first_threads();
        for id in ids() {
            let thread = &model.threads[id];
            let is_doubted = |&at: &EdgeId| flow.of(id)[at].live && flow.of(id)[at].guard.is_none();
            for at in (0..thread.edges.len()).filter(is_doubted) {
                if let Answer::Never = self.ask(anyhow(id, at, Ending::IsDenied), budget, Ok) {
                    facts.idle.insert((thread.source, at));
                }
            }
        }
        for id in ids().filter(|&id| self.unmatched_sends(id).is_empty()) {
            let thread = &model.threads[id];
            // A run to a late step passes many earlier ones.
            for at in
                tests(thread, flow.of(id)).into_iter().rev().filter(|&at| flow.of(id)[at].live)
            {
                if let Answer::Never = self.pass((id, at), &mut passed, budget) {
                    facts.dead.insert((thread.source, at));
                }
            }
        }
    }

    /// Whether the attacker can make a copy take the edge, while a run without her gets only as far as
    /// the fork before it. `None` if that is not known.
    pub(in crate::analysis) fn needs_attacker(
        &self,
        (id, at): (ThreadId, EdgeId),
        fork: usize,
        budget: &Budget,
    ) -> Option<bool> {
        let thread = &self.model.threads[id];
        let unaided = |at| self.ask(anyhow(id, at, Ending::TakesUnaided), budget, Ok);
        match unaided(at) {
            Answer::Never => {}
            Answer::Run(_) => return Some(false),
            Answer::Open(_) => return None,
        }
        let mut entries = thread.entering(fork).iter();
        let is_reached = fork == 0 || entries.any(|&it| matches!(unaided(it), Answer::Run(_)));
        let replay = |it: Example| self.replay(&it.script, budget);
        let attack = is_reached.then(|| self.ask(anyhow(id, at, Ending::Takes), budget, replay))?;
        matches!(attack, Answer::Run(_)).then_some(true)
    }

    fn pass(
        &self,
        (id, at): (ThreadId, EdgeId),
        passed: &mut Edges,
        budget: &Budget,
    ) -> Answer<()> {
        if passed.contains(&(self.model.threads[id].source, at)) {
            return Answer::Run(());
        }
        match self.ask(anyhow(id, at, Ending::Takes), budget, Ok) {
            Answer::Run(Example { script: Script { sessions, lines, .. }, .. }) => {
                passed.extend(lines.iter().filter_map(|line| match *line {
                    Line::Edge { session, edge, .. } => Some((sessions[session].source, edge)),
                    Line::Loose { .. } => None,
                }));
                Answer::Run(())
            }
            Answer::Never => Answer::Never,
            Answer::Open(why) => Answer::Open(why),
        }
    }
}

/// The guarded sends of a thread, and the other steps that may fail once it has branched. The search
/// follows only some rounds of a loop, so it proves nothing of the steps from a loop on.
fn tests(thread: &Thread, flow: &[EdgeFlow]) -> Vec<EdgeId> {
    let fork = (0..thread.node_count()).find(|&node| thread.exits(node).len() > 1);
    let mut is_looped = vec![false; thread.node_count()];
    let mut tests = Vec::new();
    for node in 0..thread.node_count() {
        let repeats = |&at: &EdgeId| flow[at].usable && thread.edges[at].op == Op::Repeat;
        is_looped[node] |= thread.entering(node).iter().any(repeats);
        for &at in thread.exits(node).iter().filter(|&&at| thread.edges[at].op != Op::Repeat) {
            let edge = &thread.edges[at];
            is_looped[edge.to] |= is_looped[node];
            let has_branched = fork.is_some_and(|fork| fork <= node);
            let matters = edge.guard.is_some() || (has_branched && may_fail(edge));
            tests.extend((matters && !is_looped[node]).then_some(at));
        }
    }
    tests
}
