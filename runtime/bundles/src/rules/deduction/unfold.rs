//! Deduction: a constraint from a guard or a property is taken apart by its form.
//!
//! What must happen becomes a goal. What must not becomes a ban, which is tested whenever the bundle
//! grows. A disjunction stays for a split.

use crate::bundle::{Ban, Context, Goal, PartialBundle};
use crate::constraint::{Constraint, Nested};
use crate::rule::Consistent;

impl<'a> PartialBundle<'a> {
    /// Says whether the condition is done with. One that is not waits for a value or a choice.
    pub fn prove(&mut self, constraint: &'a Constraint, context: Context) -> Consistent<bool> {
        let base = context.base;
        match constraint {
            Constraint::All(parts) => {
                self.goals.extend(parts.iter().map(|it| Goal::Prove(it, context)))
            }
            Constraint::Any(_) => return Ok(false),
            Constraint::Did(sought) => self.goals.push(Goal::Seek { sought, context, after: None }),
            Constraint::AtMost(most, pattern) => {
                self.bans.push(Ban::Events(*most, pattern, context))
            }
            Constraint::Whenever(pattern, then) => {
                self.bans.push(Ban::Unless(then, pattern, context))
            }
            Constraint::Equal(a, b) => self.unify(a.at(base), b.at(base))?,
            Constraint::Differs { term, pattern, locals } => {
                self.bans.push(Ban::Match(term.at(base), pattern.at(base), locals.clone()));
            }
            Constraint::Exists(variable) => self.values.push(variable.at(base)),
            Constraint::After(..)
            | Constraint::Less(..)
            | Constraint::Among(..)
            | Constraint::Every(..) => {
                return self.prove_of_numbers(constraint, context);
            }
        }
        Ok(true)
    }

    /// A frame for one use of a nested condition, which becomes a goal.
    pub fn enter(&mut self, nested: &'a Nested, context: Context) -> Consistent<u32> {
        let base = self.unifier.frame(nested.width);
        nested.shared.iter().try_for_each(|it| self.unify(it.at(base), it.at(context.base)))?;
        self.goals.push(Goal::Prove(&nested.constraint, Context { base, ..context }));
        Ok(base)
    }
}
