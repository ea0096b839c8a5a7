//! Contradiction: a value that `any` has picked holds a fresh one.
//!
//! `any` picks among the values that exist before the run starts, and `fresh` makes none of those.

use crate::bundle::PartialBundle;
use crate::rule::{Consistent, Contradiction};

impl PartialBundle<'_> {
    pub fn check_picked(&self) -> Consistent {
        Contradiction::PickedFresh.unless(!self.picked.iter().any(|&it| self.unifier.has_fresh(it)))
    }
}
