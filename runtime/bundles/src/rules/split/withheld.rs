//! Split: the attacker needs a value for a variable, and an assumption says that she does not make it.
//!
//! Usually she gives a variable a value of her own. This one must come from a message, so the cases are
//! those of `source`. But the variable may also become a tuple that she puts together, which no message
//! need hold. So the cases can find a run, but prove nothing, and this split comes last.

use crate::bundle::{Case, Cases, PartialBundle};
use crate::order::Point;
use crate::unifier::Value;
use strandc_search::Doubt;

impl PartialBundle<'_> {
    pub fn is_withheld_variable(&self, term: Value) -> bool {
        self.may_have_parts(self.unifier.resolve(term)) && self.is_withheld(term)
    }

    pub fn some_sources(&mut self, term: Value, before: Point) -> Vec<Case> {
        let mut cases = Cases::default();
        self.sources(term, before, &mut cases);
        self.doubt(Doubt::Unconfirmed);
        cases.all
    }
}
