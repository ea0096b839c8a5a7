//! Deduction: the attacker has a tuple exactly when she has its parts.
//!
//! The same goes for any term that everyone can build and take apart. A need for it is replaced by needs
//! for its arguments, and a need for a public term is dropped.

use crate::bundle::{Goal, PartialBundle};
use crate::order::Point;
use crate::table::Constructibility;
use crate::unifier::Value;

impl PartialBundle<'_> {
    /// Whether a need is met from the start, or has been replaced by needs for its parts.
    pub fn decompose(&mut self, term: Value, before: Point) -> bool {
        if self.plans.domains.attacker.is_none() {
            return false;
        }
        let term = self.unifier.resolve(term);
        let is_transparent =
            self.unifier.entry(term).constructibility == Constructibility::Transparent;
        if is_transparent {
            self.goals.extend(self.unifier.args(term).map(|term| Goal::Need { term, before }));
        }
        is_transparent || self.is_public(term)
    }

    fn is_public(&self, term: Value) -> bool {
        let term = self.unifier.resolve(term);
        let (domains, mut args) = (&self.plans.domains, self.unifier.args(term));
        match self.unifier.entry(term).constructibility {
            Constructibility::Public => true,
            Constructibility::Transparent | Constructibility::OneWay => {
                args.all(|arg| self.is_public(arg))
            }
            Constructibility::Owned => {
                !self.unifier.table.assumes
                    && args.any(|arg| Some(self.unifier.resolve(arg).id) == domains.attacker)
                    && self.unifier.args(term).all(|arg| self.is_public(arg))
            }
            Constructibility::Never => {
                self.unifier.variable(term).is_some() && domains.is_public(self.unifier.sort(term))
            }
        }
    }
}
