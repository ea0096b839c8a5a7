//! Contradiction: one copy must take two branches (B5).
//!
//! A copy follows one path through its plan, so it leaves and enters each location by one step at most.
//! Nor does it take a step that would come after the end of the run.

use crate::bundle::{CopyId, PartialBundle};
use crate::plan::StepId;
use crate::rule::{Consistent, Contradiction};

impl PartialBundle<'_> {
    /// The copy has not taken the step so far.
    pub fn add_to_path(&mut self, copy: CopyId, id: StepId) -> Consistent {
        let step = self.plan_of(copy).step(id);
        Contradiction::Conflict.unless(self.is_in_time(copy, id))?;
        let exit = self.copies.change(copy, step.from).exit.replace(id);
        let end = self.copies.change(copy, step.to);
        end.is_reached = true;
        Contradiction::Conflict.unless(exit.or(end.entry.replace(id)).is_none())
    }
}
