//! Tells what the backward search has proved and that needs no change: that a guard is always true, or
//! that only an attack takes a branch. Each is said only if it is so for every instance of a statement.

use super::flow::{Facts, Flow, is_seen, may_fail};
use super::proofs::Prover;
use super::reasons::shown;
use super::warnings::PROVED;
use crate::base::diagnostic::{Code, Diagnostic, Severity};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use strandc_runtime::Event;
use strandc_runtime::engine::{
    Budget, Condition, Edge, EdgeId, Env, Model, Op, TermId, Thread, ThreadId,
};
use strandc_runtime::ir::Span;

/// The live instances of each statement that passes the test.
fn statements(
    model: &Model,
    flow: &Flow,
    test: impl Fn(&Edge) -> bool,
) -> IndexMap<Span, Vec<(ThreadId, EdgeId)>, FxBuildHasher> {
    let mut all = IndexMap::<_, Vec<_>, _>::default();
    for id in model.first_threads() {
        for (at, edge) in model.threads[id].edges.iter().enumerate() {
            if let Some(span) = edge.span.filter(|_| flow.of(id)[at].live && test(edge)) {
                all.entry(span).or_default().push((id, at));
            }
        }
    }
    all
}

pub(super) fn idle_guards(model: &Model, flow: &Flow, facts: &Facts) -> Vec<Diagnostic> {
    let note = |(span, instances): (Span, Vec<(ThreadId, EdgeId)>)| {
        let is_proved =
            |&(id, at): &(ThreadId, _)| facts.idle.contains(&(model.threads[id].source, at));
        let is_true = |&(id, at): &(ThreadId, EdgeId)| flow.of(id)[at].guard == Some(true);
        let (id, at) = instances.iter().copied().find(is_proved)?;
        instances.iter().all(is_true).then_some(())?;
        let thread = &model.threads[id];
        let event = denied(thread.edges[at].guard.as_ref()?);
        let why = match event.filter(|it| !model.terms.computes(*it.message())) {
            Some(event) => {
                let message = shown(model, thread, *event.message(), &Env::default());
                match event {
                    Event::Recv(_) if model.attacker.is_some() => {
                        format!("the attacker cannot make `{message}`")
                    }
                    _ => format!("`{message}` is never sent before it"),
                }
            }
            None => "no run gets here while it is false".to_owned(),
        };
        let message = format!("this guard is always true: {why}");
        let note = Diagnostic::new(Severity::Note, Code::IdleGuard, message);
        Some(note.at(span, "the strands do without this guard").note(PROVED))
    };
    statements(model, flow, |edge| edge.guard.is_some()).into_iter().filter_map(note).collect()
}

/// The event that a guard denies, if that is all of it.
fn denied(guard: &Condition) -> Option<Event<TermId>> {
    let Condition::Not(inner) = guard else { return None };
    if let Condition::Did(event) = **inner { Some(event) } else { None }
}

pub(super) fn attack_only(
    model: &Model,
    flow: &Flow,
    prover: &Prover<'_>,
    budget: &Budget,
) -> Vec<Diagnostic> {
    let test = |(id, branch): (ThreadId, EdgeId)| {
        let (fork, last) = opening(&model.threads[id], branch)?;
        flow.of(id)[last].live.then_some(((id, last), fork))
    };
    let note = |(span, instances): (Span, Vec<(ThreadId, EdgeId)>)| {
        let needs_her = |&instance: &_| {
            test(instance).and_then(|(last, fork)| prover.needs_attacker(last, fork, budget))
        };
        instances.iter().all(|it| needs_her(it) == Some(true)).then(|| {
            Diagnostic::new(Severity::Note, Code::AttackOnly, "only an attack takes this branch")
                .at(span, "no run takes it unless the attacker makes or changes a message")
                .note(PROVED)
                .help("to see the attack, put `claim NAME: reachable;` in the branch, and `verify`")
        })
    };
    let is_branch = |edge: &Edge| model.attacker.is_some() && edge.op == Op::Branch;
    statements(model, flow, is_branch).into_iter().filter_map(note).collect()
}

/// The node at which a branch parts from the others, and the last step that may fail among those that
/// open it: the test of an `if`, or its first event with the tests around that.
fn opening(thread: &Thread, branch: EdgeId) -> Option<(usize, EdgeId)> {
    let edges = &thread.edges;
    if let [test] = *thread.entering(edges[branch].from)
        && thread.exits(edges[branch].from).len() == 1
    {
        return may_fail(&edges[test]).then_some((edges[test].from, test));
    }
    let next = |&at: &EdgeId| match *thread.exits(edges[at].to) {
        [next] if thread.entering(edges[at].to).len() == 1 && !is_seen(&edges[at].op) => Some(next),
        _ => None,
    };
    let mut events = 0;
    let is_own = |&at: &EdgeId| {
        events += usize::from(edges[at].op.event().is_some());
        events <= 1 && !edges[at].op.is_jump()
    };
    let own = std::iter::successors(next(&branch), next).take_while(is_own);
    Some((edges[branch].from, own.filter(|&at| may_fail(&edges[at])).last()?))
}
