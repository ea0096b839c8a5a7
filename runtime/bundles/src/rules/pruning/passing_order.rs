//! Pruning: several passings of a claim are chosen in one order only.
//!
//! The passings of an injective claim form a set, so they can be listed copy by copy, and within a copy
//! from first to last. Then the next is by a new copy, or is a later one of the last copy.

use crate::bundle::{CopyId, PartialBundle};
use crate::plan::StepId;
use crate::rule::Pruning;

impl PartialBundle<'_> {
    pub fn skips_passing(&mut self, copy: CopyId, step: StepId) -> bool {
        self.prunes(Pruning::PassingOrder, |this| {
            !this.claimants.last().is_some_and(|it| it.0 == copy && it.1 < step)
        })
    }
}
