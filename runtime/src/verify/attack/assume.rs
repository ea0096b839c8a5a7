//! Holds a run to the origination assumptions of its copies.

use super::play::Play;
use crate::Event;
use crate::engine::{Edge, Env, Node, Op, Slot, TermId};
use crate::ir::{Action, Origination};

/// The terms that the attacker may not originate. It is an error if a thread breaks an assumption.
pub(super) fn barred(play: &Play<'_>) -> Result<Vec<TermId>, String> {
    let mut barred = Vec::new();
    for copy in 0..play.copies.len() {
        for (kind, term) in assumed(play, copy) {
            let carries = |message| play.model.carries(message, term);
            let has = |message| {
                let mut occurs = false;
                play.model.terms.walk(message, &mut |part, _| occurs |= part == term);
                occurs
            };
            let is_kept = match kind {
                Origination::NonOrig => origins(play, carries).is_empty(),
                Origination::PenNonOrig => true,
                Origination::UniqOrig if !sends(play, copy, carries) => continue,
                Origination::UniqOrig => origins(play, carries) == [copy],
                Origination::UniqGen if !sends(play, copy, has) => continue,
                Origination::UniqGen => {
                    origins(play, has) == [copy]
                        && origins(play, carries).iter().all(|&it| it == copy)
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

fn events<'p>(play: &'p Play<'_>, copy: usize) -> impl Iterator<Item = Event<TermId>> + 'p {
    play.path(copy, usize::MAX).filter_map(|(_, act)| act.event)
}

/// Whether the copy sends a message of which `test` is true.
fn sends(play: &Play<'_>, copy: usize, test: impl Fn(TermId) -> bool) -> bool {
    events(play, copy).any(|event| event.is_send() && test(*event.message()))
}

/// The copies whose first event with such a message is a send.
fn origins(play: &Play<'_>, test: impl Fn(TermId) -> bool) -> Vec<usize> {
    let first = |copy| events(play, copy).find(|event| test(*event.message()));
    (0..play.copies.len()).filter(|&copy| first(copy).is_some_and(|it| it.is_send())).collect()
}

/// The assumptions that a copy has had the events for, and whose variables are all in its events.
fn assumed(play: &Play<'_>, copy: usize) -> Vec<(Origination, TermId)> {
    let (terms, instance) = (&play.model.terms, &play.copies[copy]);
    let is_assumption = |it: &(_, &Action)| matches!(it.1, Action::Assume(_));
    if instance.times.is_empty() || !instance.remarks.iter().any(is_assumption) {
        return Vec::new();
    }
    let slots = |term| {
        let mut slots: Vec<Slot> = Vec::new();
        terms.walk(term, &mut |_, node| {
            if let Node::Var(slot, _) | Node::Bind(slot, _) = *node {
                slots.push(slot);
            }
        });
        slots
    };
    let path = play.path(copy, usize::MAX);
    let mut steps: Vec<(&Edge, Option<&Action>, Env)> =
        path.filter_map(|(_, act)| Some((act.by?.1, act.remark, act.env.clone()))).collect();
    // Stopping before the statement does not escape it.
    let (mut node, mut env) = (instance.node, instance.env.clone());
    while let &[id] = instance.thread.exits(node) {
        let edge = &instance.thread.edges[id];
        match edge.op {
            Op::Send(_) | Op::Recv(_) | Op::Repeat => break,
            Op::Match { term, pattern } => {
                let value = terms.eval(term, &env);
                env = value.and_then(|it| terms.matched(pattern, it, &env)).unwrap_or(env);
            }
            _ => {}
        }
        steps.push((edge, instance.remark(id), env.clone()));
        node = edge.to;
    }
    let events = steps.iter().filter_map(|(edge, ..)| edge.op.event());
    let used: Vec<Slot> = events.flat_map(|event| slots(*event.message())).collect();
    let binding = |(edge, remark, env): &(&Edge, Option<&Action>, Env)| {
        let Some(Action::Assume(assumption)) = remark else { return None };
        let term = *edge.op.terms().first()?;
        let is_used = slots(term).iter().all(|slot| used.contains(slot));
        Some((assumption.kind, terms.eval(term, env).filter(|_| is_used)?))
    };
    steps.iter().filter_map(binding).collect()
}
