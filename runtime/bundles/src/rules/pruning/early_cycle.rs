//! Pruning: a copy is skipped for a step that it cannot take in time.
//!
//! If the step, or an event of the copy before it, is known not to come before the point that it must
//! precede, the case would end in `cycle` at once.

use crate::bundle::{CopyId, PartialBundle};
use crate::order::Point;
use crate::plan::StepId;
use crate::rule::Pruning;

impl PartialBundle<'_> {
    pub fn skips_cycle(&mut self, copy: CopyId, step: StepId, before: Option<Point>) -> bool {
        self.prunes(Pruning::EarlyCycle, |this| {
            let earlier = || this.copies.point_before(copy, this.plan_of(copy).step(step).from);
            let latest = this.point_of(copy, step).or_else(earlier);
            latest.zip(before).is_some_and(|(latest, before)| !this.order.allows(latest, before))
        })
    }
}
