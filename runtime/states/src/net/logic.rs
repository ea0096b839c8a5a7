//! Conditions on the fields of a net.

use super::FieldId;
use rustc_hash::FxHashSet;

/// A condition, with every negation inside its tests. An empty `All` is true, an empty `Any` false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Logic {
    Test(Test),
    All(Vec<Logic>),
    Any(Vec<Logic>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub field: FieldId,
    pub relation: Relation,
    pub value: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    AtLeast,
    Below,
    Is,
    IsNot,
}

impl Test {
    pub fn negated(self) -> Test {
        let relation = match self.relation {
            Relation::AtLeast => Relation::Below,
            Relation::Below => Relation::AtLeast,
            Relation::Is => Relation::IsNot,
            Relation::IsNot => Relation::Is,
        };
        Test { relation, ..self }
    }

    pub fn accepts(self, value: u32) -> bool {
        match self.relation {
            Relation::AtLeast => value >= self.value,
            Relation::Below => value < self.value,
            Relation::Is => value == self.value,
            Relation::IsNot => value != self.value,
        }
    }
}

impl Logic {
    pub fn constant(truth: bool) -> Logic {
        if truth { Logic::All(Vec::new()) } else { Logic::Any(Vec::new()) }
    }

    pub fn test(field: FieldId, relation: Relation, value: u32) -> Logic {
        Logic::Test(Test { field, relation, value })
    }

    pub fn all(parts: impl IntoIterator<Item = Logic>) -> Logic {
        Logic::join(true, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Logic>) -> Logic {
        Logic::join(false, parts)
    }

    /// `All` or `Any` of the parts, flat and without constants or repeated tests.
    pub fn join(all: bool, parts: impl IntoIterator<Item = Logic>) -> Logic {
        let mut kept = Vec::new();
        for part in parts {
            match (all, part) {
                (true, Logic::All(inner)) | (false, Logic::Any(inner)) => kept.extend(inner),
                (_, part) if part.truth().is_some() => return part,
                (_, part) => kept.push(part),
            }
        }
        if kept.len() > 1 {
            let mut seen = FxHashSet::default();
            kept.retain(|part| !matches!(part, Logic::Test(test) if !seen.insert(*test)));
        }
        match <[Logic; 1]>::try_from(kept) {
            Ok([only]) => only,
            Err(kept) if all => Logic::All(kept),
            Err(kept) => Logic::Any(kept),
        }
    }

    /// Its value, if it is a constant.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Logic::All(parts) if parts.is_empty() => Some(true),
            Logic::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub fn negated(&self) -> Logic {
        match self {
            Logic::Test(test) => Logic::Test(test.negated()),
            Logic::All(parts) => Logic::Any(parts.iter().map(Logic::negated).collect()),
            Logic::Any(parts) => Logic::All(parts.iter().map(Logic::negated).collect()),
        }
    }

    /// The condition that this one has a given value.
    pub fn being(self, truth: bool) -> Logic {
        if truth { self } else { self.negated() }
    }

    /// The condition with what `replace` gives in place of a test.
    pub fn rewritten(&self, replace: &impl Fn(Test) -> Option<Logic>) -> Logic {
        match self {
            Logic::Test(test) => replace(*test).unwrap_or(Logic::Test(*test)),
            Logic::All(parts) => Logic::all(parts.iter().map(|part| part.rewritten(replace))),
            Logic::Any(parts) => Logic::any(parts.iter().map(|part| part.rewritten(replace))),
        }
    }

    pub fn holds(&self, value: &impl Fn(FieldId) -> u32) -> bool {
        match self {
            Logic::Test(test) => test.accepts(value(test.field)),
            Logic::All(parts) => parts.iter().all(|part| part.holds(value)),
            Logic::Any(parts) => parts.iter().any(|part| part.holds(value)),
        }
    }

    pub fn tests(&self) -> Vec<Test> {
        let (mut tests, mut waiting) = (Vec::new(), vec![self]);
        while let Some(logic) = waiting.pop() {
            match logic {
                Logic::Test(test) => tests.push(*test),
                Logic::All(parts) | Logic::Any(parts) => waiting.extend(parts.iter().rev()),
            }
        }
        tests
    }
}
