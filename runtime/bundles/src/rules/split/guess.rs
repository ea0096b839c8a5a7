//! Split: a computation waits for an integer that nothing in the bundle decides.
//!
//! It can be any integer, and a few small ones are tried. That can find a run, but proves nothing.

use crate::bundle::{Case, Goal, PartialBundle};
use crate::constraint::Constraint;
use crate::table::Id;
use crate::unifier::Value;

/// What is tried for an integer that nothing decides, beside those near the other operand.
const GUESSES: [i64; 4] = [0, 1, 2, -1];

impl<'a> PartialBundle<'a> {
    /// `None` if the goal is not about integers.
    pub fn guesses(&self, goal: Goal<'a>) -> Option<Vec<Case>> {
        let (pairs, base): (Vec<&[Id; 2]>, u32) = match goal {
            Goal::Compute(computation, base) => (vec![&computation.operands], base),
            Goal::Prove(Constraint::After(all, ..), context) => {
                (all.iter().map(|it| &it.operands).collect(), context.base)
            }
            Goal::Prove(
                Constraint::Less(pair, _)
                | Constraint::Among(_, pair)
                | Constraint::Every(_, pair, _),
                context,
            ) => (vec![pair], context.base),
            _ => return None,
        };
        let is_free = |it: &Value| self.unifier.variable(self.unifier.resolve(*it)).is_some();
        let mut pairs = pairs.into_iter().map(|pair| pair.map(|it| it.at(base)));
        let Some(pair) = pairs.find(|pair| pair.iter().any(is_free)) else {
            return Some(Vec::new());
        };
        let variable = pair.into_iter().find(is_free)?;
        let near = pair.into_iter().filter_map(|it| self.unifier.int(it));
        let near = near.flat_map(|it| [it, it.saturating_add(1), it.saturating_sub(1)]);
        let mut numbers: Vec<i64> = GUESSES.into();
        numbers.extend(near.filter(|it| !GUESSES.contains(it)));
        Some(numbers.into_iter().map(|number| Case::Number(variable, number)).collect())
    }
}
