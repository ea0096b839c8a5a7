//! Split: the attacker needs a term from inside a variable that nothing has given a value.
//!
//! Such a variable was picked by `any`. A picked value holds no fresh one, so there is no case if the
//! term does. Otherwise the term may be anywhere inside, and only the case that it is the whole value
//! is tried. That can find a run, but proves nothing.

use crate::bundle::{Case, PartialBundle};
use crate::unifier::Value;
use strandc_search::Doubt;

impl PartialBundle<'_> {
    pub fn fill(&mut self, variable: Value, term: Value) -> Vec<Case> {
        let variable = self.unifier.resolve(variable);
        let is_in = |&picked: &Value| {
            self.unifier.any_leaf(picked, &mut |it| self.unifier.equal(it, variable))
        };
        if self.unifier.has_fresh(term) && self.picked.iter().any(is_in) {
            return Vec::new();
        }
        self.doubt(Doubt::Unconfirmed);
        vec![Case::Assign(variable, term)]
    }
}
