//! Contradiction: a comparison of integers is false, or a step needs a result that does not exist.
//!
//! A computation or a comparison waits until the bundle has given values to its variables, and is then
//! simply worked out. A sum, a difference or an index with a known result gives its missing operand.

use crate::bundle::{Context, Goal, PartialBundle};
use crate::constraint::{Constraint, IfUndefined, LONGEST_RANGE};
use crate::rule::{Consistent, Contradiction};
use crate::table::{Id, Shape};
use crate::translate::Computation;
use crate::unifier::Value;
use strandc_core::engine::{Sym, calculate};
use strandc_search::Doubt;

enum Outcome {
    Value(Value),
    Undefined,
    Waiting,
}

impl<'a> PartialBundle<'a> {
    /// Says whether the computation of a step is done.
    pub fn require(&mut self, computation: &Computation, base: u32) -> Consistent<bool> {
        match self.compute(computation, base) {
            Outcome::Value(value) => self.unify(computation.result.at(base), value).map(|()| true),
            Outcome::Undefined => Err(Contradiction::Arithmetic),
            Outcome::Waiting => self.solve(computation, base),
        }
    }

    fn compute(&mut self, Computation { op, operands, .. }: &Computation, base: u32) -> Outcome {
        let operands = operands.map(|it| self.unifier.resolve(it.at(base)));
        let value = match operands.map(|it| self.unifier.entry(it).shape) {
            _ if operands.iter().any(|&it| self.unifier.variable(it).is_some()) => {
                return Outcome::Waiting;
            }
            [Shape::Atom(family), Shape::Int(index)] if *op == Sym::INDEX => {
                self.plans.domains.indexed.get(&(family, index)).copied()
            }
            [Shape::Int(a), Shape::Int(b)] => {
                calculate(*op, a, b).map(|it| self.unifier.table.int(it))
            }
            _ => None,
        };
        value.map_or(Outcome::Undefined, |id| Outcome::Value(id.at(0)))
    }

    /// Works out an operand from the result, where there is only one that fits.
    fn solve(
        &mut self,
        Computation { result, op, operands }: &Computation,
        base: u32,
    ) -> Consistent<bool> {
        let [left, right] = operands.map(|it| it.at(base));
        let result = self.unifier.resolve(result.at(base));
        let (unknown, value) = match (
            *op,
            self.unifier.int(result),
            self.unifier.int(left),
            self.unifier.int(right),
        ) {
            (Sym::ADD, Some(sum), Some(known), _) => (right, sum.checked_sub(known)),
            (Sym::ADD, Some(sum), _, Some(known)) => (left, sum.checked_sub(known)),
            (Sym::SUBTRACT, Some(rest), Some(known), _) => (right, known.checked_sub(rest)),
            (Sym::SUBTRACT, Some(rest), _, Some(known)) => (left, known.checked_add(rest)),
            (Sym::INDEX, ..) if self.unifier.entry(result).is_constant => {
                let mut agents = self.plans.domains.indexed.iter();
                let family = self.unifier.entry(left).shape;
                let own =
                    agents.find(|&(key, &id)| id == result.id && Shape::Atom(key.0) == family);
                (right, own.map(|(key, _)| key.1))
            }
            _ => return Ok(false),
        };
        let value = self.unifier.table.int(value.ok_or(Contradiction::Arithmetic)?).at(0);
        self.unify(unknown, value).map(|()| true)
    }

    pub fn is_less(&self, sides: &[Id; 2], or_equal: bool, base: u32) -> Option<bool> {
        let (a, b) = self.ends(sides, base)?;
        Some(a < b || (or_equal && a == b))
    }

    pub fn ends(&self, [low, high]: &[Id; 2], base: u32) -> Option<(i64, i64)> {
        self.unifier.int(low.at(base)).zip(self.unifier.int(high.at(base)))
    }

    pub fn prove_of_numbers(
        &mut self,
        constraint: &'a Constraint,
        context: Context,
    ) -> Consistent<bool> {
        let base = context.base;
        match constraint {
            Constraint::After(computations, if_undefined, then) => {
                for computation in computations {
                    match (self.compute(computation, base), if_undefined) {
                        (Outcome::Value(value), _) => {
                            self.unify(computation.result.at(base), value)?
                        }
                        (Outcome::Waiting, _) => return Ok(false),
                        (Outcome::Undefined, IfUndefined::True) => return Ok(true),
                        (Outcome::Undefined, IfUndefined::False) => {
                            return Err(Contradiction::Arithmetic);
                        }
                        (Outcome::Undefined, IfUndefined::Unknown) => {
                            return self.give_up(Doubt::Undefined);
                        }
                    }
                }
                self.goals.push(Goal::Prove(then, context));
            }
            Constraint::Less(sides, or_equal) => match self.is_less(sides, *or_equal, base) {
                Some(is_less) => Contradiction::Arithmetic.unless(is_less)?,
                None => return Ok(false),
            },
            Constraint::Among(variable, ends) => {
                match self.unifier.int(variable.at(base)).zip(self.ends(ends, base)) {
                    Some((value, (low, high))) => {
                        Contradiction::Arithmetic.unless((low..=high).contains(&value))?
                    }
                    None => return Ok(false),
                }
            }
            Constraint::Every(variable, ends, nested) => {
                let Some((low, high)) = self.ends(ends, base) else { return Ok(false) };
                if high.saturating_sub(low) > LONGEST_RANGE {
                    return self.give_up(Doubt::Arithmetic);
                }
                for value in low..=high {
                    let (inner, value) =
                        (self.enter(nested, context)?, self.unifier.table.int(value));
                    self.unify(variable.at(inner), value.at(0))?;
                }
            }
            _ => unreachable!("other conditions need no numbers"),
        }
        Ok(true)
    }
}
