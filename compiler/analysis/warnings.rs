//! Warns of statements that no run gets past. A statement that is unrolled, or shared by several
//! agents, is warned of only if that is so for every instance of it.

use super::flow::{Facts, Flow};
use super::index::Index;
use super::reasons::shown;
use crate::base::diagnostic::{Code, Diagnostic};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use strandc_runtime::engine::{Edge, EdgeId, Env, Model, Op, TermId, Thread, ThreadId};
use strandc_runtime::ir::Span;

pub(super) const PROVED: &str = "This is proved for any number of sessions.";

/// For each statement, one of its instances, unless some instance is fine.
type Findings<T> = IndexMap<Span, Option<T>, FxBuildHasher>;

pub(super) fn warnings(model: &Model, flow: &Flow, facts: &Facts) -> Vec<Diagnostic> {
    let mut branches: Findings<(ThreadId, EdgeId)> = IndexMap::default();
    let mut receives: Findings<(ThreadId, EdgeId)> = IndexMap::default();
    let note = |findings: &mut Findings<_>, span: Option<Span>, dead: Option<_>| {
        if let Some(known) = span.map(|span| findings.entry(span).or_insert(dead)) {
            *known = known.filter(|_| dead.is_some());
        }
    };
    for (id, thread) in model.threads.iter().enumerate() {
        for (at, (edge, state)) in thread.edges.iter().zip(flow.of(id)).enumerate() {
            match edge.op {
                Op::Recv(_) => note(&mut receives, edge.span, (!state.live).then_some((id, at))),
                Op::Branch => {
                    let first = first_test(model, thread, at, |edge| flow.of(id)[edge].live);
                    if state.reached || flow.of(id)[first].reached {
                        let dead = (!flow.of(id)[first].live).then_some((id, first));
                        note(&mut branches, edge.span, dead);
                    }
                }
                _ => {}
            }
        }
    }
    let edge = |(id, at): (ThreadId, EdgeId)| (&model.threads[id], &model.threads[id].edges[at]);
    let mut warnings = Vec::new();
    let mut explained = FxHashSet::default();
    for (span, (id, at)) in branches.into_iter().filter_map(|(at, it)| Some((at, it?))) {
        let (thread, first) = edge((id, at));
        explained.insert(first.span);
        let warning = dead_branch(model, thread, span, first);
        let is_proved = facts.dead.contains(&(thread.source, at));
        warnings.push(if is_proved { warning.note(PROVED) } else { warning });
    }
    let dead: Vec<_> = receives.into_values().flatten().collect();
    if dead.is_empty() || model.attacker.is_some() {
        return warnings;
    }
    let sends = written_sends(model);
    let sender = |pattern: TermId| {
        let found = sends.all_overlapping(&model.terms, model.terms.shape(pattern));
        found.into_iter().map(|entry| entry.1).min()
    };
    let (mut unwritten, mut stuck) = (Vec::new(), Vec::new());
    for (id, at) in dead {
        let (thread, edge) = edge((id, at));
        let Op::Recv(pattern) = edge.op else { continue };
        let warning = || {
            let message = format!(
                "`{}` is received but never sent",
                shown(model, thread, pattern, &Env::default())
            );
            Diagnostic::warning(Code::NeverSent, message)
                .at(edge.span, "the thread waits here for ever")
        };
        match sender(pattern) {
            _ if explained.contains(&edge.span) => {}
            None => {
                unwritten.push(warning().help("send it from some agent, or correct the pattern"))
            }
            Some(send) if flow.of(id)[at].reached => stuck.push(
                warning()
                    .at(send, "this looks like it, but no run gets here with a value that matches")
                    .help("look at what the sender waits for, and at the values that it sends"),
            ),
            Some(_) => {}
        }
    }
    // A missing send stops whatever waits for its receiver, and is the one to mend.
    warnings.extend(if unwritten.is_empty() { stuck } else { unwritten });
    warnings
}

/// The first step of a branch that can fail: the test in front of it, or its first step that is
/// dead or is an event. The attacker can pass most receives, so with her the steps after those count.
fn first_test(
    model: &Model,
    thread: &Thread,
    branch: EdgeId,
    is_live: impl Fn(EdgeId) -> bool,
) -> EdgeId {
    if !is_live(branch) {
        return match *thread.entering(thread.edges[branch].from) {
            [test]
                if thread.exits(thread.edges[test].from).len() > 1
                    && thread.edges[test].op != Op::Branch =>
            {
                test
            }
            _ => branch,
        };
    }
    let mut at = branch;
    loop {
        let edge = &thread.edges[at];
        match *thread.exits(edge.to) {
            [next]
                if is_live(at)
                    && edge
                        .op
                        .event()
                        .is_none_or(|it| !it.is_send() && model.attacker.is_some())
                    && thread.entering(edge.to).len() == 1
                    && !edge.op.is_mark()
                    && thread.edges[next].op != Op::Repeat =>
            {
                at = next
            }
            _ => return at,
        }
    }
}

fn dead_branch(model: &Model, thread: &Thread, branch: Span, first: &Edge) -> Diagnostic {
    let (why, help) = match first.op {
        Op::Recv(pattern) if model.attacker.is_some() => (
            format!(
                "the attacker cannot make `{}`",
                shown(model, thread, pattern, &Env::default())
            ),
            "have some agent send that message in time, or remove the branch",
        ),
        Op::Recv(pattern) => (
            format!("`{}` is never sent", shown(model, thread, pattern, &Env::default())),
            "send that message from some agent, or remove the branch",
        ),
        Op::Send(_) if first.guard.is_some() => {
            ("its guard is never true".to_owned(), "correct the guard, or remove the branch")
        }
        Op::Mismatch { .. } => {
            ("the test always matches".to_owned(), "correct the pattern, or remove the branch")
        }
        Op::Match { .. } => {
            ("the test never matches".to_owned(), "correct the pattern, or remove the branch")
        }
        _ => ("its first message has no value".to_owned(), "correct its arithmetic, or remove it"),
    };
    let before = |edge: &&Edge| match *thread.entering(edge.from) {
        [only] if thread.exits(edge.from).len() == 1 => Some(&thread.edges[only]),
        _ => None,
    };
    let mut earlier =
        std::iter::successors(before(&first), before).take_while(|it| it.op != Op::Branch);
    let what = if earlier.any(|it| it.op.event().is_some()) {
        "always gets stuck"
    } else {
        "is never taken"
    };
    Diagnostic::warning(Code::DeadBranch, format!("this branch {what}: {why}"))
        .at(first.span.unwrap_or(branch), "no run gets past this")
        .help(help)
}

/// The shape of every send, dead or alive.
fn written_sends(model: &Model) -> Index<Option<Span>> {
    let (mut index, mut seen) = (Index::default(), FxHashSet::default());
    for edge in model.threads.iter().flat_map(|thread| &thread.edges) {
        if let Op::Send(term) = edge.op {
            let shape = model.terms.shape(term);
            if seen.insert(shape) {
                index.insert(&model.terms, shape, edge.span);
            }
        }
    }
    index
}
