//! Contradiction: two terms must be equal, and no values of their variables make them so.
//!
//! Terms obey no equations but `inv(inv(k)) = k`, which the unifier knows. So it finds a most general
//! unifier if there is any, and each run that fits the bundle is an instance of that.

use crate::bundle::PartialBundle;
use crate::rule::{Consistent, Contradiction};
use crate::unifier::Value;

impl PartialBundle<'_> {
    pub fn unify(&mut self, a: Value, b: Value) -> Consistent {
        Contradiction::Mismatch.unless(self.unifier.unify(a, b))
    }
}
