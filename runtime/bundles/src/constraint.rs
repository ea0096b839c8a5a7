//! Guards and properties with their negations pushed inward, as constraints on a bundle.

mod property;
mod signed;

use crate::table::Id;
use crate::translate::{Computation, Translator};
use std::ops::Range;
use strandc_core::Event;
use strandc_core::engine::{Condition, Sym, TermId};

pub use property::Wanted;

/// The most integers of a range that a search goes through.
pub const LONGEST_RANGE: i64 = 1_000_000;

/// A condition on the events of a run: all of them, or for a guard those before its send.
#[derive(Clone, Debug)]
pub enum Constraint {
    All(Vec<Constraint>),
    Any(Vec<Constraint>),
    /// The condition, once the computations have been done.
    After(Vec<Computation>, IfUndefined, Box<Constraint>),
    /// Each has happened, and no two are one event.
    Did(Vec<Sought>),
    /// At most so many events match.
    AtMost(usize, Pattern),
    /// The condition holds for each event that matches.
    Whenever(Pattern, Nested),
    Equal(Id, Id),
    /// The term is no instance of the pattern.
    Differs {
        term: Id,
        pattern: Id,
        locals: Range<u32>,
    },
    /// The first integer is less than the second, or equal if that is allowed.
    Less([Id; 2], bool),
    /// The variable has some value.
    Exists(Id),
    /// The variable is an integer from the first to the second.
    Among(Id, [Id; 2]),
    /// The condition holds for each such integer.
    Every(Id, [Id; 2], Nested),
}

/// What it means if a computation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfUndefined {
    /// The constraint is false, since a step with such a term cannot be taken.
    False,
    /// The constraint is true, since it denies a match.
    True,
    /// The formula cannot be judged.
    Unknown,
}

/// What an agent does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    Send,
    Recv,
    Mark(Sym),
}

/// An event or a mark. A guard's has no agent: it is the sender's. A mark has no message.
#[derive(Clone, Debug)]
pub struct Sought {
    pub kind: NodeKind,
    pub agent: Option<Id>,
    pub message: Option<Id>,
    /// For a send that a guard asks for: the same again, with variables of its own.
    pub first: Option<Box<Pattern>>,
}

/// The same, for any values of some variables.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub sought: Sought,
    pub locals: Range<u32>,
}

/// A condition that is used many times, each time in a frame of its own.
#[derive(Clone, Debug)]
pub struct Nested {
    pub constraint: Box<Constraint>,
    /// The variables that all those frames share.
    pub shared: Vec<Id>,
    pub width: u32,
}

impl Constraint {
    pub fn constant(truth: bool) -> Constraint {
        Constraint::joined(truth, Vec::new())
    }

    /// The conjunction if `all`, and else the disjunction.
    fn joined(all: bool, mut parts: Vec<Constraint>) -> Constraint {
        match parts.len() {
            1 => parts.remove(0),
            _ if all => Constraint::All(parts),
            _ => Constraint::Any(parts),
        }
    }
}

/// What `build` makes, after the computations of the terms that it translates.
fn computed(
    translator: &mut Translator<'_>,
    if_undefined: IfUndefined,
    build: impl FnOnce(&mut Translator<'_>) -> Constraint,
) -> Constraint {
    let earlier = translator.computations.len();
    let constraint = build(translator);
    match translator.computations.split_off(earlier) {
        own if own.is_empty() => constraint,
        own => Constraint::After(own, if_undefined, constraint.into()),
    }
}

fn kind<T>(event: &Event<T>) -> NodeKind {
    if event.is_send() { NodeKind::Send } else { NodeKind::Recv }
}

/// The guard has the value `truth`.
pub fn guard(translator: &mut Translator<'_>, condition: &Condition, truth: bool) -> Constraint {
    let mut each =
        |parts: &[Condition]| parts.iter().map(|it| guard(translator, it, truth)).collect();
    match condition {
        Condition::And(parts) => Constraint::joined(truth, each(parts)),
        Condition::Or(parts) => Constraint::joined(!truth, each(parts)),
        Condition::Not(inner) => guard(translator, inner, !truth),
        Condition::Did(event) => computed(
            translator,
            if truth { IfUndefined::False } else { IfUndefined::True },
            |translator| {
                let mut pattern = || {
                    let (message, locals) = translator.local(&[*event.message()]);
                    let (kind, message) = (kind(event), Some(message[0]));
                    Pattern { sought: Sought { kind, agent: None, message, first: None }, locals }
                };
                if !truth {
                    return Constraint::AtMost(0, pattern());
                }
                let sought = pattern().sought;
                let first = event.is_send().then(|| pattern().into());
                Constraint::Did(vec![Sought { first, ..sought }])
            },
        ),
    }
}

pub fn mismatch(translator: &mut Translator<'_>, term: TermId, pattern: TermId) -> Constraint {
    let term = translator.term(term);
    computed(translator, IfUndefined::True, |translator| {
        let (pattern, locals) = translator.local(&[pattern]);
        Constraint::Differs { term, pattern: pattern[0], locals }
    })
}
