//! Guards, and their truth where that of some events is unknown.

use super::TermId;
use crate::Event;

/// A [`Guard`](crate::ir::Guard) over interned terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    Did(Event<TermId>),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

impl Condition {
    /// Whether a send's guard, if it has one, is true, given which events have happened.
    pub(super) fn allows(guard: Option<&Self>, did: impl Fn(Event<TermId>) -> bool) -> bool {
        guard.is_none_or(|guard| guard.eval(&mut |atom| Some(did(atom))) == Some(true))
    }

    /// Its truth, given that of the events it asks about. `None` is "unknown".
    pub fn eval(&self, did: &mut impl FnMut(Event<TermId>) -> Option<bool>) -> Option<bool> {
        match self {
            Condition::And(parts) => join(true, parts.iter().map(|part| part.eval(did))),
            Condition::Or(parts) => join(false, parts.iter().map(|part| part.eval(did))),
            Condition::Not(inner) => inner.eval(did).map(|value| !value),
            Condition::Did(event) => did(*event),
        }
    }

    /// The same condition on other patterns.
    pub fn map(&self, convert: &mut impl FnMut(TermId) -> TermId) -> Condition {
        let mut all = |parts: &[Condition]| parts.iter().map(|part| part.map(convert)).collect();
        match self {
            Condition::And(parts) => Condition::And(all(parts)),
            Condition::Or(parts) => Condition::Or(all(parts)),
            Condition::Not(inner) => Condition::Not(Box::new(inner.map(convert))),
            Condition::Did(event) => Condition::Did(event.map(|&pattern| convert(pattern))),
        }
    }

    pub(super) fn collect_atoms(&self, positive: bool, atoms: &mut Vec<(Event<TermId>, bool)>) {
        match self {
            Condition::Did(event) => atoms.push((*event, positive)),
            Condition::Not(inner) => inner.collect_atoms(!positive, atoms),
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().for_each(|part| part.collect_atoms(positive, atoms));
            }
        }
    }
}

/// `and` if `all`, and else `or`. A part of unknown truth does no harm beside one that decides.
pub fn join(all: bool, parts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(all);
    for part in parts {
        match part {
            Some(value) if value != all => return part,
            Some(_) => {}
            None => result = None,
        }
    }
    result
}
