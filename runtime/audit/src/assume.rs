//! Holds a run to the origination assumptions of its copies.

use crate::play::Play;
use strandc_core::Event;
use strandc_core::engine::assumption::{self, Events};
use strandc_core::engine::{Env, Model, Node, Op, TermId};
use strandc_core::ir::{Action, Origination};

/// The events of one copy.
struct History<'a> {
    model: &'a Model,
    events: Vec<Event<TermId>>,
}

/// The terms that the attacker may not originate. It is an error if a thread breaks an assumption.
pub(crate) fn barred(play: &Play<'_>) -> Result<Vec<TermId>, String> {
    let history = |copy| History {
        model: play.model,
        events: play.path(copy, usize::MAX).filter_map(|(_, act)| act.event).collect(),
    };
    let histories: Vec<History<'_>> = (0..play.copies.len()).map(history).collect();
    let mut barred = Vec::new();
    for (copy, history) in histories.iter().enumerate() {
        for (kind, term) in stated(play, copy) {
            if !assumption::binds(history, kind, term) {
                continue;
            }
            let originators = origins(&histories, |message| history.carries(message, term));
            let is_kept = match kind {
                Origination::NonOrig => originators.is_empty(),
                Origination::PenNonOrig => true,
                Origination::UniqOrig => originators == [copy],
                Origination::UniqGen => {
                    origins(&histories, |message| history.contains(message, term)) == [copy]
                        && originators.iter().all(|&it| it == copy)
                }
            };
            if !is_kept {
                let term = play.model.terms.value(term);
                return Err(format!("the run breaks `assume {} {term}`", kind.name()));
            }
            barred.push(term);
        }
    }
    Ok(barred)
}

/// The copies whose first event with such a message is a send.
fn origins(histories: &[History<'_>], test: impl Fn(TermId) -> bool) -> Vec<usize> {
    let first = |copy: usize| histories[copy].events.iter().find(|event| test(*event.message()));
    (0..histories.len()).filter(|&copy| first(copy).is_some_and(Event::is_send)).collect()
}

/// The assumptions that a copy has come to, with its values. Stopping just before the statement does
/// not escape one, unless a test on the way fails.
fn stated(play: &Play<'_>, copy: usize) -> Vec<(Origination, TermId)> {
    let (terms, instance) = (&play.model.terms, &play.copies[copy]);
    let mut stated = Vec::new();
    let mut note = |op: &Op, remark: Option<&Action>, env: &Env| {
        if let (Op::Claim(_, parts), Some(Action::Assume(assumption))) = (op, remark) {
            stated.extend(terms.eval(parts[0], env).map(|term| (assumption.kind, term)));
        }
    };
    for (_, act) in play.path(copy, usize::MAX) {
        act.by.into_iter().for_each(|(_, edge)| note(&edge.op, act.remark, &act.env));
    }
    let mut env = instance.env.clone();
    for id in instance.thread.silent_after(instance.node).filter(|_| !instance.times.is_empty()) {
        let op = &instance.thread.edges[id].op;
        let test = |term, pattern| Some(terms.matched(pattern, terms.eval(term, &env)?, &env));
        let next = match *op {
            Op::Match { term, pattern } => test(term, pattern).flatten(),
            Op::Mismatch { term, pattern } => {
                (test(term, pattern) == Some(None)).then(|| env.clone())
            }
            // A value that is yet to be made has occurred nowhere.
            Op::Any(binder) | Op::Fresh { binder, .. } => {
                let ty = terms.type_of(binder);
                terms.matched(binder, terms.intern(Node::Unsent { label: ty, edge: id, ty }), &env)
            }
            _ => Some(env.clone()),
        };
        let Some(next) = next else { break };
        env = next;
        note(op, instance.remark(id), &env);
    }
    stated
}

impl Events for History<'_> {
    type Value = TermId;

    fn events(&self) -> Vec<Event<TermId>> {
        self.events.clone()
    }

    fn nameless(&self, value: TermId) -> Vec<TermId> {
        let is_member = |part| self.model.agents.iter().any(|it| it.is_member && it.term == part);
        let mut found = Vec::new();
        self.model.terms.walk(value, &mut |part, node| match node {
            Node::Fresh { .. } | Node::Unsent { .. } => found.push(part),
            Node::Atom(_) if is_member(part) => found.push(part),
            _ => {}
        });
        found
    }

    fn same(&self, one: TermId, other: TermId) -> bool {
        one == other
    }

    fn carries(&self, message: TermId, part: TermId) -> bool {
        self.model.carries(message, part)
    }

    fn contains(&self, message: TermId, part: TermId) -> bool {
        let mut found = false;
        self.model.terms.walk(message, &mut |it, _| found |= it == part);
        found
    }
}
