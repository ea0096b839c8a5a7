//! Says in fields where the copies of a thread are.
//!
//! A thread that runs once has one field for its state. Any other has a field for each state, with
//! the number of copies in it, so that states which differ only in which copy is which are one.

use super::fields::Fields;
use super::{Effect, Logic, Meaning, Process, Relation, Transition};
use indexmap::IndexMap;
use strandc_core::engine::{Copies, Model, Thread};

fn runs_once(thread: &Thread) -> bool {
    match &thread.copies {
        Copies::One => true,
        Copies::Many => false,
        Copies::PerValue { key, .. } => key.is_empty() || !thread.groups.is_empty(),
    }
}

/// Whether any number of copies could take this first step. Not so if it gives a copy of a
/// `PerValue` strand its values.
fn starts_freely(thread: &Thread, transition: &Transition) -> bool {
    let takes_values = matches!(thread.copies, Copies::PerValue { .. })
        && transition.condition.tests().iter().any(|test| test.relation == Relation::Below);
    transition.from == 0 && !runs_once(thread) && !takes_values
}

pub(super) fn are_bounded(model: &Model, process: &Process) -> bool {
    let thread = process.thread.map(|id| &model.threads[id]);
    thread.is_some_and(|thread| process.transitions.iter().any(|it| starts_freely(thread, it)))
}

/// Given `may_end`, returns the condition that no copy can move, or need move to end the thread.
pub(super) fn encode(
    process: &mut Process,
    runs: Option<u32>,
    may_end: Option<&[bool]>,
    fields: &mut Fields<'_>,
) -> Logic {
    let Some(id) = process.thread else { return Logic::constant(true) };
    let thread = &fields.model.threads[id];
    // The states that a transition leaves are numbered anew, and all others become the next.
    let mut blocked: IndexMap<usize, Vec<Logic>> = IndexMap::from([(0, Vec::new())]);
    for transition in &process.transitions {
        let conditions = blocked.entry(transition.from).or_default();
        if may_end.is_some_and(|may_end| !may_end[transition.from]) {
            conditions.push(without_serials(&transition.condition).negated());
        }
    }
    let end = blocked.len();
    for Transition { from, to, .. } in &mut process.transitions {
        [*from, *to] = [*from, *to].map(|state| blocked.get_index_of(&state).unwrap_or(end));
    }
    process.transitions.sort_by_key(|transition| transition.from);
    let blocked = blocked.into_values().map(Logic::all).enumerate();

    if runs_once(thread) {
        let last = process.transitions.iter().map(|it| it.from.max(it.to)).max().unwrap_or(0);
        let place = fields.field(Meaning::Place(id), last as u32);
        process.place = Some(place);
        let elsewhere = |state: usize| Logic::test(place, Relation::IsNot, state as u32);
        return Logic::all(blocked.map(|(state, blocked)| Logic::any([elsewhere(state), blocked])));
    }
    let counts: Vec<_> =
        (0..end).map(|it| fields.field(Meaning::Copies(id, it), runs.unwrap_or(1))).collect();
    for transition in &mut process.transitions {
        let (from, to) = (transition.from, transition.to);
        let mut conditions = vec![transition.condition.clone()];
        if from > 0 {
            conditions.push(Logic::test(counts[from], Relation::AtLeast, 1));
            transition
                .effects
                .extend((from != to && runs.is_some()).then_some(Effect::Lower(counts[from])));
        } else if let Some(runs) = runs.filter(|_| starts_freely(thread, transition)) {
            let started = fields.field(Meaning::Started(id), runs);
            conditions.push(Logic::test(started, Relation::Below, runs));
            transition.effects.push(Effect::Raise(started));
        }
        transition.effects.extend((from != to && to < end).then(|| Effect::Raise(counts[to])));
        (transition.from, transition.to, transition.condition) = (0, 0, Logic::all(conditions));
    }
    // There is always another copy that could start, whatever the bound.
    let empty = |state| match state {
        0 => Logic::constant(false),
        _ => Logic::test(counts[state], Relation::Below, 1),
    };
    Logic::all(blocked.map(|(state, blocked)| Logic::any([empty(state), blocked])))
}

/// A send is possible whatever numbers its fresh values get. In the system form, which is the only
/// one that is asked about rest, nothing else tests a field for one value.
fn without_serials(condition: &Logic) -> Logic {
    condition.rewritten(&|test| (test.relation == Relation::Is).then(|| Logic::constant(true)))
}
