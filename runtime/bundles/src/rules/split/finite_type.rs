//! Split: which value of a finite type does a free variable hold?
//!
//! When no goal is left, each free variable gets a new value that equals no other. A finite type has no
//! such value to spare, so there is a case for each value that it has.

use crate::bundle::{Case, PartialBundle};
use crate::unifier::Value;

impl PartialBundle<'_> {
    /// `None` if there is no such variable.
    pub fn finite_values(&self) -> Option<Vec<Case>> {
        let mut cases = None;
        let mut is_finite = |leaf: Value| {
            let values = self
                .unifier
                .variable(leaf)
                .and(self.plans.domains.finite.get(&self.unifier.sort(leaf)));
            cases = values.map(|all| all.iter().map(|it| Case::Assign(leaf, it.at(0))).collect());
            cases.is_some()
        };
        self.values.iter().any(|&value| self.unifier.any_leaf(value, &mut is_finite));
        cases
    }
}
