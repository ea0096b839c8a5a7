//! The shape of a formula that must have a given value.

use strandc_core::ir::{Comparison, Domain, Formula};

/// A formula, and the value that it must have.
pub type Signed<'f> = (&'f Formula, bool);

/// The parts of a disjunction, none of which is a disjunction or a negation.
pub fn flatten(mut waiting: Vec<Signed<'_>>) -> Vec<Signed<'_>> {
    let mut flat = Vec::new();
    waiting.reverse();
    while let Some(part) = waiting.pop() {
        match part {
            (Formula::Not(inner), truth) => waiting.push((inner, !truth)),
            (Formula::Or(parts), true) | (Formula::And(parts), false) => {
                waiting.extend(parts.iter().rev().map(|it| (it, part.1)));
            }
            (Formula::Implies(premise, conclusion), true) => {
                waiting.extend([(&**conclusion, true), (&**premise, false)]);
            }
            _ => flat.push(part),
        }
    }
    flat
}

pub fn conjuncts(part: Signed<'_>) -> Option<Vec<Signed<'_>>> {
    match part {
        (Formula::And(parts), true) | (Formula::Or(parts), false) => {
            Some(parts.iter().map(|it| (it, part.1)).collect())
        }
        (Formula::Implies(premise, conclusion), false) => {
            Some(vec![(premise, true), (conclusion, false)])
        }
        _ => None,
    }
}

pub fn universal(part: Signed<'_>) -> Option<(&Domain, Signed<'_>)> {
    match part {
        (Formula::Forall(domain, body), true) | (Formula::Exists(domain, body), false) => {
            Some((domain, (body, part.1)))
        }
        _ => None,
    }
}

pub fn negated(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Equal => Comparison::Unequal,
        Comparison::Unequal => Comparison::Equal,
        Comparison::Less => Comparison::AtLeast,
        Comparison::AtMost => Comparison::Greater,
        Comparison::Greater => Comparison::AtMost,
        Comparison::AtLeast => Comparison::Less,
    }
}
