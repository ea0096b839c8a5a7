//! Scyther's test that a send can match a receive.
//!
//! It is not the unification of runs. Two roles' constants are equal if their names are, and so are
//! their variables in the occurs check. No role name may be bound.

use crate::interop::scyther::import::model::{Id, Model, Node};
use rustc_hash::FxHashMap;

/// Bindings can double a term's size, so the work is bounded.
const STEPS: usize = 200_000;

pub(super) enum Clash<'a> {
    /// The first parts that differ: the one sent, and the one expected.
    Terms(&'a Node, &'a Node),
    TooLarge,
}

pub(super) fn unify<'a>(
    model: &Model,
    sent: &'a Node,
    expected: &'a Node,
) -> Result<(), Clash<'a>> {
    let mut unifier = Unifier { model, bound: FxHashMap::default(), steps: 0 };
    let mut pairs = vec![(sent, expected)];
    while let Some((sent, expected)) = pairs.pop() {
        let (sent, expected) = (unifier.value(sent)?, unifier.value(expected)?);
        let is_fine = match (sent, expected, unifier.variable(sent), unifier.variable(expected)) {
            (.., Some(a), Some(b)) if a == b => true,
            (.., Some(a), Some(b)) if unifier.fits(a, expected) => {
                match model[b].types == [Id::AGENT] {
                    true => unifier.set(a, expected),
                    false => unifier.set(b, sent),
                }
            }
            (.., Some(b)) => unifier.bind(b, sent)?,
            (.., Some(a), None) => unifier.bind(a, expected)?,
            (Node::Leaf(a, _), Node::Leaf(b, _), ..) => unifier.alike(*a, *b),
            (Node::Pair(a, b), Node::Pair(c, d), ..)
            | (Node::Encrypt { key: a, body: b, .. }, Node::Encrypt { key: c, body: d, .. }, ..) => {
                pairs.extend([(&**b, &**d), (&**a, &**c)]);
                true
            }
            _ => false,
        };
        if !is_fine {
            return Err(Clash::Terms(sent, expected));
        }
    }
    Ok(())
}

struct Unifier<'a, 'm> {
    model: &'m Model,
    bound: FxHashMap<Id, &'a Node>,
    steps: usize,
}

impl<'a> Unifier<'a, '_> {
    fn value(&mut self, mut term: &'a Node) -> Result<&'a Node, Clash<'a>> {
        loop {
            self.steps += 1;
            match term.id().and_then(|id| self.bound.get(&id)) {
                _ if self.steps > STEPS => return Err(Clash::TooLarge),
                Some(value) => term = value,
                None => return Ok(term.bare()),
            }
        }
    }

    fn variable(&self, term: &Node) -> Option<Id> {
        term.id().filter(|&id| self.model[id].is_variable)
    }

    fn alike(&self, a: Id, b: Id) -> bool {
        let [a, b] = [a, b].map(|id| &self.model[id]);
        (&a.name, a.level, a.is_variable) == (&b.name, b.level, b.is_variable)
    }

    fn fits(&self, variable: Id, term: &Node) -> bool {
        let variable = &self.model[variable];
        let shares = |id: Id| self.model[id].types.iter().any(|it| variable.types.contains(it));
        self.model.settings.untyped || variable.is_open() || term.id().is_some_and(shares)
    }

    fn set(&mut self, variable: Id, term: &'a Node) -> bool {
        self.bound.insert(variable, term);
        !self.model[variable].is_party
    }

    fn bind(&mut self, variable: Id, term: &'a Node) -> Result<bool, Clash<'a>> {
        let mut left = vec![term];
        while let Some(part) = left.pop() {
            match self.value(part)? {
                Node::Leaf(id, _) if self.alike(*id, variable) => return Ok(false),
                Node::Pair(a, b) | Node::Encrypt { body: a, key: b, .. } => {
                    left.extend([&**a, &**b])
                }
                _ => {}
            }
        }
        Ok(self.fits(variable, term) && self.set(variable, term))
    }
}
